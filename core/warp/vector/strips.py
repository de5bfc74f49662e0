"""Find the vertices that lie along edges, among millions.

The vertices are sorted into level strips, and from left to right within each. Those near an edge
are then one short range of every strip that it crosses. A tree would have to search the whole
circle round the edge, which takes four times as long.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ...geometry import ranges
from ...types import Array
from .runs import as_complex

#: The levels into which the height is cut, of which the strips are made.
_LEVELS = 2**20
#: Each strip is cut into cells, of which there are this many for each vertex.
_CELLS = 3
#: A range of cells with more vertices than this is narrowed by bisection.
_CROWDED = 24
#: A position is wild if it lies this many times as far out as most of them span.
_FARTHEST = 10_000
#: The strips are laid out from a sample of so many vertices.
_SAMPLE = 50_000
#: The most pairs that are held at once.
_MOST = 500_000


class Strips:
    """An index of finite positions, of which there is at least one."""

    def __init__(self, parts: list[Array]) -> None:
        """``parts`` (n, 2) may repeat each other's positions, and is emptied to spare memory."""
        low = np.min([[column.min() for column in xy.T] for xy in parts], axis=0)
        high = np.max([[column.max() for column in xy.T] for xy in parts], axis=0)
        #: The diagonal of their extent.
        self.size = float(np.hypot(*(high - low)))
        count = sum(map(len, parts))
        sample = np.sort(np.vstack([xy[:: 1 + count // _SAMPLE] for xy in parts]), axis=0)
        first_decile, last_decile = sample[len(sample) // 10], sample[-1 - len(sample) // 10]
        # A wild coordinate would squeeze all the others into one cell, so it goes to the border.
        room = _FARTHEST * (last_decile - first_decile).max() or np.inf
        self.left, self.bottom = start = np.maximum(low, first_decile - room)
        spans = np.minimum(high, last_decile + room) - start
        self.width, self.height = np.where(spans > 0, spans, 1.0)
        self._lay_strips(sample[:, 1], last_decile - first_decile, count)
        self.bottoms[0], self.tops[-1] = low[1], max(high[1], self.tops[-1])
        self._columns = _CELLS * count // len(self.tops) + 2
        self._fill(parts)

    def _fill(self, parts: list[Array]) -> None:
        keys = np.concatenate([self._key(self._strip(xy[:, 1]), xy[:, 0]) for xy in parts])
        order = np.argsort(keys)
        keys, places = keys.take(order), np.concatenate(list(map(as_complex, parts)))
        parts.clear()
        places = places.take(order)
        del order
        is_new = np.append(True, places[1:] != places[:-1])
        #: The positions in order, as complex numbers, with most repeats left out.
        self.places = places = places[is_new]
        self._keys = keys = keys[is_new]
        # A cell starts at the first vertex that is in it or in a later one.
        gaps = np.diff(keys.astype(int), prepend=-1, append=self._columns * len(self.tops))
        self._starts = np.repeat(np.arange(len(gaps), dtype="i4"), gaps)

    def _lay_strips(self, y: Array, spans: Array, count: int) -> None:
        """They hold equal numbers, and are about as high as the vertices are far apart."""
        wide, high = spans
        self._levels = min(_LEVELS, 16 * count)
        strips = np.sqrt(count * np.clip(high / wide if wide else 1, 0.01, 100))
        limits = np.unique(self._level(y[:: 1 + int(len(y) / strips)]))[1:]
        sizes = np.diff(limits, prepend=0, append=self._levels)
        self._strip_of = np.repeat(np.arange(len(sizes), dtype="i4"), sizes)
        self.tops = self.bottom + np.cumsum(sizes) * (self.height / self._levels)
        self.bottoms = np.append(self.bottom, self.tops[:-1])

    def _strip(self, y: Array) -> Array:
        return self._strip_of.take(self._level(y))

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
        lowest, highest = self._strip(middle.imag - rise), self._strip(middle.imag + rise)
        slope = half.real / np.where(half.imag == 0, 1e-30 * reach, half.imag)
        run, y = np.abs(half.real), middle.imag.copy()
        for edges, strips in _in_parts(lowest, highest - lowest + 1):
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
            for pairs, rows in _in_parts(first, np.maximum(end - first, 0)):
                yield edges.take(pairs), rows


def _in_parts(starts: Array, counts: Array) -> Iterator[tuple[Array, Array]]:
    """For each number of ``ranges``, its range and itself; in parts, to spare memory."""
    ends = np.cumsum(counts)
    cuts = np.searchsorted(ends, np.arange(_MOST, ends[-1] if len(ends) else 0, _MOST)).tolist()
    for first, end in zip([0, *cuts], [*cuts, len(ends)]):
        own = counts[first:end]
        yield np.repeat(np.arange(first, end), own), ranges(starts[first:end], own)
