"""Resample one tile with GDAL's warper, steered by our own mapping.

The tile is given a geolocation array: a lattice that holds, for each node, the source pixel to
read. GDAL interpolates it and so follows the fitted mapping instead of fitting one of its own.
"""

from __future__ import annotations

import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any, Callable

import numpy as np

from ...control import Mask
from ...errors import OutputError
from ...gdal_access import as_buffer, checked, gdal, gdal_options
from ...geometry import bounds_of, even_odd
from ...types import Array
from .kernels import KERNEL_RADIUS, resampled
from .lattice import (
    Forward,
    Lattice,
    Locator,
    cells_on_sheet,
    on_sheet,
    smooth_lattice,
    terrain_lattice,
)
from .source import Source, Window, gdal_type

#: Before this release, GDAL takes no geolocation array for its output.
_FOLLOWS_LATTICES = int(gdal.VersionInfo()) >= 3060000
_OLD_GDAL = int(gdal.VersionInfo()) < 3100000
#: A tile that needs a larger source window than this is done in quarters.
MOST_WINDOW_BYTES = 32_000_000

#: Values (bands, h, w) and opacity (h, w).
Tile = tuple[Array, Array]


class Resampler:
    def __init__(
        self,
        source: Source,
        locate: Locator,
        resampling: str,
        terrain_tolerance: float | None = None,
        forward: Forward | None = None,
        mask: Mask | None = None,
    ) -> None:
        """With a ``terrain_tolerance`` in pixels, ``locate`` is taken to follow rough ground.

        The ``mask`` is in the source's (column, row).
        """
        self.mask = mask
        self.terrain_tolerance, self.forward = terrain_tolerance, forward
        self.source, self.locate, self.resampling = source, locate, resampling
        is_float = source.dtype.kind == "f"
        #: The value of pixels without data, or ``None`` if only the opacity tells.
        self.nodata = np.nan if is_float and source.nodata is None else source.nodata

    def tile(self, window: Window) -> Tile | None:
        """The output in ``window``; ``None`` if nothing of the source lands there."""
        nodes, step, exact = self.lattice(window)
        if not exact:
            return self._in_quarters(window)
        if (cells := cells_on_sheet(nodes, (self.source.width, self.source.height))) is None:
            return None
        # GDAL takes nearly half as long over a pixel that stays empty.
        left, top, right, bottom = cells
        (x, y, w, h), x0, y0 = window, left * step, top * step
        part = (x + x0, y + y0, min(w, right * step) - x0, min(h, bottom * step) - y0)
        nodes = nodes[top : bottom + 1, left : right + 1]
        tile = self._filled(part, nodes, step) if min(part[2:]) > 0 else None
        if tile is None or part == window:
            return tile
        whole = blank_tile(self.source, self.nodata, w, h)
        for plane, made in zip(whole, tile):
            plane[..., y0 : y0 + part[3], x0 : x0 + part[2]] = made
        return whole

    def _filled(self, window: Window, nodes: Array, step: int) -> Tile | None:
        source = self.source
        bounds, thin = np.reshape(bounds_of(nodes), (2, 2)), 1 + min(nodes.shape[:2]) // 32
        few = nodes[::thin, ::thin]
        # GDAL mistakes a rotation for shrinking, so it is told the true factor. A whole number
        # keeps the kernel centred.
        slopes = np.stack([np.diff(few, axis=1)[:-1], np.diff(few, axis=0)[:, :-1]], axis=-1) / thin
        slopes = np.linalg.norm(slopes[np.isfinite(slopes).all(axis=(2, 3))], axis=-1) / step
        shrink = np.maximum(1, np.round(np.median(slopes, axis=0))) if len(slopes) else np.ones(2)
        reach = KERNEL_RADIUS[self.resampling] * shrink + 2
        size = (source.width, source.height)
        low = np.clip(np.floor(bounds[0] - reach), 0, size).astype(int)
        high = np.clip(np.ceil(bounds[1] + reach), 0, size).astype(int)
        if (high <= low).any():
            return None
        heavy = (
            np.prod(high - low, dtype=float) * len(source.colours) * source.dtype.itemsize
            > MOST_WINDOW_BYTES
        )
        if heavy and max(window[2:]) > 4:
            return self._in_quarters(window)

        part = (*low.tolist(), *(high - low).tolist())
        is_map = None if self.mask is None else even_odd(self.mask.closed, part)
        if is_map is not None and not is_map.any():
            return None
        values, opacity = source.read(part)
        within = partial(on_sheet, nodes, step, window[2:], size)
        with (
            checked(OutputError, f"Cannot resample {source.name}", "Try another resampling."),
            _warper(window[2:], nodes - low, step, shrink, self.resampling) as warp,
        ):
            values, seen = self._resample(values, opacity, within, warp)
            if is_map is None or is_map.all():
                return values, seen
            # The margin is cut afterwards, which is quicker than having GDAL weigh it.
            shown = warp(is_map.view("u1")[None], "near", 0, None)[0]
        return np.where(shown, values, np.array(self.nodata or 0, values.dtype)), seen * shown

    def lattice(self, window: Window) -> Lattice:
        size = (self.source.width, self.source.height)
        if self.terrain_tolerance:
            return terrain_lattice(self.locate, window, size, self.terrain_tolerance)
        return smooth_lattice(self.locate, window, size, self.forward)

    def _in_quarters(self, window: Window) -> Tile:
        x, y, w, h = window
        values, opacity = blank_tile(self.source, self.nodata, w, h)
        for left, right in ((0, w // 2), (w // 2, w)):
            for top, bottom in ((0, h // 2), (h // 2, h)):
                part = (x + left, y + top, right - left, bottom - top)
                if min(part[2:]) and (tile := self.tile(part)):
                    values[:, top:bottom, left:right], opacity[top:bottom, left:right] = tile
        return values, opacity

    def _resample(
        self,
        values: Array,
        opacity: Array | None,
        within: Callable[[], Array | None],
        warp: Callable[..., Array],
    ) -> Tile:
        # Masks slow GDAL down by half, so it gets one only where there is something to mask.
        nodata, fill = self.nodata, self.nodata or 0
        # An integer that a sharp kernel rounds onto the nodata value must be moved off it.
        may_overshoot = values.dtype.kind != "f" and self.resampling in ("cubic", "lanczos")
        if nodata is not None and not may_overshoot:
            is_nodata = np.isnan(values) if np.isnan(nodata) else values == nodata
            nodata = nodata if is_nodata.any() else None
        method = "near" if self.resampling == "nearest" else self.resampling
        if opacity is None:
            # GDAL's kernels for floats are quicker than its older ones for bytes.
            floats = values.dtype == "u1" and nodata is None and method == "cubic" and _OLD_GDAL
            result = warp(values, method, fill, nodata, *(("-wt", "Float32") if floats else ()))
            if self.nodata is not None:
                return result, np.full(result.shape[1:], 255, "u1")
            if (seen := within()) is None:
                seen = warp(np.full((1, *values.shape[1:]), 255, "u1"), "near", 0, None)[0]
            return result, seen
        # As an alpha band, the opacity keeps hidden colours from bleeding into visible ones.
        alpha = ("-srcalpha", "-dstalpha", "-wo", "SRC_ALPHA_MAX=255", "-wo", "DST_ALPHA_MAX=255")
        solid = np.where(opacity > 0, 255, 0).astype(values.dtype)
        result = warp(np.concatenate([values, solid[None]]), method, 0, nodata, *alpha)
        seen = warp(opacity[None], "near", 0, None)[0] * (result[-1] > 0)
        return np.where(seen > 0, result[:-1], np.array(fill, values.dtype)), seen


def _warped(
    size: tuple[int, int],
    lattice: dict[str, str],
    shrink: Array,
    short_cut: str,
    bands: Array,
    method: str,
    fill: float,
    nodata: float | None,
    *more: str,
) -> Array:
    """The ``bands`` on a tile of that ``size``, by GDAL's warper."""
    origin = _in_memory(bands, nodata)
    tile = _memory_dataset(*size, len(bands), bands.dtype)
    # GDAL leaves alone the chunks that no source reaches, and 0 there would pass for data.
    for band in range(len(bands) if fill else 0):
        tile.GetRasterBand(band + 1).Fill(fill)
    tile.SetMetadata(lattice, "GEOLOCATION")
    options = [
        *("-r", method, "-et", short_cut, "-wm", "8", *more),
        *("-to", "SRC_METHOD=NO_GEOTRANSFORM", "-to", "DST_METHOD=GEOLOC_ARRAY"),
        *("-wo", f"XSCALE={1 / shrink[0]}", "-wo", f"YSCALE={1 / shrink[1]}"),
        *("-wo", f"INIT_DEST={fill}", "-wo", "SAMPLE_GRID=YES"),
        *(("-dstnodata", repr(float(nodata))) if nodata is not None else ()),
    ]
    gdal.Warp(tile, origin, options=options)
    return np.frombuffer(tile.ReadRaster(), bands.dtype).reshape(-1, size[1], size[0])


def blank_tile(source: Source, nodata: float | None, width: int, height: int) -> Tile:
    """A tile with the source's kind of bands, in which nothing shows."""
    shape = (len(source.colours), height, width)
    return np.full(shape, nodata or 0, source.dtype), np.zeros(shape[1:], "u1")


def _short_cut(nodes: Array) -> str:
    """How far GDAL may straighten a row. It tests only the row's middle, where a row that bends
    both ways can look straight, so this is allowed only where every row is a plain arc.
    """
    basis = np.linalg.qr(np.vander(np.linspace(-1, 1, nodes.shape[1]), 3))[0]
    rows = np.moveaxis(nodes, -1, 0).reshape(-1, nodes.shape[1])
    wiggle = np.abs(rows - (rows @ basis) @ basis.T).max()
    return "0.005" if wiggle <= 0.005 else "0"


def _memory_dataset(width: int, height: int, count: int, dtype: Any) -> Any:
    return gdal.GetDriverByName("MEM").Create("", width, height, count, gdal_type(dtype))


def _in_memory(bands: Array, nodata: float | None) -> Any:
    count, height, width = bands.shape
    dataset = _memory_dataset(width, height, count, bands.dtype)
    dataset.WriteRaster(0, 0, width, height, as_buffer(bands))
    if nodata is not None:
        for band in range(count):
            dataset.GetRasterBand(band + 1).SetNoDataValue(float(nodata))
    return dataset


@contextmanager
def _warper(
    size: tuple[int, int], nodes: Array, step: int, shrink: Array, resampling: str
) -> Iterator[Callable[..., Array]]:
    """What resamples a window of the source onto a tile. ``nodes`` are in that window."""
    # Before release 3.10, GDAL's Lanczos kernel shifts an image that it reduces by up to a pixel.
    would_shift = _OLD_GDAL and resampling == "lanczos" and shrink.max() > 1
    if would_shift or not _FOLLOWS_LATTICES:
        yield partial(resampled, size, nodes, step, shrink)
        return
    with _geolocation(nodes, step) as lattice:
        yield partial(_warped, size, lattice, shrink, _short_cut(nodes))


@contextmanager
def _geolocation(nodes: Array, step: int) -> Iterator[dict[str, str]]:
    name, nowhere = f"/vsimem/tieline-{uuid.uuid4().hex}.tif", -1e30
    bands = np.moveaxis(np.where(np.isfinite(nodes), nodes, nowhere), -1, 0)
    gdal.GetDriverByName("GTiff").CreateCopy(name, _in_memory(bands, nowhere))
    try:
        # GDAL also builds the way back, which is never taken, so it is kept as small as allowed.
        # Its scratch files would go to the working folder, which may be read-only.
        with gdal_options(GDAL_GEOLOC_BACKMAP_OVERSAMPLE_FACTOR="0.1", CPL_TMPDIR="/vsimem"):
            yield {
                "X_DATASET": name, "X_BAND": "1", "Y_DATASET": name, "Y_BAND": "2",
                "PIXEL_OFFSET": "0", "LINE_OFFSET": "0",
                "PIXEL_STEP": str(step), "LINE_STEP": str(step),
            }  # fmt: skip
    finally:
        gdal.Unlink(name)
