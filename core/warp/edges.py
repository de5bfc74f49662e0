"""Extra vertices that keep neighbours together, and edges true, when straight lines bend.

Both steps depend only on an edge's two ends and not on its direction, so the parcels on either
side of a boundary get the very same vertices.
"""

from __future__ import annotations

from itertools import chain
from typing import NamedTuple

import numpy as np

from ..errors import InputError
from ..geometry import cross
from ..mapping import Mapping
from ..types import Array

MOST_VERTICES = 20_000_000


class Path(NamedTuple):
    """Vertices in order. Each lies a ``fraction`` of the way from an original one to the next."""

    xy: Array
    original: Array
    fraction: Array
    #: Whether a straight edge leads from each vertex to the next.
    joined: Array

    def with_more(self, after: Array, along: Array, xy: Array) -> Path:
        """New vertices on the edges that start at ``after``, a fraction ``along`` them."""
        order = np.lexsort((along, after))
        after, along = after[order], along[order]
        start = self.fraction[after]
        end = np.where(
            self.original[after + 1] == self.original[after], self.fraction[after + 1], 1
        )
        new = (xy[order], self.original[after], start + along * (end - start), True)
        return Path(*(np.insert(old, after + 1, more, axis=0) for old, more in zip(self, new)))


class Junctions:
    """Every vertex of the layers, to find those that lie on another feature's edge."""

    def __init__(self, xy: Array) -> None:
        from scipy.spatial import cKDTree

        unique = np.unique(xy[np.isfinite(xy).all(axis=1)] @ (1, 1j))
        self.xy = unique.view(float).reshape(-1, 2)
        self.tree = cKDTree(self.xy, balanced_tree=False, compact_nodes=False)
        self.size = float(np.hypot(*np.ptp(self.xy, axis=0))) if len(unique) else 0.0

    def insert(self, path: Path, mapping: Mapping) -> Path:
        """Add to each edge the vertices that lie on it, and the feet of those it would cross."""
        edges = np.flatnonzero(path.joined)
        a, b = path.xy[edges], path.xy[edges + 1]
        middle, length = (a + b) / 2, np.hypot(*(b - a).T)
        # Stored coordinates are rounded, so "on the edge" allows a few millimetres in a parcel.
        tolerance = np.minimum(2e-4 * length, np.maximum(2e-6 * self.size, 5e-5 * length))
        edge, xy, off = self._beside(middle, b - a, length / 2 - tolerance)
        a, b, middle = a[edge], b[edge], middle[edge]
        past_middle = ((xy - middle) * (b - a)).sum(axis=1) / length[edge] ** 2
        foot, on_edge = middle + past_middle[:, None] * (b - a), off <= tolerance[edge]

        # A gap that is there already must neither close nor widen much as the edge bends.
        first, last, true = mapping(np.array([a, b, foot]))
        bulge = np.abs(cross(last - first, true - (first + last) / 2)) / ((last - first) ** 2).sum(
            axis=1
        )
        needed = on_edge | (bulge > 0.1 * off / length[edge])
        xy = np.where(on_edge[:, None], xy, foot)
        return path.with_more(edges[edge][needed], 0.5 + past_middle[needed], xy[needed])

    def _beside(self, middle: Array, along: Array, radius: Array) -> tuple[Array, Array, Array]:
        """Edges, the vertices close beside them, and the distances between the two."""
        length = np.hypot(*along.T)
        crowded = np.flatnonzero((radius > 0) & (self.tree.query(middle)[0] < radius))
        found = []
        for chunk in np.array_split(crowded, 1 + len(crowded) // 2000):
            near = self.tree.query_ball_point(middle[chunk], radius[chunk]) if len(chunk) else []
            edge = np.repeat(chunk, list(map(len, near)))
            xy = self.xy[np.fromiter(chain.from_iterable(near), int, len(edge))]
            off = np.abs(cross(along[edge], xy - middle[edge])) / length[edge]
            close = off <= 0.01 * length[edge]
            found.append((edge[close], xy[close], off[close]))
        edge, xy, off = map(np.concatenate, zip(*found))
        return edge, xy, off


def densified(path: Path, mapping: Mapping, tolerance: float) -> Path:
    """Halve edges until each stays within ``tolerance`` of its true image."""
    unsure = path.joined
    for _ in range(24):
        edges = np.flatnonzero(unsure)
        a, b = path.xy[edges], path.xy[edges + 1]
        middle = (a + b) / 2
        # An S-shaped edge passes through its chord's middle, so the quarters are tried too.
        first, last, *between = mapping(
            np.array([a, b, (a + middle) / 2, middle, (middle + b) / 2])
        )
        bulge = np.abs(cross(last - first, np.array(between) - (first + last) / 2)).max(
            axis=0, initial=0
        )
        bent = bulge > 0.9 * tolerance * np.hypot(*(last - first).T)
        if not bent.any():
            break
        if len(path.xy) + bent.sum() > MOST_VERTICES:
            raise InputError(
                f"Densifying to {tolerance:g} needs too many vertices. The tolerance is in "
                "target units: give a larger one."
            )
        unsure = np.zeros(len(path.xy), bool)
        unsure[edges[bent]] = True
        unsure = np.insert(unsure, edges[bent] + 1, True)
        path = path.with_more(edges[bent], np.full(bent.sum(), 0.5), middle[bent])
    return path
