"""Vector geometry as the corners, segments and landmarks that matching works on."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from ..errors import InputError
from ..gdal_access import checked, gdal, layers_of, ogr, open_dataset
from ..geometry import cross
from ..ground import crs_text, reproject_shapes
from ..matching.linework import Drawing
from ..types import Array, PathLike


def read_shapes(path: PathLike) -> tuple[list[bytes], str | None]:
    """Every geometry of a file as WKB, in the CRS of its first layer that has one; and that CRS."""
    dataset, shapes, crs = open_dataset(path, gdal.OF_VECTOR), list[bytes](), None
    with checked(InputError, f"{path} is damaged", "Get a whole copy."):
        for layer in layers_of(dataset):
            own = crs_text(layer.GetSpatialRef())
            found = [
                bytes(f.geometry().ExportToIsoWkb()) for f in layer if f.geometry() is not None
            ]
            crs = crs or own
            shapes += reproject_shapes(found, own, crs) if own and crs and own != crs else found
    return shapes, crs


def _simple_parts(shape: Any) -> Iterator[Any]:
    if ogr.GT_IsSubClassOf(shape.GetGeometryType(), ogr.wkbGeometryCollection):
        for part in shape:
            yield from _simple_parts(part)
    elif not shape.IsEmpty():
        yield shape.Clone()


def _distinct(xy: Any) -> Array:
    return np.unique(np.reshape(xy, (-1, 2)), axis=0)


def _centroids(polygons: Sequence[Any]) -> Array:
    return _distinct(
        [polygon.Centroid().GetPoint_2D() for polygon in polygons if polygon.GetArea() > 0]
    )


def drawing_of_points(xy: Array) -> Drawing:
    """The drawing of a plain list of positions (n, 2)."""
    points = _distinct(xy)
    return Drawing(points, np.empty((0, 2, 2)), [points])


def drawing_of(blobs: Sequence[bytes], landmarks: bool = True) -> Drawing:
    """The corners, straight segments and any ``landmarks`` of geometries that are given as WKB."""
    parts = [
        p
        for blob in blobs
        if blob
        for p in _simple_parts(ogr.CreateGeometryFromWkb(blob).GetLinearGeometry())
    ]
    points, lines, polygons = ([p for p in parts if p.GetDimension() == d] for d in (0, 1, 2))
    if not lines and not polygons:
        return drawing_of_points(np.array([point.GetPoint_2D() for point in points]))
    rings = [ring for polygon in polygons for ring in polygon if ring.GetPointCount() > 2]
    paths = [np.array(path.GetPoints())[:, :2] for path in (*lines, *rings)]
    tolerance = 0.02 * np.median(
        np.concatenate([np.linalg.norm(np.diff(p, axis=0), axis=1) for p in paths])
    )
    # Versions of one map differ in their vertices, but not in their straight runs.
    simplified = [_without_straight_vertices(path, tolerance) for path in paths]
    segments = np.vstack([np.stack([p[:-1], p[1:]], axis=1) for p in simplified])
    flipped = (segments[:, 0] @ (1, 1j)) > (segments[:, 1] @ (1, 1j))
    segments = np.unique(np.where(flipped[:, None, None], segments[:, ::-1], segments), axis=0)
    segments = segments[np.linalg.norm(segments[:, 1] - segments[:, 0], axis=1) > 5 * tolerance]
    if not landmarks:
        return Drawing(np.empty((0, 2)), segments)
    ends, degree = np.unique(segments.reshape(-1, 2), axis=0, return_counts=True)
    corners = _distinct(np.vstack([ends[degree >= 3], *map(_sharp, simplified)]))

    # One building in one map is often several in the other, but their union is the same.
    merged, whole = [], ogr.Geometry(ogr.wkbMultiPolygon)
    with suppress(InputError), checked(InputError, "", ""):
        for polygon in polygons[:20000]:
            for part in _simple_parts(polygon.Buffer(tolerance, 1)):
                whole.AddGeometry(part)
        merged = list(_simple_parts(whole.UnionCascaded())) if polygons else []
    return Drawing(
        corners, segments, [_centroids(merged), _centroids(polygons), ends[degree >= 3], corners]
    )


def _without_straight_vertices(path: Array, tolerance: float) -> Array:
    line = ogr.Geometry(ogr.wkbLineString)
    for x, y in path.tolist():
        line.AddPoint_2D(x, y)
    simple = line.Simplify(tolerance) if len(path) > 2 else line
    return np.array(simple.GetPoints() or path)[:, :2]


def _sharp(path: Array) -> Array:
    """The vertices where a path turns by more than 30°."""
    ring = np.vstack([path[-2:-1], path]) if len(path) > 3 and (path[0] == path[-1]).all() else path
    before, after = np.diff(ring, axis=0)[:-1], np.diff(ring, axis=0)[1:]
    return ring[1:-1][
        np.abs(np.arctan2(cross(before, after), (before * after).sum(axis=1))) > np.pi / 6
    ]
