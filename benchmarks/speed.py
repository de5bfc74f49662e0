"""Tieline against gdalwarp and ogr2ogr, in turn and as whole processes.

Name parts to run only those. Each time is the median of the rounds.
"""

from __future__ import annotations

import argparse
import os
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import speed_inputs as inputs
from osgeo import gdal
from timing import TIELINE, Cost, run, typical

import tieline

#: The tests shrink the inputs with this, to see that the benchmark runs.
SCALE = float(os.environ.get("TIELINE_BENCHMARK_SCALE", 1))
SIZE, TENFOLD = ((np.array([8000, 6000]) * (n * SCALE) ** 0.5).round() for n in (1, 10))
PARCELS = FEATURES = round(100_000 * SCALE)
PEER_MODELS = {"poly2": ("-order", 2), "tps": ("-tps",)}


def fitted(folder: Path, size: np.ndarray, model: str) -> tuple[tieline.Fit, Path]:
    fit, path = tieline.fit(inputs.points(size), model), folder / f"{model}.json"
    tieline.save_fit(fit, path, overwrite=True)
    return fit, path


def timed(command: Sequence[object], output: Path) -> Cost:
    output.unlink(missing_ok=True)
    return run(*command)


def race(job: str, rounds: int, *runners: tuple[Sequence[object], Path]) -> None:
    laps = [[timed(*runner) for runner in runners] for _ in range(rounds)]
    ours, peer = (typical(list(costs)) for costs in zip(*laps))
    print(
        f"{job}: ratio {ours.seconds / peer.seconds:.2f} ({ours.seconds:.2f} s and "
        f"{ours.megabytes:.0f} MB against {peer.seconds:.2f} s and {peer.megabytes:.0f} MB)"
    )


def rasters(folder: Path, rounds: int) -> None:
    scan, ours, theirs = (folder / f"{name}.tif" for name in ("scan", "ours", "theirs"))
    inputs.write_scan(scan, SIZE, inputs.points(SIZE))
    for model, compress, peer in (
        ("poly2", "none", "-dstalpha"),
        ("poly2", "none", "-wo XSCALE=1 -wo YSCALE=1"),
        ("poly2", "deflate", "-dstalpha -co NUM_THREADS=ALL_CPUS"),
        ("tps", "none", "-dstalpha"),
    ):
        fit, saved = fitted(folder, SIZE, model)
        warp = (*TIELINE, "warp", saved, scan, ours, "--compress", compress)
        timed(warp, ours)  # it settles the grid, and brings the scan into the disk's cache
        made = gdal.Open(str(ours))
        left, pixel, _, top, _, _ = made.GetGeoTransform()
        width, height = made.RasterXSize, made.RasterYSize
        gdalwarp = (
            *("gdalwarp", "-multi", "-wo", "NUM_THREADS=ALL_CPUS", "-r", "cubic"),
            *("-te", left, top - pixel * height, left + pixel * width, top, "-ts", width, height),
            *("-co", "TILED=YES", "-co", f"COMPRESS={compress}"),
            *(*PEER_MODELS[model], *peer.split(), scan, theirs),
        )
        race(
            f"{SIZE.prod() / 1e6:.0f} Mpx, {model}, {compress}, {peer}",
            rounds,
            (warp, ours),
            (gdalwarp, theirs),
        )
        errors = [inputs.raster_error(path, fit, SIZE) for path in (ours, theirs)]
        print("    error {:.3f} px against {:.3f} px".format(*errors))


def vectors(folder: Path, rounds: int) -> None:
    parcels, ours, theirs = (folder / f"{name}.gpkg" for name in ("parcels", "ours", "theirs"))
    inputs.write_parcels(parcels, SIZE, PARCELS)
    gcps = [v for f in inputs.points(SIZE) for v in ("-gcp", *f.source[0], *f.target[0])]
    run("ogr2ogr", "-lco", "ENCODING=UTF-8", shapefile := folder / "parcels.shp", parcels)
    for model, source in (("poly2", parcels), ("tps", parcels), ("poly2", shapefile)):
        fit, saved = fitted(folder, SIZE, model)
        warp = (*TIELINE, "warp", saved, source, ours)
        ogr2ogr = ("ogr2ogr", *PEER_MODELS[model], *gcps, "-a_srs", inputs.CRS, theirs, source)
        job = f"{PARCELS:,} parcels, {model}, from {source.suffix}"
        race(job, rounds, (warp, ours), (ogr2ogr, theirs))
        errors = [inputs.vector_error(parcels, path, fit) for path in (ours, theirs)]
        print("    error {:.1e} m against {:.1e} m".format(*errors))


def tenfold(folder: Path, rounds: int) -> None:
    for ending, options in (("tif", ("--compress", "none")), ("gpkg", ())):
        costs: dict[str, list[Cost]] = {model: [] for model in PEER_MODELS}
        source, output = folder / f"in.{ending}", folder / f"out.{ending}"
        for size, count in ((SIZE, PARCELS), (TENFOLD, 10 * PARCELS)):
            source.unlink(missing_ok=True)
            if ending == "tif":
                inputs.write_scan(source, size, inputs.points(size))
            else:
                inputs.write_parcels(source, size, count)
            for model, found in costs.items():
                warp = (*TIELINE, "warp", fitted(folder, size, model)[1], source, output, *options)
                found.append(typical([timed(warp, output) for _ in range(rounds)]))
        for model, (small, large) in costs.items():
            print(
                f"Ten times the {'pixels' if ending == 'tif' else 'parcels'}, {model}: "
                f"{large.seconds / small.seconds:.1f} times as long ({large.seconds:.1f} s), "
                f"{large.megabytes:.0f} MB"
            )


def fitting(folder: Path, rounds: int) -> None:
    control, saved = folder / "mixed.csv", folder / "mixed.json"
    tieline.write_control(inputs.mixed(FEATURES), control)
    for model in ("affine", "poly2"):
        fit = (*TIELINE, "fit", control, "--model", model, "-o", saved)
        cost = typical(
            [
                timed((*fit, "--sigma-source", 1.5, "--sigma-target", 1), saved)
                for _ in range(rounds)
            ]
        )
        print(
            f"{FEATURES:,} points and lines, {model}: {cost.seconds:.2f} s, {cost.megabytes:.0f} MB"
        )


def start(folder: Path, rounds: int) -> None:
    """QGIS's own profiler times each plugin as it loads."""
    here = Path(__file__).resolve().parent
    sys.path.insert(0, str(here.parent / "scripts"))
    import desktop

    desktop.make_profile(folder)
    times = []
    for _ in range(rounds + 1):  # the first start after installing also compiles the plugin
        desktop.run(folder, here / "start_in_qgis.py")
        times.append(1000 * float((folder / "seconds.txt").read_text()))
    print(f"Start of QGIS: {np.median(times[1:]):.0f} ms more; {times[0]:.0f} ms the first time")


PARTS = {part.__name__: part for part in (rasters, vectors, tenfold, fitting, start)}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=", ".join(PARTS))
    parser.add_argument("--rounds", type=int, default=3 if SCALE == 1 else 1)
    options = parser.parse_args()
    sys.stdout.reconfigure(line_buffering=True)
    for name in options.parts or PARTS:
        with tempfile.TemporaryDirectory() as scratch:
            PARTS[name](Path(scratch), options.rounds)
