"""Inputs that once lost data or misled, run through the command."""

import os
import sqlite3
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest
from osgeo import gdal, ogr

import tieline
from support.cases import (
    CUSTOM_CRS,
    DOTS,
    colours_at,
    copy_case,
    counts,
    has_dots,
    on_ground,
    places,
)
from support.files import read_raster, write_raster, write_vector
from tieline.core.formats import container
from tieline.core.warp.vector.drivers import DRIVERS


@pytest.fixture
def case(cli, tmp_path, monkeypatch):
    """Enters a copy of a case, and fits its control as fit.json."""

    def enter(name, crs="EPSG:32633", model="affine"):
        monkeypatch.chdir(copy_case(name, tmp_path))
        return cli("fit", "control.csv", "--model", model, "--crs", crs, "-o", "fit.json")

    return enter


def sql(path, *statements):
    with closing(sqlite3.connect(path)) as database, database:
        return [database.execute(statement).fetchall() for statement in statements][-1]


@pytest.mark.parametrize("alias", ["project.gpkg", "./soft.gpkg", "hard.gpkg"])
def test_a_layer_is_never_written_over_itself(cli, case, alias):
    case("own_input")
    os.symlink("project.gpkg", "soft.gpkg")
    os.link("project.gpkg", "hard.gpkg")
    before = Path("project.gpkg").read_bytes()
    for more in ([], ["--layer", "marks"], ["--layer", "marks", "--output-layer", "MARKS"]):
        status, _, errors = cli("warp", "fit.json", "project.gpkg", alias, "--overwrite", *more)
        assert status and "also an input" in errors
    assert Path("project.gpkg").read_bytes() == before


def test_a_layer_can_be_written_beside_itself(cli, case):
    case("own_input")
    flags = ["--layer", "marks", "--output-layer", "moved", "--overwrite"]
    assert cli("warp", "fit.json", "project.gpkg", "project.gpkg", *flags)[0] == 0
    assert counts("project.gpkg") == {"marks": 3, "wells": 2, "moved": 3}
    moved = places("project.gpkg", "moved") - places("project.gpkg", "marks")
    assert np.allclose(moved, (3, 2, 0), atol=1e-6)


def test_a_geopackage_keeps_its_other_layers_styles_rasters_and_metadata(cli, case):
    case("other_layers")
    dataset = gdal.OpenEx("project.gpkg", gdal.OF_UPDATE | gdal.OF_VECTOR)
    dataset.GetLayer("wells").SetMetadataItem("SURVEYED", "1931")
    del dataset
    image = write_raster("i.tif", np.full((8, 8), 7, "u1"), transform=(0, 1, 0, 8, 0, -1))
    options = ["APPEND_SUBDATASET=YES", "RASTER_TABLE=photo"]
    gdal.Translate("project.gpkg", image, creationOptions=options, outputSRS="EPSG:32633")
    sql(
        "project.gpkg",
        "CREATE TABLE layer_styles (id INTEGER PRIMARY KEY, f_table_name TEXT, styleQML TEXT)",
        "INSERT INTO layer_styles VALUES (1, 'wells', '<qgis/>')",
    )
    assert "already exists" in cli("warp", "fit.json", "new.gpkg", "project.gpkg")[2]
    for _ in range(2):
        status, printed, _ = cli("warp", "fit.json", "new.gpkg", "project.gpkg", "--overwrite")
        assert status == 0 and "wells" in printed
        assert counts("project.gpkg").items() >= {"marks": 3, "wells": 2, "new": 3}.items()
    assert np.allclose(places("project.gpkg", "new")[0], (500013, 5000012, 0))
    dataset = ogr.Open("project.gpkg")
    assert dataset.GetLayer("wells").GetMetadataItem("SURVEYED") == "1931"
    dataset.GetLayer("new").SetSpatialFilterRect(500012, 5000011, 500014, 5000013)
    assert dataset.GetLayer("new").GetFeatureCount() == 1
    assert sql("project.gpkg", "SELECT styleQML FROM layer_styles") == [("<qgis/>",)]
    assert read_raster("GPKG:project.gpkg:photo")[0][0, 0, 0] == 7


def test_a_geopackage_takes_all_of_the_new_layers_or_none(cli, case, monkeypatch):
    case("other_layers")
    write_vector("two.gpkg", {"marks": ["POINT (500001 5000001)"], "more": ["POINT (5e5 5e6)"]})
    before, copy = places("project.gpkg", "marks"), container._copy

    def fill_the_disk(target, source, name, *options):
        if name == "more":
            raise RuntimeError("disk full")
        copy(target, source, name, *options)

    monkeypatch.setattr(container, "_copy", fill_the_disk)
    assert "disk full" in cli("warp", "fit.json", "two.gpkg", "project.gpkg", "--overwrite")[2]
    assert counts("project.gpkg") == {"marks": 3, "wells": 2}
    assert (places("project.gpkg", "marks") == before).all()


