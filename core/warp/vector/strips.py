"""Find the vertices that lie along edges, among millions.

The vertices are sorted into level strips, and from left to right within each. Those near an edge
are then one short range of every strip that it crosses. A tree would have to search the whole
circle round the edge, which takes five times as long.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ...types import Array
from .runs import as_complex

#: The levels into which the height is cut, of which the strips are made.
_LEVELS = 2**20
#: Each strip is cut into cells, of which there are this many for each vertex.
_CELLS = 4
#: A range of cells with more vertices than this is narrowed by bisection.
_CROWDED = 24
#: The most pairs that are held at once.
_MOST = 500_000


class Strips:
    """An index of finite positions (n, 2), of which there is at least one."""

    def __init__(self, xy: Array) -> None:
        x, y = (np.ascontiguousarray(values) for values in xy.T)
        self.left, self.bottom = x.min(), y.min()
        self.width, self.height = (x.max() - self.left) or 1.0, (y.max() - self.bottom) or 1.0

        # The strips hold equal numbers, and are about as high as the vertices are far apart.
        self._levels = min(_LEVELS, 16 * len(xy))
        level, sample = self._level(y), xy[:: 1 + len(xy) // 2000]
        wide, high = np.diff(np.sort(sample, axis=0)[[len(sample) // 10, -1 - len(sample) // 10]].T)
        shape = float(np.clip(high[0] / wide[0] if wide[0] else 1, 0.01, 100))
        limits = np.sort(level[:: 1 + len(xy) // 50_000])
        limits = np.unique(limits[:: 1 + int(len(limits) / np.sqrt(shape * len(xy)))])[1:]
        self._strip_of = np.repeat(
            np.arange(len(limits) + 1, dtype="i4"), np.diff(limits, prepend=0, append=self._levels)
        )
        self.tops = self.bottom + np.append(limits, self._levels) * (self.height / self._levels)
        self.bottoms = np.append(self.bottom, self.tops[:-1])

        self._columns = _CELLS * len(xy) // len(self.tops) + 2
        keys = self._key(self._strip_of.take(level), x)
        order = np.argsort(keys)
        places = as_complex(xy).take(order)
        is_new = np.append(True, places[1:] != places[:-1])
        #: The positions in order, as complex numbers, with most repeats left out.
        self.places, self._keys = places[is_new], keys.take(order[is_new])
        # A cell starts at the first vertex that is in it or in a later one.
        gaps = np.diff(self._keys.astype(int), prepend=-1, append=self._columns * len(self.tops))
        self._starts = np.repeat(np.arange(len(gaps), dtype="i4"), gaps)

    def _level(self, y: Array) -> Array:
        level = (y - self.bottom) * (self._levels / self.height)
        return level.clip(0, self._levels - 1, out=level).astype(int)

    def _key(self, strip: Array, x: Array) -> Array:
        """It grows along each strip and from strip to strip, by 1 for each cell."""
        column = (x - self.left) * ((self._columns - 1) / self.width)
        return column.clip(0, self._columns - 1, out=column) + strip * float(self._columns)

    def along(self, middle: Array, half: Array, reach: Array) -> Iterator[tuple[Array, Array]]:
        """Pairs of an edge and a row of ``places``, among them all that are within its ``reach``.

        An edge runs from ``middle − half`` to ``middle + half``, both complex. The pairs come in
        the order of the edges.
        """
        rise = np.abs(half.imag) + reach
        lowest, highest = (self._strip_of.take(self._level(middle.imag + r)) for r in (-rise, rise))
        slope = half.real / np.where(half.imag == 0, 1e-30 * reach, half.imag)
        run, y = np.abs(half.real), middle.imag.copy()
        for edges, strips in _ranges(lowest, highest - lowest + 1):
            # The part of the edge that is level with the strip gives the range of x.
            at, pad, lean, most = (values.take(edges) for values in (y, reach, slope, run))
            one = (self.bottoms.take(strips) - at - pad) * lean
            other = (self.tops.take(strips) - at + pad) * lean
            x = middle.real.take(edges)
            left = self._key(strips, x + np.maximum(np.minimum(one, other), -most) - pad)
            right = self._key(strips, x + np.minimum(np.maximum(one, other), most) + pad)
            first = self._starts.take(left.astype(int))
            end = self._starts[1:].take(right.astype(int))
            crowded = np.flatnonzero(end - first > _CROWDED)
            first[crowded] = np.searchsorted(self._keys, left[crowded])
            end[crowded] = np.searchsorted(self._keys, right[crowded], "right")
            for pairs, rows in _ranges(first, np.maximum(end - first, 0)):
                yield edges.take(pairs), rows


def _ranges(starts: Array, counts: Array) -> Iterator[tuple[Array, Array]]:
    """Every number of some ranges, after the range that it is in; in parts, to spare memory."""
    ends = np.cumsum(counts)
    cuts = np.searchsorted(ends, np.arange(_MOST, ends[-1] if len(ends) else 0, _MOST)).tolist()
    for first, end in zip([0, *cuts], [*cuts, len(ends)]):
        own = np.repeat(np.arange(first, end), counts[first:end])
        before = ends[first - 1] if first else 0
        yield own, (starts - ends + counts).take(own) + np.arange(before, before + len(own))
