"""What moving did to polygons: their areas, and whether they stayed valid."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...gdal_access import ogr, quietly
from ...types import Array
from .runs import Runs

#: A triangle with less than this share of its ring's area may turn either way, by rounding.
_FLAT = 1e-9


@dataclass
class AreaChange:
    """The total area of the polygons that have been moved, in source and in target units."""

    before: float = 0.0
    after: float = 0.0
    #: The range of the single polygons' ratios of new area to old.
    least: float = np.inf
    most: float = -np.inf

    def add(self, before: Array, after: Array) -> None:
        ratios = after[before > 0] / before[before > 0]
        self.before, self.after = self.before + before.sum(), self.after + after.sum()
        self.least, self.most = ratios.min(initial=self.least), ratios.max(initial=self.most)

    def __str__(self) -> str:
        ratio = self.after / self.before
        change = f"{ratio - 1:+.3%}" if 0.5 < ratio < 2 else f"× {ratio:.6g}"
        spread = f"{self.least / ratio - 1:+.3%} to {self.most / ratio - 1:+.3%}" if ratio else "–"
        return (
            f"area {self.before:.8g} → {self.after:.8g} ({change}; single polygons {spread} "
            "from that)"
        )


class Rings:
    """The shoelace formula for every ring: each edge sweeps a triangle round the ring's middle."""

    def __init__(self, runs: Runs) -> None:
        # If there is no polygon at all, every array here is empty.
        used = (runs.counts > 0) & runs.signs.any()
        self.runs, self.size = np.flatnonzero(used), runs.size
        self.signs, self.owners = runs.signs[used], runs.owners[used]
        self.firsts, self.counts = runs.firsts[used], runs.counts[used]
        self.lasts = self.firsts + self.counts - 1
        x, y = map(self._centred, runs.xy.T)
        self.y, self.swept = y, np.empty(len(x))
        self.swept[:-1] = x[:-1] * y[1:] - y[:-1] * x[1:]
        self.swept[self.lasts] = x[self.lasts] * y[self.firsts] - y[self.lasts] * x[self.firsts]
        #: Each ring's area, which is positive if it runs anticlockwise.
        self.signed = np.add.reduceat(self.swept, self.firsts) / 2

    def _centred(self, values: Array) -> Array:
        if not len(self.firsts):
            return values[:0]
        return values - np.repeat(np.add.reduceat(values, self.firsts) / self.counts, self.counts)

    def areas(self) -> Array:
        """Each geometry's area (n,), less that of its holes."""
        own = np.where(self.signs, self.signs * np.abs(self.signed), 0)
        return np.bincount(self.owners, own, self.size)

    def backward_runs(self) -> Array:
        """The numbers of the outer rings that run clockwise, and of the holes that do not."""
        return self.runs[self.signs * self.signed < 0]

    def doubtful(self) -> Array:
        """Which geometries (n,) are polygons that may be invalid.

        A lone ring that sweeps once round its own middle without turning back cannot cross itself.
        Most parcels are such, and need no slower test.
        """
        with np.errstate(all="ignore"):
            turns_back = ~(self.swept / np.repeat(self.signed, self.counts) > _FLAT)
        # The step from a closed ring's last vertex to its first has no length.
        turns_back[self.lasts] = self.swept[self.lasts] != 0
        crosses_middle = np.diff(self.y > 0, append=False)
        crosses_middle[self.lasts] = False
        goes_round_once = np.add.reduceat(crosses_middle, self.firsts) == 2
        is_simple = goes_round_once & ~np.logical_or.reduceat(turns_back, self.firsts)
        is_ring = self.signs != 0
        has_several = np.bincount(self.owners, is_ring, self.size) > 1
        return has_several | (np.bincount(self.owners, is_ring & ~is_simple, self.size) > 0)


def area_of(blob: bytes) -> float:
    """The area of a geometry in WKB, arcs included. Most builds of GDAL cannot measure a TIN."""
    with quietly():
        shape = ogr.CreateGeometryFromWkb(blob) if blob else None
        if shape is not None and shape.GetDimension() == 2:
            return max(float(shape.GetArea()), 0)
    return 0.0


def newly_invalid(before: Runs, after: Runs, doubtful: Array) -> list[int]:
    """The rows of those ``doubtful`` geometries (n,) that were valid, and no longer are."""
    is_invalid = invalid_among(after, doubtful)
    return np.flatnonzero(is_invalid & ~invalid_among(before, is_invalid)).tolist()


def invalid_among(runs: Runs, doubtful: Array) -> Array:
    """Which of the ``doubtful`` geometries (n,) are invalid."""
    found = doubtful.copy()
    with quietly():  # GEOS talks about every invalid ring.
        found[doubtful] = [not _is_valid(blob) for blob in runs.polygons(np.flatnonzero(doubtful))]
    return found


def _is_valid(blob: bytes) -> bool:
    try:
        return bool(ogr.CreateGeometryFromWkb(blob).IsValid())
    except RuntimeError:
        return False
