"""Triangles in a plane, and which of them holds a position."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ..geometry import cross, pair_keys
from ..types import Array

#: A position this far outside a triangle, as a share of its height, is on its edge.
ON_EDGE = 1e-11
#: A walk between folded or very thin triangles can go round in circles, and is then given up.
MOST_STEPS = 200


@dataclass(frozen=True, eq=False)
class Mesh:
    """Vertices (n, 2) and triangles (t, 3) that cover a convex area."""

    xy: Array
    triangles: Array

    @cached_property
    def areas(self) -> Array:
        """Twice each triangle's area; negative if it runs clockwise."""
        a, b, c = self.xy[self.triangles.T]
        return cross(b - a, c - a)

    @cached_property
    def neighbours(self) -> Array:
        """The triangle (t, 3) that lies opposite each corner, or −1."""
        first, second = (np.roll(self.triangles, -step, axis=1).ravel() for step in (1, 2))
        keys = pair_keys(np.minimum(first, second), np.maximum(first, second), len(self.xy))
        order, found = np.argsort(keys), np.full(len(keys), -1)
        twins = np.flatnonzero(np.diff(keys[order]) == 0)
        found[order[twins]], found[order[twins + 1]] = order[twins + 1] // 3, order[twins] // 3
        return found.reshape(-1, 3)

    @cached_property
    def _middles(self) -> Any:
        from scipy.spatial import cKDTree

        return cKDTree(self.xy[self.triangles].mean(axis=1))

    def weights(self, xy: Array, triangle: Any) -> Array:
        """The barycentric coordinates (n, 3) of positions, each in its own triangle."""
        arms = self.xy[self.triangles[triangle]] - xy[..., None, :]
        spans = cross(np.roll(arms, -1, axis=-2), np.roll(arms, -2, axis=-2))
        with np.errstate(all="ignore"):
            return spans / spans.sum(axis=-1, keepdims=True)

    def locate(self, xy: Array) -> Array:
        """The triangle (n,) that holds each position; −1 outside."""
        found, rows = np.full(len(xy), -1), np.flatnonzero(np.isfinite(xy).all(axis=1))
        at = (
            self._middles.query(xy[rows])[1].clip(0, len(self.triangles) - 1) if len(rows) else rows
        )
        for _ in range(MOST_STEPS):
            if not len(rows):
                break
            weights = self.weights(xy[rows], at)
            is_in = weights.min(axis=1) >= -ON_EDGE
            found[rows[is_in]] = at[is_in]
            at = self.neighbours[at, weights.argmin(axis=1)]
            rows, at = (values[~is_in & (at >= 0)] for values in (rows, at))
        if len(rows):
            found[rows] = self._search(xy[rows])
        return found

    def _search(self, xy: Array) -> Array:
        found, corners = np.full(len(xy), -1), self.xy[self.triangles]
        near = (corners.max(axis=1) >= xy.min(axis=0)) & (corners.min(axis=1) <= xy.max(axis=0))
        for triangle in np.flatnonzero(near.all(axis=1)):
            found[self.weights(xy, triangle).min(axis=1) >= -ON_EDGE] = triangle
        return found
