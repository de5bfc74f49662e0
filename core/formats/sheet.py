"""The extent and the 3D points of files that GDAL reads."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..errors import InputError
from ..geometry import apply_matrix, bounds_of, outline
from ..types import Array, Bounds, PathLike
from .gdal_access import gdal, layers_of, ogr, open_dataset

#: (column, row) to (column, −row).
PIXEL_FRAME = np.diag([1.0, -1.0, 1.0])


def own_frame(dataset: Any) -> Array | None:
    """The matrix from (column, row) to map units, if the raster is georeferenced."""
    g = dataset.GetGeoTransform(can_return_null=True)
    if g is None or tuple(g) == (0, 1, 0, 0, 0, 1):
        return None
    return np.array([[g[1], g[2], g[0]], [g[4], g[5], g[3]], [0, 0, 1]])


def geotransform(matrix: Array) -> list[float]:
    return [float(matrix[row, column]) for row in (0, 1) for column in (2, 0, 1)]


def extent_of(path: PathLike, in_pixels: bool = False) -> Bounds:
    """A raster's or a vector file's extent, in the coordinates that its control is in."""
    dataset = open_dataset(path, gdal.OF_RASTER | gdal.OF_VECTOR)
    if dataset.RasterCount:
        frame = None if in_pixels else own_frame(dataset)
        corners = outline((0, 0, dataset.RasterXSize, dataset.RasterYSize), 1)
        return bounds_of(apply_matrix(PIXEL_FRAME if frame is None else frame, corners))
    layers = layers_of(dataset)
    extents = [
        x.GetExtent() for x in layers if x.GetGeomType() != ogr.wkbNone and x.GetFeatureCount()
    ]
    if not extents:
        raise InputError(f"{path} has no geometry, so it has no extent. Choose another file.")
    return bounds_of(np.array(extents)[:, [0, 2, 1, 3]])


def points_with_z(path: PathLike) -> Array:
    """The points (n, 3) of a file's first layer."""
    dataset, rows = open_dataset(path, gdal.OF_VECTOR), []
    for feature in dataset.GetLayer(0):
        shape = feature.GetGeometryRef()
        kind = None if shape is None else ogr.GT_Flatten(shape.GetGeometryType())
        if kind not in (ogr.wkbPoint, ogr.wkbMultiPoint) or shape.IsEmpty() or not shape.Is3D():
            raise InputError(
                f"Feature {feature.GetFID()} of {path} is no point with a Z. Remove it, or give "
                "it one."
            )
        rows += [part.GetPoint(0) for part in (shape if kind == ogr.wkbMultiPoint else [shape])]
    return np.array(rows, float).reshape(-1, 3)
