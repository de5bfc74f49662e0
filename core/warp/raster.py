"""Warp a raster with a fit."""

from __future__ import annotations

from pathlib import Path

from ..errors import InputError, OutputError, listed
from ..fit import Fit
from ..formats.crs import is_geographic
from ..formats.gdal_access import checked
from ..formats.output import check_output, require_space, staged
from ..formats.sheet import PIXEL_FRAME
from ..geometry import apply_matrix
from ..options import RESAMPLINGS
from ..types import Bounds, PathLike, Progress
from .geotiff import creation_options, write_geotiff
from .placement import Placement, check_regular, plan_grid
from .result import Warped
from .source import Source
from .tiles import Resampler


def warp_raster(
    fit: Fit,
    source: PathLike,
    output: PathLike,
    *,
    resampling: str | None = None,
    resolution: float | None = None,
    extent: Bounds | None = None,
    compress: str = "deflate",
    overwrite: bool = False,
    progress: Progress | None = None,
) -> Warped:
    """Write a tiled GeoTIFF that is transparent outside the sheet.

    ``resampling`` defaults to cubic, or to nearest for a palette. ``resolution`` (a pixel's
    size) and ``extent`` are in target units.
    """
    report = progress or (lambda _: None)
    if resampling not in (None, *RESAMPLINGS):
        raise InputError(
            f"There is no resampling '{resampling}'. Choose from {listed(RESAMPLINGS)}."
        )
    raster = Source(source, keep_palette=resampling in (None, "nearest"))
    check_output(output, overwrite, raster.files)
    if Path(output).suffix.lower() not in (".tif", ".tiff"):
        raise OutputError(f"A warped raster is a GeoTIFF. Give {output} the ending .tif.")
    options = creation_options(compress, raster)
    frame = PIXEL_FRAME if raster.frame is None else raster.frame
    placement = Placement(fit.mapping, frame, raster.width, raster.height)
    notices = check_regular(fit.mapping, placement.samples(), raster.name, extent is not None)
    grid = plan_grid(placement, resolution, extent, is_geographic(fit.crs))
    resampler = Resampler(
        raster,
        lambda pixels: placement.pixels_at(apply_matrix(grid.matrix, pixels)),
        resampling or ("cubic" if raster.palette is None else "nearest"),
    )
    with staged(output, overwrite, raster.files) as scratch:
        size = grid.width * grid.height * (len(raster.colours) + 1) * raster.dtype.itemsize
        require_space(scratch.parent, size if compress == "none" else size / 50)
        try:
            raster.prepare(scratch.parent / "work", lambda done: report(0.1 * done))
            with checked(
                OutputError, f"Cannot write {output}", "Check the free space."
            ) as messages:
                write_geotiff(
                    scratch, grid, fit.crs, resampler, options, messages,
                    lambda done: report(0.1 + 0.9 * done),
                )  # fmt: skip
        finally:
            raster.close()
        report(1.0)
    summary = f"{grid.width} × {grid.height} pixels of {grid.pixel[0]:.6g}"
    return Warped(Path(output), summary, tuple(notices), recoloured=not raster.bands)
