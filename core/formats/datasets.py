"""The extent and the 3D points of vector files."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..errors import InputError
from ..gdal_access import gdal, layers_of, ogr, open_dataset
from ..geometry import bounds_of
from ..ground import crs_text
from ..types import Array, Bounds, PathLike


def vector_extent(path: PathLike, names: Sequence[str] | None = None) -> Bounds:
    """The extent of a vector file's layers, or of those with these names."""
    dataset = open_dataset(path, gdal.OF_VECTOR)
    layers = [x for x in layers_of(dataset) if not names or x.GetName() in names]
    filled = [x for x in layers if x.GetGeomType() != ogr.wkbNone and x.GetFeatureCount()]
    extents = [e for x in filled if (e := x.GetExtent(can_return_null=True)) is not None]
    return bounds_of(np.array(extents)[:, [0, 2, 1, 3]]) if extents else (0, 0, 0, 0)


def points_with_z(path: PathLike) -> tuple[Array, str | None]:
    """The points (n, 3) of a file's first layer, and their CRS."""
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
    return np.array(rows, float).reshape(-1, 3), crs_text(dataset.GetLayer(0).GetSpatialRef())
