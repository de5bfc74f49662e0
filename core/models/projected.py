"""A mapping into the plane of one CRS, which PROJ hands on to another."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ..control import Pairs
from ..geometry import bounds_of, inside, lattice, transposed, wrapped
from ..ground import is_geographic, period_of, reproject_or_nan
from ..types import Array, ArrayLike, Bounds
from .mapping import Mapping


def conversion_slopes(xy: Array, source: str, target: str) -> Array:
    """d(target)/d(source) at positions (..., 2), as (..., 2, 2)."""
    # Some 50 m is far above the noise of PROJ's iterations, and far below any curvature.
    step = 5e-4 if is_geographic(source) else 50.0
    # The steps lead towards the origin, and so never over a pole.
    steps = np.where(xy > 0, -step, step)[..., None] * np.eye(2)
    here = reproject_or_nan(xy, source, target)[..., None, :]
    beside = reproject_or_nan(xy[..., None, :] + steps, source, target)
    change = wrapped(beside - here, 0, period_of(target))
    return transposed(change / steps.sum(axis=-1, keepdims=True))


@dataclass(eq=False)
class ProjectedMapping(Mapping):
    inner: Mapping
    #: The CRS in which ``inner`` ends, and the one in which this mapping does.
    plane: str
    crs: str
    #: Where x goes round the earth, it is kept within half a turn of this.
    middle: float
    #: The target units that one unit of the plane counts as, for the noise of a point.
    unit: float = 1.0
    #: How much larger the covariances are for the projection having been estimated too.
    inflation: float = 1.0

    def __post_init__(self) -> None:
        self.domain, self.orientation = self.inner.domain, self.inner.orientation

    @property
    def in_plane(self) -> Mapping:
        return self.inner.in_plane

    @property
    def included_noise(self) -> float:
        return self.inflation * self.inner.included_noise * self.unit**2

    def for_warping(self, tolerance: float = 1e-9) -> Mapping:
        return replace(self, inner=self.inner.for_warping(tolerance))

    @cached_property
    def _sheet_in_plane(self) -> Array:
        return self.inner(lattice(self.domain, 3))

    def _out_of_plane(self, xy: Array) -> Array:
        return wrapped(reproject_or_nan(xy, self.plane, self.crs), self.middle, period_of(self.crs))

    def _into_plane(self, uv: Array) -> Array:
        xy = reproject_or_nan(uv, self.crs, self.plane)
        return wrapped(xy, np.nan_to_num(self._sheet_in_plane[4, 0]), period_of(self.plane))

    def _slopes(self, xy: Array) -> Array:
        return conversion_slopes(self.inner(xy), self.plane, self.crs)

    def _forward(self, xy: Array) -> Array:
        return self._out_of_plane(self.inner(xy))

    def _inverse(self, uv: Array) -> Array:
        return self.inner.inverse(self._into_plane(uv))

    def _jacobian(self, xy: Array) -> Array:
        return self._slopes(xy) @ self.inner.jacobian(xy)

    def _covariance(self, xy: Array) -> Array:
        slopes = self._slopes(xy)
        return self.inflation * slopes @ self.inner.covariance(xy) @ transposed(slopes)

    def noise_shape(self, xy: Array) -> Array:
        slopes = self._slopes(xy) / self.unit
        return slopes @ self.inner.noise_shape(xy) @ transposed(slopes)

    def joint_covariance(self, xy: Array) -> Array | None:
        if (joint := self.inner.joint_covariance(xy)) is None:
            return None
        slopes = self._slopes(xy)
        return self.inflation * np.einsum("aik,akbl,bjl->aibj", slopes, joint, slopes)

    def landing(self, pairs: Pairs) -> Array:
        landed = self._out_of_plane(self.inner.landing(pairs))
        return wrapped(landed, pairs.target[..., 0], period_of(self.crs))

    def within_plane(self, pairs: Pairs) -> tuple[Mapping, Pairs, Array]:
        before = replace(pairs, target=self._into_plane(pairs.target))
        return self.inner, before, self._slopes(pairs.source)

    def is_regular(self, xy: ArrayLike) -> Array:
        """Also False on the part of a sheet that lies off the globe."""
        landed, size = self.inner(xy), np.nan_to_num(np.ptp(self._sheet_in_plane, axis=0)).max()
        miss = np.abs(self._into_plane(self._out_of_plane(landed)) - landed).max(axis=-1)
        return self.inner.is_regular(xy) & (np.nan_to_num(miss, nan=np.inf) <= (size or 1) / 100)

    def is_torn(self, extent: Bounds) -> bool:
        if not (period := period_of(self.crs)):
            return False
        x = self(lattice(extent, 21))[:, 0].reshape(21, 21)
        return any(np.nan_to_num(np.abs(np.diff(x, axis=a))).max() > period / 2 for a in (0, 1))

    def footprint(self, xy: Array) -> Bounds:
        (x0, y0, x1, y1), period = bounds_of(self(xy)), period_of(self.crs)
        if not (period and self.is_torn(sheet := bounds_of(xy))):
            return x0, y0, x1, y1
        # Mercator's poles lie at infinity, so a place just beyond the web's maps stands for them.
        top = period / 4 if is_geographic(self.crs) else 0.51 * period
        poles = np.array([(self.middle, -top), (self.middle, top)])
        south, north = inside(sheet, self.inverse(poles))
        y0, y1 = min(y0, -top) if south else y0, max(y1, top) if north else y1
        return self.middle - period / 2, y0, self.middle + period / 2, y1

    def to_dict(self) -> dict[str, Any]:
        own = {key: getattr(self, key) for key in ("plane", "crs", "middle", "unit", "inflation")}
        return {"kind": "projected", **own, "inner": self.inner.to_dict()}
