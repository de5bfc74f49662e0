"""The vertices of a batch of geometries as arrays, whatever file they came from."""

from __future__ import annotations

import struct
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...types import Array, Bounds

#: How WKB begins a geometry (byte order, type and count), and a ring (count).
HEAD, COUNT = struct.Struct("<BII"), struct.Struct("<I")
#: WKB's codes for its byte order, and for two of its types.
LITTLE_ENDIAN, POLYGON, MULTIPOLYGON = 1, 3, 6
#: The bytes of an x and a y.
XY_BYTES = 16
#: In a shapefile, any value below this stands for none.
NO_MEASURE = -1e38
#: Large odd numbers, which scatter the bits of whatever they multiply.
_MIXERS = np.array([0x9E3779B97F4A7C15, 0xD6E8FEB86659FD93], "u8")


class Vertices(NamedTuple):
    """The vertices ``xy`` (n, 2) of some ``Runs``, among which new ones may have been put."""

    xy: Array
    #: Each lies a ``fraction`` of the way from the ``original`` vertex of this number to the next.
    original: Array
    fraction: Array
    #: Whether a straight edge leads from each vertex to the next.
    joined: Array

    def with_more(self, after: Array, along: Array, xy: Array) -> Vertices:
        """New vertices on the edges that start at ``after``, a share ``along`` them, in order."""
        if not len(after):
            return self
        ends_at_original = self.original[after + 1] != self.original[after]
        start, end = self.fraction[after], np.where(ends_at_original, 1, self.fraction[after + 1])
        # Each new vertex starts as a copy of the one before it.
        rows = np.repeat(np.arange(len(self.xy)), np.bincount(after, minlength=len(self.xy)) + 1)
        more = Vertices(self.xy.T.take(rows, axis=1).T, *(column.take(rows) for column in self[1:]))
        new = after + 1 + np.arange(len(after))
        more.xy[new] = xy
        more.fraction[new] = start + along * (end - start)
        return more

    def interpolated(self, values: Array) -> Array:
        """Values (n,) of the original vertices, such as heights, at all of them.

        A new vertex has no measure if either of its neighbours has none.
        """
        found, new = values[self.original], np.flatnonzero(self.fraction)
        before, after = found[new], values[self.original[new] + 1]
        with np.errstate(all="ignore"):
            lower = np.minimum(before, after)
            between = before + self.fraction[new] * (after - before)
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
        """Each geometry's x min, x max, y min and y max (size, 4); NaN if it has no vertices."""
        sizes = np.bincount(self.owners, self.counts, self.size).astype(int)
        starts, boxes = (np.cumsum(sizes) - sizes)[sizes > 0], np.full((len(sizes), 4), np.nan)
        if len(starts):
            sides = [f.reduceat(v, starts) for v in self.xy.T for f in (np.fmin, np.fmax)]
            boxes[sizes > 0] = np.column_stack(sides)
        return boxes

    def moved(self, vertices: Vertices) -> Runs:
        """The same geometries with other vertices."""
        counts = self.counts
        if len(vertices.xy) != len(self.xy):
            firsts = np.searchsorted(vertices.original, self.firsts)
            counts = np.diff(firsts, append=len(vertices.xy))
        return Runs(vertices.xy, counts, self.owners, self.signs, self.size)

    def polygons(self, rows: Array) -> list[bytes]:
        """Some of the geometries as WKB, which must be surfaces."""
        if self.blobs or not len(rows):
            return [self.blobs[row] for row in rows.tolist()]
        content, signs = np.ascontiguousarray(self.xy, "<f8").tobytes(), self.signs.tolist()
        starts, found = [*(XY_BYTES * self.firsts).tolist(), len(content)], []
        for first, end in np.searchsorted(self.owners, rows[:, None] + (0, 1)).tolist():
            parts = list[list[bytes]]()
            for run in range(first, end):
                if signs[run] > 0 or not parts:
                    parts.append([])
                ring = content[starts[run] : starts[run + 1]]
                parts[-1].append(COUNT.pack(len(ring) // XY_BYTES) + ring)
            head = HEAD.pack(LITTLE_ENDIAN, MULTIPOLYGON, len(parts)) if len(parts) > 1 else b""
            each = [HEAD.pack(LITTLE_ENDIAN, POLYGON, len(own)) + b"".join(own) for own in parts]
            found.append(head + b"".join(each))
        return found


def unique_positions(xy: Array) -> tuple[Array, Array]:
    """Positions (n, 2) with most repeats left out, and the row (n,) in those of each one given.

    Hashing is several times quicker than ``np.unique``, and a repeat that it misses does no harm.
    """
    places, rows, bits = as_complex(xy), np.arange(len(xy)), len(xy).bit_length() + 2
    words = places.view("u8") ^ (places.view("u8") >> np.uint64(32))
    hashes = words[::2] * _MIXERS[0] + words[1::2] * _MIXERS[1]
    slots = (hashes >> np.uint64(64 - bits)).view("i8")
    # Equal positions fall in the same slot of a table, and the last one there stands for them all.
    table = np.empty(2**bits, "i4")
    table[slots] = rows
    twins = table.take(slots)
    twins = np.where(places.take(twins) == places, twins, rows)
    is_kept = twins == rows
    return as_pairs(places[is_kept]), (np.cumsum(is_kept) - 1).take(twins)


def finite(xy: Array) -> Array:
    """The positions (n, 2) that are places: not NaN, and not a shapefile's mark for none."""
    is_finite = np.maximum(np.abs(xy[:, 0]), np.abs(xy[:, 1])) < -NO_MEASURE
    return xy if is_finite.all() else xy[is_finite]


def extent_of(boxes: list[Array]) -> Bounds | None:
    """The bounds round some batches of ``Runs.boxes``; ``None`` if no geometry has vertices."""
    every = np.vstack([np.full(4, np.nan), *boxes])
    low, high = np.fmin.reduce(every[:, ::2]).tolist(), np.fmax.reduce(every[:, 1::2]).tolist()
    return None if np.isnan(low[0]) else (low[0], low[1], high[0], high[1])


def at_each_byte(content: bytes | bytearray, kind: str) -> Array:
    """A view whose item i is the number of that NumPy type which starts at byte i."""
    return np.ndarray(len(content) - np.dtype(kind).itemsize + 1, kind, content, strides=(1,))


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
