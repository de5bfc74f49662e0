"""Alignment, seams and change detection on real files, beside QGIS's Snap geometries to layer."""

from __future__ import annotations

import csv
import os
import shutil
import sys
import tempfile
from pathlib import Path

import numpy as np
from osgeo import ogr
from timing import TIELINE, Cost, run

import tieline

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))
from support import alignment as measure
from support.parcels import shapes_of, table_of
from support.simulate import rms, similarity

#: Each layer's CRS, and the reach in metres that both programs are given.
PAIRS = {"chevry": ("EPSG:2154", 3), "gennes": ("EPSG:2154", 2), "buildings": ("EPSG:3035", 3)}
#: Three ways to be 29 m out of place.
ASTRAY = ((21, 20), (29, 0), (0, 29))


SEAMS = "{:.2f} m² of overlap, {:.1f} m² of gaps"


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
    """The two small towns are each cut and distorted in three ways."""
    for name, file, crs, seeds in (
        ("chevry", "alignment/chevry/reference.gpkg", "EPSG:2154", (7, 8, 9)),
        ("kastoria", "kastoria/cad1925.shp", "EPSG:2100", (7, 8, 9)),
        ("hamden", "plats/hamden.gpkg", "EPSG:26956", (7,)),
    ):
        for seed in seeds:
            (own := folder / f"cut {name} {seed}").mkdir()
            cut = measure.CutSheets(list(filter(None, shapes_of(data / file))), own, seed, crs)
            print(name, "in sheets:", SEAMS.format(*cut.seam_faults(cut.drawn)))
            for way, onto in (("onto", cut.reference), ("alone", None)):
                tieline.align(cut.files, output := own / f"{way}.gpkg", onto=onto)
                found = shapes_of(output)
                figures = [SEAMS.format(*cut.seam_faults(found)), health(cut.drawn, found)]
                if onto:
                    figures.append(
                        "corners {:.2%} right, {:.2%} wrong".format(*cut.corners(output))
                    )
                print(f"  {way:5}", "; ".join(figures), flush=True)


def from_nothing(data: Path, folder: Path) -> None:
    """Sheets of about 500 parcels, turned and scaled, are searched for in a whole town."""
    rng, away = np.random.default_rng(27), similarity(2.1, 0.37, 0, 0)
    hamden, west_hartford = (data / "plats" / f"{n}.gpkg" for n in ("hamden", "west_hartford"))
    chevry = data / "alignment" / "chevry"
    for origin, reference, count in (
        (hamden, hamden, 3),
        (west_hartford, west_hartford, 3),
        (chevry / "old.gpkg", chevry / "reference.gpkg", 3),
        (hamden, west_hartford, 2),
    ):
        town = measure.mended(list(filter(None, shapes_of(origin))))
        for _ in range(count):
            old = measure.of_another_age(measure.sheet_round(town, rng, 370), rng, 2, 0.5)
            sheet, control = folder / "sheet.gpkg", folder / "sheet.csv"
            for file in (sheet, control):
                file.unlink(missing_ok=True)
            measure.write(sheet, [measure.moved(shape, away) for shape in old])
            options = "--model", "auto", "-o", control
            cost = run(*TIELINE, "match", sheet, reference, *options, may_refuse=True)
            outcome = "refused"
            if control.exists():
                mapping = tieline.fit(tieline.read_control(control), "similarity").mapping
                places = np.vstack([measure.vertices_of(shape)[:, :2] for shape in old])
                outcome = f"{rms(mapping(away(places)) - places):.1f} m off"
            print(f"{len(old)} parcels of {origin.stem} in {reference.stem}:", end=" ")
            print(f"{outcome}, {cost.seconds:.1f} s", flush=True)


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


def measured_lengths(data: Path, folder: Path) -> None:
    """Real parcels are redrawn, and a side of each is taped. One tape in twenty is 2 m wrong."""
    rng = np.random.default_rng(3)
    for file, crs in (
        ("alignment/chevry/reference.gpkg", "EPSG:2154"),
        ("kastoria/cad1925.shp", "EPSG:2100"),
    ):
        true = measure.sheet_round(list(filter(None, shapes_of(data / file))), rng, 300)
        for noise in (0.1, 0.25):
            drawn = measure.redrawn(true, rng, noise, (0, 0))
            ends = []
            for shapes in zip(true, drawn):
                rings = np.array([measure.runs_of(shape)[0].GetPoints() for shape in shapes])
                at = np.linalg.norm(np.diff(rings[0], axis=0), axis=1).argmax()
                ends.append(rings[:, at : at + 2, :2])
            sides, lines = np.swapaxes(ends, 0, 1)
            is_wrong = np.arange(len(true)) % 20 == 0
            metres = np.linalg.norm(sides[:, 1] - sides[:, 0], axis=1) + 2 * is_wrong
            tapes = [measure.shape_of(line - measure.HOME, ogr.wkbLineString) for line in lines]
            old, tape = (folder / f"{name} {crs[5:]} {noise}.gpkg" for name in ("old", "tape"))
            measure.write(old, drawn, crs)
            measure.write(tape, tapes, crs, length=metres + rng.normal(0, 0.02, len(true)))
            far = sides[0, 0] + rng.uniform(-9000, 9000, (9, 2))
            fit = tieline.fit(tieline.ControlSet.from_points(far, far), crs=crs)
            found = tieline.conflate(fit, old, lengths=tape).adjustment.conditions.columns
            kept = found["id"][found["status"] == "kept"]
            is_kept = np.isin([f"length:{n + 1}" for n in range(len(true))], kept.tolist())
            print(
                f"{file}, drawn to {noise} m: {is_kept[~is_wrong].mean():.1%} of good lengths "
                f"kept, {(~is_kept[is_wrong]).sum()} of {is_wrong.sum()} wrong ones dropped"
            )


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


def town_sizes(data: Path, folder: Path) -> None:
    for copies in (1, 10):
        hamden(data, folder, copies)


PARTS = (onto_reference, labelled_buildings, cut_sheets, measured_lengths, from_nothing, town_sizes)


def main() -> None:
    """The arguments may name some of the parts."""
    data = Path(os.environ["TIELINE_TEST_DATA"])
    with tempfile.TemporaryDirectory() as name:
        for part in PARTS:
            if part.__name__ in sys.argv[1:] or not sys.argv[1:]:
                part(data, Path(name))


if __name__ == "__main__":
    main()
