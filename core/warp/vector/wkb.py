"""The vertices of many geometries as one array, through well-known binary.

Editing WKB keeps every geometry type, Z and M without a case for each, and lets one call map
thousands of features.
"""

from __future__ import annotations

import struct
from collections.abc import Sequence

import numpy as np

from ...errors import InputError
from ...geometry import ranges
from ...types import Array
from .audit import Rings
from .runs import (
    COUNT,
    HEAD,
    LITTLE_ENDIAN,
    MULTIPOLYGON,
    POLYGON,
    XY_BYTES,
    Runs,
    Vertices,
    as_complex,
    as_pairs,
    at_each_byte,
)  # fmt: skip

_POINT, _LINE, CIRCULAR, _CURVE_POLYGON, _TRIANGLE = 1, 2, 8, 10, 17
#: Where a geometry has its type, and then its count or a point's x; in bytes from its start.
_TYPE_AT, _COUNT_AT = 1, 5
#: The base type of each code, and the doubles of a vertex. The top bit is the older mark of Z.
_CODES = {
    kind + offset: (kind, width)
    for kind in (*range(1, 13), 15, 16, 17)
    for offset, width in ((0, 2), (1000, 3), (2000, 3), (3000, 4), (2**31, 3))
}


class DamagedError(InputError):
    def __init__(self) -> None:
        super().__init__("A geometry is damaged. Repair the layer, or get a whole copy.")


