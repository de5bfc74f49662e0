"""Place a raster without touching its pixels: a VRT or a world file."""

from __future__ import annotations

import os
from html import escape
from pathlib import Path
from typing import Any

import numpy as np

from ...errors import InputError
from ...fitting.result import Fit
from ...gdal_access import gdal, geotransform, writing
from ...ground import spatial_reference
from ...types import Array
from .source import Source, open_raster


def pixel_matrix(fit: Fit, frame: Array) -> Array:
    """From (column, row), counted from the top-left corner, to the target."""
    matrix = fit.mapping.matrix
    if fit.mapping.in_plane is not fit.mapping:
        raise InputError(
            "Going from the sheet's projection to this CRS bends the image, which a world file or "
            "a VRT cannot. Warp to a .tif, or fit with --projection none."
        )
    if matrix is None or np.abs(matrix[2, :2]).any():
        raise InputError(
            f"A {fit.model} fit bends the image, which a world file or a VRT cannot. "
            "Warp to a .tif, or fit affine or a simpler model."
        )
    return matrix @ frame


def world_file(matrix: Array) -> str:
    """The text for a matrix from (column, row). A world file gives the first pixel's centre."""
    (a, b, _), (d, e, _), _ = matrix
    x, y, _ = matrix @ (0.5, 0.5, 1)
    return "".join(
        np.format_float_positional(value, trim="0") + "\n" for value in (a, d, b, e, x, y)
    )


def write_vrt(raster: Source, matrix: Array, crs: str | None, scratch: Path, output: Path) -> None:
    """Write to ``scratch`` a VRT that places the raster, and that will be moved to ``output``."""
    absolute = os.path.abspath(raster.path) if os.path.exists(raster.path) else raster.path
    with writing(output):
        view = _view(raster, open_raster(absolute, raster.dpi, raster.page))
        view.SetMetadata({}, "RPC")
        view.SetGeoTransform(geotransform(matrix))
        view.SetSpatialRef(spatial_reference(crs) if crs else None)
        content = view.GetMetadata("xml:VRT")[0]
    if relative := _nearby(absolute, output):
        content = content.replace(
            f'relativeToVRT="0">{escape(absolute, False)}<',
            f'relativeToVRT="1">{escape(relative, False)}<',
        )
    scratch.write_text(content, "utf-8")


def _view(raster: Source, dataset: Any) -> Any:
    """QGIS adds an alpha band to a turned raster that hides nothing. It then ignores a palette,
    and stretches the contrast over the margins too. So a lone band is given a nodata value.
    """
    options = ["-of", "VRT", "-nogcp"]
    if raster.is_indexed and raster.palette is None and dataset.RasterCount == 1:
        options += ["-expand", "rgba"]
    view = gdal.Translate("", dataset, options=options)
    band = view.GetRasterBand(1)
    if view.RasterCount == 1 and band.GetMaskFlags() == gdal.GMF_ALL_VALID:
        spare = _unused_value(band, raster.dtype) if raster.palette is None else raster.nodata
        if spare is not None:
            band.SetNoDataValue(float(spare))
    return view


def _unused_value(band: Any, dtype: np.dtype[Any]) -> float | None:
    """A value that the band does not hold. Bytes need none, and 64 bits have no exact one."""
    if dtype.kind == "f":
        return np.nan
    if dtype.itemsize not in (2, 4):
        return None
    limits, held = np.iinfo(dtype), band.ComputeRasterMinMax(False)
    return next((limit for limit in (limits.min, limits.max) if limit not in held), None)


def _nearby(image: str, vrt: Path) -> str | None:
    """An image close to the VRT is named from there, so that the two can move together."""
    try:
        relative = Path(os.path.relpath(Path(image).resolve(), vrt.parent.resolve())).as_posix()
    except ValueError:  # On Windows there is no relative path to another drive.
        return None
    return relative if os.path.exists(image) and not relative.startswith("../../../") else None
