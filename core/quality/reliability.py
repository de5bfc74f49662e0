"""How well the other features check each one, and how large a blunder could go unnoticed."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import special

from ..geometry import eigen, transposed
from ..types import Array
from .global_test import SIGNIFICANCE

#: The chance that a blunder of the smallest detectable size is flagged.
POWER = 0.8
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
    # SciPy's search fails this far out, where the noise in F's numerator is negligible.
    if critical > 500:
        return float(2 * critical * special.chdtri(rest, 1 - POWER) / rest)
    return float(special.ncfdtrinc(2, rest, 1 - POWER, critical))
