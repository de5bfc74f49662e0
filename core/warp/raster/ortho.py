"""Orthorectify a scene over a DEM."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ...errors import InputError, Notice, listed
from ...formats.destination import check_output
from ...formats.output import staged
from ...geometry import bounds_of
from ...ground import WGS84, datum_notices, reproject_or_nan
from ...options import RESAMPLINGS
from ...sensors.mapping import footprint, utm_of
from ...sensors.sensor import Sensor
from ...sensors.terrain import Terrain
from ...types import Bounds, PathLike, Progress, unreported
from ..options import RasterOptions
from ..result import Warped
from .geotiff import write_resampled
from .locator import TiledLocator
from .placement import sized_grid
from .source import Source
from .tiles import Resampler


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
    raster = Source(image, keep_palette=resampling == "nearest")
    destination = check_output(output, overwrite, [*raster.files, dem])
    _check(scene, raster, output, resampling, tolerance)
    terrain = Terrain(dem, footprint(scene, high=9000), geoid, void_height)
    for _ in range(2):  # Each pass narrows the heights, and with them the footprint.
        rim = footprint(scene, terrain.low, terrain.high, 20)
        terrain = Terrain(dem, rim, geoid, void_height)
    crs, notices = crs or utm_of(rim), [*terrain.notices, *_void_notices(scene, terrain)]
    notices += datum_notices(WGS84, crs)
    ground, pixel = _ground_and_pixel(scene, terrain, crs)
    grid = sized_grid(ground, (pixel, pixel), (raster.width, raster.height), resolution, extent)
    locator = TiledLocator(scene, terrain, grid, crs, 0.6 * tolerance)
    resampler = Resampler(raster, locator, resampling or "cubic", terrain_tolerance=0.4 * tolerance)
    options = RasterOptions(compress=compress)
    with staged(destination) as scratch:
        write_resampled(scratch, grid, crs, resampler, options, progress or unreported)
    summary = f"{grid.summary}, in tiles of {locator.nodes.spacing:.0f}"
    return Warped(Path(output), summary, tuple(notices))


def _check(
    scene: Sensor, raster: Source, output: PathLike, resampling: str | None, tolerance: float
) -> None:
    is_tiff = Path(output).suffix.lower() in (".tif", ".tiff")
    if not (is_tiff and tolerance > 0 and resampling in (None, *RESAMPLINGS)):
        raise InputError(
            "An orthoimage needs the ending .tif, a tolerance above 0, and one of "
            f"{listed(RESAMPLINGS)}."
        )
    if (raster.width, raster.height) != tuple(scene.size):
        raise InputError(
            f"{raster.name} has {raster.width} × {raster.height} pixels, but the scene describes "
            f"{scene.size[0]:.0f} × {scene.size[1]:.0f}. Give the whole image that belongs to it."
        )


def _ground_and_pixel(scene: Sensor, terrain: Terrain, crs: str) -> tuple[Bounds, float]:
    """The scene's extent in ``crs``, and the size there of its middle pixel."""
    ground = reproject_or_nan(footprint(scene, terrain.low, terrain.high), WGS84, crs)
    corners = scene.size / 2 + np.array([(0, 0), (1, 0), (0, 1)])
    a, b, c = reproject_or_nan(scene.locate(corners, np.full(3, terrain.low)), WGS84, crs)
    return bounds_of(ground), float(np.sqrt(abs(np.linalg.det([b - a, c - a]))))


def _void_notices(scene: Sensor, terrain: Terrain) -> Iterator[Notice]:
    probes = np.random.default_rng(0).uniform(0, scene.size, (4000, 2))
    ground = scene.locate(probes, np.full(len(probes), (terrain.low + terrain.high) / 2))
    if missing := np.isnan(terrain.height(ground)).mean():
        message = (
            f"The DEM has no height under about {missing:.1%} of the scene, which is left "
            "transparent. Give --void-height to fill it."
        )
        yield Notice("voids", message)
