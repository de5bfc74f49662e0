"""Alignment, seams and change detection on real files, beside QGIS's Snap geometries to layer."""

from __future__ import annotations

import csv
import os
import shutil
import sys
import tempfile
from pathlib import Path

import numpy as np
from timing import TIELINE, Cost, run

import tieline

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))
from support import alignment as measure
from support.parcels import shapes_of, table_of

#: Each layer's CRS, and the reach in metres that both programs are given.
PAIRS = {"chevry": ("EPSG:2154", 3), "gennes": ("EPSG:2154", 2), "buildings": ("EPSG:3035", 3)}
#: Three ways to be 29 m out of place.
ASTRAY = ((21, 20), (29, 0), (0, 29))


def qgis_snap(source: Path, reference: Path, reach: float, output: Path) -> Cost:
    program = shutil.which("qgis_process.bin") or shutil.which("qgis_process")
    values = f"INPUT={source}", f"REFERENCE_LAYER={reference}", f"TOLERANCE={reach}", "BEHAVIOR=0"
    setting = "env", "QT_QPA_PLATFORM=offscreen", "PATH=/usr/bin:/bin"
    return run(*setting, program, "run", "native:snapgeometries", "--", *values, f"OUTPUT={output}")


def health(old: list, found: list) -> str:
    pairs = list(zip(old, found))
    lost = sum(new is None or not new.GetArea() for _, new in pairs)
    invalid = sum(
        measure.is_valid(a) and b is not None and not measure.is_valid(b) for a, b in pairs
    )
    # GEOS cannot read a polygon one of whose rings has shrunk to a single vertex.
    overlaps = (measure.overlap([s for s in own if s and s.MakeValid()]) for own in (old, found))
    return "{} newly invalid, {} lost, overlap {:.1f} → {:.1f} m²".format(invalid, lost, *overlaps)


def onto_reference(data: Path, folder: Path) -> None:
    for name, (crs, reach) in PAIRS.items():
        source, onto = (data / "alignment" / name / f"{n}.gpkg" for n in ("old", "reference"))
        old, reference = shapes_of(source), shapes_of(onto)
        outputs = {way: folder / f"{name} {way}.gpkg" for way in ("estimated", "given", "QGIS")}
        print(name, tieline.align(source, outputs["estimated"], onto=onto).summary.split(";")[0])
        tieline.align(source, outputs["given"], onto=onto, reach=reach)
        qgis_snap(source, onto, reach, outputs["QGIS"])
        for way, output in outputs.items():
            found = shapes_of(output)
            share = measure.share_on([s for s in found if s and not s.IsEmpty()], reference)
            print(f"  {way:9} {share:.1%} on the reference, {health(old, found)}", flush=True)
        for number, shift in enumerate(ASTRAY):
            astray = measure.write(
                folder / f"{name}{number}.gpkg", measure.shifted(old, shift), crs
            )
            results = (
                tieline.align(astray, folder / "astray.gpkg", onto=onto, reach=own, overwrite=True)
                for own in (None, reach)
            )
            print(f"  shifted by {shift}:", *(f"{result.on_reference:.1%}" for result in results))


def cut_sheets(data: Path, folder: Path) -> None:
    hamden = list(filter(None, shapes_of(data / "plats" / "hamden.gpkg")))
    for name, true, crs in (
        ("chevry", shapes_of(data / "alignment" / "chevry" / "reference.gpkg"), "EPSG:2154"),
        ("kastoria", shapes_of(data / "kastoria" / "cad1925.shp"), "EPSG:2100"),
        ("hamden", hamden, "EPSG:26956"),
    ):
        (own := folder / f"cut {name}").mkdir()
        cut = measure.CutSheets(true, own, seed=7, crs=crs)
        print(
            name,
            "in sheets: {:.0f} m² of overlap, {:.0f} m² of gaps".format(
                *cut.seam_faults(cut.drawn)
            ),
        )
        for way, onto in (("onto", cut.reference), ("alone", None)):
            tieline.align(cut.files, output := own / f"{way}.gpkg", onto=onto)
            found = shapes_of(output)
            seams = "{:.2f} m² of overlap, {:.1f} m² of gaps".format(*cut.seam_faults(found))
            corners = (
                "corners {:.2%} right, {:.2%} wrong;".format(*cut.corners(output)) if onto else ""
            )
            print(f"  {way:5} {corners} {seams}; {health(cut.drawn, found)}", flush=True)


def labelled_buildings(data: Path, folder: Path) -> None:
    """The constants were chosen on every other neighbourhood, from the first by name."""
    own = data / "alignment" / "buildings"
    files = own / "old.gpkg", own / "reference.gpkg", folder / "changes.gpkg"
    linked = {row[:2] for row in tieline.changes(*files, old_id="id", new_id="id").links}
    place = {row["id"]: row["neighborhood"] for row in table_of(files[0], 0)}
    old, new = (
        dict(zip((r["id"] for r in table_of(f, 0)), measure.mended(shapes_of(f))))
        for f in files[:2]
    )
    labels = list(csv.DictReader((own / "labels.csv").read_text().splitlines()))
    pairs = [(row["old_id"], row["reference_id"]) for row in labels]
    is_match = np.array([row["match"] == "1" for row in labels])
    covered = [
        measure.area_of(old[a].Intersection(new[b])) / min(old[a].GetArea(), new[b].GetArea())
        for a, b in pairs
    ]
    ways = {
        "changes": np.array([p in linked for p in pairs]),
        "a tenth covered": np.array(covered) >= 0.1,
    }
    is_seen = np.isin([place[a] for a, _ in pairs], sorted(set(place.values()))[::2])
    for half, rows in (("chosen on", is_seen), ("held out", ~is_seen)):
        for way, ours in ways.items():
            f1 = 2 * (ours & is_match)[rows].sum() / (ours[rows].sum() + is_match[rows].sum())
            print(f"buildings, half {half} ({rows.sum()} pairs), {way}: F1 {f1:.3f}")


def hamden(data: Path, folder: Path, copies: int) -> None:
    """The town is laid side by side so many times, and each whole command is timed."""
    town, rng = (
        list(filter(None, shapes_of(data / "plats" / "hamden.gpkg"))),
        np.random.default_rng(1),
    )
    bend = measure.distortion(rng, 0.5)
    drawn = [
        measure.moved(s, lambda xy: xy + bend(xy)) for s in measure.redrawn(town, rng, by=(0, 0))
    ]
    places = [np.multiply(divmod(copy, 2), (10_000, 15_000)) for copy in range(copies)]
    source, onto = (
        measure.write(
            folder / f"{name}{copies}.gpkg",
            [shape for place in places for shape in measure.shifted(own, place)],
            "EPSG:26956",
        )
        for name, own in (("drawn", drawn), ("true", town))
    )
    ours = run(*TIELINE, "align", source, "-o", folder / f"aligned{copies}.gpkg", "--onto", onto)
    theirs = qgis_snap(source, onto, 2, folder / f"snapped{copies}.gpkg")
    print(
        f"Hamden × {copies}: {ours.seconds:.1f} s and {ours.megabytes:.0f} MB, "
        f"{ours.seconds / theirs.seconds:.1f} times QGIS's time;",
        ours.printed.split(": ")[1].split(";")[0],
        flush=True,
    )


def main() -> None:
    data = Path(os.environ["TIELINE_TEST_DATA"])
    with tempfile.TemporaryDirectory() as name:
        for part in (onto_reference, labelled_buildings, cut_sheets):
            part(data, Path(name))
        for copies in (1, 10):
            hamden(data, Path(name), copies)


if __name__ == "__main__":
    main()
