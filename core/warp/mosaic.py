"""Warp many sheets, each with its own fit, into one raster or one layer."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from ..errors import Notice, OutputError, once_each
from ..formats.container import merge_into
from ..formats.destination import Destination
from ..formats.output import staged
from ..gdal_access import gdal, open_dataset
from ..types import PathLike, Progress, part_of, unreported
from .options import RasterOptions
from .raster.mosaic import Scan, join_rasters, require_alike
from .raster.source import Source
from .raster.web import untorn, web_form
from .result import Sheet, Warped
from .target import aimed_at, warp_destination
from .vector.mosaic import merge_layers

MOSAIC_ENDINGS = (".tif", ".tiff", ".kmz", ".mbtiles", ".gpkg")


def check_mosaic(files: Sequence[PathLike], output: PathLike, overwrite: bool) -> Destination:
    """Refuse what can be seen to fail before any work is done."""
    if not files or Path(output).suffix.lower() not in (*MOSAIC_ENDINGS, ""):
        raise OutputError(
            "A mosaic is a .tif, .kmz or .mbtiles of rasters, or a .gpkg of vectors. Give its "
            "sheets, and one of those endings."
        )
    destination = warp_destination(output, overwrite, files[0], others=files[1:])
    if form := web_form(output):
        form.check(Source(files[0]), destination)
    if destination.ending == ".gpkg":
        for file in files:
            open_dataset(file, gdal.OF_VECTOR)
    else:
        require_alike(files)
    return destination


def warp_mosaic(
    sheets: Sequence[Sheet | Scan],
    output: PathLike,
    *,
    resampling: str | None = None,
    resolution: float | None = None,
    sheet_encoding: str | None = None,
    compress: str = "deflate",
    overwrite: bool = False,
    progress: Progress | None = None,
) -> Warped:
    """From pairs of a fit and a file. Rasters make a ``.tif`` or tiles, and vectors a ``.gpkg``.

    Each raster is cut by its fit's mask. Where they overlap, a place is taken from the one whose
    edge is farthest away. The mosaic has the first fit's CRS. ``sheet_encoding`` is that of
    shapefiles that do not state their own.
    """
    report, form = progress or unreported, web_form(output)
    destination = check_mosaic([sheet[1] for sheet in sheets], output, overwrite)
    crs, scans, notices = form.crs if form else sheets[0][0].crs, [], []
    for scan in (Scan(*sheet) for sheet in sheets):
        fit, of_crs = aimed_at(scan.fit, crs if form or scan.fit.crs != crs else None)
        scans.append(scan._replace(fit=fit))
        notices += of_crs
    options = RasterOptions(resampling, resolution, compress="none" if form else compress)
    if form and resolution:
        message = (
            "Web tiles have pixels of their own sizes, so the resolution was not used. Write "
            "a .tif to choose it."
        )
        notices.append(Notice("resolution", message))
    if form:
        with form.writing(destination, scans[0].open(), compress, part_of(report, 0.6, 1)) as image:
            notices += untorn(join_rasters(scans, image, options, form, part_of(report, 0, 0.6)))
    elif destination.ending == ".gpkg":
        with staged(destination, merge_into) as scratch:
            notices += merge_layers([scan[:2] for scan in scans], scratch, sheet_encoding, report)
    else:
        with staged(destination) as scratch:
            notices += join_rasters(scans, scratch, options, None, report)
    layers = ("mosaic",) if destination.ending == ".gpkg" else ()
    return Warped(destination.path, f"{len(sheets)} sheets", once_each(notices), layers)
