"""Warp many sheets, each with its own fit, into one raster or one layer."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from ..errors import OutputError, once_each
from ..formats.container import merge_into
from ..formats.destination import check_output
from ..formats.output import staged
from ..gdal_access import gdal, open_dataset
from ..types import PathLike, Progress
from .raster.mosaic import join_rasters, require_alike
from .result import Sheet, Warped
from .vector.mosaic import merge_layers


def check_mosaic(files: Sequence[PathLike], output: PathLike, overwrite: bool) -> bool:
    """Refuse what can be seen to fail before any work is done. Tells whether it is a raster."""
    ending = Path(output).suffix.lower()
    if ending not in (".tif", ".tiff", ".gpkg") or not files:
        raise OutputError(
            "A mosaic is a .tif of rasters or a .gpkg of vectors. Give its sheets, and one of "
            "those endings."
        )
    check_output(output, overwrite, files)
    if ending != ".gpkg":
        require_alike(files)
        return True
    for file in files:
        open_dataset(file, gdal.OF_VECTOR)
    return False


def warp_mosaic(
    sheets: Sequence[Sheet],
    output: PathLike,
    *,
    resampling: str | None = None,
    resolution: float | None = None,
    sheet_encoding: str | None = None,
    overwrite: bool = False,
    progress: Progress | None = None,
) -> Warped:
    """From pairs of a fit and a file. Rasters make a ``.tif``, and vectors a layer of a ``.gpkg``.

    Where rasters overlap, each place is taken from the one whose edge is farthest away.
    ``sheet_encoding`` is that of shapefiles that do not state their own.
    """
    report, files = progress or (lambda _: None), [file for _, file in sheets]
    is_raster = check_mosaic(files, output, overwrite)
    with staged(output, overwrite, files, merge_into) as scratch:
        work = scratch.parent / f"{scratch.name}.work"
        work.mkdir()
        if is_raster:
            notices = join_rasters(sheets, scratch, work, resampling, resolution, report)
        else:
            notices = merge_layers(sheets, scratch, work, sheet_encoding, report)
    layers = () if is_raster else ("mosaic",)
    return Warped(Path(output), f"{len(sheets)} sheets", once_each(notices), layers)
