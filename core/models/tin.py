"""The piecewise affine mapping over a triangulation of the control points."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from ..geometry import bounds_of, transposed
from ..types import Array
from .mapping import Mapping
from .mesh import Mesh
from .parametric import ParametricMapping

#: The control's hull, enlarged so many times. At the first the mapping has become its trend.
RINGS = (3, 4)


class Roughness(NamedTuple):
    """Half the variance of the difference of two points d apart is ``noise + slope * d**power``.

    It is per axis and in target units, and d is in the trend's reduced source frame.
    """

    noise: float = np.nan
    slope: float = np.nan
    power: float = 1.0
    #: The variance of the points about the trend.
    scatter: float = np.nan


def interpolation_variance(xy: Array, corners: Array, weights: Array, power: float) -> Array:
    """What interpolating between corners (n, 3, 2) misses at positions (n, 2), for a slope of 1."""
    reach = np.linalg.norm(corners - xy[:, None], axis=-1) ** power
    sides = np.linalg.norm(corners - np.roll(corners, 1, axis=1), axis=-1) ** power
    return 2 * (weights * (reach - np.roll(weights, 1, axis=1) * sides)).sum(axis=1).clip(0)


@dataclass(eq=False)
class TinMapping(Mapping):
    """The first ``count`` vertices are control. The others lie round it, on the affine trend."""

    trend: ParametricMapping
    source: Mesh
    target: Mesh
    count: int
    roughness: Roughness = field(default_factory=Roughness)

    def __post_init__(self) -> None:
        self.domain = bounds_of(self.source.xy[: self.count])

    @classmethod
    def through(cls, source: Array, target: Array, trend: ParametricMapping) -> TinMapping:
        """Over the Delaunay triangles of distinct points (n, 2)."""
        from scipy.spatial import Delaunay

        mesh = Mesh(source, Delaunay(trend.source.reduce(source)).simplices.astype(int))
        # Rounding leaves triangles without area between points that lie in a row on the hull.
        is_real = np.abs(mesh.areas) > 1e-11 * trend.source.scale**2
        turned = np.where(mesh.areas[:, None] > 0, mesh.triangles, mesh.triangles[:, ::-1])
        triangles = [turned[is_real]]
        row, corner = np.nonzero(Mesh(source, triangles[0]).neighbours < 0)
        edges = np.array([triangles[0][row, (corner + step) % 3] for step in (1, 2)])
        hull, places = np.unique(edges, return_inverse=True)
        middle, count = source.mean(axis=0), len(source)
        for factor in RINGS:
            outer = len(source) + places.reshape(2, -1)
            triangles += [
                np.column_stack([edges[1], edges[0], outer[0]]),
                np.column_stack([edges[1], *outer]),
            ]
            ring, edges = middle + factor * (source[hull] - middle), outer
            source, target = np.vstack([source, ring]), np.vstack([target, trend(ring)])
        every = np.vstack(triangles)
        return cls(trend, Mesh(source, every), Mesh(target, every), count)

    @property
    def folded(self) -> Array:
        """The triangles (t, 3) that are turned over."""
        return self.source.triangles[self.target.areas * self.trend.orientation <= 0]

    def is_within(self, xy: Array) -> Array:
        """Which source positions (n, 2) lie within the hull of the control."""
        at = self.source.locate(xy)
        outer = self.source.weights(xy, at) * (self.source.triangles[at] >= self.count)
        return (at >= 0) & (outer.sum(axis=1) < 1e-9)

    @staticmethod
    def _carried(xy: Array, at: Array, start: Mesh, end: Mesh, beyond: Any) -> Array:
        moved = np.einsum("nc,nci->ni", start.weights(xy, at), end.xy[end.triangles[at]])
        moved[at < 0] = beyond(xy[at < 0])
        return moved

    def _forward(self, xy: Array) -> Array:
        return self._carried(xy, self.source.locate(xy), self.source, self.target, self.trend)

    def _inverse(self, uv: Array) -> Array:
        at = self.target.locate(uv)
        xy = self._carried(uv, at, self.target, self.source, self.trend.inverse)
        xy[(at >= 0) & (self.target.areas[at] * self.trend.orientation <= 0)] = np.nan
        return xy

    def _jacobian(self, xy: Array) -> Array:
        at = self.source.locate(xy)
        before, after = (
            np.diff(mesh.xy[mesh.triangles[at]], axis=1) for mesh in (self.source, self.target)
        )
        slopes = transposed(np.linalg.solve(before, after))
        slopes[at < 0] = self.trend.jacobian(xy[at < 0])
        return slopes

    def on_control(self, xy: Array) -> tuple[Array, Array]:
        """The corners (n, 3, 2) round positions, and their weights (n, 3): 0 unless control."""
        at = self.source.locate(xy)
        corners = self.source.triangles[at]
        is_control = (corners < self.count) & (at >= 0)[:, None]
        return self.source.xy[corners], np.where(is_control, self.source.weights(xy, at), 0)

    def _covariance(self, xy: Array) -> Array:
        (corners, weights), reduce = self.on_control(xy), self.trend.source.reduce
        noise, slope, power, scatter = self.roughness
        share = weights.sum(axis=1)
        weights = weights / np.maximum(share, 1e-12)[:, None]
        between = slope * interpolation_variance(reduce(xy), reduce(corners), weights, power)
        variance = (
            share**2 * (between + noise * (weights**2).sum(axis=1)) + (1 - share**2) * scatter
        )
        beyond = (1 - share[:, None, None]) ** 2 * self.trend.covariance(xy)
        return variance[:, None, None] * np.eye(2) + beyond

    def to_dict(self) -> dict[str, Any]:
        # The triangles are kept, since four points on a circle can be joined in either way.
        return {
            "kind": "tin",
            "trend": self.trend.to_dict(),
            "count": self.count,
            "roughness": list(self.roughness),
            "vertices": np.hstack([self.source.xy, self.target.xy]).tolist(),
            "triangles": self.source.triangles.tolist(),
        }

    @classmethod
    def from_dict(cls, saved: dict[str, Any]) -> TinMapping:
        vertices, triangles = np.array(saved["vertices"], float), np.array(saved["triangles"], int)
        return cls(
            ParametricMapping.from_dict(saved["trend"]),
            Mesh(vertices[:, :2], triangles),
            Mesh(vertices[:, 2:], triangles),
            int(saved["count"]),
            Roughness(*np.array(saved["roughness"], float).tolist()),
        )