@pytest.mark.parametrize("room", [20_000, 90_000, 300_000])
def test_a_full_disk_leaves_a_geopackage_as_it_was(case, room):
    resource = pytest.importorskip("resource")
    case("other_layers")
    write_vector("big.fgb", {"marks": [f"POINT ({n} {n % 97})" for n in range(6000)]}, "FlatGeobuf")

    def dump():
        with closing(sqlite3.connect("project.gpkg")) as database:
            return list(database.iterdump())

    before, limits = dump(), resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (room, limits[1]))
    try:
        with pytest.raises(tieline.OutputError, match="It is unchanged"):
            container.merge_into(Path("big.fgb"), Path("project.gpkg"))
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert dump() == before


def test_an_edit_by_another_program_is_not_overwritten(cli, case, monkeypatch):
    case("other_layers")
    edit = "DELETE FROM wells WHERE fid = 1"
    monkeypatch.setattr(container, "_add_styles", lambda *_: sql("project.gpkg", edit))
    assert (
        "edited meanwhile" in cli("warp", "fit.json", "new.gpkg", "project.gpkg", "--overwrite")[2]
    )
    assert counts("project.gpkg") == {"marks": 3, "wells": 1}


def test_result_layers_and_control_join_a_geopackage_too(cli, case):
    case("other_layers")
    assert cli("convert", "control.csv", "project.gpkg", "--overwrite")[0] == 0
    assert cli("field", "fit.json", "-o", "project.gpkg", "--overwrite")[0] == 0
    assert {"marks", "wells", "control", "field"} <= set(counts("project.gpkg"))
    assert len(tieline.read_control("project.gpkg")) == 4


def test_a_layer_in_another_crs_is_converted_and_a_raster_left_out_is_named(cli, case):
    case("mixed_crs")
    status, _, errors = cli("warp", "fit.json", "in.gpkg", "out.gpkg")
    assert status == 0 and "gps is in EPSG:4326" in errors and "were left out" in errors
    assert np.allclose(places("out.gpkg", "gps"), (500019, 5000016, 0), atol=1)
    assert cli("warp", "fit.json", "in.gpkg", "gps.gpkg", "--layer", "gps")[0] == 0
    assert np.allclose(places("gps.gpkg"), places("out.gpkg", "gps"))


@pytest.mark.parametrize("command", ["warp", "conflate"])
def test_a_feature_that_cannot_be_converted_is_refused(cli, case, command):
    case("mixed_crs")
    dataset = ogr.Open("in.gpkg", 1)
    feature = ogr.Feature(dataset.GetLayer("gps").GetLayerDefn())
    feature.SetGeometry(ogr.CreateGeometryFromWkt("POINT (15 145)"))
    dataset.GetLayer("gps").CreateFeature(feature)
    del dataset
    status, _, errors = cli(command, "fit.json", "in.gpkg", "out.gpkg")
    assert status == 1 and "gps cannot be converted" in errors and not Path("out.gpkg").exists()


@pytest.mark.parametrize("kind", ["u2", "i2", "f4"])
def test_a_vrt_hides_no_value_of_its_raster(cli, case, kind):
    case("palette")
    limits = np.iinfo(kind if kind != "f4" else "i2")
    for values in ([limits.min, 9], [9, limits.max], [limits.min, limits.max]):
        write_raster(Path("deep.tif"), np.tile(np.array(values, kind), (160, 120)))
        assert cli("warp", "fit.json", "deep.tif", "deep.vrt", "--overwrite")[0] == 0
        placed = gdal.Open("deep.vrt")
        assert set(placed.GetRasterBand(1).GetMaskBand().ReadRaster()) == {255}


@pytest.mark.parametrize("ending", [*DRIVERS, *map(str.upper, DRIVERS)])
def test_each_format_keeps_the_point_and_its_crs_or_names_the_loss(cli, case, ending):
    case("lossy_formats", CUSTOM_CRS)
    status, _, errors = cli("warp", "fit.json", "in.gpkg", f"out{ending}")
    assert status == 0 and f"out{ending}" in os.listdir(), errors
    ((x, y, z),) = places(f"out{ending}")
    assert np.allclose((x, y), (500013.123, 5000012.456), rtol=0, atol=5e-4)
    assert (z == 101.5) != ("its Z values" in errors)
    dataset = ogr.Open(f"out{ending}")
    found = dataset.GetLayer(0).GetSpatialRef()
    is_kept = found is not None and {"+lon_0=14.2", "+ellps=bessel"} <= set(
        found.ExportToProj4().split()
    )
    assert is_kept != ("its CRS" in errors)


def test_exif_orientation_is_named_and_can_be_applied(cli, case):
    case("exif")
    errors = cli("warp", "fit.json", "exif3.jpg", "plain.tif")[2]
    assert "EXIF orientation 3" in errors and "--exif apply" in errors
    assert not has_dots(colours_at("plain.tif", on_ground(DOTS)))
    assert cli("warp", "fit.json", "exif3.jpg", "ignored.tif", "--exif", "ignore")[::2] == (0, "")
    assert cli("warp", "fit.json", "exif3.jpg", "out.tif", "--exif", "apply")[::2] == (0, "")
    assert has_dots(colours_at("out.tif", on_ground(DOTS)))


