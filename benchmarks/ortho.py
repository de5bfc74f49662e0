"""The tiled mapping against the per-pixel solution, and ``ortho`` against ``gdalwarp -rpc``."""

from __future__ import annotations

import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from osgeo import gdal
from timing import TIELINE, run

from tieline.core.geometry import apply_matrix, bounds_of
from tieline.core.ground import WGS84, reproject_or_nan
from tieline.core.sensors.mapping import footprint, utm_of
from tieline.core.sensors.pushbroom import Pushbroom
from tieline.core.sensors.rpc import fit_rpc
from tieline.core.sensors.terrain import Terrain
from tieline.core.warp.raster.locator import TiledLocator
from tieline.core.warp.raster.placement import sized_grid
from tieline.core.warp.raster.source import Source
from tieline.core.warp.raster.tiles import Resampler

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))
from support import eros
from support.fields import random_field
from support.files import write_raster

rng = np.random.default_rng(1)
scene = Pushbroom(eros.Scene(rng).description())
with tempfile.TemporaryDirectory() as folder:
    dem, image = f"{folder}/dem.tif", f"{folder}/image.tif"
    west, south, east, north = bounds_of(footprint(scene, margin=500))
    cells = np.stack(
        np.meshgrid(np.arange(west, east, 1 / 3600), np.arange(north, south, -1 / 3600)), -1
    )
    hills = 400 + random_field(rng, 0.015, 150)(cells)[..., 0]
    write_raster(dem, hills.astype("f4"), transform=(west, 1 / 3600, 0, north, 0, -1 / 3600))
    gdal.Open(dem, gdal.GA_Update).SetProjection(WGS84)
    write_raster(image, rng.integers(0, 255, (eros.ROWS, eros.COLUMNS), "u1"), "TILED=YES")
    rpc = {
        k: " ".join(map(repr, np.ravel(v).tolist()))
        for k, v in fit_rpc(scene, -200, 1200)[0].items()
    }
    gdal.Open(image, gdal.GA_Update).SetMetadata(rpc, "RPC")

    terrain = Terrain(dem, rim := footprint(scene, -200, 1200), 0)
    crs = utm_of(rim)
    grid = sized_grid(
        bounds_of(reproject_or_nan(rim, WGS84, crs)),
        (1.9, 1.9),
        (eros.COLUMNS, eros.ROWS),
        None,
        None,
    )
    start = time.perf_counter()
    locator = TiledLocator(scene, terrain, grid, crs, 0.06)
    set_up, start = time.perf_counter() - start, time.perf_counter()
    nodes, step, _ = Resampler(Source(image), locator, "cubic", terrain_tolerance=0.04).lattice(
        (3000, 3000, 1024, 1024)
    )
    tiled = (time.perf_counter() - start) / 1024**2 + set_up / (grid.width * grid.height)
    spots, start = rng.uniform(0, 1023, (100_000, 2)), time.perf_counter()
    lonlat = reproject_or_nan(apply_matrix(grid.matrix, spots + 3000), crs, WGS84)
    exact = scene.project(lonlat, terrain.height(lonlat))
    each = (time.perf_counter() - start) / len(spots)
    followed = type(locator.nodes)((0, 0), step, *nodes.shape[1::-1]).interpolate(nodes, spots)
    print(
        f"Tiled mapping: {each / tiled:.0f} times faster, within "
        f"{np.abs(followed - exact).max():.3f} px"
    )

    options = ("--geoid", 0, "--compress", "none")
    ours = run(*TIELINE, "ortho", image, image, dem, f"{folder}/a.tif", *options).seconds
    made = gdal.Open(f"{folder}/a.tif")
    left, size, _, top, _, _ = made.GetGeoTransform()
    extent = (left, top - size * made.RasterYSize, left + size * made.RasterXSize, top)
    theirs = run(
        *("gdalwarp", "-rpc", "-et", 0, "-to", f"RPC_DEM={dem}", "-r", "cubic", "-t_srs", crs),
        *("-te", *extent, "-tr", size, size, "-dstalpha", "-multi", "-wo", "NUM_THREADS=ALL_CPUS"),
        *("-co", "TILED=YES", image, f"{folder}/b.tif"),
    ).seconds
    print(
        f"ortho: {ours:.1f} s against {theirs:.1f} s for gdalwarp, a ratio of {ours / theirs:.2f}"
    )
