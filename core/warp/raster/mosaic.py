"""Scans joined into one image, so that no sheet's margin covers its neighbour's map."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ...errors import InputError, Notice, OutputError
from ...fitting.result import Fit
from ...gdal_access import checked
from ...geometry import apply_matrix, bounds_of
from ...ground import is_geographic
from ...types import Array, PathLike, Progress
from ..result import Sheet
from .frames import control_frame
from .geotiff import creation_options, write_geotiff
from .placement import Grid, Placement
from .source import Source, Window
from .tiles import Tile
from .warp import warp_source


def require_alike(files: Sequence[PathLike]) -> None:
    """Refuse rasters that differ in their number of bands or in their type."""

    def kind(file: PathLike) -> str:
        raster = Source(file)
        return f"{len(raster.colours)} band{'s' * (len(raster.colours) > 1)} of {raster.dtype}"

    usual = kind(files[0])
    for file in files[1:]:
        if (own := kind(file)) != usual:
            raise InputError(
                f"{file} has {own}, and {files[0]} has {usual}. Convert the sheets to one kind."
            )


def _palette(file: PathLike) -> object:
    raster = Source(file, keep_palette=True)
    table = raster.palette
    return table and (raster.nodata, *map(table.GetColorEntry, range(table.GetCount())))


@dataclass(frozen=True)
class _Part:
    """A warped sheet, on the mosaic's own pixels."""

    path: Path
    window: Window
    placement: Placement
    #: The size of its scan's pixels, in target units.
    pixel: float


def join_rasters(
    sheets: Sequence[Sheet],
    output: Path,
    work: Path,
    resampling: str | None,
    resolution: float | None,
    report: Progress,
) -> list[Notice]:
    """Warp each sheet into the folder ``work``, join them as ``output``, and return warnings."""
    crs, notices, parts = sheets[0][0].crs, list[Notice](), []
    placements = [_placement(*sheet) for sheet in sheets]
    sizes = [min(placement.pixel_size(is_geographic(crs))) for placement in placements]
    pixel = resolution or min(sizes)
    # On one common grid, joining the sheets needs no second resampling.
    boxes = np.array([placement.footprint() for placement in placements]).reshape(-1, 2, 2) / pixel
    boxes = np.stack([np.floor(boxes[:, 0]), np.ceil(boxes[:, 1])], axis=1)
    left, bottom, right, top = map(int, bounds_of(boxes))
    # Indices mean the same only under the same palette.
    keeps_palette = resampling == "nearest" and len({_palette(file) for _, file in sheets}) == 1
    for number, ((fit, file), box) in enumerate(zip(sheets, boxes)):

        def stage(done: float, before: int = number) -> None:
            report(0.7 * (before + done) / len(sheets))

        path, (x0, y0, x1, y1) = work / f"{number}.tif", map(int, box.ravel())
        notices += warp_source(
            fit, Source(file, keep_palette=keeps_palette), path, resampling=resampling or "cubic",
            resolution=pixel, extent=bounds_of(box * pixel), progress=stage,
        ).warnings  # fmt: skip
        window = (x0 - left, top - y1, x1 - x0, y1 - y0)
        parts.append(_Part(path, window, placements[number], sizes[number]))

    grid = Grid(left * pixel, top * pixel, (pixel, pixel), right - left, top - bottom)
    joiner = _Joiner(parts, grid)
    with checked(OutputError, f"Cannot write {output.name}", "Check the free space.") as messages:
        options = creation_options("deflate", joiner.source)
        write_geotiff(output, grid, crs, joiner, options, messages, lambda d: report(0.7 + 0.3 * d))
    joiner.source.close()
    return notices


def _placement(fit: Fit, file: PathLike) -> Placement:
    raster = Source(file)
    frame = control_frame(raster, fit.control, fit.mapping.domain, None)[0]
    return Placement(fit.mapping, frame, raster.width, raster.height)


class _Joiner:
    def __init__(self, parts: list[_Part], grid: Grid) -> None:
        self.parts, self.grid = parts, grid
        self.source = Source(parts[0].path, keep_palette=True)
        self.nodata = self.source.nodata
        if len({repr(Source(part.path).nodata) for part in parts}) > 1:
            self.nodata = np.nan if self.source.dtype.kind == "f" else None

    def tile(self, window: Window) -> Tile | None:
        corner, size = np.reshape(window, (2, 2))
        shape = (len(self.source.colours), *size[::-1])
        values = np.full(shape, self.nodata or 0, self.source.dtype)
        opacity, deepest = np.zeros(shape[1:], "u1"), np.full(shape[1:], -np.inf, "f4")
        for part in self.parts:
            own, reach = np.reshape(part.window, (2, 2))
            low, high = np.maximum(corner, own), np.minimum(corner + size, own + reach)
            if (low >= high).any():
                continue
            raster = Source(part.path, keep_palette=True)
            found, seen = raster.read((*(low - own).tolist(), *(high - low).tolist()))
            seen = np.full(found.shape[1:], 255, "u1") if seen is None else seen
            if raster.nodata is not None:
                seen = seen * ~((found == raster.nodata) | (found != found)).all(axis=0)
            here: Any = tuple(map(slice, (low - corner)[::-1], (high - corner)[::-1]))
            depth = self._depth(part, low, high)
            wins = (seen > 0) & (depth >= deepest[here])
            for target, new in ((values, found), (opacity, seen), (deepest, depth)):
                np.copyto(target[..., here[0], here[1]], new, where=wins)
        return (values, opacity) if opacity.any() else None

    def _depth(self, part: _Part, low: Array, high: Array) -> Array:
        """How far within its scan each pixel lies, in target units."""
        from scipy.ndimage import zoom

        columns, rows = np.linspace(low + 0.5, high - 0.5, 33).T
        places = apply_matrix(self.grid.matrix, np.stack(np.meshgrid(columns, rows), axis=-1))
        scan, (width, height) = part.placement, high - low
        x, y = (
            zoom(
                np.nan_to_num(axis).astype("f4"), (height / 33, width / 33), order=1, mode="nearest"
            )
            for axis in np.moveaxis(scan.pixels_at(places), -1, 0)
        )
        return (
            np.minimum(np.minimum(x, scan.width - x), np.minimum(y, scan.height - y)) * part.pixel
        )