@pytest.mark.parametrize("orientation", range(2, 9))
def test_every_exif_orientation_is_applied_as_a_picture_viewer_does(cli, case, orientation):
    image = pytest.importorskip("PIL.Image")
    viewer = pytest.importorskip("PIL.ImageOps")
    case("exif")
    upright = viewer.exif_transpose(image.open("exif3.jpg"))
    tags = image.Exif()
    tags[274] = orientation
    for turn in range(7):
        upright.transpose(turn).save("photo.jpg", exif=tags, quality=95)
        seen = np.array(viewer.exif_transpose(image.open("photo.jpg")))
        if seen.shape[0] == 160 and has_dots(seen[tuple(DOTS.T[::-1].astype(int))]):
            break
    assert cli("warp", "fit.json", "photo.jpg", "out.tif", "--exif", "apply")[::2] == (0, "")
    assert has_dots(colours_at("out.tif", on_ground(DOTS)))


def test_a_page_can_be_chosen_and_is_never_taken_without_a_word(cli, case):
    case("two_pages")
    assert "2 pages" in cli("warp", "fit.json", "two.pdf", "first.tif")[2]
    assert has_dots(colours_at("first.tif", on_ground(DOTS)))
    assert cli("warp", "fit.json", "two.pdf", "second.tif", "--page", 2)[::2] == (0, "")
    assert has_dots(255 - colours_at("second.tif", on_ground(DOTS)))
    assert "Choose from 1 to 2" in cli("warp", "fit.json", "two.pdf", "3.tif", "--page", 3)[2]

    gdal.Translate("book.tif", "two.pdf")
    gdal.Translate("book.tif", "PDF:2:two.pdf", creationOptions=["APPEND_SUBDATASET=YES"])
    assert "2 pages" in cli("warp", "fit.json", "book.tif", "a.tif")[2]
    assert cli("warp", "fit.json", "book.tif", "b.tif", "--page", 2)[0] == 0
    assert has_dots(255 - colours_at("b.tif", on_ground(DOTS)))
    assert "also an input" in cli("warp", "fit.json", "book.tif", "book.tif", "--overwrite")[2]


def test_an_unfilled_point_is_named_as_the_cause(case):
    status, _, errors = case("placeholder", "EPSG:4326")
    assert status and "Point 13 is at (0, 0)" in errors and "collinear" not in errors


def test_one_blunder_is_named_and_does_not_make_auto_drop_the_scale(case):
    status, _, errors = case("one_blunder", model="auto")
    fit = tieline.load_fit("fit.json")
    assert status == 0 and fit.model not in ("translation", "rigid")
    assert ("1",) in [notice.features for notice in fit.warnings] and "gross errors 1" in errors


@pytest.mark.parametrize(
    "job",
    [
        "warp fit.json exif3.jpg out.asc",
        "fit control.csv --error-raster out.asc",
        "fit control.csv -o out.asc",
        "export fit.json out.asc --format proj",
    ],
)
def test_no_file_is_written_under_the_ending_of_another_format(cli, case, job):
    case("exif")
    status, _, errors = cli(*job.split())
    assert status and "ending" in errors and not Path("out.asc").exists()


def test_endings_are_known_in_upper_case(cli, case):
    case("exif")
    os.rename("exif3.jpg", "SCAN.JPG")
    for job in (
        "convert control.csv A.POINTS",
        "convert A.POINTS B.GPKG",
        "convert B.GPKG C.CSV",
        "fit C.CSV --model affine -o FIT.JSON --report R.HTML --layers L.GPKG",
        "warp FIT.JSON SCAN.JPG W.TIF --exif apply",
        "warp FIT.JSON SCAN.JPG W.VRT --exif apply",
        "fit C.CSV --error-raster E.TIFF",
    ):
        status, _, errors = cli(*job.split())
        assert status == 0, errors
    kinds = [gdal.IdentifyDriver(name).ShortName for name in ("B.GPKG", "L.GPKG", "W.VRT")]
    assert kinds == ["GPKG", "GPKG", "VRT"] and "mapX" in Path("A.POINTS").read_text()
    assert has_dots(colours_at("W.TIF", on_ground(DOTS)))


def test_a_raster_warp_writes_nothing_into_the_working_folder(tmp_path, monkeypatch):
    image = write_raster(tmp_path / "in.tif", np.ones((900, 900), "u1"))
    xy = np.stack(np.meshgrid([0, 450, 900], [0, -450, -900]), -1).reshape(-1, 2)
    fit = tieline.fit(tieline.ControlSet.from_points(xy, xy + 1e-4 * xy[:, ::-1] ** 2), "poly2")
    (working := tmp_path / "working").mkdir()
    monkeypatch.chdir(working)
    os.utime(working, (0, 0))
    tieline.warp_raster(fit, image, tmp_path / "out.tif")
    assert working.stat().st_mtime == 0
