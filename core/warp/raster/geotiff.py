"""Write tiles to a GeoTIFF that is transparent where there is no data."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import Any, Protocol

import numpy as np

from ...errors import InputError
from ...formats.output import to_disk
from ...gdal_access import Messages, as_buffer, gdal, gdal_options, gdal_progress, geotransform
from ...ground import spatial_reference
from ...options import COMPRESSIONS, check_choice
from ...threads import cores, map_in_threads
from ...types import Progress
from .placement import Grid
from .source import Source, Window, gdal_type
from .tiles import Tile


class Tiler(Protocol):
    #: Whose kind of bands the output has.
    source: Source
    nodata: float | None

    def tile(self, window: Window) -> Tile | None: ...


def creation_options(compress: str, source: Source) -> list[str]:
    """GDAL's options for a compression. One that would harm this raster is refused."""
    check_choice(compress, COMPRESSIONS, "compression")
    plain = source.dtype == "u1" and source.palette is None and source.nodata is None
    suits_jpeg, more = plain and len(source.colours) in (1, 3), []
    if compress == "auto":
        compress = "jpeg" if suits_jpeg and source.is_lossy else "deflate"
        if source.is_bilevel and source.palette is not None:
            more = ["NBITS=4"]
        elif compress == "deflate" and source.palette is None and source.dtype.itemsize <= 4:
            more = ["PREDICTOR=2"]
    if compress == "jpeg" and not suits_jpeg:
        raise InputError("JPEG suits only 8-bit grey or RGB without nodata. Choose deflate.")
    return [f"COMPRESS={compress.upper()}", *more, "BIGTIFF=IF_SAFER", f"NUM_THREADS={cores()}"]


def add_overviews(path: Path, progress: Progress) -> None:
    """Averaged overviews, without which a scan's thin lines break up when all of it shows."""
    dataset = gdal.Open(str(path), gdal.GA_Update)
    try:
        band = dataset.GetRasterBand(1)
        # The colours of any other palette may be classes, which must not be blended.
        is_blended = (
            not band.GetColorTable() or band.GetMetadataItem("NBITS", "IMAGE_STRUCTURE") == "4"
        )
        with gdal_progress(progress) as report, gdal_options(GDAL_TIFF_INTERNAL_MASK="YES"):
            if levels := overview_levels(dataset):
                dataset.BuildOverviews("AVERAGE" if is_blended else "NEAREST", levels, report)
    finally:
        band = dataset = None  # This closes the file.


def overview_levels(dataset: Any) -> list[int]:
    """From a quarter of the size, since a half would add a third to the file."""
    longest = max(dataset.RasterXSize, dataset.RasterYSize)
    return [2**k for k in range(2, 16) if longest / 2**k > 300]


def write_geotiff(
    path: Path,
    grid: Grid,
    crs: str | None,
    resampler: Tiler,
    options: list[str],
    messages: Messages,
    progress: Progress,
) -> None:
    """Write the ``grid`` tile by tile. ``messages`` is watched, to stop at a full disk."""
    source, nodata = resampler.source, resampler.nodata
    count, lossy = len(source.colours), "COMPRESS=JPEG" in options
    # An alpha band is what other programs expect, but it suits only 8 bits without loss.
    alpha = nodata is None and source.dtype == "u1" and not lossy
    options = ["TILED=YES", *options]
    if source.colours[:3] == [gdal.GCI_RedBand, gdal.GCI_GreenBand, gdal.GCI_BlueBand]:
        options.append("PHOTOMETRIC=YCBCR" if lossy else "PHOTOMETRIC=RGB")
    elif source.palette is None:
        options.append("PHOTOMETRIC=MINISBLACK")
    driver, size = gdal.GetDriverByName("GTiff"), (grid.width, grid.height)
    dataset = driver.Create(str(path), *size, count + alpha, gdal_type(source.dtype), options)
    mask = None
    try:
        dataset.SetGeoTransform(geotransform(grid.matrix))
        if crs:
            dataset.SetSpatialRef(spatial_reference(crs))
        _describe_bands(dataset, source, nodata)
        if alpha:
            dataset.GetRasterBand(count + 1).SetColorInterpretation(gdal.GCI_AlphaBand)
        elif nodata is None:
            with gdal_options(GDAL_TIFF_INTERNAL_MASK="YES"):
                dataset.CreateMaskBand(gdal.GMF_PER_DATASET)
            mask = dataset.GetRasterBand(1).GetMaskBand()

        tiles = _tiles(grid, resampler, progress)
        is_stretched = nodata is None and (source.dtype != "u1" or count < 3)
        filled = _with_typical_margins(tiles) if is_stretched else ((w, t) for w, t in tiles if t)
        for done, (window, (values, opacity)) in enumerate(filled, 1):
            for number, band in enumerate([*values, opacity][: count + alpha], 1):
                content = as_buffer(band)
                dataset.GetRasterBand(number).WriteRaster(*window, content)
            if mask is not None:
                mask.WriteRaster(*window, opacity.tobytes())
                mask.FlushCache()
            # Otherwise finished tiles pile up in GDAL's cache, which may be gigabytes.
            for number in range(1, count + alpha + 1):
                dataset.GetRasterBand(number).FlushCache()
            messages.raise_failure()
            # Flushing as we go lets the disk work beside the cores, and shortens the final wait.
            if not done % 4:
                to_disk(path)
    finally:
        mask = dataset = None  # This closes the file.


