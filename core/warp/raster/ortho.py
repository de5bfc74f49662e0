"""Orthorectify a scene over a DEM."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import closing
from pathlib import Path

import numpy as np

from ...errors import InputError, Notice, listed
from ...formats.destination import check_output
from ...formats.output import require_space, staged
from ...gdal_access import writing
from ...geometry import bounds_of
from ...ground import WGS84, datum_notices, reproject_or_nan
from ...options import RESAMPLINGS
from ...sensors.mapping import footprint, utm_of
from ...sensors.sensor import Sensor
from ...sensors.terrain import Terrain
from ...types import Bounds, PathLike, Progress
from ..result import Warped
from .geotiff import creation_options, write_geotiff
from .locator import TiledLocator
from .placement import Grid, sized_grid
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
    report, raster = (
        progress or (lambda _: None),
        Source(image, keep_palette=resampling == "nearest"),
    )
    inputs = [*raster.files, dem]
    check_output(output, overwrite, inputs)
    _check(scene, raster, output, resampling, tolerance)
    terrain = Terrain(dem, footprint(scene, high=9000), geoid, void_height)
    for _ in range(2):  # Each pass narrows the heights, and with them the footprint.
        terrain = Terrain(
            dem, rim := footprint(scene, terrain.low, terrain.high, 20), geoid, void_height
        )
    crs, notices = crs or utm_of(rim), [*terrain.notices, *_void_notices(scene, terrain)]
    notices += datum_notices(WGS84, crs)
    grid = _output_grid(scene, terrain, raster, crs, resolution, extent)
    locator = TiledLocator(scene, terrain, grid, crs, 0.6 * tolerance)
    resampler = Resampler(raster, locator, resampling or "cubic", terrain_tolerance=0.4 * tolerance)
    options = creation_options(compress, raster)
    with staged(output, overwrite, inputs) as scratch, closing(raster):
        require_space(
            scratch.parent,
            grid.width * grid.height * raster.dtype.itemsize / (1 if compress == "none" else 1000),
        )
        (work := scratch.parent / f"{scratch.name}.work").mkdir()
        raster.prepare(work, lambda _: report(0))
        with writing(output) as messages:
            write_geotiff(scratch, grid, crs, resampler, options, messages, report)
        report(1.0)
    summary = (
        f"{grid.width} × {grid.height} pixels of {grid.pixel[0]:.6g}, in tiles of "
        f"{locator.nodes.spacing:.0f}"
    )
    return Warped(Path(output), summary, tuple(notices))


def _check(
    scene: Sensor, raster: Source, output: PathLike, resampling: str | None, tolerance: float
) -> None:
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


def _output_grid(
    scene: Sensor,
    terrain: Terrain,
    raster: Source,
    crs: str,
    resolution: float | None,
    extent: Bounds | None,
) -> Grid:
    ground = reproject_or_nan(footprint(scene, terrain.low, terrain.high), WGS84, crs)
    a, b, c = reproject_or_nan(
        scene.locate(scene.size / 2 + np.array([(0, 0), (1, 0), (0, 1)]), np.full(3, terrain.low)),
        WGS84,
        crs,
    )
    pixel = float(np.sqrt(abs(np.linalg.det([b - a, c - a]))))
    return sized_grid(
        bounds_of(ground), (pixel, pixel), (raster.width, raster.height), resolution, extent
    )


def _void_notices(scene: Sensor, terrain: Terrain) -> Iterator[Notice]:
    probes = np.random.default_rng(0).uniform(0, scene.size, (4000, 2))
    if missing := np.isnan(
        terrain.height(scene.locate(probes, np.full(4000, (terrain.low + terrain.high) / 2)))
    ).mean():
        message = (
            f"The DEM has no height under about {missing:.1%} of the scene, which is left "
            "transparent. Give --void-height to fill it."
        )
        yield Notice("voids", message)
