"""What moving did to polygons: their areas, and whether they stayed valid."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...gdal_access import gdal, ogr
from ...types import Array
from .wkb import Geometries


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


def areas(geometries: Geometries, xy: Array, run_of: Array) -> tuple[Array, Array]:
    """Each geometry's area with these vertices, and whether it is a polygon that may be invalid.

    A lone ring that sweeps once round its own middle without turning back cannot cross itself.
    Most parcels are such, and need no slower test.
    """
    runs, count = len(geometries.counts), len(geometries.ends)
    sizes = np.bincount(run_of, minlength=runs)
    x, y = (v - (np.bincount(run_of, v, runs) / sizes.clip(1))[run_of] for v in xy.T)
    following, last = np.arange(1, len(x) + 1), np.cumsum(sizes)[sizes > 0] - 1
    following[last] -= sizes[sizes > 0]
    swept = x * y[following] - y * x[following]
    signed = np.bincount(run_of, swept, runs) / 2
    forward = swept * np.sign(signed)[run_of] > 1e-9 * np.abs(signed)[run_of]
    crossings = np.bincount(run_of, (y > 0) != (y[following] > 0), runs)
    # The step from the last vertex to the first has no length.
    plain = (np.bincount(run_of, forward, runs) == sizes - 1) & (crossings == 2)
    owner, is_ring = geometries.owners, geometries.signs != 0
    rings = np.bincount(owner, is_ring, count)
    area = np.bincount(owner, np.where(is_ring, geometries.signs * np.abs(signed), 0), count)
    return area, (rings > 1) | (np.bincount(owner, is_ring & ~plain, count) > 0)


def curved_areas(blobs: Sequence[bytes]) -> Array:
    """The area (n,) of each geometry in WKB, arcs included; 0 for points and lines."""
    shapes = (ogr.CreateGeometryFromWkb(blob) if blob else None for blob in blobs)
    return np.array([_area(s) if s is not None and s.GetDimension() == 2 else 0 for s in shapes])


def newly_invalid(before: Sequence[bytes], after: Sequence[bytes], doubtful: Array) -> list[int]:
    """Which of the doubtful geometries were valid, and no longer are."""
    is_invalid = invalid_among(after, doubtful)
    return np.flatnonzero(is_invalid & ~invalid_among(before, is_invalid)).tolist()


def invalid_among(blobs: Sequence[bytes], doubtful: Array) -> Array:
    """Which of the ``doubtful`` geometries (n,) are invalid."""
    found = doubtful.copy()
    gdal.PushErrorHandler("CPLQuietErrorHandler")  # GEOS talks about every invalid ring.
    try:
        found[doubtful] = [not _is_valid(blobs[row]) for row in np.flatnonzero(doubtful).tolist()]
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