def write_cog(
    plain: Path, path: Path, options: list[str], resampling: str, progress: Progress
) -> None:
    """Copy the GeoTIFF ``plain`` to a cloud-optimised one, with overviews."""
    options = [option for option in options if not option.startswith("NBITS")]
    overviews = "RESAMPLING=" + ("NEAREST" if resampling == "nearest" else "AVERAGE")
    with gdal_progress(progress) as report:
        gdal.GetDriverByName("COG").CreateCopy(
            str(path), gdal.Open(str(plain)), 0, [*options, overviews], report
        )


def _describe_bands(dataset: Any, source: Source, nodata: float | None) -> None:
    for number in range(1, len(source.colours) + 1):
        band = dataset.GetRasterBand(number)
        if nodata is not None:
            band.SetNoDataValue(nodata)
        if source.palette is not None:
            band.SetColorTable(source.palette)
        if source.bands:
            old = source.bands[number - 1]
            band.SetDescription(old.GetDescription())
            band.SetUnitType(old.GetUnitType())
            if (old.GetScale() or 1, old.GetOffset() or 0) != (1, 0):
                band.SetScale(old.GetScale() or 1)
                band.SetOffset(old.GetOffset() or 0)


def _tiles(
    grid: Grid, resampler: Tiler, progress: Progress
) -> Iterator[tuple[Window, Tile | None]]:
    """Tiles in order, computed on every core, with only a few in memory at a time."""
    pixel = len(resampler.source.colours) * resampler.source.dtype.itemsize
    side = 1536 if pixel <= 4 else 1024 if pixel <= 16 else 256
    windows = [
        (x, y, min(side, grid.width - x), min(side, grid.height - y))
        for y in range(0, grid.height, side)
        for x in range(0, grid.width, side)
    ]
    for done, (window, tile) in enumerate(map_in_threads(resampler.tile, windows, 6)):
        progress(done / len(windows))
        yield window, tile


def _with_typical_margins(
    tiles: Iterator[tuple[Window, Tile | None]],
) -> Iterator[tuple[Window, Tile]]:
    """The tiles, with a value of the sheet's own under their transparent pixels.

    QGIS stretches such a raster between its least and greatest values, and counts hidden pixels
    too. Zeros there would make the sheet look pale, or white.
    """
    typical, empty = None, []
    for window, tile in tiles:
        if tile is None or not tile[1].any():
            empty.append(window)
            continue
        values, opacity = tile
        if typical is None:
            seen = values[:, opacity > 0]
            typical = np.sort(seen[:, :: 1 + seen.shape[1] // 10_000])
            typical = typical[:, typical.shape[1] // 2, None, None]
        yield window, (values if opacity.all() else np.where(opacity, values, typical), opacity)
    if typical is not None:
        for x, y, w, h in empty:
            yield (x, y, w, h), (np.tile(typical, (1, h, w)), np.zeros((h, w), "u1"))
