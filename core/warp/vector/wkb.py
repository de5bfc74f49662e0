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
from .audit import Rings
from .runs import COUNT, HEAD, Path, Runs, as_complex, as_pairs, spread, view, with_gaps

_POINT, _STRINGS, _RINGED = 1, (2, 8), (3, 17)
_CIRCULAR, _CURVE_POLYGON, _TRIANGLE = 8, 10, 17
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

    A string of arcs is a run too, and an empty point has the vertex NaN.
    """

    def __init__(self, blobs: Sequence[bytes]) -> None:
        # The padding lets a header be read at the very end.
        self.blobs, self.buffer = blobs, b"".join([*blobs, bytes(24)])
        sizes = np.fromiter(map(len, blobs), int, len(blobs))
        self.ends = np.cumsum(sizes)
        simple, others = self._lone_runs(self.ends - sizes, self.ends)
        try:
            runs = np.vstack([simple, np.array(self._scan(others), int).reshape(-1, 5)])
        except (KeyError, struct.error):
            raise DamagedError from None
        #: For each run: its first byte, the doubles of a vertex, and its WKB base type.
        self.starts, counts, self.widths, self.types, signs = runs[
            np.argsort(runs[:, 0], kind="stable")
        ].T
        first, step = np.cumsum(counts) - counts, 8 * self.widths
        self._offsets = np.repeat(self.starts - step * first, counts)
        self._offsets += np.repeat(step, counts) * np.arange(len(self._offsets))
        xy = as_pairs(view(self.buffer, "<c16")[self._offsets])
        super().__init__(xy, counts, np.searchsorted(self.ends, self.starts), signs, len(blobs))

    def _lone_runs(self, starts: Array, ends: Array) -> tuple[Array, list[list[int]]]:
        """The runs of flat polygons of one ring, which are most; and where the others lie."""
        content, words = view(self.buffer, "u1"), view(self.buffer, "<u4")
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
                order, code, count = HEAD.unpack_from(self.buffer, position)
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
                        (vertices,) = COUNT.unpack_from(self.buffer, position)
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

    def largest_radius(self) -> float:
        """That of the flattest arc, or 0. Three points in a line are no arc."""
        is_arc = self.types == _CIRCULAR
        starts = spread(self.firsts[is_arc], (self.counts[is_arc] - 1).clip(0) // 2, 2)
        a, b, c = (as_complex(self.xy[starts + step]) for step in range(3))
        twice_area = np.abs(((b - a).conj() * (c - a)).imag)
        with np.errstate(all="ignore"):
            radii = np.abs((b - a) * (c - b) * (a - c)) / (2 * twice_area)
        # An arc that ends where it starts is a whole circle.
        radii = np.where(a == c, np.abs(b - a) / 2, radii)
        return float(radii[np.isfinite(radii)].max(initial=0))

    @property
    def joined(self) -> Array:
        is_straight = (self.types != _CIRCULAR) & (self.types != _TRIANGLE)
        return super().joined & (is_straight.all() or np.repeat(is_straight, self.counts))

    def moved(self, path: Path) -> Runs:
        moved = super().moved(path)
        moved.blobs, moved.has_curves = self.rebuilt(path), self.has_curves
        return moved

    def rebuilt(self, path: Path) -> list[bytes]:
        """The geometries with the vertices of a path. Z and M are interpolated."""
        ends = self.ends
        if len(path.xy) == len(self.xy):
            buffer, offsets = bytearray(self.buffer), self._offsets
        else:
            buffer, offsets, ends = self._with_room(path)
        view(buffer, "<c16")[offsets] = as_complex(path.xy)
        content, limits = bytes(buffer), ends.tolist()
        return [content[start:end] for start, end in zip([0, *limits], limits)]

    def _with_room(self, path: Path) -> tuple[bytearray, Array, Array]:
        """A longer buffer with its counts, Z and M; and where its vertices and geometries lie."""
        original = path.original
        run, is_new = self.run_of[original], np.diff(original, prepend=-1) == 0
        size = 8 * self.widths[run]
        gaps, room = (self._offsets[original] + size)[is_new], size[is_new]
        grown, offsets = np.append(0, np.cumsum(room)), self._offsets[original]
        offsets += np.cumsum(size * is_new)
        buffer = with_gaps(self.buffer, gaps, room)

        counts = np.bincount(run, minlength=len(self.counts))
        heads = self.starts[counts != self.counts] - 4
        heads += grown[np.searchsorted(gaps, heads, "right")]
        view(buffer, "<u4")[heads] = counts[counts != self.counts]
        old, new = view(self.buffer, "<f8"), view(buffer, "<f8")
        for byte in (16, 24):
            if len(rows := np.flatnonzero(is_new & (size > byte))):
                # What is read past a narrower vertex is never written.
                values = old[self._offsets + byte]
                new[offsets[rows] + byte] = path.interpolated(values)[rows]
        return buffer, offsets, self.ends + grown[np.searchsorted(gaps, self.ends, "right")]


def wound_anticlockwise(blobs: Sequence[bytes]) -> list[bytes]:
    """Geometries as WKB, with outer rings that run anticlockwise and holes that run clockwise."""
    geometries = Geometries(blobs)
    buffer, limits = bytearray(geometries.buffer), geometries.ends.tolist()
    for run in Rings(geometries).backward_runs().tolist():
        shape = geometries.counts[run], geometries.widths[run]
        ring: Array = np.ndarray(shape, "<f8", buffer, geometries.starts[run])
        ring[:] = ring[::-1].copy()
    return [bytes(buffer[start:end]) for start, end in zip([0, *limits], limits)]
