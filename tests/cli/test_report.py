"""The report is a record, and it shows the same figures as the command."""

import csv
import io
import json
import re
from dataclasses import replace
from datetime import datetime
from pathlib import Path

import numpy as np
import pytest

import tieline
from support.files import read_vector, write_raster, write_vector
from support.reports import checksum, words_of
from support.wide import Sheet, convert
from tieline.core.fitting.appraisal import quality_of
from tieline.core.options import version

#: With these as ±, the RMSE of twenty or more misses is 0.3 m east and 0.4 m north.
MISS = np.array([0.3, 0.4])


def report_of_checks(folder, count, miss=MISS, crs="EPSG:32633", arc=2 * np.pi, **made):
    """An exact shift at the central meridian, with checks that all miss by the same amount."""
    home, turns = np.array([5e5, 0]), np.exp(1j * arc * (np.arange(count) + 0.5) / count)
    corners = [(-100, -100), (100, -100), (100, 100), (-100, 100)]
    features = [tieline.Feature(f"c{i}", [xy], [home + xy]) for i, xy in enumerate(corners)]
    for i, xy in enumerate(90 * np.column_stack([turns.real, turns.imag])):
        target = home + xy + 0.9996 * miss * (-1) ** i
        features.append(tieline.Feature(f"k{i}", [xy], [target], "check", **made))
    fit = tieline.fit(tieline.ControlSet(features, crs), "translation")
    tieline.write_report(fit, folder / "r.html", overwrite=True)
    return words_of(folder / "r.html")


def test_the_standards_figures_follow_their_formulas(tmp_path):
    words = report_of_checks(tmp_path, 32, sigma_target=0.1 * 0.9996)
    # 2.4477 × 0.5 × (0.3 + 0.4), and √(0.3² + 0.4² + 2 × 0.1²).
    assert "Tested 0.857 meters horizontal accuracy at 95% confidence level" in words
    assert "RMSE_H = 52.0 cm, which meets the 52 cm" in words and "includes 14.1 cm" in words
    assert "quadrant" not in words
    assert "quadrant" in report_of_checks(tmp_path, 32, arc=1.5 * np.pi)
    words = report_of_checks(tmp_path, 20)
    assert "Tested 0.857" in words and "RMSE_H = 50.0 cm, from only 20 of the 30" in words
    assert "own survey, which is missing" in words


def test_no_accuracy_is_certified_where_the_standards_do_not_allow_it(tmp_path):
    for options, cause in (
        ({"count": 19}, "there are 19"),
        ({"count": 32, "origin": "matched"}, "there are 0"),
        ({"count": 32, "crs": None}, "need ground distances"),
        ({"count": 32, "miss": np.array([0.2, 0.4])}, "formula does not apply"),
    ):
        words = report_of_checks(tmp_path, **options)
        assert cause in words and "horizontal accuracy at 95%" not in words


def test_the_report_of_a_map_records_its_files_and_its_control(cli, sample):
    cli("fit", sample.control, "--model", "poly2", "-o", "f.json", "--report", "fit.html")
    assert checksum(sample.control) in words_of("fit.html")
    assert cli("warp", "f.json", sample.scan, "map.tif", "--report", "map.html")[0] == 0
    words, fit = words_of("map.html"), tieline.load_fit("f.json")
    for file in (sample.scan, Path("f.json"), Path("map.tif")):
        assert f"{file.name} {file.stat().st_size} {checksum(file)}" in words
    assert datetime.now().astimezone().date().isoformat() in words
    assert f"Tieline {version()}" in words and "EPSG:32633, WGS 84 / UTM zone 33N" in words
    assert "Datum shift None" in words and str(sample.scan.parent) not in words
    for feature in fit.control:
        for source, target in zip(feature.source, feature.target):
            assert (
                " ".join(f"{value:.{3 + (i > 1)}f}" for i, value in enumerate((*source, *target)))
                in words
            )
    assert "data:image/jpeg" in Path("map.html").read_text("utf-8")
    status, _, said = cli("warp", "f.json", sample.scan, "other.tif", "--report", "map.html")
    assert status == 1 and "--overwrite" in said and not Path("other.tif").exists()


def test_the_datum_shift_of_a_converted_map_is_recorded(cli, random):
    sheet = Sheet("+proj=tmerc +lon_0=9", 9, 50, 9e3)
    write_vector("in.shp", {"a": ["POINT (2000 -1500)"]}, "ESRI Shapefile")
    for crs in ("+proj=tmerc +lon_0=15 +ellps=bessel", "EPSG:31467"):
        fit = tieline.fit(sheet.control(random, 5, crs=crs), source_extent=(0, -3000, 4000, 0))
        tieline.save_fit(fit, "f.json", overwrite=True)
        options = ["--to-crs", "EPSG:4326", "--report", "r.html", "--overwrite"]
        cli("warp", "f.json", "in.shp", "o.gpkg", *options)
        assert ("PROJ knows none" in words_of("r.html")) == ("bessel" in crs)
    words = words_of("r.html")
    east, north = 3600 * ((9, 50) - convert([9, 50], "EPSG:4326", "EPSG:4314"))
    stated = re.search(r"longitude by (\S+)″ and the latitude by (\S+)″", words).groups()
    assert list(map(float, stated)) == pytest.approx([east, north], abs=1e-3) and abs(east) > 1
    assert checksum("in.dbf") in words and "Map CRS EPSG:4326" in words


