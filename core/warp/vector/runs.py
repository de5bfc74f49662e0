"""The vertices of a batch of geometries as arrays, whatever file they came from."""

from __future__ import annotations

import struct
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...types import Array, Bounds

#: How WKB begins a geometry (byte order, type and count), a ring, and a polygon of one ring.
HEAD, COUNT, _LONE = struct.Struct("<BII"), struct.Struct("<I"), struct.Struct("<BIII")
#: In a shapefile, any value below this stands for none.
NO_MEASURE = -1e38


class Path(NamedTuple):
    """Vertices in order. Each lies a ``fraction`` of the way from an original one to the next."""

    xy: Array
    original: Array
    fraction: Array
    #: Whether a straight edge leads from each vertex to the next.
    joined: Array

    def with_more(self, after: Array, along: Array, xy: Array) -> Path:
        """New vertices on the edges that start at ``after``, a share ``along`` them, in order."""
        if not len(after):
            return self
        start = self.fraction[after]
        end = np.where(
            self.original[after + 1] == self.original[after], self.fraction[after + 1], 1
        )
        # Each new vertex starts as a copy of the one before it.
        rows = np.repeat(np.arange(len(self.xy)), np.bincount(after, minlength=len(self.xy)) + 1)
        new, places = after + 1 + np.arange(len(after)), self.xy.T.take(rows, axis=1).T
        path = Path(places, *(values.take(rows) for values in self[1:]))
        path.xy[new], path.fraction[new] = xy, start + along * (end - start)
        return path

    def interpolated(self, values: Array) -> Array:
        """Values (n,) of the original vertices, such as heights, at all of them.

        A new vertex has no measure if either of its neighbours has none.
        """
        found, new = values[self.original], np.flatnonzero(self.fraction)
        before, after = found[new], values[self.original[new] + 1]
        with np.errstate(all="ignore"):
            lower, between = (
                np.minimum(before, after),
                before + self.fraction[new] * (after - before),
            )
            found[new] = np.where(lower < NO_MEASURE, lower, between)
        return found


class Runs:
    """A *run* is a point, a line or a ring. ``xy`` (n, 2) has their vertices, end to end.

    For each run, ``counts`` has its number of vertices, ``owners`` its geometry, and ``signs`` 1
    for an outer ring, −1 for a hole or else 0. ``size`` counts the geometries, blank ones too.
    """

    has_curves = has_curved_surface = False
    #: Each geometry as WKB, if they came in that form.
    blobs: Sequence[bytes] = ()

    def __init__(self, xy: Array, counts: Array, owners: Array, signs: Array, size: int) -> None:
        # NumPy is several times quicker when all the x lie together, and all the y.
        self.xy = np.asfortranarray(xy)
        self.counts, self.owners, self.signs, self.size = counts, owners, signs, size
        #: The first vertex of each run.
        self.firsts = np.cumsum(counts) - counts

    @cached_property
    def run_of(self) -> Array:
        """The run of each vertex."""
        return np.repeat(np.arange(len(self.counts)), self.counts)

    @property
    def joined(self) -> Array:
        """Whether a straight edge leads from each vertex to the next."""
        joined = np.ones(len(self.xy), bool)
        joined[(self.firsts + self.counts - 1)[self.counts > 0]] = False
        return joined

    def boxes(self) -> Array:
        """Each geometry's x min, x max, y min and y max; NaN if it has no vertices."""
        sizes = np.bincount(self.owners, self.counts, self.size).astype(int)
        starts, boxes = (np.cumsum(sizes) - sizes)[sizes > 0], np.full((len(sizes), 4), np.nan)
        if len(starts):
            sides = [f.reduceat(v, starts) for v in self.xy.T for f in (np.fmin, np.fmax)]
            boxes[sizes > 0] = np.column_stack(sides)
        return boxes

    def moved(self, path: Path) -> Runs:
        """The geometries with the vertices of a path."""
        counts = self.counts
        if len(path.xy) != len(self.xy):
            counts = np.diff(np.searchsorted(path.original, self.firsts), append=len(path.xy))
        return Runs(path.xy, counts, self.owners, self.signs, self.size)

    def polygons(self, rows: Array) -> list[bytes]:
        """Some of the geometries as WKB, which must be surfaces."""
        if self.blobs or not len(rows):
            return [self.blobs[row] for row in rows.tolist()]
        content, signs = np.ascontiguousarray(self.xy, "<f8").tobytes(), self.signs.tolist()
        starts, found = [*(16 * self.firsts).tolist(), len(content)], []
        for first, end in np.searchsorted(self.owners, rows[:, None] + (0, 1)).tolist():
            if end == first + 1:
                ring = content[starts[first] : starts[end]]
                found.append(_LONE.pack(1, 3, 1, len(ring) // 16) + ring)
                continue
            parts = list[list[bytes]]()
            for run in range(first, end):
                if signs[run] > 0 or not parts:
                    parts.append([])
                ring = content[starts[run] : starts[run + 1]]
                parts[-1].append(COUNT.pack(len(ring) // 16) + ring)
            polygons = [HEAD.pack(1, 3, len(rings)) + b"".join(rings) for rings in parts]
            found.append(HEAD.pack(1, 6, len(parts)) * (len(parts) > 1) + b"".join(polygons))
        return found


def extent_of(boxes: list[Array]) -> Bounds | None:
    """The bounds round some batches of ``Runs.boxes``; ``None`` if no geometry has vertices."""
    every = np.vstack([np.full(4, np.nan), *boxes])
    low, high = np.fmin.reduce(every[:, ::2]).tolist(), np.fmax.reduce(every[:, 1::2]).tolist()
    return None if np.isnan(low[0]) else (low[0], low[1], high[0], high[1])


def view(content: bytes | bytearray, kind: str) -> Array:
    """The number of that kind that starts at each byte, since records are not aligned."""
    return np.ndarray(len(content) - np.dtype(kind).itemsize + 1, kind, content, strides=(1,))


def spread(starts: Array, counts: Array, step: int = 1) -> Array:
    """The place of each item of some vectors, whose items are ``step`` apart."""
    places = np.repeat(starts - step * (np.cumsum(counts) - counts), counts)
    return places + np.arange(0, step * len(places), step)


def with_gaps(content: bytes, places: Array, sizes: Array) -> bytearray:
    """A copy with so many zeros at each of some places, which are in order."""
    if not len(places):
        return bytearray(content)
    # Repeating a byte is slow, so all that lie between two gaps are marked through their edges.
    ends, edges = places + np.cumsum(sizes), np.zeros(len(content) + sizes.sum() + 1, bool)
    edges[ends - sizes] = True
    edges[ends] ^= True
    spaced = bytearray(len(edges) - 1)
    view(spaced, "u1")[~np.logical_xor.accumulate(edges[:-1])] = view(content, "u1")
    return spaced


def as_complex(xy: Array) -> Array:
    """Positions (n, 2) as one number each, which is quick to pick and to compare."""
    if xy.flags.c_contiguous:
        return xy.view(complex)[:, 0]
    places = np.empty(len(xy), complex)
    places.real, places.imag = xy.T
    return places


def as_pairs(places: Array) -> Array:
    """Complex positions (n,) as (n, 2)."""
    return places.view(float).reshape(-1, 2)
