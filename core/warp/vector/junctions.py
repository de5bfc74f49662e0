"""Keep neighbours together where straight lines bend.

A parcel's corner often lies on its neighbour's edge without being a vertex of it: a T-junction. A
fit that bends lines would open a gap or an overlap there, so the corner is added to that edge. The
result does not depend on an edge's direction, so both sides of a boundary get the same vertices.
"""

from __future__ import annotations

import numpy as np

from ...geometry import cross
from ...models.mapping import Mapping
from ...types import Array
from .runs import Vertices, as_complex, as_pairs
from .strips import Strips

#: A vertex is beside an edge within this share of the edge's length. No usable fit bends it more.
_BESIDE = 0.01
#: Stored coordinates are rounded, so a vertex is on an edge within this share of the layers' size,
#: kept within these shares of the edge's length. In a parcel that is a few millimetres.
_ON_EDGE, _ON_EDGE_RANGE = 2e-6, (5e-5, 2e-4)
#: The share by which bending may change a gap that was there already.
_GAP_CHANGE = 0.1


class Junctions:
    """Every vertex of the layers, to find those that lie on another feature's edge.

    Positions are complex numbers here, which NumPy picks and compares faster than pairs.
    """

    def __init__(self, parts: list[Array]) -> None:
        self.strips = Strips(parts)

    def insert(self, vertices: Vertices, mapping: Mapping) -> Vertices:
        """Add to each edge the vertices that lie on it, and the feet of those it would cross."""
        places = as_complex(vertices.xy)
        with np.errstate(invalid="ignore", over="ignore"):
            step = np.diff(places)
            length = np.sqrt(step.real**2 + step.imag**2)
            starts = np.flatnonzero(vertices.joined[:-1] & (length > 0) & (length < np.inf))
        a, b, length = places.take(starts), places[1:].take(starts), length.take(starts)
        middle, step = (a + b) * 0.5, b - a
        tolerance = np.clip(_ON_EDGE * self.strips.size, *(r * length for r in _ON_EDGE_RANGE))
        edge, vertex, past_middle, gap = self._beside(middle, step, length, tolerance)
        foot, is_on = middle[edge] + past_middle * step[edge], gap <= tolerance[edge]

        near, is_needed = edge[~is_on], is_on.copy()
        bulges = _bulges(mapping, a[near], b[near], foot[~is_on])
        is_needed[~is_on] = bulges > _GAP_CHANGE * gap[~is_on] / length[near]

        rows = np.flatnonzero(is_needed)
        rows = rows[np.argsort(edge[rows] + past_middle[rows], kind="stable")]
        edge, along, new = edge[rows], 0.5 + past_middle[rows], np.where(is_on, vertex, foot)[rows]
        is_first = np.ones(len(rows), bool)  # The index may hold a vertex twice.
        is_first[1:] = (edge[1:] != edge[:-1]) | (new[1:] != new[:-1])
        return vertices.with_more(starts[edge[is_first]], along[is_first], as_pairs(new[is_first]))

    def _beside(
        self, middle: Array, step: Array, length: Array, tolerance: Array
    ) -> tuple[Array, ...]:
        """Four arrays, with a row for each vertex that is beside an edge: the edge, the vertex,
        how far past the middle its foot lies as a share of the length, and its distance.
        """
        found, limit = [], (length / 2 - tolerance) ** 2
        for edge, row in self.strips.along(middle, step * 0.5, _BESIDE * length):
            vertex = self.strips.places.take(row)
            arm = vertex - middle.take(edge)
            # Most are the edge's own ends, and this leaves those out.
            rows = np.flatnonzero(arm.real**2 + arm.imag**2 < limit.take(edge))
            edge, vertex, arm = edge.take(rows), vertex.take(rows), arm.take(rows)
            # The real part of this product is along the edge, and the imaginary part across it.
            turned, own = arm * step.take(edge).conj(), length.take(edge)
            along, gap = turned.real / own**2, np.abs(turned.imag) / own
            rows = np.flatnonzero(gap <= _BESIDE * own)
            found.append([column.take(rows) for column in (edge, vertex, along, gap)])
        return tuple(map(np.concatenate, zip(*found)))


def _bulges(mapping: Mapping, a: Array, b: Array, between: Array) -> Array:
    """How far a place ``between`` two ends lands from their chord, as a share of its length."""
    first, last, landed = mapping(as_pairs(np.concatenate([a, b, between]))).reshape(3, -1, 2)
    chord = last - first
    return np.abs(cross(chord, landed - (first + last) / 2)) / (chord**2).sum(axis=1)
