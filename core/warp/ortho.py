"""Orthorectify a scene: solve the sensor only at the corners of tiles, at a few heights."""

from __future__ import annotations

from contextlib import closing
from pathlib import Path

import numpy as np

from ..collocation.grid import Nodes
from ..errors import InputError, Notice, OutputError, listed
from ..formats.gdal_access import checked
from ..formats.output import check_output, require_space, staged
from ..formats.terrain import WGS84, Terrain
from ..geometry import apply_matrix, bounds_of
from ..options import RESAMPLINGS
from ..sensors.mapping import convert, footprint, utm_of
from ..sensors.sensor import Sensor
from ..types import Array, Bounds, PathLike, Progress
from .geotiff import creation_options, write_geotiff
from .placement import Grid, sized_grid
from .result import Warped
from .source import Source
from .tiles import Resampler


class TiledLocator:
    """Output pixels to image pixels: bilinear in a tile, and linear between two heights.

    Tiles shrink, and heights come closer, until the error is within ``tolerance`` pixels.
    """

    def __init__(
        self, sensor: Sensor, terrain: Terrain, grid: Grid, crs: str, tolerance: float
    ) -> None:
        self.sensor, self.terrain, self.grid, self.crs = sensor, terrain, grid, crs
        rng, size = np.random.default_rng(0), (grid.width, grid.height)
        spots, spacing, layers = rng.uniform(0, size, (800, 2)), 512, 1
        lonlat, heights = self._lonlat(spots), rng.uniform(terrain.low, terrain.high, len(spots))
        exact, level = (
            sensor.project(lonlat, heights),
            sensor.project(lonlat, np.full(len(spots), terrain.low)),
        )
        seen = ((exact > -50) & (exact < sensor.size + 50)).all(axis=1)
        for _ in range(12):
            self._tabulate(spacing, layers)
            flat = np.abs(self._between(spots, np.full(len(spots), terrain.low)) - level)[seen].max(
                initial=0
            )
            if (
                np.abs(self._between(spots, heights) - exact)[seen].max(initial=0)
                <= 0.9 * tolerance
            ):
                return
            spacing, layers = (
                (spacing // 2, layers) if flat > 0.7 * tolerance else (spacing, 2 * layers)
            )
            if spacing < 4 or grid.width * grid.height / spacing**2 * layers > 8e6:
                break
        raise InputError(
            f"The scene cannot be tiled to within {tolerance:g} pixels. Give a larger tolerance."
        )

    def _lonlat(self, pixels: Array) -> Array:
        return convert(apply_matrix(self.grid.matrix, pixels), self.crs, WGS84)

    def _tabulate(self, spacing: int, layers: int) -> None:
        self.nodes = Nodes.over((0, 0, self.grid.width + 128, self.grid.height + 128), spacing)
        shape, lonlat = (
            (self.nodes.rows, self.nodes.columns, -1),
            self._lonlat(self.nodes.positions().reshape(-1, 2)),
        )
        self.levels, parts = (
            np.linspace(self.terrain.low, self.terrain.high, layers + 1),
            np.array_split(lonlat, 1 + len(lonlat) // 50_000),
        )
        pixels = [
            np.vstack([self.sensor.project(part, np.full(len(part), level)) for part in parts])
            for level in self.levels
        ]
        self._stack = np.hstack(pixels).reshape(shape)
        self._ground = np.column_stack(
            [self.terrain.surface.cells(lonlat), self.terrain.undulation(lonlat)]
        ).reshape(shape)

    def _at_heights(self, stack: Array, heights: Array) -> Array:
        """From each place's pixels at every level (n, levels × 2), those at its own height."""
        place = (heights - self.levels[0]) / (self.levels[1] - self.levels[0])
        layer = np.nan_to_num(place).clip(0, len(self.levels) - 2).astype(int)
        first = np.arange(len(stack)) * len(self.levels) + layer
        low, high = (stack.reshape(-1, 2).take(first + step, axis=0) for step in (0, 1))
        return low + (place - layer)[:, None] * (high - low)

    def _between(self, spots: Array, heights: Array) -> Array:
        return self._at_heights(self.nodes.interpolate(self._stack, spots), heights)

    def __call__(self, pixels: Array) -> Array:
        """For a lattice (rows, columns, 2), on which the two axes can be done in turn."""

        def along(values: Array, at: Array, axis: int) -> Array:
            place = at / self.nodes.spacing
            cell = place.clip(0, values.shape[axis] - 2).astype(int)
            low, high = values.take(cell, axis), values.take(cell + 1, axis)
            return low + np.expand_dims(place - cell, (1 - axis, 2)) * (high - low)

        ground, stack = (
            along(along(values, pixels[:, 0, 1], 0), pixels[0, :, 0], 1).reshape(
                -1, values.shape[2]
            )
            for values in (self._ground, self._stack)
        )
        heights = self.terrain.at_cells(ground[:, :2], ground[:, 2])
        return self._at_heights(stack, heights).reshape(pixels.shape)


def orthorectify(
    scene: Sensor,
    image: PathLike,
    dem: PathLike,
    output: PathLike,
    *,
    crs: str | None = None,
    geoid: float | str | None = None,
    void_height: float | None = None,
    resolution: float | None = None,
    extent: Bounds | None = None,
    resampling: str | None = None,
    compress: str = "deflate",
    tolerance: float = 0.1,
    overwrite: bool = False,
    progress: Progress | None = None,
) -> Warped:
    """Write a GeoTIFF in ``crs``, by default the scene's UTM zone, within ``tolerance`` pixels.

    ``geoid`` lifts the DEM to the ellipsoid: metres, or a geoid grid. Where the DEM has no
    height, the output is transparent, unless ``void_height`` gives one.
    """
    report, raster = (
        progress or (lambda _: None),
        Source(image, keep_palette=resampling == "nearest"),
    )
    inputs = [*raster.files, dem]
    check_output(output, overwrite, inputs)
    if (
        resampling not in (None, *RESAMPLINGS)
        or not tolerance > 0
        or Path(output).suffix.lower() not in (".tif", ".tiff")
    ):
        raise InputError(
            "An orthoimage needs the ending .tif, a tolerance above 0, and one of "
            f"{listed(RESAMPLINGS)}."
        )
    if (raster.width, raster.height) != tuple(scene.size):
        raise InputError(
            f"{raster.name} has {raster.width} × {raster.height} pixels, but the scene describes "
            f"{scene.size[0]:.0f} × {scene.size[1]:.0f}. Give the whole image that belongs to it."
        )
    terrain = Terrain(dem, footprint(scene, high=9000), geoid, void_height)
    for _ in range(2):  # each pass narrows the heights, and with them the footprint
        terrain = Terrain(
            dem, rim := footprint(scene, terrain.low, terrain.high, 20), geoid, void_height
        )
    crs, notices = crs or utm_of(rim), list(terrain.notices)
    ground = convert(footprint(scene, terrain.low, terrain.high), WGS84, crs)
    a, b, c = convert(
        scene.locate(scene.size / 2 + np.array([(0, 0), (1, 0), (0, 1)]), np.full(3, terrain.low)),
        WGS84,
        crs,
    )
    pixel = float(np.sqrt(abs(np.linalg.det([b - a, c - a]))))
    grid = sized_grid(
        bounds_of(ground), (pixel, pixel), (raster.width, raster.height), resolution, extent
    )

    probes = np.random.default_rng(0).uniform(0, scene.size, (4000, 2))
    if missing := np.isnan(
        terrain.height(scene.locate(probes, np.full(4000, (terrain.low + terrain.high) / 2)))
    ).mean():
        message = (
            f"The DEM has no height under about {missing:.1%} of the scene, which is left "
            "transparent. Give --void-height to fill it."
        )
        notices.append(Notice("voids", message))
    locator = TiledLocator(scene, terrain, grid, crs, 0.6 * tolerance)
    resampler = Resampler(raster, locator, resampling or "cubic", rough=0.4 * tolerance)
    options = creation_options(compress, raster)
    with staged(output, overwrite, inputs) as scratch, closing(raster):
        require_space(
            scratch.parent,
            grid.width * grid.height * raster.dtype.itemsize / (1 if compress == "none" else 1000),
        )
        (work := scratch.parent / f"{scratch.name}.work").mkdir()
        raster.prepare(work, lambda _: report(0))
        with checked(OutputError, f"Cannot write {output}", "Check the free space.") as said:
            write_geotiff(scratch, grid, crs, resampler, options, said, report)
        report(1.0)
    summary = (
        f"{grid.width} × {grid.height} pixels of {grid.pixel[0]:.6g}, in tiles of "
        f"{locator.nodes.spacing:.0f}"
    )
    return Warped(Path(output), summary, tuple(notices))
