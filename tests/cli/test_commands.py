import csv
import json
from pathlib import Path

import numpy as np
import pytest

import tieline
from support.files import read_raster, read_vector, vertices
from tieline.core.sample.town import to_ground


def test_fit_prints_what_it_saves_and_that_reloads_exactly(cli, sample):
    status, printed, _ = cli("fit", sample.control, "--model", "poly2", "--json", "-o", "fit.json")
    assert status == 0 and printed == Path("fit.json").read_text("utf-8")
    saved = json.loads(printed)
    assert (saved["format_version"], saved["model"], saved["redundancy"]) == (1, "poly2", 28)
    assert set(saved["features"][0]) >= {
        "id",
        "kind",
        "role",
        "residual_x",
        "residual_y",
        "flagged",
    }
    fresh, loaded = (
        tieline.fit(tieline.read_control(sample.control), "poly2"),
        tieline.load_fit("fit.json"),
    )
    for ours, theirs in zip(fresh.transform([(3, -4)]), loaded.transform([(3, -4)])):
        assert (ours == theirs).all()
    tieline.save_fit(loaded, "again.json")
    assert Path("again.json").read_text("utf-8") == printed


def test_transform_keeps_other_columns_and_goes_back(cli, sample):
    cli("fit", sample.control, "--model", "poly2", "-o", "fit.json")
    Path("points.csv").write_text("name,x,y,depth\nwell,1000,-700,-3.5\n")
    printed = cli("transform", "fit.json", "points.csv")[1]
    (row,) = csv.DictReader(printed.splitlines())
    assert list(row) == ["x", "y", "sigma_x", "sigma_y", "cov_xy", "name", "depth"]
    assert (row["name"], row["depth"]) == ("well", "-3.5")
    assert [float(row[k]) for k in "xy"] == pytest.approx(
        to_ground(np.array([1000, -700])), abs=0.4
    )
    Path("ground.csv").write_text(printed)
    (back,) = csv.DictReader(
        cli("transform", "fit.json", "ground.csv", "--inverse")[1].splitlines()
    )
    assert (float(back["x"]), float(back["y"])) == pytest.approx((1000, -700), abs=1e-6)


def test_the_sample_is_georeferenced_as_a_scan_and_as_parcels(cli, sample):
    assert (
        cli("fit", sample.control, "--model", "poly2", "-o", "fit.json", "--layers", "q.gpkg")[0]
        == 0
    )
    assert cli("warp", "fit.json", sample.scan, "scan.tif")[0] == 0
    assert cli("warp", "fit.json", sample.old_parcels, "parcels.shp")[0] == 0
    survey = np.vstack([vertices(shape) for _, shape, _ in read_vector(sample.survey)])[:, :2]
    moved = np.vstack([vertices(shape) for _, shape, _ in read_vector("parcels.shp")])[:, :2]
    assert np.abs(moved.mean(axis=0) - survey.mean(axis=0)).max() < 0.2
    values, _, centres = read_raster("scan.tif")
    column, row = ((survey - centres[0, 0]) / (centres[1, 1] - centres[0, 0])).round().astype(int).T
    assert np.median(values[0, row, column]) < 130  # ink under the surveyed corners
    residuals = read_vector("q.gpkg", "residuals")
    assert len(residuals) == len(read_vector("q.gpkg", "ellipses")) == 10 + 2 * 16
    _, arrow, figures = residuals[0]
    assert arrow.Length() == pytest.approx(figures["distance"] * figures["exaggeration"])


@pytest.mark.parametrize(
    "arguments, cause",
    [
        (["fit", "nowhere.csv"], "Cannot read nowhere.csv"),
        (["fit", "two.csv"], "at least 3"),
        (["fit", "two.csv", "--model", "rigid", "-o", "taken.json"], "--overwrite"),
        (["fit", "two.csv", "--model", "rigid", "-o", "two.csv", "--overwrite"], "also an input"),
        (["fit", "two.csv", "--crs", "EPSG:99999999"], "not known"),
        (["transform", "two.csv", "two.csv"], "not a fit"),
    ],
)
def test_refused_input_gives_status_1_and_one_line(cli, arguments, cause):
    Path("two.csv").write_text("source_x,source_y,target_x,target_y\n0,0,1,1\n5,0,6,1\n")
    Path("taken.json").write_text("mine")
    status, printed, errors = cli(*arguments)
    assert (status, printed, errors.count("\n")) == (1, "", 1) and cause in errors
    assert Path("taken.json").read_text() == "mine"


@pytest.mark.parametrize("arguments", [[], ["fit"], ["fit", "a.csv", "--model", "cubist"]])
def test_wrong_usage_gives_status_2(cli, arguments):
    assert cli(*arguments)[0] == 2


def test_what_a_warp_leaves_out_is_said(cli, sample):
    from osgeo import gdal, ogr

    Path("bare.csv").write_text(
        "source_x,source_y,target_x,target_y\n0,0,5,5\n1900,0,1905,5\n0,-1400,5,-1395\n"
    )
    cli("fit", "bare.csv", "-o", "bare.json")
    for options in ([], ["APPEND_SUBDATASET=YES"]):
        gdal.Translate("pages.tif", str(sample.scan), creationOptions=options)
    said = cli("warp", "bare.json", "pages.tif", "out.tif")[2]
    assert "2 pages" in said and "no CRS" in said
    gdal.VectorTranslate(
        "in.gpkg", str(sample.old_parcels), layerCreationOptions=["DESCRIPTION=Lots"]
    )
    dataset = ogr.Open("in.gpkg", 1)
    dataset.CreateLayer("owners", geom_type=ogr.wkbNone)
    dataset = None
    status, _, said = cli("warp", "bare.json", "in.gpkg", "out.shp")
    assert status == 0 and "owners have no geometry" in said
    cli("warp", "bare.json", "in.gpkg", "out.gpkg")
    dataset = ogr.Open("out.gpkg")
    assert dataset.GetLayer("old_parcels").GetMetadataItem("DESCRIPTION") == "Lots"
