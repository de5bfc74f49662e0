"""The vertices of many geometries as one array, through well-known binary.

Editing WKB keeps every geometry type, Z and M without a case for each, and lets one call map
thousands of features.
"""

from __future__ import annotations

import struct
from collections.abc import Sequence

import numpy as np

from ..types import Array

_HEAD, _COUNT = struct.Struct("<BII"), struct.Struct("<I")
_POINT, _STRINGS, _RINGED = 1, (2, 8), (3, 17)
_CIRCULAR, _CURVE_POLYGON = 8, 10


class Geometries:
    """Little-endian ISO WKB, in which an empty byte string is a null geometry.

    A *run* is a point, a line string, a ring or a string of arcs.
    """

    def __init__(self, blobs: Sequence[bytes]) -> None:
        # The padding lets a header be read at the very end.
        self.buffer = b"".join([*blobs, bytes(8)])
        self.ends = np.cumsum([len(blob) for blob in blobs], dtype=int)
        self._runs: list[int] = []
        self._has_curved_surface = False
        position, total = 0, len(self.buffer) - 8
        while position < total:
            position = self._scan(position)
        #: For each run: its first byte, vertices, doubles a vertex, and WKB base type.
        self.starts, self.counts, self.widths, self.types = (
            np.array(self._runs, int).reshape(-1, 4).T
        )
        self.run_of = np.repeat(np.arange(len(self.counts)), self.counts)
        first = np.cumsum(self.counts) - self.counts
        within = np.arange(len(self.run_of)) - first[self.run_of]
        self._offsets = self.starts[self.run_of] + 8 * self.widths[self.run_of] * within

    def _scan(self, position: int) -> int:
        """Note the runs of the geometry here. A collection's members simply follow its header."""
        _, code, count = _HEAD.unpack_from(self.buffer, position)
        flavour, kind = divmod(code & 0xFFFF, 1000)
        width = (2, 3, 3, 4)[flavour] + (code >> 31)  # the top bit is the older mark of Z
        if kind == _POINT:
            self._runs += (position + 5, 1, width, kind)
            return position + 5 + 8 * width
        position += 9
        if kind in _STRINGS:
            self._runs += (position, count, width, kind)
            return position + 8 * width * count
        self._has_curved_surface |= kind == _CURVE_POLYGON
        if kind in _RINGED:
            for _ in range(count):
                (vertices,) = _COUNT.unpack_from(self.buffer, position)
                self._runs += (position + 4, vertices, width, kind)
                position += 4 + 8 * width * vertices
        return position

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
        return self._has_curved_surface or bool(np.isin(self.types, _RINGED).any())

    @property
    def joined(self) -> Array:
        """Whether a straight edge leads from each vertex to the next."""
        straight = np.isin(self.types, (2, 3))[self.run_of]
        return straight & (np.diff(self.run_of, append=-1) == 0)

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
