"""Fit a trend and a signal to pairs, and test each feature against its neighbours."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import partial
from typing import Callable

import numpy as np

from ..adjustment.estimate import estimate
from ..control import Pairs, directions
from ..errors import UnsolvableError, text
from ..geometry import determinant, solve_2x2, transposed
from ..models import get_model
from ..models.parametric import ParametricMapping
from ..types import Array
from .kernels import SHAPES, Kernel
from .likelihood import TrendResiduals, covariogram, estimate_covariance, trend_step
from .mapping import CollocationMapping
from .noise_field import NoiseField
from .patches import Patch, split_into_patches
from .sites import Sites
from .system import System

#: Up to this many rows of the covariance matrix are solved in one piece.
MOST_WHOLE, MOST_SPLINE = 2500, 8000
#: Noise that varies by place is estimated in so many rounds.
NOISE_ROUNDS = 3
#: The 95 % point of χ²(2), which a feature's statistic passes once in 20 if the errors are normal.
NORMAL_LIMIT = 5.991
#: Ellipses are resized if the count of features outside them is off by so many standard errors.
CLEARLY_OFF = 2.5


@dataclass(frozen=True)
class Settings:
    """What the user has fixed. ``range`` is in source units and ``noise`` in target units."""

    spline: bool = False
    trend: str = "affine"
    covariance: str | None = None
    range: float | None = None
    noise: float | None = None
    #: The kernel's shape, where an earlier round on the same control has found it.
    shape: str | None = None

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
    #: The mean of −2 log likelihood of those misses, less a constant. Lower is better.
    deviance: float


def collocate(pairs: Pairs, stated: bool, settings: Settings) -> Solution:
    """Estimate the trend, the covariance and the signal. ``stated`` says the sigmas are real."""
    rows = len(pairs) * (2 if pairs.is_line.any() else 1)
    if settings.spline and rows > MOST_SPLINE:
        message = text(
            "A spline takes at most {most} points, or half as many with lines. Use collocation.",
            most=MOST_SPLINE,
        )
        raise UnsolvableError(message, "too-many")
    solved = estimate(get_model(settings.trend), pairs, stated)
    trend = solved.mapping()
    spread = np.linalg.inv(solved.adjustment.whitener) * solved.target.scale
    measuring = spread @ transposed(spread)
    known = stated and not settings.exact
    reduced, normals = trend.source.reduce(pairs.source), directions(pairs.target, pairs.is_line)
    sites = Sites(reduced, normals, known * measuring, pairs.is_line)
    unit_noise = np.broadcast_to(np.eye(2), measuring.shape) if stated else measuring

    misses = (sites.normals * (pairs.target - trend(pairs.source))).sum(axis=-1)
    residuals = TrendResiduals(sites, unit_noise, sites.design(trend), misses)
    solve = partial(
        _solve, pairs, trend, settings.spline or rows <= MOST_WHOLE, covariogram(residuals)
    )
    kernel, nugget = _covariance(residuals, settings, trend.source.scale)
    even, field = solve(residuals, kernel, nugget)
    if settings.spline or settings.noise is not None or not field.varies():
        return even
    uneven = _with_districts(solve, residuals, kernel, field, settings, trend.source.scale)
    # The RMS miss cannot decide this, since the worst district alone makes it up.
    return uneven if uneven.deviance < even.deviance else even


def _with_districts(
    solve: Callable[[TrendResiduals, Kernel, float], tuple[Solution, NoiseField]],
    residuals: TrendResiduals,
    kernel: Kernel,
    field: NoiseField,
    settings: Settings,
    scale: float,
) -> Solution:
    """The solution under a noise that differs by district, from a first rough ``field`` of it."""

    def weighted(variances: Array) -> TrendResiduals:
        shares = variances / np.median(variances)
        return replace(residuals, unit_noise=residuals.unit_noise * shares[:, None, None])

    for turn in range(NOISE_ROUNDS):
        # A feature has no say in its own weight, or a blunder would pass for a bad district.
        variances = field.by_district()(field.xy, skipped=1)
        nugget = float(np.median(variances))
        if turn == 1:  # Under one noise for all, the bad districts had distorted the signal too.
            alike = replace(settings, shape=kernel.shape)
            kernel = _covariance(weighted(variances), alike, scale)[0]
        solution, field = solve(weighted(variances), kernel, nugget)
        # Features that agree exactly would end without any noise, and with an infinite weight.
        shares = np.maximum(field.variances / nugget, 1e-9)
        field = replace(field, variances=shares * variances)
    districts = field.by_district()
    # Stated sigmas cannot be resized, and the signal must not shrink in their place.
    factor = 1.0 if residuals.sites.noise.any() else _calibration(solution.statistic)
    districts = replace(districts, variances=factor * districts.variances)
    variances = districts(districts.xy, skipped=1)
    kernel = replace(kernel, variance=factor * kernel.variance)
    solution, _ = solve(weighted(variances), kernel, float(np.median(variances)))
    solution.mapping.noise_field = districts
    return solution


def _calibration(statistic: Array) -> float:
    """The factor on all variances with which 95 % of the left-out features lie in their ellipses.

    Errors that differ by district are seldom normal, so the likeliest variances need not do that.
    """
    known = statistic[np.isfinite(statistic)]
    outside, expected = (known > NORMAL_LIMIT).sum(), 0.05 * len(known)
    if abs(outside - expected) <= CLEARLY_OFF * np.sqrt(0.95 * expected):
        return 1.0
    return float(np.quantile(known, 0.95)) / NORMAL_LIMIT


def _solve(
    pairs: Pairs,
    trend: ParametricMapping,
    whole: bool,
    empirical: Array,
    residuals: TrendResiduals,
    kernel: Kernel,
    nugget: float,
) -> tuple[Solution, NoiseField]:
    """The solution under a known covariance, and what its corrections say of the ``nugget``."""
    noisy, sites = residuals.noisy(nugget), residuals.sites
    chosen = (
        np.arange(len(pairs)) if whole else np.random.default_rng(0).permutation(len(pairs))[:1200]
    )
    system = System(noisy[chosen], kernel)
    step, covariance, squares = trend_step(system, residuals[chosen])
    trend = replace(trend, parameters=trend.parameters + step, parameter_covariance=covariance)
    misses = (sites.normals * (pairs.target - trend(pairs.source))).sum(axis=-1)
    residuals = replace(residuals, design=sites.design(trend), misses=misses)
    freedom, middles = 2 * len(chosen) - len(step), sites.ends.mean(axis=1)

    patches = split_into_patches(middles, whole)
    weights, precision = _weigh_patches(patches, residuals, noisy, system, covariance, whole)
    with np.errstate(all="ignore"):
        left_out = solve_2x2(precision, weights) if freedom > 1 else weights * np.nan
    left_out[np.isinf(left_out)] = np.nan  # Nothing else checks that feature.
    statistic = (left_out * weights).sum(axis=1)
    deviances = statistic - np.log(np.maximum(determinant(precision), 1e-300))
    solution = Solution(
        CollocationMapping(trend, kernel, noisy, patches, nugget, empirical),
        left_out,
        statistic,
        np.einsum("nij,nji->n", noisy.noise, precision).clip(0, 2),
        float(np.sqrt(squares / freedom)) if freedom > 0 else None,
        float(np.nan_to_num(deviances).mean()),
    )
    own = nugget * residuals.unit_noise
    corrections = nugget * np.einsum("ni,nij,nj->n", weights, own, weights)
    shares = np.einsum("nij,nji->n", own, precision)
    return solution, NoiseField(middles, corrections / np.maximum(shares, 1e-12))


def _covariance(
    residuals: TrendResiduals, settings: Settings, scale: float
) -> tuple[Kernel, float]:
    """The signal's kernel and the noise's variance. ``scale`` is that of the source frame."""
    if settings.spline:
        return estimate_covariance(residuals, ("spline",), 1.0, settings.noise)
    names = [settings.covariance] if settings.covariance else SHAPES
    shapes = tuple(shape for name in names for shape in SHAPES[name])
    shapes = (settings.shape,) if settings.shape else shapes
    reach = settings.range and settings.range / scale
    return estimate_covariance(residuals, shapes, reach, settings.noise)


def _weigh_patches(
    patches: list[Patch],
    residuals: TrendResiduals,
    noisy: Sites,
    system: System,
    covariance: Array,
    whole: bool,
) -> tuple[Array, Array]:
    """Give each patch its weights, and return the features' own (n, 2) and precisions (n, 2, 2).

    ``covariance`` is the trend's, and ``system`` is the one to use if there is one ``whole`` patch.
    """
    middles = noisy.ends.mean(axis=1)
    weights, precision = np.zeros((len(noisy), 2)), np.zeros((len(noisy), 2, 2))
    for patch in patches:
        system = system if whole else System(noisy[patch.rows], system.kernel)
        own, inner = residuals[patch.rows], patch.holds(middles[patch.rows])
        both = system.whiten(system.whiten(np.dstack([own.design, own.misses])), back=True)
        pull, alpha = both[..., :-1], both[..., -1]
        # This removes what rounding left of the trend, which the spline's affine part would
        # magnify.
        if whole:
            alpha = alpha - pull @ (covariance @ np.einsum("nek,ne->k", own.design, alpha))
        patch.weights = alpha[..., None] * own.sites.normals
        blocks: Array = _diagonal_blocks(system) - pull @ covariance @ transposed(pull)
        weights[patch.rows[inner]], precision[patch.rows[inner]] = alpha[inner], blocks[inner]
    return weights, precision


def _diagonal_blocks(system: System) -> Array:
    """Each feature's 2 × 2 block of K⁻¹."""
    inverse = system.inverse()
    diagonal = np.diag(inverse)
    if not system.coupled:
        return diagonal[:, None, None] * np.eye(2)
    beside = np.diag(inverse, -1)[::2]
    return np.stack([diagonal[::2], beside, beside, diagonal[1::2]], axis=1).reshape(-1, 2, 2)
