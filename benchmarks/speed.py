"""Tieline against gdalwarp and ogr2ogr, in turn and as whole processes.

Name parts to run only those. Each time is the median of the rounds.
"""

from __future__ import annotations

import argparse
import json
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

#: This shrinks the inputs, for a quick trial.
SCALE = float(os.environ.get("TIELINE_BENCHMARK_SCALE", 1))
SIZE, TENFOLD = ((np.array([8000, 6000]) * (n * SCALE) ** 0.5).round() for n in (1, 10))
PARCELS = FEATURES = round(100_000 * SCALE)
PEER_MODELS = {"poly2": ("-order", 2), "tps": ("-tps",)}
#: With this, both write the same code page.
PEER_OPTIONS = {".shp": ("-lco", "ENCODING=UTF-8")}
VECTOR_JOBS = (
    *(("poly2", ending, ending) for ending in (".gpkg", ".shp", ".fgb", ".geojson")),
    ("tps", ".gpkg", ".gpkg"),
    ("tps", ".shp", ".shp"),
    ("poly2", ".shp", ".gpkg"),
    ("poly2", ".gpkg", ".shp"),
    ("poly2", ".shp", ".geojson"),
)


def fitted(folder: Path, size: np.ndarray, model: str) -> tuple[tieline.Fit, Path]:
    fit, path = tieline.fit(inputs.points(size), model), folder / f"{model}.json"
    tieline.save_fit(fit, path, overwrite=True)
    return fit, path


def timed(command: Sequence[object], output: Path) -> Cost:
    for part in (output, *map(output.with_suffix, (".shx", ".dbf", ".prj", ".cpg"))):
        part.unlink(missing_ok=True)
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
    # An eight-sided mask, which leaves out a margin and the corners.
    mask, sides = folder / "mask.geojson", np.exp(1j * np.pi * (np.arange(9) % 8 + 0.5) / 4)
    ring = (np.column_stack([sides.real, sides.imag]) + 1) * SIZE * (0.5, -0.5)
    mask.write_text(json.dumps({"type": "Polygon", "coordinates": [ring.tolist()]}))
    for model, compress, own, peer in (
        ("poly2", "none", (), "-dstalpha"),
        ("poly2", "none", (), "-wo XSCALE=1 -wo YSCALE=1"),
        ("poly2", "deflate", (), "-dstalpha -co NUM_THREADS=ALL_CPUS"),
        ("tps", "none", (), "-dstalpha"),
        ("poly2", "none", ("--mask", mask), "-dstalpha"),
        ("poly2", "none", ("--to-crs", "EPSG:3857"), "-dstalpha -t_srs EPSG:3857"),
    ):
        fit, saved = fitted(folder, SIZE, model)
        warp = (*TIELINE, "warp", saved, scan, ours, "--compress", compress, *own)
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
        job = ", ".join([f"{SIZE.prod() / 1e6:.0f} Mpx", model, compress, *own[:1], peer])
        race(job, rounds, (warp, ours), (gdalwarp, theirs))
        if not own:
            errors = [inputs.raster_error(path, fit, SIZE) for path in (ours, theirs)]
            print("    error {:.3f} px against {:.3f} px".format(*errors))


def vectors(folder: Path, rounds: int) -> None:
    inputs.write_parcels(made := folder / "made.gpkg", SIZE, PARCELS)
    towns = {f"{PARCELS:,} made-up parcels": made}
    if data := os.environ.get("TIELINE_TEST_DATA"):
        for name, copies in (("Hamden", 1), ("Hamden six times", 6)):
            towns[name] = folder / f"hamden{copies}.gpkg"
            inputs.write_town(Path(data, "plats", "hamden.gpkg"), towns[name], SIZE, copies)
    gcps = [v for f in inputs.points(SIZE) for v in ("-gcp", *f.source[0], *f.target[0])]
    idle = [run(sys.executable, "-c", "import numpy, osgeo.ogr") for _ in range(rounds)]
    print(f"To start Python with NumPy and GDAL: {typical(idle).seconds:.2f} s")
    for name, parcels in towns.items():
        for model, start, end in VECTOR_JOBS:
            source, ours, theirs = (
                parcels.with_suffix(start),
                folder / f"ours{end}",
                folder / f"theirs{end}",
            )
            if not source.exists():
                run("ogr2ogr", *PEER_OPTIONS.get(start, ()), source, parcels)
            fit, saved = fitted(folder, SIZE, model)
            warp = (*TIELINE, "warp", saved, source, ours)
            ogr2ogr = (
                "ogr2ogr",
                *PEER_MODELS[model],
                *gcps,
                "-a_srs",
                inputs.CRS,
                *PEER_OPTIONS.get(end, ()),
                theirs,
                source,
            )
            race(f"{name}, {model}, {start} to {end}", rounds, (warp, ours), (ogr2ogr, theirs))
            if end == ".gpkg" and parcels == made:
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
