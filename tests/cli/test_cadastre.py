import csv
import re
import subprocess
from pathlib import Path

import numpy as np
import pytest

import tieline
from support import proj_is_at_least
from support.cases import places
from support.fields import random_field
from support.files import read_vector, write_vector
from support.simulate import TRUTHS, grid, measure, scatter
from tieline.core.ground import reproject

HERE, THERE = np.array([3400000, 6900000]), np.array([400000, 6897000])


def cct(pipeline, xy, *flags):
    lines = "".join(f"{x!r} {y!r} 0 0\n" for x, y in xy.tolist())
    done = subprocess.run(
        ["cct", "-d", "7", *flags, *pipeline.split()],
        input=lines,
        text=True,
        capture_output=True,
        check=True,
    )
    return np.loadtxt(done.stdout.splitlines())[:, :2]


def saved(model, random):
    field = random_field(random, 900, 2)

    def truth(xy):
        return TRUTHS.get(model, lambda p: p + field(p))(xy - HERE) + THERE

    control = measure(
        truth, [s + HERE for s in [*grid(1500, 2), *scatter(random, 60, 0)]], random, 0, 0.1
    )
    fit = tieline.fit(control, "tps" if model == "grid" else model, crs="EPSG:3067")
    fit = tieline.bake_grid(fit, 200) if model == "grid" else fit
    tieline.save_fit(fit, "fit.json")
    return fit


def stated(printed):
    return float(re.search(r"departure from the fit (\S+)", printed)[1])


@pytest.mark.parametrize("model", [*TRUTHS, "tps", "collocation", "grid"])
def test_cct_reproduces_the_proj_export(cli, model, random):
    fit, places = saved(model, random), HERE + random.uniform(-1500, 1500, (2000, 2))
    departure = stated(
        cli("export", "fit.json", "out.txt", "--format", "proj", "--tolerance", 0.02)[1]
    )
    pipeline = Path("out.txt").read_text()
    is_formula = model in TRUTHS and model != "projective"
    is_formula &= proj_is_at_least(9, 1) or not model.startswith("poly")
    assert (departure == 0) == is_formula and departure < 0.05
    assert np.linalg.norm(cct(pipeline, places) - fit.mapping(places), axis=1).max() <= (
        departure or 1e-3
    )
    assert np.abs(cct(pipeline, fit.mapping(places), "-I") - places).max() <= 2 * (
        departure or 1e-3
    )


def test_cct_reproduces_the_ntv2_export(cli, random):
    fit, places = saved("collocation", random), HERE + random.uniform(-1500, 1500, (2000, 2))
    assert "--source-crs" in cli("export", "fit.json", "out.gsb", "--format", "ntv2")[2]
    departure = stated(
        cli("export", "fit.json", "out.gsb", "--format", "ntv2", "--source-crs", "EPSG:2393")[1]
    )
    pipeline = (
        "+proj=pipeline +step +inv +proj=tmerc +lon_0=27 +x_0=3500000 +ellps=intl "
        "+step +proj=hgridshift +grids=./out.gsb +step +proj=utm +zone=35 +ellps=GRS80"
    )
    assert (
        np.linalg.norm(cct(pipeline, places) - fit.mapping(places), axis=1).max()
        <= departure
        < 0.02
    )


def test_grids_fields_chains_and_their_reports(cli, random):
    fit = saved("collocation", random)
    assert "gridding adds" in cli("grid", "fit.json", "--spacing", 500, "-o", "grid.json")[1]
    assert cli("field", "grid.json", "--minus", "fit.json", "-o", "f.gpkg")[0] == 0
    assert max(values["length"] for _, _, values in read_vector("f.gpkg")) < 1e-6  # at the nodes
    assert cli("field", "fit.json", "-o", "g.gpkg")[0] == 0
    assert 1 < max(values["length"] for _, _, values in read_vector("g.gpkg")) < 15
    assert "in the order" in cli("chain", "fit.json", "fit.json", "-o", "chain.json")[2]
    tieline.save_fit(
        tieline.fit(measure(TRUTHS["translation"], grid() + THERE), "affine"), "next.json"
    )
    assert cli("chain", "fit.json", "next.json", "-o", "chain.json")[0] == 0
    assert cli("grid", "chain.json", "-o", "both.json")[0] == 0
    assert tieline.load_fit("both.json").mapping(HERE) == pytest.approx(
        np.add(fit.mapping(HERE), (9, 7)), abs=0.01, rel=0
    )
    for name in ("fit.json", "grid.json", "chain.json", "taiwan-ken"):
        tieline.write_report(tieline.load_fit(name), "r.html", overwrite=True)
        assert ("Covariance of the signal" in Path("r.html").read_text("utf-8")) == (
            name == "fit.json"
        )


