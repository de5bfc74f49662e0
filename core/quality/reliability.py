"""Is something wrong, and how much could be wrong without showing?"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import special

from ..adjustment.solver import Adjustment
from ..geometry import eigen, transposed
from ..types import Array

#: The chance that clean control raises any flag, and that a just-detectable blunder is flagged.
SIGNIFICANCE, POWER = 0.05, 0.8
#: A direction with less redundancy than this is checked by nothing.
UNCHECKED = 1e-5


@dataclass(frozen=True, eq=False)
class Checks:
    """How each feature is checked by the rest, along the axes of its redundancy matrix."""

    shares: Array  # (n, c): eigenvalues, from 0 to 1
    axes: Array  # (n, c, c)
    misclosure: Array  # (n, c): whitened, along those axes

    @classmethod
    def of(cls, design: Array, cofactor: Array, misclosure: Array) -> Checks:
        spread = (design.reshape(misclosure.size, -1) @ cofactor).reshape(design.shape)
        return cls.given(spread @ transposed(design), misclosure)

    @classmethod
    def given(cls, leverage: Array, misclosure: Array) -> Checks:
        """From each feature's A N⁻¹ Aᵀ, whitened."""
        shares, axes = eigen(np.eye(leverage.shape[1]) - leverage)
        return cls(shares.clip(0, 1), axes, np.einsum("nij,ni->nj", axes, misclosure))

    @property
    def freedom(self) -> Array:
        return (self.shares > UNCHECKED).sum(axis=1)

    @property
    def statistic(self) -> Array:
        """By how much eᵀΣ⁻¹e would fall without the feature."""
        shares = np.where(self.shares > UNCHECKED, self.shares, np.inf)
        return (self.misclosure**2 / shares).sum(axis=1)

    @property
    def left_out(self) -> Array:
        """The whitened misclosure (n, c) of each feature under a fit that does without it."""
        shares = np.where(self.shares > UNCHECKED, self.shares, np.nan)
        return np.einsum("nij,nj->ni", self.axes, self.misclosure / shares)


def level_per_feature(count: int, overall: float = SIGNIFICANCE) -> float:
    """Šidák's correction for testing ``count`` features."""
    return float(-np.expm1(np.log1p(-overall) / max(count, 1)))


def p_values(
    statistic: Array, freedom: Array, squares: float, redundancy: int, prior: bool
) -> Array:
    """Against the stated sigmas (χ²), or against the scatter of the other features (F)."""
    # Nearly every feature has two degrees of freedom, for which both have a quick closed form.
    odd, rest = freedom != 2, redundancy - freedom
    with np.errstate(all="ignore"):
        if prior:
            p = np.exp(-statistic / 2)
            p[odd] = special.chdtrc(freedom[odd], statistic[odd])
            return np.where(freedom > 0, p, np.nan)
        ratio = (statistic / freedom) / (np.maximum(squares - statistic, 1e-300) / rest)
        p = np.exp(-rest / 2 * np.log1p(2 * ratio / rest))
        p[odd] = special.fdtrc(freedom[odd], rest[odd], ratio[odd])
        return np.where((freedom > 0) & (rest > 0), p, np.nan)


def snoop(adjustment: Adjustment, prior: bool, rounding: float) -> tuple[Array, Array, float]:
    """Flags and p-values for each feature, and the global test's p-value without the flagged.

    A blunder smears into its neighbours' residuals, so the worst feature is set aside and the
    rest are tested again. ``rounding`` is the eᵀΣ⁻¹e that arithmetic alone can leave.
    """
    count = len(adjustment.misclosure)
    level, rows = level_per_feature(count), np.arange(count)
    design, misclosure = adjustment.design, adjustment.misclosure
    flagged, chances, cofactor = np.zeros(count, bool), np.full(count, np.nan), adjustment.cofactor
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
        if p[worst[0]] < (level / 20 if doubted else level):
            if len(rows) > 200:  # smearing is slight here, so clear cases go together
                clear = (
                    (p < level) & (statistic > statistic[worst] / 4) & (checks.shares[:, 0] > 0.8)
                )
                worst = np.union1d(worst, np.flatnonzero(clear))
            # Features that only check each other have the same statistic: all are suspect.
            twins = np.flatnonzero(
                np.isclose(statistic, statistic[worst[0]], 1e-6, 0) & (p < level)
            )
            for found, chance in (*doubted, (rows[worst], p[worst]), (rows[twins], p[twins])):
                flagged[found], chances[found] = True, chance
            doubted = []
        elif prior or len(doubted) >= 2 or redundancy < 10:
            break
        else:  # two or three blunders inflate the scatter, and so can hide each other
            doubted.append((rows[worst], p[worst]))
        if (checks.freedom[worst] < design.shape[1]).any():
            remainder = 1.0
            break  # the model cannot be fitted without it
        rows, design, misclosure = (np.delete(a, worst, axis=0) for a in (rows, design, misclosure))
        flat = design.reshape(misclosure.size, -1)
        cofactor = np.linalg.pinv(flat.T @ flat, 1e-15, hermitian=True)
        misclosure = misclosure - design @ (cofactor @ (flat.T @ misclosure.ravel()))
    return flagged, chances, remainder


def find_blunders(
    adjustment: Adjustment, stated: bool, variance: str | None, rounding: float
) -> tuple[Array, Array, bool]:
    """Flags, p-values, and whether they rest on the stated sigmas.

    Understated sigmas would flag nearly everything, so by default they are used only if the
    control agrees with them once a few suspects are set aside.
    """
    if stated and variance != "posterior":
        flagged, chances, remainder = snoop(adjustment, True, rounding)
        few = flagged.sum() <= max(2, len(flagged) / 4) or adjustment.redundancy <= 4
        if variance == "prior" or (few and remainder > 1e-3):
            return flagged, chances, True
    return (*snoop(adjustment, False, rounding)[:2], False)


def detectable(count: int, redundancy: int | None) -> float:
    """The non-centrality at which one feature's test has the stated power.

    ``redundancy`` is given when the variance is estimated, which costs power.
    """
    level = level_per_feature(count)
    if redundancy is None or redundancy > 2000:
        return float(special.chndtrinc(special.chdtri(2, level), 2, 1 - POWER))
    rest = redundancy - 2
    if rest <= 0:
        return np.inf
    critical = special.fdtri(2, rest, 1 - level)
    if critical > 500:  # past SciPy's search range; there the numerator is all signal
        return float(2 * critical * special.chdtri(rest, 1 - POWER) / rest)
    return float(special.ncfdtrinc(2, rest, 1 - POWER, critical))
