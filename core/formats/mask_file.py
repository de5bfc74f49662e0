"""A mask from a file: polygons, or control that has one."""

from __future__ import annotations

import os
from pathlib import Path

from ..control import Mask
from ..errors import InputError
from ..gdal_access import checked, gdal, layers_of, ogr, try_open
from ..types import PathLike
from .control.files import read_control


def read_mask(path: PathLike) -> Mask:
    """Polygons are taken in their own numbers, as source coordinates, and are joined."""
    dataset, shapes = try_open(path, gdal.OF_VECTOR), ogr.Geometry(ogr.wkbMultiPolygon)
    with checked(InputError, f"Cannot read the mask {Path(path).name}", "Check that it is whole."):
        for layer in layers_of(dataset) if dataset is not None else ():
            for shape in (feature.GetGeometryRef() for feature in layer):
                if shape is not None and shape.GetDimension() == 2:
                    shapes = shapes.Union(shape.GetLinearGeometry().MakeValid())
    if not shapes.IsEmpty():
        shapes.FlattenTo2D()
        return Mask.from_wkt(ogr.ForceToMultiPolygon(shapes).ExportToWkt())
    try:
        mask = read_control(path).mask
    except InputError:
        if not os.path.exists(path):
            raise
        mask = None
    if mask is None:
        raise InputError(
            f"{Path(path).name} holds no mask. Give a layer of polygons, or control that has a "
            "mask."
        )
    return mask
