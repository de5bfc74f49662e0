"""The vertices of many geometries as one array, through well-known binary.

Editing WKB keeps every geometry type, Z and M without a case for each, and lets one call map
thousands of features.
"""

from __future__ import annotations

import struct
from collections.abc import Sequence

import numpy as np

from ...errors import InputError
from ...types import Array

_HEAD, _COUNT = struct.Struct("<BII"), struct.Struct("<I")
_POINT, _STRINGS, _RINGED = 1, (2, 8), (3, 17)
_CIRCULAR, _CURVE_POLYGON = 8, 10
#: The base type of each code, and the doubles of a vertex. The top bit is the older mark of Z.
_CODES = {
    kind + offset: (kind, width)
    for kind in (*range(1, 13), 15, 16, 17)
    for offset, width in ((0, 2), (1000, 3), (2000, 3), (3000, 4), (2**31, 3))
}


class DamagedError(InputError):
    def __init__(self) -> None:
        super().__init__("A geometry is damaged. Repair the layer, or get a whole copy.")


class Geometries:
    """Little-endian ISO WKB, in which an empty byte string is a null geometry.

    A *run* is a point, a line string, a ring or a string of arcs.
    """

    def __init__(self, blobs: Sequence[bytes]) -> None:
        # The padding lets a header be read at the very end.
        self.buffer = b"".join([*blobs, bytes(8)])
        sizes = np.fromiter(map(len, blobs), int, len(blobs))
        self.ends = np.cumsum(sizes)
        self.has_curves = self.has_curved_surface = False
        simple, others = self._lone_runs(self.ends - sizes, self.ends)
        try:
            runs = np.vstack([simple, np.array(self._scan(others), int).reshape(-1, 5)])
        except (KeyError, struct.error):
            raise DamagedError from None
        #: For each run: its first byte, vertices, doubles a vertex, WKB base type, and 1 for an
        #: outer ring, −1 for a hole or else 0.
        self.starts, self.counts, self.widths, self.types, self.signs = runs[
            np.argsort(runs[:, 0], kind="stable")
        ].T
        #: The geometry that each run is part of.
        self.owners = np.searchsorted(self.ends, self.starts)
        self.run_of = np.repeat(np.arange(len(self.counts)), self.counts)
        first, step = np.cumsum(self.counts) - self.counts, 8 * self.widths
        self._offsets = np.repeat(self.starts - step * first, self.counts)
        self._offsets += np.repeat(step, self.counts) * np.arange(len(self.run_of))

    def _lone_runs(self, starts: Array, ends: Array) -> tuple[Array, list[list[int]]]:
        """The runs of flat polygons of one ring, which are most; and where the others lie."""
        content = np.frombuffer(self.buffer + bytes(24), "u1")
        words: Array = np.ndarray(len(content) - 3, "<u4", content, strides=(1,))
        # This finds the multipolygons that have a single part.
        is_wrapped = (words[starts + 1] == 6) & (words[starts + 5] == 1)
        at = starts + 9 * is_wrapped
        counts = words[at + 9].astype(int)
        lone = (content[at] == 1) & (words[at + 1] == 3) & (words[at + 5] == 1)
        lone &= at + 13 + 16 * counts == ends
        runs = np.column_stack(np.broadcast_arrays(at[lone] + 13, counts[lone], 2, 3, 1))
        return runs, np.column_stack([starts, ends])[~lone].tolist()

    def _scan(self, spans: list[list[int]]) -> list[int]:
        """The runs, end to end. A collection's members simply follow its header."""
        runs: list[int] = []
        for position, end in spans:
            while position < end:
                order, code, count = _HEAD.unpack_from(self.buffer, position)
                kind, width = _CODES[code if order == 1 else 0]
                if kind == _POINT:
                    runs += (position + 5, 1, width, kind, 0)
                    position += 5 + 8 * width
                    continue
                position += 9
                if kind in _STRINGS:
                    runs += (position, count, width, kind, 0)
                    position += 8 * width * count
                elif kind in _RINGED:
                    for ring in range(count):
                        (vertices,) = _COUNT.unpack_from(self.buffer, position)
                        runs += (position + 4, vertices, width, kind, -1 if ring else 1)
                        position += 4 + 8 * width * vertices
                if kind >= _CIRCULAR:
                    self.has_curves = True
                    self.has_curved_surface |= kind == _CURVE_POLYGON
            if position != end:
                raise DamagedError
        return runs

    @property
    def has_arcs(self) -> bool:
        return bool((self.types == _CIRCULAR).any())

    @property
    def xy(self) -> Array:
        """Every vertex (n, 2); NaN for an empty point."""
        doubles = _doubles(self.buffer)
        return np.column_stack([doubles[self._offsets], doubles[self._offsets + 8]])

    @property
    def has_surfaces(self) -> bool:
        return self.has_curved_surface or bool(self.signs.any())

    @property
    def joined(self) -> Array:
        """Whether a straight edge leads from each vertex to the next."""
        straight = np.isin(self.types, (2, 3))[self.run_of]
        return straight & (np.diff(self.run_of, append=-1) == 0)

    def boxes(self, xy: Array, run_of: Array) -> Array:
        """Each geometry's x min, x max, y min and y max with these vertices; NaN if it has none."""
        sizes = np.bincount(self.owners[run_of], minlength=len(self.ends))
        starts, boxes = (np.cumsum(sizes) - sizes)[sizes > 0], np.full((len(sizes), 4), np.nan)
        if len(starts):
            sides = [f.reduceat(v, starts) for v in xy.T for f in (np.fmin, np.fmax)]
            boxes[sizes > 0] = np.column_stack(sides)
        return boxes

    def rebuilt(self, xy: Array, original: Array, fraction: Array) -> list[bytes]:
        """The geometries with new vertices, each a ``fraction`` past an ``original`` one.

        Z and M are interpolated.
        """
        ends = self.ends
        if len(xy) == len(self.run_of):
            buffer, offsets = bytearray(self.buffer), self._offsets
        else:
            buffer, offsets, ends = self._with_room(original, fraction)
        doubles = _doubles(buffer)
        doubles[offsets], doubles[offsets + 8] = xy.T
        content, limits = bytes(buffer), ends.tolist()
        return [content[start:end] for start, end in zip([0, *limits], limits)]

    def _with_room(self, original: Array, fraction: Array) -> tuple[bytearray, Array, Array]:
        """A longer buffer with its counts, Z and M; and where its vertices and geometries lie."""
        run, is_new = self.run_of[original], np.diff(original, prepend=-1) == 0
        size = 8 * self.widths[run]
        gaps, room = (self._offsets[original] + size)[is_new], size[is_new]
        spaced = np.insert(np.frombuffer(self.buffer, "u1"), np.repeat(gaps, room), 0)
        buffer, grown = bytearray(spaced.tobytes()), np.concatenate([[0], np.cumsum(room)])
        offsets = self._offsets[original] + np.cumsum(size * is_new)

        changed = np.unique(run[is_new])
        heads = self.starts[changed] - 4
        counts: Array = np.ndarray(len(buffer) - 3, "<u4", buffer, strides=(1,))
        counts[heads + grown[np.searchsorted(gaps, heads, "right")]] = np.bincount(run)[changed]
        old, new = _doubles(self.buffer), _doubles(buffer)
        for byte in (16, 24):
            rows = np.flatnonzero(is_new & (size > byte))
            first, last = (old[self._offsets[original[rows] + step] + byte] for step in (0, 1))
            new[offsets[rows] + byte] = first + fraction[rows] * (last - first)
        return buffer, offsets, self.ends + grown[np.searchsorted(gaps, self.ends, "right")]


def _doubles(buffer: bytes | bytearray) -> Array:
    """A view with the double that starts at every byte, since WKB is not aligned."""
    return np.ndarray(len(buffer) - 7, "<f8", buffer, strides=(1,))
