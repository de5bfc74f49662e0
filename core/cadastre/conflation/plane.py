"""The plane in which parcels are adjusted: metres, with true angles."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...geometry import transposed
from ...quality.on_ground import ruler_for
from ...types import Array

#: A grid whose scale is off by less than this is one that registers are kept in.
SURVEY_GRID = 0.002


@dataclass(frozen=True)
class MetricPlane:
    """The target CRS in metres, or for degrees and Web Mercator a ``local`` projection."""

    crs: str | None
    unit: float = 1.0
    local: str | None = None

    @classmethod
    def at(cls, crs: str | None, middle: Array) -> MetricPlane:
        """The plane for a map round ``middle`` (2,). Without a CRS, its units pass for metres."""
        ruler = ruler_for(crs)
        if not crs or ruler is None:
            return cls(crs)
        scales = np.linalg.svd(ruler.slopes(middle) / ruler.unit, compute_uv=False)
        if not ruler.is_geographic and np.abs(scales - 1).max() < SURVEY_GRID:
            return cls(crs, ruler.unit)
        from ...ground import ellipsoid_of, in_degrees

        lon, lat = in_degrees(middle, crs).tolist()
        return cls(crs, local=f"+proj=stere +lon_0={lon:.4f} +lat_0={lat:.4f} {ellipsoid_of(crs)}")

    def __call__(self, xy: Array) -> Array:
        """From the target CRS (..., 2)."""
        if not (self.crs and self.local):
            return xy * self.unit
        from ...ground import reproject

        return reproject(xy, self.crs, self.local)

    def or_nan(self, xy: Array) -> Array:
        """The same, but NaN for a position that the plane cannot hold."""
        if not (self.crs and self.local and xy.size):
            return xy * self.unit
        from ...ground import reproject_or_nan

        return reproject_or_nan(xy, self.crs, self.local)

    def inverse(self, xy: Array) -> Array:
        """Back to the target CRS (..., 2)."""
        if not (self.crs and self.local):
            return xy / self.unit
        from ...ground import reproject

        return reproject(xy, self.local, self.crs)

    def jacobian(self, xy: Array) -> Array:
        """The matrices (..., 2, 2) from a small change in the target CRS to one in the plane."""
        ruler = ruler_for(self.crs) if self.local else None
        if not ruler:
            return np.broadcast_to(self.unit * np.eye(2), (*xy.shape, 2))
        step = 1 / ruler.unit
        return transposed(self(xy[..., None, :] + step * np.eye(2)) - self(xy)[..., None, :]) / step
