"""Warp a file that may be a raster or a vector file."""

from __future__ import annotations

import os
from dataclasses import replace
from typing import Any

from ..errors import InputError, Notice, listed
from ..fit import Fit
from ..formats.gdal_access import gdal, open_dataset
from ..options import RASTER_OPTIONS, VECTOR_OPTIONS, flag
from ..types import PathLike
from .result import Warped


def warp_file(fit: Fit, source: PathLike, output: PathLike, **options: Any) -> Warped:
    """The options are those of ``warp_raster`` or ``warp_vector``; ``None`` is the default."""
    dataset = open_dataset(source, gdal.OF_RASTER | gdal.OF_VECTOR)
    # A GeoPackage or a PDF can be both, and then the output's ending decides.
    wants_raster = os.fspath(output).lower().endswith((".tif", ".tiff", ".vrt"))
    has_raster = dataset.RasterCount or dataset.GetSubDatasets()
    is_raster = has_raster and (wants_raster or not dataset.GetLayerCount())
    given = {name: value for name, value in options.items() if value is not None}
    foreign = VECTOR_OPTIONS if is_raster else RASTER_OPTIONS
    if wrong := [flag(name) for name in given if name in foreign]:
        kind = "raster" if is_raster else "vector file"
        raise InputError(f"{source} is a {kind}, so {listed(wrong)} does not apply. Leave it out.")
    if is_raster:
        from .raster import warp_raster

        result = warp_raster(fit, source, output, **given)
    else:
        from .vector import warp_vector

        result = warp_vector(fit, source, output, **given)
    if fit.crs:
        return result
    message = "The fit names no CRS, so the output has none. If it should, fit with --crs."
    return replace(result, warnings=(*result.warnings, Notice("no-crs", message)))
