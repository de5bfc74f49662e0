"""Write small rasters that are held in memory."""

from __future__ import annotations

import numpy as np

from ..errors import InputError, OutputError
from ..fit import Fit
from ..quality.planning import predicted_error
from ..types import Array, PathLike
from .crs import spatial_reference
from .gdal_access import checked, gdal
from .output import staged
from .sheet import geotransform


def write_image(
    bands: Array,
    path: PathLike,
    overwrite: bool,
    matrix: Array | None = None,
    crs: str | None = None,
) -> None:
    """A GeoTIFF from bytes or from floats (bands, rows, columns), whose nodata is NaN."""
    count, height, width = bands.shape
    is_float = bands.dtype.kind == "f"
    with (
        staged(path, overwrite) as scratch,
        checked(OutputError, f"Cannot write {path}", "Check the free space."),
    ):
        kind, options = (
            gdal.GDT_Float32 if is_float else gdal.GDT_Byte,
            ["TILED=YES", "COMPRESS=DEFLATE"],
        )
        dataset = gdal.GetDriverByName("GTiff").Create(
            str(scratch), width, height, count, kind, options
        )
        if matrix is not None:
            dataset.SetGeoTransform(geotransform(matrix))
        if crs:
            dataset.SetSpatialRef(spatial_reference(crs))
        if is_float:
            dataset.GetRasterBand(1).SetNoDataValue(np.nan)
        dataset.WriteRaster(0, 0, width, height, bands.astype("f4" if is_float else "u1").tobytes())
        del dataset  # closes the file


def write_error_raster(fit: Fit, path: PathLike, overwrite: bool) -> None:
    if fit.variance == "unknown":
        raise InputError("Nothing tells how large the errors are. State sigmas, or add control.")
    error, matrix = predicted_error(fit)
    write_image(error[None], path, overwrite, matrix, fit.crs)
