"""How well real buildings and parcels are conflated, and how the time grows with their number."""

from __future__ import annotations

import os
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

import tieline

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))
from support import parcels


def buildings(data: Path, folder: Path) -> None:
    for name in ("bati_95430", "cadastre_bati_95430"):
        (own := folder / name).mkdir()
        fit, source, truth = parcels.redrawn_buildings(data / "buildings" / f"{name}.shp", own, 1)
        figures = parcels.building_figures(
            fit, source, truth, tieline.conflate(fit, source, area_field="area")
        )
        print(name, len(truth), {key: round(value, 3) for key, value in figures.items()})


def kastoria(data: Path) -> None:
    fit = tieline.fit(
        tieline.read_control(data / "kastoria" / "control.csv"), "collocation", crs="EPSG:2100"
    )
    for sigma in (None, 0.05, 0.2, 0.3):
        result = tieline.conflate(fit, data / "kastoria" / "cad1925.shp", sigma_vertex=sigma)
        print("Kastoria", sigma, np.round(parcels.check_errors(fit, result), 3), result.summary)


def hamden(data: Path, folder: Path, copies: int) -> float:
    """The town is laid side by side so many times, and the whole command is timed."""
    from tieline.core.warp.vector.runs import Vertices
    from tieline.core.warp.vector.wkb import Geometries

    shapes = parcels.shapes_of(data / "plats" / "hamden.gpkg")
    town = Geometries([bytes(shape.ExportToIsoWkb(1)) for shape in shapes])
    places = [town.xy + np.multiply(divmod(copy, 2), (10_000, 15_000)) for copy in range(copies)]
    rows = np.arange(len(town.xy))
    drawn = (
        parcels.ogr.CreateGeometryFromWkb(blob).ExportToWkt()
        for xy in places
        for blob in town.rebuilt(Vertices(xy, rows, 0 * rows, town.joined))
    )
    source = parcels.write_shapes(
        folder / f"{copies}.gpkg", drawn, "EPSG:26956", area=[s.GetArea() for s in shapes] * copies
    )
    fit = parcels.fit_over(
        np.vstack(places), np.random.default_rng(1), 300 * copies, crs="EPSG:26956"
    )
    tieline.save_fit(fit, saved := source.with_suffix(".json"))
    output, start = folder / f"{copies}_conflated.gpkg", time.perf_counter()
    subprocess.run(
        [
            sys.executable,
            "-m",
            "tieline",
            "conflate",
            saved,
            source,
            output,
            "--area-field",
            "area",
        ],
        check=True,
    )
    seconds, memory = (
        time.perf_counter() - start,
        resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss,
    )
    print(f"Hamden × {copies}: {seconds:.1f} s, {memory / 1e3:.0f} MB", flush=True)
    if copies == 1:
        print(parcels.topology(shapes), parcels.topology(parcels.shapes_of(output)), sep="\n")
    return seconds


with tempfile.TemporaryDirectory() as scratch:
    real = Path(os.environ["TIELINE_TEST_DATA"])
    buildings(real, Path(scratch))
    kastoria(real)
    once, tenfold = (hamden(real, Path(scratch), copies) for copies in (1, 10))
    print(f"Ten times the parcels take {tenfold / once:.1f} times as long.")
