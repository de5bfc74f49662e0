"""Warp many sheets, each with its own fit, into one raster or one layer."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from ..errors import Notice, OutputError, once_each
from ..formats.container import merge_into
from ..formats.destination import check_output
from ..formats.output import staged
from ..gdal_access import gdal, open_dataset
from ..types import PathLike, Progress, part_of
from .raster.mosaic import Scan, join_rasters, require_alike
from .raster.source import Source
from .raster.web import untorn, web_form
from .result import Sheet, Warped
from .target import aimed_at
from .vector.mosaic import merge_layers


def check_mosaic(files: Sequence[PathLike], output: PathLike, overwrite: bool) -> bool:
    """Refuse what can be seen to fail before any work is done. Tells whether it is a raster."""
    ending = Path(output).suffix.lower()
    if files and (form := web_form(output)):
        form.check(Source(files[0]), output, overwrite)
        require_alike(files)
        return True
    if ending not in (".tif", ".tiff", ".gpkg") or not files:
        raise OutputError(
            "A mosaic is a .tif, .kmz or .mbtiles of rasters, or a .gpkg of vectors. Give its "
            "sheets, and one of those endings."
        )
    check_output(output, overwrite, files)
    if ending != ".gpkg":
        require_alike(files)
        return True
    for file in files:
        open_dataset(file, gdal.OF_VECTOR)
    return False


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
    report, files = progress or (lambda _: None), [sheet[1] for sheet in sheets]
    is_raster, form = check_mosaic(files, output, overwrite), web_form(output)
    crs, scans, notices = form.crs if form else sheets[0][0].crs, [], []
    for scan in (Scan(*sheet) for sheet in sheets):
        fit, of_crs = aimed_at(scan.fit, crs if form or scan.fit.crs != crs else None)
        scans.append(scan._replace(fit=fit))
        notices += of_crs
    if form:
        if resolution:
            message = (
                "Web tiles have pixels of their own sizes, so the resolution was not used. Write "
                "a .tif to choose it."
            )
            notices.append(Notice("resolution", message))
        with form.writing(
            output, overwrite, scans[0].open(), compress, part_of(report, 0.6, 1)
        ) as image:
            of_sheets = join_rasters(
                scans,
                image,
                image.parent,
                resampling,
                form.pixel_for,
                "none",
                part_of(report, 0, 0.6),
                is_for_web=True,
            )
            notices += untorn(of_sheets)
        return Warped(Path(output), f"{len(sheets)} sheets", once_each(notices))
    with staged(output, overwrite, files, merge_into) as scratch:
        work = scratch.parent / f"{scratch.name}.work"
        work.mkdir()
        if is_raster:
            notices += join_rasters(
                scans, scratch, work, resampling, lambda own: resolution or own, compress, report
            )
        else:
            notices += merge_layers(
                [(scan.fit, scan.file) for scan in scans], scratch, work, sheet_encoding, report
            )
    layers = () if is_raster else ("mosaic",)
    return Warped(Path(output), f"{len(sheets)} sheets", once_each(notices), layers)
