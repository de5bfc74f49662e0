"""What digitising needs of a raster file: a quick view of it, and the ink under a line."""

from __future__ import annotations

import hashlib
import os
import shutil
from pathlib import Path
from typing import Any

import numpy as np

from ...formats.output import scratch_folder
from ...gdal_access import (
    driver_of,
    gdal,
    gdal_options,
    gdal_progress,
    geotransform,
    own_frame,
    writing,
)
from ...geometry import PIXEL_FRAME, apply_matrix
from ...matching.ink import MARGIN, snap_to_ink
from ...types import Array, Progress, unreported
from .geotiff import overview_levels
from .source import Source, open_raster

#: Larger rasters without overviews are slow to draw, and their thin lines break up.
MOST_PLAIN_PIXELS = 8_000_000
#: The ink under a line is looked for only within a window of so many pixels.
MOST_INK_PIXELS = 60_000_000
#: The cache keeps the overviews of this many rasters.
MOST_CACHED = 8


def is_auto_warped(path: str) -> bool:
    """Whether QGIS shows the raster placed by its GCPs or RPC, while its control is in pixels."""
    dataset = open_raster(path)
    return own_frame(dataset) is None and bool(dataset.GetGCPCount() or dataset.GetMetadata("RPC"))


def needs_overviews(path: str) -> bool:
    """Whether the raster is so large, and so bare of overviews, that it would draw slowly."""
    dataset = open_raster(path)
    is_large = dataset.RasterXSize * dataset.RasterYSize > MOST_PLAIN_PIXELS
    # A JPEG's built-in overviews still decode the whole file.
    has_own = dataset.GetRasterBand(1).GetOverviewCount() and driver_of(dataset) != "JPEG"
    return is_large and not has_own and os.path.isfile(path)


def plain_view(path: str, cache: Path, progress: Progress | None = None) -> Path:
    """A VRT of the raster in its own frame; with ``progress``, one that has overviews.

    It lives in ``cache``, so nothing is written beside the user's file.
    """
    status = os.stat(path) if os.path.isfile(path) else None
    identity = repr((path, status and (status.st_size, status.st_mtime_ns), progress is None))
    folder = cache / hashlib.sha256(identity.encode()).hexdigest()[:16]
    if not folder.exists():
        cache.mkdir(parents=True, exist_ok=True)
        for old in sorted(cache.iterdir(), key=lambda f: f.stat().st_mtime)[:-MOST_CACHED]:
            shutil.rmtree(old, ignore_errors=True)
        with scratch_folder(cache) as scratch:
            Path(scratch, "view").mkdir()
            _write_view(path, Path(scratch, "view", "view.vrt"), progress)
            if not folder.exists():
                os.replace(Path(scratch, "view"), folder)
    folder.touch()
    return folder / "view.vrt"


def _write_view(path: str, output: Path, progress: Progress | None) -> None:
    dataset = open_raster(path)
    with (
        gdal_progress(progress or unreported) as report,
        writing(output, f"Check that {Path(path).name} is whole."),
        gdal_options(
            COMPRESS_OVERVIEW="LZW", BIGTIFF_OVERVIEW="IF_SAFER", INTERLEAVE_OVERVIEW="PIXEL"
        ),
    ):
        view = gdal.Translate(
            str(output), dataset, options=["-of", "VRT", "-nogcp", *_as_colours(dataset)]
        )
        view.SetMetadata({}, "RPC")
        if own_frame(dataset) is None:
            view.SetGeoTransform(geotransform(PIXEL_FRAME))
        if progress:
            view.BuildOverviews("AVERAGE", overview_levels(view), report)
        del view  # This closes the file.


def is_recoloured(path: str) -> bool:
    """Whether the raster's quick view has other bands than it has, and so needs its own style."""
    return bool(_as_colours(open_raster(path)))


def _as_colours(dataset: Any) -> list[str]:
    """Options of ``gdal_translate`` that turn indices and single bits into values to average."""
    band = dataset.GetRasterBand(1)
    if dataset.RasterCount > 1:
        return []
    if band.GetColorTable():
        return ["-expand", "rgba"]
    is_one_bit = band.GetMetadataItem("NBITS", "IMAGE_STRUCTURE") == "1"
    return ["-scale", "0", "1", "0", "255"] if is_one_bit else []


def snap_line(raster: Source, ends: Array, reach: float) -> Array | None:
    """``snap_to_ink`` in the raster's own coordinates."""
    frame = PIXEL_FRAME if raster.frame is None else raster.frame
    pixels = apply_matrix(np.linalg.inv(frame), ends)
    reach = float(np.clip(reach / np.sqrt(abs(np.linalg.det(frame))), 3, 30))
    size = (raster.width, raster.height)
    low = np.clip(pixels.min(axis=0) - reach - MARGIN, 0, size).astype(int)
    high = np.clip(pixels.max(axis=0) + reach + MARGIN, 0, size).astype(int)
    if not 0 < np.prod(high - low, dtype=float) <= MOST_INK_PIXELS:
        return None
    values, _ = raster.read((*low.tolist(), *(high - low).tolist()))
    snapped = snap_to_ink(np.nan_to_num(values[:3].mean(axis=0, dtype="f4")), pixels - low, reach)
    return None if snapped is None else apply_matrix(frame, snapped + low)
