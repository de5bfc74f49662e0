"""Write tiles to a GeoTIFF that is transparent where there is no data."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import closing
from pathlib import Path
from typing import Any, Protocol

import numpy as np

from ...errors import InputError
from ...formats.output import require_space, scratch_folder, to_disk
from ...gdal_access import (
    as_buffer,
    gdal,
    gdal_options,
    gdal_progress,
    geotransform,
    writing,
)
from ...ground import spatial_reference
from ...options import COMPRESSIONS, check_choice
from ...threads import cores, map_in_threads
from ...types import Array, Progress, part_of
from ..options import RasterOptions
from .placement import Grid
from .source import Source, Window, gdal_type
from .tiles import Resampler, Tile

#: No compression is taken to shrink an image more than this, when its room on the disk is checked.
_BEST_COMPRESSION = 1000


class Tiler(Protocol):
    #: Whose kind of bands the output has.
    source: Source
    nodata: float | None

    def tile(self, window: Window) -> Tile | None: ...


def write_resampled(
    path: Path,
    grid: Grid,
    crs: str | None,
    resampler: Resampler,
    options: RasterOptions,
    progress: Progress,
) -> None:
    """Fill the ``grid`` as a GeoTIFF or a COG, and close the resampler's raster."""
    raster = resampler.source
    creation = _creation_options(options.compress, raster)
    size = grid.width * grid.height * (len(raster.colours) + 1) * raster.dtype.itemsize
    require_space(path.parent, size if options.compress == "none" else size / _BEST_COMPRESSION)
    with scratch_folder(path.parent) as work, closing(raster):
        raster.prepare(work, part_of(progress, 0, 0.1))
        if options.cog:
            # A COG is copied from a whole image, which is lossless so as to lose only once.
            plain = work / path.name
            write_geotiff(plain, grid, crs, resampler, "deflate", part_of(progress, 0.1, 0.6))
            _write_cog(plain, path, creation, resampler.resampling, part_of(progress, 0.6, 0.99))
        else:
            write_geotiff(path, grid, crs, resampler, options.compress, part_of(progress, 0.1, 1))
    progress(1.0)


def write_geotiff(
    path: Path, grid: Grid, crs: str | None, tiler: Tiler, compress: str, progress: Progress
) -> None:
    """Write the ``grid`` tile by tile. The compression ``auto`` also adds overviews."""
    options, end = _creation_options(compress, tiler.source), 0.8 if compress == "auto" else 1
    with writing(path) as messages:
        dataset = _create(path, grid, crs, tiler, options)
        try:
            bands = [dataset.GetRasterBand(at + 1) for at in range(dataset.RasterCount)]
            has_mask = tiler.nodata is None and len(bands) == len(tiler.source.colours)
            masks = [bands[0].GetMaskBand()] if has_mask else []
            for done, (window, tile) in enumerate(
                _tiles(grid, tiler, part_of(progress, 0, end)), 1
            ):
                _write_tile(bands, masks, window, *tile)
                messages.raise_failure()  # A full disk stops the work at once.
                # Flushing as we go lets the disk work meanwhile, and shortens the final wait.
                if not done % 4:
                    to_disk(path)
        finally:
            dataset = None  # This closes the file.
        if compress == "auto":
            _add_overviews(path, part_of(progress, end, 0.99))


def _creation_options(compress: str, source: Source) -> list[str]:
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


def _add_overviews(path: Path, progress: Progress) -> None:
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


def _create(path: Path, grid: Grid, crs: str | None, tiler: Tiler, options: list[str]) -> Any:
    """The empty file, which hides pixels by a nodata value, an alpha band or a mask."""
    source, nodata = tiler.source, tiler.nodata
    is_lossy = "COMPRESS=JPEG" in options
    # An alpha band is what other programs expect, but it suits only 8 bits without loss.
    has_alpha = nodata is None and source.dtype == "u1" and not is_lossy
    count, options = len(source.colours) + has_alpha, ["TILED=YES", *options]
    if source.colours[:3] == [gdal.GCI_RedBand, gdal.GCI_GreenBand, gdal.GCI_BlueBand]:
        options.append("PHOTOMETRIC=YCBCR" if is_lossy else "PHOTOMETRIC=RGB")
    elif source.palette is None:
        options.append("PHOTOMETRIC=MINISBLACK")
    driver, kind = gdal.GetDriverByName("GTiff"), gdal_type(source.dtype)
    dataset = driver.Create(str(path), grid.width, grid.height, count, kind, options)
    dataset.SetGeoTransform(geotransform(grid.matrix))
    if crs:
        dataset.SetSpatialRef(spatial_reference(crs))
    _describe_bands(dataset, source, nodata)
    if has_alpha:
        dataset.GetRasterBand(count).SetColorInterpretation(gdal.GCI_AlphaBand)
    elif nodata is None:
        with gdal_options(GDAL_TIFF_INTERNAL_MASK="YES"):
            dataset.CreateMaskBand(gdal.GMF_PER_DATASET)
    return dataset


def _write_tile(
    bands: list[Any], masks: list[Any], window: Window, values: Array, opacity: Array
) -> None:
    for band, pixels in zip(bands + masks, [*values, opacity]):
        band.WriteRaster(*window, as_buffer(pixels))
    # Otherwise finished tiles pile up in GDAL's cache, which may be gigabytes.
    for band in masks + bands:
        band.FlushCache()


def _write_cog(
    plain: Path, path: Path, options: list[str], resampling: str, progress: Progress
) -> None:
    """Copy the GeoTIFF ``plain`` to a cloud-optimised one, with overviews."""
    options = [option for option in options if not option.startswith("NBITS")]
    options.append("RESAMPLING=" + ("NEAREST" if resampling == "nearest" else "AVERAGE"))
    with writing(path), gdal_progress(progress) as report:
        gdal.GetDriverByName("COG").CreateCopy(str(path), gdal.Open(str(plain)), 0, options, report)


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


def _tiles(grid: Grid, tiler: Tiler, progress: Progress) -> Iterator[tuple[Window, Tile]]:
    """The tiles that have to be written."""
    tiles, source = _computed_tiles(grid, tiler, progress), tiler.source
    if tiler.nodata is None and (source.dtype != "u1" or len(source.colours) < 3):
        return _with_typical_margins(tiles)
    return ((window, tile) for window, tile in tiles if tile)


def _computed_tiles(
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
