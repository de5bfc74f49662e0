"""Polygons as GEOS sees them: which are near each other, and what they share."""

from __future__ import annotations

from itertools import chain
from typing import Any

import numpy as np
from scipy.spatial import cKDTree

from ...gdal_access import ogr, quietly
from ...geometry import length_of, pair_keys
from ...types import Array

#: An area of less than so many m² is rounding.
NO_AREA = 1e-6


def boxes_that_meet(ours: Array, theirs: Array, margin: float = 0.0) -> Array:
    """The pairs (k, 2) of boxes within ``margin`` of each other. Boxes are as ``Runs.boxes``."""
    first, second = _smaller_near(ours, theirs, margin)
    more_second, more_first = _smaller_near(theirs, ours, margin)
    keys = pair_keys(np.append(first, more_first), np.append(second, more_second), len(theirs))
    pairs = np.column_stack(np.divmod(np.unique(keys), max(len(theirs), 1)))
    return pairs[do_meet(ours[pairs[:, 0]], theirs[pairs[:, 1]], margin)]


def do_meet(ours: Array, theirs: Array, margin: float = 0.0) -> Array:
    """Whether each of some boxes (k, 4) is within ``margin`` of its partner."""
    low, high = np.maximum(ours, theirs)[:, ::2], np.minimum(ours, theirs)[:, 1::2]
    return (low <= high + margin).all(axis=1)


def _smaller_near(ours: Array, theirs: Array, margin: float) -> tuple[Array, Array]:
    """A box that meets a larger one has its middle within that one's diagonal of that one's."""
    own, other = (np.flatnonzero(np.isfinite(boxes[:, 0])) for boxes in (ours, theirs))
    if not (len(own) and len(other)):
        return own[:0], other[:0]
    low, high = ours[own, ::2], ours[own, 1::2]
    tree = cKDTree((theirs[other, ::2] + theirs[other, 1::2]) / 2)
    found = tree.query_ball_point((low + high) / 2, length_of(high - low) + 2 * margin)
    return np.repeat(own, list(map(len, found))), other[np.fromiter(chain(*found), int)]


def surface_of(blob: bytes) -> Any:
    """The polygons of a geometry in WKB, mended if they are invalid, so that they can be cut."""
    with quietly():
        shape = ogr.CreateGeometryFromWkb(blob)
        is_sound = ogr.GT_IsSurface(shape.GetGeometryType()) or "POLYGON" in shape.GetGeometryName()
        return shape if is_sound and shape.IsValid() else joined(pieces_of(shape.MakeValid()))
    return joined([])


def pieces_of(shape: Any) -> list[Any]:
    """The single polygons in a geometry, without its lines and points."""
    if shape is None or shape.GetDimension() < 2 or shape.IsEmpty():
        return []
    if ogr.GT_Flatten(shape.GetGeometryType()) == ogr.wkbPolygon:
        return [shape.Clone()]
    parts = map(shape.GetGeometryRef, range(shape.GetGeometryCount()))
    return [piece for part in parts for piece in pieces_of(part)]


def joined(pieces: list[Any]) -> Any:
    """Polygons as one multipolygon."""
    whole = ogr.Geometry(ogr.wkbMultiPolygon)
    for piece in pieces:
        whole.AddGeometry(piece)
    return whole


def shared_area(one: Any, other: Any) -> float:
    """The area that two valid surfaces both cover."""
    return sum(piece.GetArea() for piece in pieces_of(one.Intersection(other)))


def is_wider(shape: Any, width: float) -> bool:
    """Whether a circle of this diameter fits anywhere into a surface."""
    return not (shape.IsEmpty() or shape.Buffer(-width / 2, 2).IsEmpty())


def place_in(piece: Any) -> Array:
    """A position (2,) within a polygon."""
    return np.array(piece.PointOnSurface().GetPoint_2D())
