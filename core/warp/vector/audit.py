"""What moving did to polygons: their areas, and whether they stayed valid."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...gdal_access import gdal, ogr
from ...types import Array
from .runs import Runs


@dataclass
class AreaChange:
    before: float = 0.0
    after: float = 0.0
    #: Of the single polygons' ratios.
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
    """The triangles that each run sweeps out round its own middle."""

    def __init__(self, runs: Runs) -> None:
        some, self.size = (runs.counts > 0) & runs.signs.any(), runs.size
        firsts, counts = self.firsts, self.counts = runs.firsts[some], runs.counts[some]
        self.signs, self.owners = runs.signs[some], runs.owners[some]
        self.runs, self.lasts = np.flatnonzero(some), firsts + counts - 1
        x, y = (
            v - np.repeat(np.add.reduceat(v, firsts) / counts, counts) if len(firsts) else v[:0]
            for v in runs.xy.T
        )
        self.y, self.swept = y, np.empty(len(x))
        self.swept[:-1] = x[:-1] * y[1:] - y[:-1] * x[1:]
        self.swept[self.lasts] = x[self.lasts] * y[firsts] - y[self.lasts] * x[firsts]
        self.signed = np.add.reduceat(self.swept, firsts) / 2

    def areas(self) -> Array:
        """Each geometry's area."""
        own = np.where(self.signs, self.signs * np.abs(self.signed), 0)
        return np.bincount(self.owners, own, self.size)

    def backward_runs(self) -> Array:
        """The numbers of the outer rings that run clockwise, and of the holes that do not."""
        return self.runs[self.signs * self.signed < 0]

    def doubtful(self) -> Array:
        """Which geometries are polygons that may be invalid.

        A lone ring that sweeps once round its own middle without turning back cannot cross itself.
        Most parcels are such, and need no slower test.
        """
        with np.errstate(all="ignore"):
            turns_back = ~(self.swept / np.repeat(self.signed, self.counts) > 1e-9)
        crosses = np.diff(self.y > 0, append=False)
        # The step from the last vertex to the first has no length.
        turns_back[self.lasts], crosses[self.lasts] = self.swept[self.lasts] != 0, False
        is_plain = np.add.reduceat(crosses + 3 * turns_back, self.firsts) == 2
        return np.bincount(self.owners, (self.signs != 0) * (2 - is_plain), self.size) > 1


def curved_areas(blobs: Sequence[bytes]) -> Array:
    """The area (n,) of each geometry in WKB, arcs included; 0 for points and lines."""
    shapes = (ogr.CreateGeometryFromWkb(blob) if blob else None for blob in blobs)
    return np.array([_area(s) if s is not None and s.GetDimension() == 2 else 0 for s in shapes])


def newly_invalid(before: Runs, after: Runs, doubtful: Array) -> list[int]:
    """Which of the doubtful geometries were valid, and no longer are."""
    is_invalid = invalid_among(after, doubtful)
    return np.flatnonzero(is_invalid & ~invalid_among(before, is_invalid)).tolist()


def invalid_among(runs: Runs, doubtful: Array) -> Array:
    """Which of the ``doubtful`` geometries (n,) are invalid."""
    found = doubtful.copy()
    gdal.PushErrorHandler("CPLQuietErrorHandler")  # GEOS talks about every invalid ring.
    try:
        found[doubtful] = [not _is_valid(blob) for blob in runs.polygons(np.flatnonzero(doubtful))]
    finally:
        gdal.PopErrorHandler()
    return found


def _is_valid(blob: bytes) -> bool:
    try:
        shape: Any = ogr.CreateGeometryFromWkb(blob)
        return bool(shape.IsValid())
    except RuntimeError:
        return False


def _area(shape: Any) -> float:
    """Most builds of GDAL cannot measure a TIN or a polyhedron, which then counts for nothing."""
    gdal.PushErrorHandler("CPLQuietErrorHandler")
    try:
        return max(float(shape.GetArea()), 0)
    except RuntimeError:
        return 0
    finally:
        gdal.PopErrorHandler()
