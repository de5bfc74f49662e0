"""Fit a trend and a signal to pairs, and test each feature against its neighbours."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..adjustment.estimate import estimate
from ..control import Pairs, directions
from ..errors import UnsolvableError, text
from ..geometry import solve_2x2, transposed
from ..models import get_model
from ..models.mapping import ParametricMapping
from ..types import Array
from .kernels import SHAPES
from .likelihood import Evidence, covariogram, estimate_covariance, trend_step
from .mapping import CollocationMapping
from .patches import split
from .sites import Sites
from .system import System

#: Up to this many rows of the covariance matrix are solved in one piece.
MOST_WHOLE, MOST_SPLINE = 2500, 8000


@dataclass(frozen=True)
class Settings:
    """What the user has fixed. ``range`` is in source units and ``noise`` in target units."""

    spline: bool = False
    trend: str = "affine"
    covariance: str | None = None
    range: float | None = None
    noise: float | None = None

    @property
    def exact(self) -> bool:
        return self.noise == 0


@dataclass(frozen=True, eq=False)
class Solution:
    mapping: CollocationMapping
    #: Per feature: its miss (n, 2) under a fit without it; that miss squared and standardised;
    #: and its redundancy number.
    left_out: Array
    statistic: Array
    redundancy: Array
    sigma0: float | None


def collocate(pairs: Pairs, stated: bool, settings: Settings) -> Solution:
    rows = len(pairs) * (2 if pairs.is_line.any() else 1)
    if settings.spline and rows > MOST_SPLINE:
        message = text(
            "A spline takes at most {most} points, or half as many with lines. Use collocation.",
            most=MOST_SPLINE,
        )
        raise UnsolvableError(message, "too-many")
    solved = estimate(get_model(settings.trend), pairs, stated)
    trend, spread = (
        solved.mapping(),
        np.linalg.inv(solved.adjustment.whitener) * solved.target.scale,
    )
    measuring = spread @ transposed(spread)
    known = stated and not settings.exact
    sites = Sites(
        trend.source.reduce(pairs.source),
        directions(pairs.target, pairs.is_line),
        known * measuring,
        pairs.is_line,
    )
    unit_noise = np.broadcast_to(np.eye(2), measuring.shape) if stated else measuring

    def evidence_under(trend: ParametricMapping) -> Evidence:
        misses = (sites.normals * (pairs.target - trend(pairs.source))).sum(axis=-1)
        return Evidence(sites, unit_noise, sites.design(trend), misses)

    evidence = evidence_under(trend)
    empirical = covariogram(evidence)
    shapes: tuple[str, ...]
    reach: float | None
    if settings.spline:
        shapes, reach = ("spline",), 1.0
    else:
        named = [settings.covariance] if settings.covariance else SHAPES
        shapes, reach = (
            sum((SHAPES[name] for name in named), ()),
            settings.range and settings.range / trend.source.scale,
        )
    kernel, nugget = estimate_covariance(evidence, shapes, reach, settings.noise)
    noisy, whole = evidence.noisy(nugget), settings.spline or rows <= MOST_WHOLE

    chosen = (
        np.arange(len(pairs)) if whole else np.random.default_rng(0).permutation(len(pairs))[:1200]
    )
    system = System(noisy[chosen], kernel)
    step, covariance, squares = trend_step(system, evidence[chosen])
    trend = replace(trend, parameters=trend.parameters + step, parameter_covariance=covariance)
    evidence, freedom = evidence_under(trend), 2 * len(chosen) - len(step)

    patches, middles = split(sites.ends.mean(axis=1), whole), sites.ends.mean(axis=1)
    weights, precision = np.zeros((len(pairs), 2)), np.zeros((len(pairs), 2, 2))
    for patch in patches:
        system = system if whole else System(noisy[patch.rows], kernel)
        own, inner = evidence[patch.rows], patch.holds(middles[patch.rows])
        both = system.whiten(system.whiten(np.dstack([own.design, own.misses])), back=True)
        pull, alpha = both[..., :-1], both[..., -1]
        if whole:  # what rounding left of the trend, which the spline's affine part would magnify
            alpha = alpha - pull @ (covariance @ np.einsum("nek,ne->k", own.design, alpha))
        patch.weights = alpha[..., None] * own.sites.normals
        blocks: Array = _diagonal_blocks(system) - pull @ covariance @ transposed(pull)
        weights[patch.rows[inner]], precision[patch.rows[inner]] = alpha[inner], blocks[inner]

    with np.errstate(all="ignore"):
        left_out = solve_2x2(precision, weights) if freedom > 1 else weights * np.nan
    left_out[np.isinf(left_out)] = np.nan  # nothing else checks that feature
    return Solution(
        CollocationMapping(trend, kernel, noisy, patches, nugget, empirical),
        left_out,
        (left_out * weights).sum(axis=1),
        np.einsum("nij,nji->n", noisy.noise, precision).clip(0, 2),
        float(np.sqrt(squares / freedom)) if freedom > 0 else None,
    )


def _diagonal_blocks(system: System) -> Array:
    """Each feature's 2 × 2 block of K⁻¹."""
    inverse = system.inverse()
    diagonal = np.diag(inverse)
    if not system.coupled:
        return diagonal[:, None, None] * np.eye(2)
    beside = np.diag(inverse, -1)[::2]
    return np.stack([diagonal[::2], beside, beside, diagonal[1::2]], axis=1).reshape(-1, 2, 2)
