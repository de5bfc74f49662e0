"""Find the features that agree with each other, when many are grossly wrong.

Random minimal samples give a start by least trimmed squares, which bears nearly half of the
control being wrong. The set of inliers then grows and shrinks by statistical test until it settles.
"""

from __future__ import annotations

import math

import numpy as np
from scipy import special

from ..control import Pairs, directions, lengths
from ..errors import UnsolvableError
from ..geometry import solve_2x2, transposed
from ..models import get_model
from ..models.base import Model
from ..types import Array
from .conditions import FeatureConditions, in_frames, reduce_pairs
from .estimate import Estimate, estimate
from .solvability import strays
from .solver import whiten
from .start import direct_solution, squared_misses

#: Samples are scored on at most this many features.
MOST_SCORED = 600


def find_inliers(model: Model, pairs: Pairs, stated: bool) -> Array:
    """Which pairs (n,) agree with each other under the model. The answer is repeatable."""
    count, least = len(pairs), (model.size + 1) // 2
    everything = np.ones(count, bool)
    if count < least + 2:
        return everything
    inliers, seen = _trimmed_start(model, pairs, least), []
    for _ in range(30):
        try:
            solved = estimate(model, pairs[inliers], stated)
        except UnsolvableError:
            # The best half may be degenerate, such as all parallel, so the next best are let in.
            if inliers.all():
                raise
            reduced = reduce_pairs(model, pairs)[0]
            misses = squared_misses(model, direct_solution(model, reduced[inliers]), reduced)
            rest = np.flatnonzero(~inliers)
            inliers[rest[np.argsort(misses[rest])[: 1 + len(rest) // 4]]] = True
            continue
        seen.append(inliers)
        inliers = _agreeing(solved, pairs, inliers, stated, growing=len(seen) <= 2)
        if len(seen) > 2 and any((inliers == earlier).all() for earlier in seen):
            break
    return inliers


def _trimmed_start(model: Model, pairs: Pairs, least: int) -> Array:
    rng, count = np.random.default_rng(0), len(pairs)
    # One wild coordinate must not set the frames, or all the others would crowd into a dot.
    is_central = ~strays(pairs)
    reduced = in_frames(pairs, *reduce_pairs(model, pairs[is_central])[1:])
    scored = reduced[rng.permutation(count)[:MOST_SCORED]]

    def half_of(n: int) -> int:
        return min(n, max((n + least + 1) // 2 if n < 5 * least else n // 2 + 1, least + 1))

    half = half_of(len(scored))
    forms = [form for form in (model, model.reflected()) if form]
    # Large samples are rarely clean, so a curved model also starts from affine ones.
    starters = [*forms, *([get_model("affine")] if model.size > 8 else [])]
    best = (np.inf, model, model.identity)
    for starter in starters:
        size = (starter.size + 1) // 2
        trials = min(1500, math.ceil(math.log(1e-3) / math.log1p(-0.7 * 0.5**size)))
        samples = (rng.choice(len(scored), size, replace=False) for _ in range(trials))
        misses = [
            squared_misses(starter, direct_solution(starter, scored[s]), scored) for s in samples
        ]
        form = starter if starter in forms else model
        for miss in sorted(misses, key=lambda m: np.sort(m)[:half].sum())[:8]:
            for _ in range(6):
                parameters = direct_solution(form, scored[np.argsort(miss)[:half]])
                miss = squared_misses(form, parameters, scored)
            score = np.sort(miss)[:half].sum()
            if score < best[0]:
                best = (score, form, parameters)
    inliers = np.zeros(count, bool)
    inliers[np.argsort(squared_misses(best[1], best[2], reduced))[: half_of(count)]] = True
    return inliers


def _agreeing(solved: Estimate, pairs: Pairs, inliers: Array, stated: bool, growing: bool) -> Array:
    """Test every feature against the fit of the inliers."""
    statistic = disagreement(solved, pairs, inliers)
    adjustment, count = solved.adjustment, len(pairs)
    # The first sets were chosen for fitting well and understate the noise, so their test is lax.
    level = (1e-4 if growing else 0.01) / count
    redundancy = max(adjustment.redundancy, 1)
    variance = max(adjustment.weighted_squares, solved.rounding) / redundancy
    limit = 2 * special.fdtri(2, redundancy, 1 - level) * variance
    if stated:
        by_sigmas = special.chdtri(2, level)
        believable = special.chdtrc(redundancy, adjustment.weighted_squares) > 0.01
        limit = by_sigmas * max(1, variance) if believable else limit
    agreeing = statistic <= limit
    agreeing[np.argsort(statistic)[: max(count // 2, (solved.model.size + 3) // 2)]] = True
    return agreeing


def disagreement(solved: Estimate, pairs: Pairs, used: Array) -> Array:
    """By how much each feature raises eᵀΣ⁻¹e, or would if it were let in."""
    adjustment, reduced = solved.adjustment, in_frames(pairs, solved.source, solved.target)
    conditions = FeatureConditions(solved.model, reduced)
    with np.errstate(all="ignore"):
        near = _near_fit(solved, reduced)
        f, a, b = conditions.linearise(adjustment.parameters, near)
        f = f + np.einsum("ncm,nm->nc", b, conditions.observations - near)
        usable = np.isfinite(b).all(axis=(1, 2)) & (np.linalg.det(b @ transposed(b)) > 1e-20)
        whitener = whiten(b[usable], conditions.variances[usable])
        a, w = whitener @ a[usable], np.einsum("nij,nj->ni", whitener, f[usable])
        spread = a @ adjustment.cofactor @ transposed(a)
        covariance = (1 + 1e-6) * np.eye(2) + np.where(used[usable], -1, 1)[:, None, None] * spread
        statistic = np.full(len(pairs), np.inf)
        statistic[usable] = (w * solve_2x2(covariance, w)).sum(axis=1)
    return np.nan_to_num(statistic, nan=np.inf, posinf=np.inf)


def _near_fit(solved: Estimate, reduced: Pairs) -> Array:
    """The observations with each target moved onto its mapped source: where to linearise."""
    xy = reduced.source.reshape(-1, 2)
    mapped = solved.model.value(solved.adjustment.parameters, xy).reshape(-1, 2, 2)
    normals = directions(mapped, reduced.is_line)
    onto = reduced.target - normals * (normals * (reduced.target - mapped)).sum(-1, keepdims=True)
    keeps_length = reduced.is_line & (lengths(onto) > 1e-3 * lengths(reduced.target))
    otherwise = np.where(reduced.is_line[:, None, None], reduced.target, mapped)
    target = np.where(keeps_length[:, None, None], onto, otherwise)
    return np.hstack([reduced.source.reshape(-1, 4), target.reshape(-1, 4)])