def test_a_maps_report_has_the_warps_warnings_and_the_crs_of_its_tiles(cli, random):
    scan = write_raster("scan.tif", np.full((300, 400), 200, "u1"))
    control = Sheet("+proj=tmerc +lon_0=9", 9, 50, 9e3).control(random, 8, 1, crs="EPSG:31467")
    corner = [replace(f, source=np.divide(f.source, 40)) for f in control]
    tieline.save_fit(tieline.fit(replace(control, features=corner)), "f.json")
    said = cli("warp", "f.json", scan, "o.kmz", "--report", "r.html")[2]
    words = words_of("r.html")
    assert said and all(line.removeprefix("warning: ") in words for line in said.splitlines())
    assert "Map CRS EPSG:4326" in words and "that shift's own error" in words
    whole = tieline.fit(tieline.load_fit("f.json").control, source_extent=(0, -300, 400, 0))
    assert quality_of(whole) in words


def test_a_sheets_report_says_which_figures_are_its_blocks(sample, tmp_path):
    control = tieline.read_control(sample.control)
    sheet = replace(control, features=[replace(f, source_sheet="a") for f in control])
    block = tieline.adjust_block(sheet, "poly2")
    tieline.write_report(block.fits["a"], tmp_path / "r.html")
    stated = f"whole block of 1 sheets: redundancy {block.redundancy}, σ̂0 {block.sigma0:.4g}, prior"
    assert stated in words_of(tmp_path / "r.html")


@pytest.mark.parametrize("model", ["auto", "affine", "collocation"])
def test_the_command_the_report_and_the_files_show_the_same_figures(model, cli, sample):
    control = tieline.read_control(sample.control)
    # Unequal sigmas, and a line with one end far off, are where figures used to part.
    features = [replace(f, sigma_target=0.1 + i % 3 / 5) for i, f in enumerate(control)]
    at = next(i for i, f in enumerate(features) if f.kind == "line")
    line = features[at]
    features[at] = replace(line, target=np.add(line.target, [(0, 0), (3, 3)]))
    tieline.write_control(replace(control, features=features), "c.csv")
    outputs = ["-o", "f.json", "--report", "r.html", "--layers", "q.gpkg"]
    printed = cli("fit", "c.csv", "--model", model, "--source", sample.scan, *outputs)[1]
    words, saved = words_of("r.html"), json.loads(Path("f.json").read_text("utf-8"))
    lines = [" ".join(line.split()) for line in printed.splitlines()]

    for start in ("A feature on this map", "It is ", "Leave-one-out", f"{line.id} line"):
        assert next(line for line in lines if line.startswith(start)) in words
    left_out = re.search(r"Leave-one-out RMSE (\S+) m", printed)[1]
    if model != "collocation":
        ranked = cli("compare", "c.csv", "--source", sample.scan)[1]
        assert re.search(rf"^{saved['model']} +\d+ +{left_out} m", ranked, re.M)
    else:
        assert "control points: RMSE" not in printed
    checked = re.search(r"check points: RMSE (\S+) m", printed)[1]
    assert f"{saved['rmse_metres']['check']:.3g}" == checked and f"{checked} m" in words

    Path("jobs.csv").write_text(f"input,fit,output\n{sample.scan},f.json,o.tif\n")
    (row,) = csv.DictReader(io.StringIO(tieline.run_batch("jobs.csv").to_csv()))
    assert f"{float(row['leave_one_out']):.3g}" == left_out

    row = next(each for each in lines if each.startswith(f"{line.id} line"))
    dx, dy, distance = map(float, row.split()[3:6])
    arrows = [
        r[2]["distance_metres"] for r in read_vector("q.gpkg", "residuals") if r[2]["id"] == line.id
    ]
    assert distance == pytest.approx(np.hypot(dx, dy), abs=0.01)
    assert distance == pytest.approx(max(arrows), abs=0.01) and min(arrows) < 0.9 * distance


def test_a_part_of_a_file_is_recorded_by_that_files_checksum(sample, tmp_path):
    fit = tieline.fit(tieline.read_control(sample.control))
    parts = {"Source": f"GTIFF_DIR:1:{sample.scan}", "Reference": f"{sample.survey}|layerid=0"}
    tieline.write_report(fit, tmp_path / "r.html", inputs=parts)
    words = words_of(tmp_path / "r.html")
    assert checksum(sample.scan) in words and checksum(sample.survey) in words
