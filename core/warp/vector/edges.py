"""Extra vertices that keep neighbours together, and edges true, when straight lines bend.

Both steps depend only on an edge's two ends and not on its direction, so the parcels on either
side of a boundary get the very same vertices.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

import numpy as np

from ...errors import InputError
from ...geometry import cross
from ...models.mapping import Mapping
from ...types import Array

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
        new = (_as_complex(xy)[order], self.original[after], start + along * (end - start), True)
        old = (_as_complex(self.xy), *self[1:])
        places, *rest = (np.insert(had, after + 1, more) for had, more in zip(old, new))
        return Path(places.view(float).reshape(-1, 2), *rest)


def _as_complex(xy: Array) -> Array:
    """One number a position, so that positions can be sorted."""
    return np.ascontiguousarray(xy).view(complex)[:, 0]


def unique_positions(xy: Array) -> tuple[Array, Array]:
    """Positions with most repeats left out, and the row in them of each one given."""
    order = np.argsort(xy[:, 0] + 0.7548776662 * xy[:, 1])
    ranked, rows = _as_complex(xy)[order], np.empty(len(xy), int)
    is_new = np.concatenate([[True], ranked[1:] != ranked[:-1]])[: len(xy)]
    rows[order] = np.cumsum(is_new) - 1
    return ranked[is_new].view(float).reshape(-1, 2), rows


def finite_positions(xy: Array) -> Array:
    """The finite ones of positions (n, 2), with most repeats left out."""
    return unique_positions(xy[np.isfinite(xy[:, 0] + xy[:, 1])])[0]


class Junctions:
    """Every vertex of the layers, to find those that lie on another feature's edge."""

    def __init__(self, parts: list[Array]) -> None:
        """``parts`` may repeat each other's vertices, and is emptied to spare memory."""
        from scipy.spatial import cKDTree

        self.xy = np.vstack([np.empty((0, 2)), *parts])
        parts.clear()
        self.tree = cKDTree(self.xy, leafsize=24, balanced_tree=False, compact_nodes=False)
        self.size = float(np.hypot(*(self.tree.maxes - self.tree.mins)))

    def insert(self, path: Path, mapping: Mapping) -> Path:
        """Add to each edge the vertices that lie on it, and the feet of those it would cross."""
        edges = np.flatnonzero(path.joined)
        a, b = path.xy.take(edges, axis=0), path.xy.take(edges + 1, axis=0)
        middle, length = (a + b) / 2, np.hypot(*(b - a).T)
        # Stored coordinates are rounded, so "on the edge" allows a few millimetres in a parcel.
        tolerance = np.minimum(2e-4 * length, np.maximum(2e-6 * self.size, 5e-5 * length))
        edge, xy, off = self._beside(middle, b - a, length / 2 - tolerance)
        a, b, middle = a[edge], b[edge], middle[edge]
        past_middle = ((xy - middle) * (b - a)).sum(axis=1) / length[edge] ** 2
        foot, on_edge = middle + past_middle[:, None] * (b - a), off <= tolerance[edge]

        # A gap that is there already must neither close nor widen much as the edge bends.
        first, last, true = mapping(np.array([a, b, foot])[:, ~on_edge])
        chord, needed = last - first, on_edge.copy()
        bulge = np.abs(cross(chord, true - (first + last) / 2)) / (chord**2).sum(axis=1)
        needed[~on_edge] = bulge > 0.1 * (off / length[edge])[~on_edge]
        xy = np.where(on_edge[:, None], xy, foot)
        return path.with_more(edges[edge][needed], 0.5 + past_middle[needed], xy[needed])

    def _beside(self, middle: Array, along: Array, radius: Array) -> tuple[Array, Array, Array]:
        """Edges, the vertices close beside them, and the distances between the two."""
        length = np.hypot(*along.T)
        found = [(np.empty(0, int), np.empty((0, 2)), np.empty(0))]
        for edge, vertex in self._within(middle, radius):
            xy = self.xy.take(vertex, axis=0)
            off = np.abs(cross(along[edge], xy - middle[edge])) / length[edge]
            close = off <= 0.01 * length[edge]
            found.append((edge[close], xy[close], off[close]))
        edge, xy, off = map(np.concatenate, zip(*found))
        order = np.lexsort((*xy.T, edge))
        edge, xy, off = edge[order], xy[order], off[order]
        once = np.concatenate([[True], (np.diff(edge) > 0) | np.diff(xy, axis=0).any(axis=1)])
        return edge[once[: len(edge)]], xy[once[: len(edge)]], off[once[: len(edge)]]

    def _within(self, middle: Array, radius: Array) -> Iterator[tuple[Array, Array]]:
        """Pairs of a circle and a vertex in it. Most hold a few at most, so those come first."""
        circles = np.flatnonzero(radius > 0)
        # A search is quick when it is bounded, so circles of like size are searched together.
        grades = np.ceil(2 * np.log2(radius[circles]))
        for grade in np.unique(grades):
            alike = circles[grades == grade]
            away, vertex = self.tree.query(middle[alike], 6, distance_upper_bound=2 ** (grade / 2))
            is_in = away < radius[alike, None]
            rows, columns = np.nonzero(is_in & ~is_in[:, -1:])
            yield alike[rows], vertex[rows, columns]
            crowded = alike[is_in[:, -1]]
            for start in range(0, len(crowded), 2000):
                chunk = crowded[start : start + 2000]
                near = self.tree.query_ball_point(middle[chunk], radius[chunk], return_sorted=False)
                edge = np.repeat(chunk, list(map(len, near)))
                yield edge, np.fromiter(chain.from_iterable(near), int, len(edge))


def densify_path(path: Path, mapping: Mapping, tolerance: float) -> Path:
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