def test_the_taiwan_preset_and_its_sheets(cli):
    status, _, said = cli(
        "sheets", "taiwan-ken", "--extent", 14000, -15600, 15000, -15200, "-o", "corners.csv"
    )
    rows = list(csv.DictReader(Path("corners.csv").read_text().splitlines()))
    assert status == 0 and "7.36 m" in said and "Penghu" in said and len(rows) == 8
    assert (rows[0]["sheet"], rows[0]["corner"]) == ("14000,-15600", "SW")
    assert [float(rows[0][f"target_{a}"]) for a in "xy"] == pytest.approx(
        (242385.962, 2642904.238), abs=1e-3, rel=0
    )
    clicks = (5100, 90, 110, 4100, 100, 100, 5110, 4090)
    assert (
        cli("sheets", "taiwan-ken", "--sheet", "14000,-15600", "--corners", *clicks, "-o", "c.csv")[
            0
        ]
        == 0
    )
    fit = tieline.fit(tieline.read_control("c.csv"))
    assert fit.crs == "EPSG:3828" and fit.mapping((110, -4100)) == pytest.approx(
        (242385.962, 2642904.238), abs=0.01, rel=0
    )
    assert (
        "lies in sheet 14000,-15600"
        in cli("sheets", "taiwan-ken", "--sheet", "14100,-15600", "-o", "x.csv")[2]
    )
    assert (
        "north up"
        in cli("sheets", "taiwan-ken", "--sheet", "0,0", "--corners", *clicks[::-1], "-o", "x.csv")[
            2
        ]
    )


def test_the_preset_lies_6_to_10_m_from_the_published_corners(data):
    table = np.loadtxt(data / "published/taiwan_sheet_corners.csv", delimiter=",", skiprows=1)
    mapped = tieline.load_fit("taiwan-ken").mapping(table[:, :2])
    gaps = np.linalg.norm(mapped[:, None] - table[:, 2:].reshape(-1, 2, 2), axis=2)
    assert gaps.min() > 5.5 and gaps.max() < 10.5


def test_common_points_are_paired_and_the_doubtful_ones_listed(cli, random):
    xy = grid(1400, 7) + random.uniform(-50, 50, (49, 2))
    source = [(f"BM{1200 + i}", *p) for i, p in enumerate(xy)]
    target = [
        (f"bm-{1200 + i}", *p)
        for i, p in enumerate(np.add(xy, (3, -2)) + random.normal(0, 0.05, xy.shape))
    ]
    target[13] = ("bm-2113", *target[13][1:])
    target[20] = ("bm-1220", target[20][1] + 45, target[20][2])
    target[24] = ("bm-1224", target[24][1] - 7, target[24][2])
    source[30] = ("", *source[30][1:])
    source[40] = ("", *source[40][1:])
    target.append(("new", target[40][1] + 2, target[40][2]))
    for name, rows in (("a.csv", source), ("b.csv", target)):
        Path(name).write_text("name,x,y\n" + "".join(f"{n},{x},{y}\n" for n, x, y in rows))
    review = list(csv.DictReader(cli("pair", "a.csv", "b.csv", "-o", "c.csv")[1].splitlines()))
    assert [(row["reason"], row["target_name"]) for row in review] == [
        ("near-name", "bm-2113"),
        ("too-far", "bm-1220"),
        ("disagrees", "bm-1224"),
        ("one-to-many", "bm-1240"),
        ("one-to-many", "new"),
    ]
    fit = tieline.fit(tieline.read_control("c.csv"), "translation")
    assert fit.used.sum() == 45 and fit.accuracy().rmse < 0.1


@pytest.mark.parametrize("model", ["affine", "projective"])
@pytest.mark.parametrize("before, after", [(31467, 25832), (25832, 31467), (31467, 4326)])
def test_ogr2ogr_reproduces_the_pipeline_for_gdal(cli, model, before, after):
    source, target = f"EPSG:{before}", f"EPSG:{after}"
    xy = reproject(np.array([9.1, 48.8]), "EPSG:4326", source) + grid(900, 3)
    control = tieline.ControlSet.from_points(xy, reproject(xy, source, target), crs=target)
    tieline.save_fit(fit := tieline.fit(control, model), "fit.json")
    export = ["export", "fit.json", "out.txt", "--format", "proj", "--source-crs", source]
    assert "--for gdal" in cli(*export)[2]
    assert cli(*export, "--for", "gdal", "--overwrite")[::2] == (0, "")
    write_vector("in.gpkg", {"a": [f"POINT ({x} {y})" for x, y in xy]}, crs=source)
    pipeline = Path("out.txt").read_text().strip()
    command = ["ogr2ogr", "-ct", pipeline, "-t_srs", target, "out.gpkg", "in.gpkg"]
    subprocess.run(command, check=True)
    assert np.abs(places("out.gpkg")[:, :2] - fit.mapping(xy)).max() < (
        1e-7 if after == 4326 else 0.01
    )


def test_an_ntv2_grid_from_the_ferro_meridian_serves_that_crs_in_proj(cli):
    xy = grid(2000, 3) + np.array([1000, 5260000])
    there = reproject(xy, "EPSG:31282", "EPSG:25833") + 0.4
    fit = tieline.fit(tieline.ControlSet.from_points(xy, there, crs="EPSG:25833"), "poly2")
    tieline.save_fit(fit, "fit.json")
    assert (
        cli("export", "fit.json", "o.gsb", "--format", "ntv2", "--source-crs", "EPSG:31282")[0] == 0
    )
    pipeline = (
        "+proj=pipeline +step +inv +proj=tmerc +lon_0=31 +ellps=bessel +pm=ferro "
        "+step +proj=hgridshift +grids=./o.gsb +step +proj=utm +zone=33 +ellps=GRS80"
    )
    assert np.abs(cct(pipeline, xy) - fit.mapping(xy)).max() < 0.005
