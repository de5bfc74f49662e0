"""The test for blunders, which fits, blocks, scenes and collocation all use.

A feature's statistic is by how much eᵀΣ⁻¹e would fall without it. The feature is suspect if
chance explains that too rarely. A blunder also smears into the residuals around it, so it has to
be the worst of its neighbours, or stay significant once worse features are set aside.
"""

from __future__ import annotations

import numpy as np
from scipy import special

from ..adjustment.solver import Adjustment
from ..types import Array, ArrayLike
from .reliability import Checks, level_per_feature

#: A statistic within this share of the worst one is its equal: the two only check each other.
_EQUAL = 0.999


def is_significant(p: Array, count: int | None = None) -> Array:
    """Which p-values (n,) are too small for chance, when ``count`` features (or n) are tested."""
    return p < level_per_feature(len(p) if count is None else count)


def p_values_of_two(statistic: Array) -> Array:
    """The p-values of statistics that follow χ² with two degrees of freedom."""
    return np.exp(-statistic.clip(0, 1400) / 2)


def worst_suspects(
    p: Array, statistic: Array, worst_nearby: ArrayLike, share: float = _EQUAL
) -> Array:
    """Flags (n,) for significant features with at least a ``share`` of the worst nearby."""
    return is_significant(p) & (statistic >= share * np.asarray(worst_nearby))


def p_values(
    statistic: Array, freedom: Array, squares: float, redundancy: int, prior: bool
) -> Array:
    """Against the stated sigmas (χ²), or against the scatter of the other features (F)."""
    # Nearly every feature has two degrees of freedom, for which both have a quick closed form.
    odd, rest = freedom != 2, redundancy - freedom
    with np.errstate(all="ignore"):
        if prior:
            p = p_values_of_two(statistic)
            p[odd] = special.chdtrc(freedom[odd], statistic[odd])
            return np.where(freedom > 0, p, np.nan)
        ratio = (statistic / freedom) / (np.maximum(squares - statistic, 1e-300) / rest)
        p = np.exp(-rest / 2 * np.log1p(2 * ratio / rest))
        p[odd] = special.fdtrc(freedom[odd], rest[odd], ratio[odd])
        return np.where((freedom > 0) & (rest > 0), p, np.nan)


def data_snooping(
    adjustment: Adjustment, prior: bool, rounding: float
) -> tuple[Array, Array, float]:
    """Baarda's test, repeated: the worst feature is set aside, and the rest are tested again.

    Returns flags (n,), p-values (n,), and the global test's p-value without the flagged.
    ``rounding`` is the eᵀΣ⁻¹e that arithmetic alone can leave.
    """
    count = len(adjustment.misclosure)
    rows, flagged, chances = np.arange(count), np.zeros(count, bool), np.full(count, np.nan)
    design, misclosure, cofactor = adjustment.design, adjustment.misclosure, adjustment.cofactor
    # Features that were set aside on trial, to see whether they hide a blunder.
    doubted: list[tuple[Array, Array]] = []
    remainder = 1.0
    for _ in range(60):
        checks, squares = Checks.of(design, cofactor, misclosure), float((misclosure**2).sum())
        redundancy, statistic = misclosure.size - len(cofactor), checks.statistic
        p = p_values(statistic, checks.freedom, squares + rounding, redundancy, prior)
        if not doubted:
            chances[rows] = p
            remainder = float(special.chdtrc(redundancy, squares)) if redundancy > 0 else 1.0
        if np.isnan(p).all() or squares <= rounding:
            break
        worst = np.lexsort((-statistic, np.nan_to_num(p, nan=2)))[:1]
        # Setting features aside on trial flatters the rest, so the test is then 20 times stricter.
        if is_significant(p[worst] * (20 if doubted else 1), count).all():
            worst, twins = _as_bad_as(worst, checks, is_significant(p, count))
            for found, chance in (*doubted, (rows[worst], p[worst]), (rows[twins], p[twins])):
                flagged[found], chances[found] = True, chance
            doubted = []
        elif prior or len(doubted) >= 2 or redundancy < 10:
            break
        else:  # Two or three blunders inflate the scatter, and so can hide each other.
            doubted.append((rows[worst], p[worst]))
        if (checks.freedom[worst] < design.shape[1]).any():
            remainder = 1.0
            break  # The model cannot be fitted without that feature.
        rows, design, misclosure = (np.delete(a, worst, axis=0) for a in (rows, design, misclosure))
        flat = design.reshape(misclosure.size, -1)
        cofactor = np.linalg.pinv(flat.T @ flat, 1e-15, hermitian=True)
        misclosure = misclosure - design @ (cofactor @ (flat.T @ misclosure.ravel()))
    return flagged, chances, remainder


def _as_bad_as(worst: Array, checks: Checks, significant: Array) -> tuple[Array, Array]:
    """The rows to set aside together with the worst one, and those that cannot be told from it."""
    statistic = checks.statistic
    if len(statistic) > 200:  # Among so many, a blunder hardly smears, so clear cases go together.
        clear = significant & (statistic > statistic[worst] / 4) & (checks.shares[:, 0] > 0.8)
        worst = np.union1d(worst, np.flatnonzero(clear))
    # Features that only check each other have the same statistic, and all of them are suspect.
    return worst, np.flatnonzero(np.isclose(statistic, statistic[worst[0]], 1e-6, 0) & significant)


def find_blunders(
    adjustment: Adjustment, stated: bool, variance: str | None, rounding: float
) -> tuple[Array, Array, bool]:
    """Flags, p-values, and whether they rest on the stated sigmas.

    Understated sigmas would flag nearly everything, so by default they are used only if the
    control agrees with them once a few suspects are set aside.
    """
    if stated and variance != "posterior":
        flagged, chances, remainder = data_snooping(adjustment, True, rounding)
        few = flagged.sum() <= max(2, len(flagged) / 4) or adjustment.redundancy <= 4
        if variance == "prior" or (few and remainder > 1e-3):
            return flagged, chances, True
    return (*data_snooping(adjustment, False, rounding)[:2], False)


def all_flags(active: Array, used: Array, suspect: Array) -> Array:
    """Flags for all features: the ``active`` ones that were left out, and the used suspects."""
    flagged = active & ~used
    flagged[used] = suspect
    return flagged
