"""Measure in metres on the ellipsoid, whatever the CRS counts in."""

from __future__ import annotations

import numpy as np

from ..geometry import transposed
from ..ground import in_degrees, spatial_reference
from ..types import Array
from .units import FOOT


class Ruler:
    def __init__(self, crs: str) -> None:
        self.crs, reference = crs, spatial_reference(crs)
        self.axes = reference.GetSemiMajor(), reference.GetSemiMinor()
        self.is_geographic = bool(reference.IsGeographic())
        #: The metres in one of the CRS's units, on the equator or on the grid.
        metres_per_angle = reference.GetAngularUnits() * self.axes[0]
        self.unit = float(metres_per_angle if self.is_geographic else reference.GetLinearUnits())

    @property
    def is_in_feet(self) -> bool:
        return abs(self.unit - FOOT) < 1e-4

    def vectors(self, start: Array, change: Array) -> Array:
        """Metres east and north (..., 2) for a ``change`` of coordinates from ``start``."""
        first, last = (np.radians(in_degrees(xy, self.crs)) for xy in (start, start + change))
        x, y, z = self._geocentric(last) - self._geocentric(first)
        lon, lat = first[..., 0], first[..., 1]
        outwards = np.cos(lon) * x + np.sin(lon) * y
        east, north = np.cos(lon) * y - np.sin(lon) * x, np.cos(lat) * z - np.sin(lat) * outwards
        metres = np.stack([east, north], axis=-1)
        # Off the globe there is only the CRS's own unit to go by.
        return np.where(np.isfinite(metres), metres, self.unit * change)

    def slopes(self, xy: Array) -> Array:
        """The matrices (..., 2, 2) from a small change of coordinates to metres east and north."""
        steps = np.where(xy > 0, -10, 10)[..., None] / self.unit * np.eye(2)
        metres = self.vectors(xy[..., None, :], steps)
        return transposed(metres / steps.sum(axis=-1, keepdims=True))

    def _geocentric(self, radians: Array) -> Array:
        (a, b), lon, lat = self.axes, radians[..., 0], radians[..., 1]
        root = np.hypot(a * np.cos(lat), b * np.sin(lat))
        across = a * a * np.cos(lat) / root
        return np.array([across * np.cos(lon), across * np.sin(lon), b * b * np.sin(lat) / root])
