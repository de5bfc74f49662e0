"""An oriented scene over its terrain is a mapping like any other: (column, −row) to a CRS."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ..control import Pairs
from ..geometry import outline, transposed
from ..ground import WGS84, reproject_or_nan
from ..models.mapping import Mapping
from ..types import Array
from .oriented import Oriented
from .sensor import Sensor
from .terrain import Terrain

FLIP = np.array([1.0, -1.0])


def footprint(sensor: Sensor, low: float = -450, high: float = 5000, margin: float = 0) -> Array:
    """Longitudes and latitudes round the scene, at two heights."""
    (width, height), pad = sensor.size, margin
    rim = outline((-pad, -pad, width + pad, height + pad), 16)
    lonlat = np.vstack([sensor.locate(rim, np.full(len(rim), level)) for level in (low, high)])
    return lonlat[np.isfinite(lonlat).all(axis=1)]


def utm_of(lonlat: Array) -> str:
    """The UTM zone, north or south, of the middle one of these positions (n, 2)."""
    lon, lat = lonlat[len(lonlat) // 2]
    return f"EPSG:{(32601 if lat >= 0 else 32701) + int((lon + 180) % 360 // 6)}"


@dataclass(eq=False)
class SceneMapping(Mapping):
    sensor: Oriented
    crs: str
    parameter_covariance: Array
    #: Each feature's height at its two ends, by id.
    heights: dict[str, list[float]]
    #: The arguments of ``Terrain``. Without them, the ground is level at the control's mean height.
    terrain_settings: dict[str, Any] | None

    def __post_init__(self) -> None:
        self.domain = (0.0, -float(self.sensor.size[1]), float(self.sensor.size[0]), 0.0)
        self.level = float(np.mean(list(self.heights.values())))

    @cached_property
    def terrain(self) -> Terrain | None:
        if not self.terrain_settings:
            return None
        return Terrain(cover=footprint(self.sensor, margin=200), **self.terrain_settings)

    def _height(self, lonlat: Array) -> Array:
        if self.terrain is None:
            return np.full(len(lonlat), self.level)
        return np.nan_to_num(self.terrain.height(lonlat), nan=self.level)

    def _at(self, xy: Array, height: Array) -> Array:
        return reproject_or_nan(self.sensor.locate(xy * FLIP, height), WGS84, self.crs)

    def _ground_height(self, xy: Array) -> Array:
        """Bisect along each ray, which is straight enough between the terrain's extremes."""
        if self.terrain is None or not len(xy):
            return np.full(len(xy), self.level)
        low, high = np.full(len(xy), self.terrain.low), np.full(len(xy), self.terrain.high)
        ends = [self.sensor.locate(xy * FLIP, level) for level in (low, high)]
        cells = [self.terrain.surface.cells(end) for end in ends]
        lift = self.terrain.undulation(ends[0])
        for _ in range(30):
            middle = (low + high) / 2
            share = ((middle - self.terrain.low) / (self.terrain.high - self.terrain.low))[:, None]
            above = middle > np.nan_to_num(
                self.terrain.at_cells(cells[0] + share * (cells[1] - cells[0]), lift),
                nan=self.level,
            )
            low, high = np.where(above, low, middle), np.where(above, middle, high)
        return low

    def _forward(self, xy: Array) -> Array:
        return self._at(xy, self._ground_height(xy))

    def _inverse(self, uv: Array) -> Array:
        lonlat = reproject_or_nan(uv, self.crs, WGS84)
        return self.sensor.project(lonlat, self._height(lonlat)) * FLIP

    def landing(self, pairs: Pairs) -> Array:
        heights = np.array([self.heights.get(name, [self.level] * 2) for name in pairs.ids]).ravel()
        return self._at(pairs.source.reshape(-1, 2), heights).reshape(-1, 2, 2)

    def _jacobian(self, xy: Array) -> Array:
        """On level ground: a slope does not turn the scene over."""
        level = np.full(len(xy), self.level)
        here = self._at(xy, level)
        return np.stack([self._at(xy + nudge, level) - here for nudge in np.eye(2)], axis=-1)

    def _covariance(self, xy: Array) -> Array:
        level = np.full(len(xy), self.level)
        slopes = self._jacobian(xy) @ (
            FLIP[:, None] * by_parameter(self.sensor, self.sensor.locate(xy * FLIP, level), level)
        )
        return slopes @ self.parameter_covariance @ transposed(slopes)

    def to_dict(self) -> dict[str, Any]:
        own = {"crs": self.crs, "heights": self.heights, "terrain": self.terrain_settings}
        return {
            "kind": "scene",
            "sensor": self.sensor.to_dict(),
            "covariance": self.parameter_covariance.tolist(),
            **own,
        }

    @classmethod
    def from_dict(cls, saved: dict[str, Any]) -> SceneMapping:
        sensor, covariance = (
            Oriented.from_dict(saved["sensor"]),
            np.array(saved["covariance"], float),
        )
        return cls(sensor, saved["crs"], covariance, saved["heights"], saved["terrain"])


def by_parameter(sensor: Oriented, lonlat: Array, height: Array) -> Array:
    """d(pixels)/d(parameters), of shape (n, 2, k)."""
    steps = np.array(
        [{"m": 2.0, "px": 1.0}.get(unit, 0.005) for _, unit, _ in sensor.scheme.parameters()]
    )
    here = sensor.project(lonlat, height)
    moved = [
        replace(sensor, values=sensor.values + nudge).project(lonlat, height)
        for nudge in np.diag(steps)
    ]
    return (np.stack(moved, axis=-1) - here[..., None]) / steps