class Geometries(Runs):
    """Little-endian ISO WKB, in which an empty byte string is a null geometry.

    A string of arcs is a run too, and an empty point has the vertex NaN. ``buffer`` has all the
    blobs end to end, and ``ends`` the byte at which each ends.
    """

    def __init__(self, blobs: Sequence[bytes]) -> None:
        # The padding lets a header be read at the very end.
        self.blobs, self.buffer = blobs, b"".join([*blobs, bytes(24)])
        sizes = np.fromiter(map(len, blobs), int, len(blobs))
        self.ends = np.cumsum(sizes)
        simple, others = self._lone_rings(self.ends - sizes, self.ends)
        try:
            runs = np.vstack([simple, np.array(self._scan(others), int).reshape(-1, 5)])
        except (KeyError, struct.error):
            raise DamagedError from None
        runs = runs[np.argsort(runs[:, 0], kind="stable")]
        #: For each run: its first byte, the doubles of a vertex, and its WKB base type.
        self.starts, counts, self.widths, self.types, signs = runs.T
        first, step = np.cumsum(counts) - counts, 8 * self.widths
        #: The byte at which each vertex starts.
        self._offsets = np.repeat(self.starts - step * first, counts)
        self._offsets += np.repeat(step, counts) * np.arange(len(self._offsets))
        xy = as_pairs(at_each_byte(self.buffer, "<c16")[self._offsets])
        super().__init__(xy, counts, np.searchsorted(self.ends, self.starts), signs, len(blobs))

    def _lone_rings(self, starts: Array, ends: Array) -> tuple[Array, list[list[int]]]:
        """Most geometries are flat polygons of one ring, and those are found all at once.

        Returns their runs (n, 5) as ``_scan`` would, and the start and end of each other geometry.
        """
        content, words = at_each_byte(self.buffer, "u1"), at_each_byte(self.buffer, "<u4")

        def has_one_part(at: Array, kind: int) -> Array:
            return (words[at + _TYPE_AT] == kind) & (words[at + _COUNT_AT] == 1)

        polygons = np.where(has_one_part(starts, MULTIPOLYGON), starts + HEAD.size, starts)
        counts, first_x = words[polygons + HEAD.size].astype(int), polygons + HEAD.size + COUNT.size
        lone = (content[polygons] == LITTLE_ENDIAN) & has_one_part(polygons, POLYGON)
        lone &= first_x + XY_BYTES * counts == ends
        runs = np.column_stack(np.broadcast_arrays(first_x[lone], counts[lone], 2, POLYGON, 1))
        return runs, np.column_stack([starts, ends])[~lone].tolist()

    def _scan(self, spans: list[list[int]]) -> list[int]:
        """Five numbers for each run: its first byte, count, width, type and sign.

        A collection needs no case of its own, since its members simply follow its header.
        """
        runs: list[int] = []
        for position, end in spans:
            while position < end:
                order, code, count = HEAD.unpack_from(self.buffer, position)
                if order != LITTLE_ENDIAN:
                    raise DamagedError
                kind, width = _CODES[code]
                if kind == _POINT:
                    runs += (position + _COUNT_AT, 1, width, kind, 0)
                    position += _COUNT_AT + 8 * width
                    continue
                position += HEAD.size
                if kind in (_LINE, CIRCULAR):
                    runs += (position, count, width, kind, 0)
                    position += 8 * width * count
                elif kind in (POLYGON, _TRIANGLE):
                    for ring in range(count):
                        (vertices,) = COUNT.unpack_from(self.buffer, position)
                        runs += (position + COUNT.size, vertices, width, kind, -1 if ring else 1)
                        position += COUNT.size + 8 * width * vertices
                if kind >= CIRCULAR:  # The types from here on are curves and meshes.
                    self.has_curves = True
                    self.has_curved_surface |= kind == _CURVE_POLYGON
            if position != end:
                raise DamagedError
        return runs

    @property
    def has_arcs(self) -> bool:
        return bool((self.types == CIRCULAR).any())

    def largest_radius(self) -> float:
        """That of the flattest arc, or 0. Three points in a line are no arc."""
        is_arc = self.types == CIRCULAR
        starts = ranges(self.firsts[is_arc], (self.counts[is_arc] - 1).clip(0) // 2, 2)
        a, b, c = (as_complex(self.xy[starts + step]) for step in range(3))
        twice_area = np.abs(((b - a).conj() * (c - a)).imag)
        with np.errstate(all="ignore"):
            radii = np.abs((b - a) * (c - b) * (a - c)) / (2 * twice_area)
        # An arc that ends where it starts is a whole circle.
        radii = np.where(a == c, np.abs(b - a) / 2, radii)
        return float(radii[np.isfinite(radii)].max(initial=0))

    @property
    def joined(self) -> Array:
        is_straight = (self.types != CIRCULAR) & (self.types != _TRIANGLE)
        return super().joined & (is_straight.all() or np.repeat(is_straight, self.counts))

    def moved(self, vertices: Vertices) -> Runs:
        moved = super().moved(vertices)
        moved.blobs, moved.has_curves = self.rebuilt(vertices), self.has_curves
        return moved

    def rebuilt(self, vertices: Vertices) -> list[bytes]:
        """The geometries as WKB with other vertices. Z and M are interpolated at new ones."""
        if len(vertices.xy) == len(self.xy):
            buffer, offsets, ends = bytearray(self.buffer), self._offsets, self.ends
        else:
            buffer, offsets, ends = self._with_room(vertices)
        at_each_byte(buffer, "<c16")[offsets] = as_complex(vertices.xy)
        return _cut(buffer, ends)

    def at(self, xy: Array) -> list[bytes]:
        """The geometries as WKB with their vertices at other places (n, 2)."""
        return self.rebuilt(self.vertices()._replace(xy=xy))

    def vertices(self) -> Vertices:
        """Its own vertices, among which more can be put."""
        return Vertices(self.xy, np.arange(len(self.xy)), np.zeros(len(self.xy)), self.joined)

    def without(self, is_dropped: Array) -> list[bytes]:
        """The geometries as WKB without some vertices (n,), and without any that repeats the last.

        Rings stay closed, and lines keep their ends. A run that would vanish is left whole.
        """
        is_ring, lasts = self.signs != 0, self.firsts + self.counts - 1
        is_kept = ~is_dropped
        is_kept[self.firsts[~is_ring]] = is_kept[lasts[~is_ring]] = True
        is_kept[1:] &= ~(self.joined[:-1] & (self.xy[1:] == self.xy[:-1]).all(axis=1))
        blobs = list(self.blobs)
        # The last run goes first, so that the earlier ones keep their places in the blob.
        for run in np.unique(self.run_of[~is_kept])[::-1].tolist():
            owner, shape = self.owners[run], (self.counts[run], self.widths[run])
            old: Array = np.ndarray(shape, "<f8", self.buffer, self.starts[run])
            new = old[is_kept[self.firsts[run] : lasts[run] + 1]]
            if is_ring[run] and not is_kept[self.firsts[run]]:
                new = np.vstack([new, new[:1]])
            if len(new) >= (4 if is_ring[run] else 2):
                start = self.starts[run] - self.ends[owner] + len(self.blobs[owner])
                before, after = (
                    blobs[owner][: start - COUNT.size],
                    blobs[owner][start + old.nbytes :],
                )
                blobs[owner] = before + COUNT.pack(len(new)) + new.tobytes() + after
        return blobs

    def _with_room(self, vertices: Vertices) -> tuple[bytearray, Array, Array]:
        """A longer buffer with its counts, Z and M; and where its vertices and geometries lie."""
        run, old_offsets = self.run_of[vertices.original], self._offsets[vertices.original]
        is_new, size = np.diff(vertices.original, prepend=-1) == 0, 8 * self.widths[run]
        # A gap opens for each new vertex, just after the original one that it follows.
        gaps, room = (old_offsets + size)[is_new], size[is_new]
        buffer = _with_gaps(self.buffer, gaps, room)
        offsets = old_offsets + np.cumsum(size * is_new)
        room_before = np.append(0, np.cumsum(room))

        def shifted(places: Array) -> Array:
            return places + room_before[np.searchsorted(gaps, places, "right")]

        counts = np.bincount(run, minlength=len(self.counts))
        has_grown = counts != self.counts
        at_each_byte(buffer, "<u4")[shifted(self.starts[has_grown] - COUNT.size)] = counts[
            has_grown
        ]
        old, new = at_each_byte(self.buffer, "<f8"), at_each_byte(buffer, "<f8")
        for z_or_m in (XY_BYTES, XY_BYTES + 8):
            rows = np.flatnonzero(is_new & (size > z_or_m))
            if len(rows):  # What is read past a narrower vertex is never written.
                values = vertices.interpolated(old[self._offsets + z_or_m])
                new[offsets[rows] + z_or_m] = values[rows]
        return buffer, offsets, shifted(self.ends)


def _with_gaps(content: bytes, places: Array, sizes: Array) -> bytearray:
    """A copy with so many zeros at each of some places, which are in order."""
    # NumPy's insert is slow on bytes. So each gap's ends are marked, and a running XOR fills it.
    ends, marks = places + np.cumsum(sizes), np.zeros(len(content) + sizes.sum() + 1, bool)
    marks[ends - sizes] = True
    marks[ends] ^= True
    is_gap, spaced = np.logical_xor.accumulate(marks[:-1]), bytearray(len(marks) - 1)
    at_each_byte(spaced, "u1")[~is_gap] = at_each_byte(content, "u1")
    return spaced


def _cut(buffer: bytearray, ends: Array) -> list[bytes]:
    content, limits = bytes(buffer), ends.tolist()
    return [content[start:end] for start, end in zip([0, *limits], limits)]


def wound_anticlockwise(blobs: Sequence[bytes]) -> list[bytes]:
    """Geometries as WKB, with outer rings that run anticlockwise and holes that run clockwise."""
    geometries = Geometries(blobs)
    buffer = bytearray(geometries.buffer)
    for run in Rings(geometries).backward_runs().tolist():
        shape = geometries.counts[run], geometries.widths[run]
        ring: Array = np.ndarray(shape, "<f8", buffer, geometries.starts[run])
        ring[:] = ring[::-1].copy()
    return _cut(buffer, geometries.ends)
