"""What a vector file holds beside its features goes with them, or is named."""

import json
import sqlite3
import time
import zipfile
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest
from osgeo import gdal, ogr

import tieline
from support.cases import copy_case
from support.files import read_vector, vertices, write_vector
from support.parcels import write_shapes
from tieline.core.errors import Cancelled
from tieline.core.geometry import distance_to_segments, lattice
from tieline.core.warp.vector.densify import densified
from tieline.core.warp.vector.runs import Vertices

GRID = lattice((0, 0, 600, 600), 3)
SHIFT = tieline.fit(tieline.ControlSet.from_points(GRID, GRID + 5e5, "EPSG:32633"))
MIRROR = tieline.fit(tieline.ControlSet.from_points(GRID, GRID * (1, -1) + 5e5, "EPSG:32633"))


def said(source, output, fit=SHIFT, **options):
    warped = tieline.warp_vector(fit, source, output, **options)
    return " ".join(notice.message for notice in warped.warnings)


def execute(path, script):
    with closing(sqlite3.connect(path)) as database, database:
        *first, last = script.split(";;")
        database.executescript(";".join(first))
        return database.execute(last).fetchall()


def test_extras_follow_a_layer_into_another_file_and_under_another_name(tmp_path):
    source = copy_case("gpkg_extras", tmp_path) / "a.gpkg"
    execute(source, "CREATE TRIGGER note AFTER DELETE ON a BEGIN DELETE FROM a WHERE 0; END")
    output = write_vector(tmp_path / "project.gpkg", {"wells": ["POINT (1 2)"]})
    assert not said(source, output, overwrite=True)
    assert "its trigger note" in said(source, output, overwrite=True, output_layer="b")
    assert "its trigger note" in said(source, tmp_path / "lone.gpkg", output_layer="b")
    execute(
        source,
        "CREATE TABLE log (id);; CREATE TRIGGER logs AFTER DELETE ON a BEGIN DELETE FROM log; END",
    )
    assert not said(source, tmp_path / "whole.gpkg")
    assert execute(tmp_path / "whole.gpkg", "SELECT 1 FROM sqlite_master WHERE name = 'logs'")
    assert "its trigger logs" in said(source, tmp_path / "part.gpkg", layers=["a"])
    owners = "SELECT tbl_name, type FROM sqlite_master WHERE name LIKE 'one_lot%' OR name = 'note'"
    assert sorted(execute(output, owners)) == [("a", "index"), ("a", "trigger"), ("b", "index")]
    dataset = ogr.Open(str(output))
    assert [layer.GetMetadataItem("LICENSE") for layer in dataset] == [None, "CC0", "CC0"]
    assert execute(output, "SELECT count(*) FROM gpkg_metadata") == [(2,)]
    pytest.importorskip("osgeo_utils.samples.validate_gpkg").check(str(output))


def test_constraints_are_kept_or_named(tmp_path):
    source = write_vector(tmp_path / "in.gpkg", {"a": ["POINT (1 2)"]})
    execute(
        source,
        "CREATE TABLE owners (id INTEGER PRIMARY KEY, lot INTEGER REFERENCES a, name TEXT, "
        "share REAL CHECK (share <= 1), UNIQUE (lot, name));;"
        "INSERT INTO gpkg_contents (table_name, data_type) VALUES ('owners', 'attributes')",
    )
    assert "(owners) lost its foreign keys; its checks." in said(source, tmp_path / "o.gpkg")
    with pytest.raises(sqlite3.IntegrityError), closing(sqlite3.connect(tmp_path / "o.gpkg")) as db:
        db.execute("INSERT INTO owners (lot, name) VALUES (1, 'x'), (1, 'x')")


def test_members_and_metadata_change_format_or_are_named(tmp_path):
    source = copy_case("geojson_ids_lost", tmp_path) / "a.geojson"
    assert "licence" not in said(source, tmp_path / "o.gpkg")
    assert [id for id, _, _ in read_vector(tmp_path / "o.gpkg")] == [101, 205]
    assert "licence" not in said(tmp_path / "o.gpkg", tmp_path / "back.geojson")
    assert json.loads((tmp_path / "back.geojson").read_text())["licence"] == "CC0"
    assert "its feature ids; its metadata licence" in said(source, tmp_path / "o.shp")

    timed = source.read_text().replace('"id": 205', '"when": 1').replace(", 3]", ", 3, 99]")
    source.write_text(timed)
    assert "the member when of its features" in said(source, tmp_path / "timed.gpkg")
    assert "lost the coordinates after x, y and z." in said(source, tmp_path / "timed.geojson")


def test_repeated_ids_are_kept_in_a_field(tmp_path):
    source = copy_case("geojson_duplicate_ids", tmp_path) / "a.geojson"
    assert "The old ids are in the field old_id" in said(source, tmp_path / "o.gpkg")
    assert [row for _, _, row in read_vector(tmp_path / "o.gpkg")] == [{"old_id": 1}] * 3


def test_long_names_are_cut_between_letters_and_stay_apart(tmp_path):
    source = write_shapes(tmp_path / "in.gpkg", ["POINT (1 2)"], 登記面積=["a"], 登記面額=["b"])
    assert "登記面積 (now 登記面), 登記面額 (now 登記_1)" in said(source, tmp_path / "o.shp")
    assert read_vector(tmp_path / "o.shp")[0][2] == {"登記面": "a", "登記_1": "b"}


def test_a_name_that_another_program_cut_through_a_letter_is_mended(tmp_path):
    made = write_shapes(tmp_path / "in.gpkg", ["POINT (1 2)"], 登記面=["a"])
    gdal.VectorTranslate(
        str(source := tmp_path / "in.shp"), str(made), options="-lco ENCODING=UTF-8"
    )
    table = source.with_suffix(".dbf")
    table.write_bytes(table.read_bytes().replace("面\0".encode(), "面積".encode()[:4]))
    for ending in (".gpkg", ".geojson"):
        assert not said(source, tmp_path / f"o{ending}")
        assert read_vector(tmp_path / f"o{ending}")[0][2] == {"登記面": "a"}


def test_a_spreadsheet_runs_no_text_of_a_csv(tmp_path):
    texts = ["=1+1", "@SUM(A1)", "+cmd|x", "-5.5", "a=b"]
    source = write_shapes(tmp_path / "in.gpkg", ["POINT (1 2)"] * 5, **{"=name": texts})
    assert "got an apostrophe" in said(source, tmp_path / "o.csv")
    found = [row["'=name"] for _, _, row in read_vector(tmp_path / "o.csv")]
    assert found == ["'=1+1", "'@SUM(A1)", "'+cmd|x", "-5.5", "a=b"]


@pytest.mark.parametrize("ending", [".gpkg", ".geojson"])
def test_mirrored_geojson_has_anticlockwise_outer_rings(ending, tmp_path):
    lot = "POLYGON Z ((0 0 1, 90 0 2, 0 90 3, 0 0 1), (5 5 4, 5 9 5, 9 5 6, 5 5 4))"
    made = write_shapes(tmp_path / "made.gpkg", [lot], name=["a"])
    gdal.VectorTranslate(str(source := tmp_path / f"in{ending}"), str(made), options="-dim XYZ")
    assert not said(source, tmp_path / "o.geojson", MIRROR)
    (feature,) = json.loads((tmp_path / "o.geojson").read_text())["features"]
    outer, hole = feature["geometry"]["coordinates"]
    assert [place[2] for place in outer + hole] == [1, 3, 2, 1, 4, 6, 5, 4]


def test_a_flatgeobuf_has_its_index_and_every_row(tmp_path, random):
    places = random.integers(0, 30, (3000, 2))
    names = [str(row) for row in range(len(places))]
    source = write_shapes(tmp_path / "in.gpkg", [f"POINT ({x} {y})" for x, y in places], name=names)
    assert not said(source, tmp_path / "o.fgb")
    dataset = ogr.Open(str(tmp_path / "o.fgb"))
    assert dataset.GetLayer(0).TestCapability(ogr.OLCFastSpatialFilter)
    rows = sorted(read_vector(tmp_path / "o.fgb"), key=lambda row: int(row[2]["name"]))
    assert np.allclose([shape.GetPoint_2D() for _, shape, _ in rows], places + 5e5, rtol=0)


def test_an_archive_opens_as_the_map_that_it_holds(tmp_path):
    parts = list(copy_case("shp_deleted_rows", tmp_path).glob("a.*"))
    drawing = copy_case("dxf_far_block", tmp_path) / "a.dxf"

    def zipped(name, members):
        with zipfile.ZipFile(tmp_path / name, "w") as archive:
            for member, file in members.items():
                archive.write(file, member)
        return tmp_path / name

    deep = {f"data/2019/{file.name}": file for file in parts}
    clutter = {"__MACOSX/data/2019/._a.shp": drawing, "preview.png": drawing}
    assert not said(zipped("deep.zip", deep | clutter), tmp_path / "deep.shp")
    assert len(read_vector(tmp_path / "deep.shp")) == 2
    mixed = zipped("mixed.zip", deep | {"plan.dxf": drawing})
    with pytest.raises(tieline.InputError, match=r"Name one, as in mixed\.zip/data/2019/a\.shp"):
        said(mixed, tmp_path / "o.gpkg")
    said(mixed / "plan.dxf", tmp_path / "plan.dxf")
    assert b"SITE" in (tmp_path / "plan.dxf").read_bytes()


def test_a_side_file_of_another_format_is_not_deleted_without_leave(tmp_path):
    source = write_vector(tmp_path / "in.gpkg", {"a": ["POINT (1 2)"]})
    Path(tmp_path, "o.prj").write_text("of o.asc")
    with pytest.raises(tieline.OutputError, match=r"o\.prj already exists"):
        said(source, tmp_path / "o.shp", tieline.fit(tieline.ControlSet.from_points(GRID, GRID)))
    assert Path(tmp_path, "o.prj").read_text() == "of o.asc"


def rough_fit(model, random):
    xy = random.uniform(0, 600, (150, 2))
    control = tieline.ControlSet.from_points(xy, xy + 5e5 + random.normal(0, 0.4, xy.shape))
    return tieline.fit(control, model)


@pytest.mark.parametrize("model", ["tps", "tin", "poly5"])
@pytest.mark.parametrize("tolerance", [0.3, 0.02])
def test_no_densified_edge_or_arc_strays_beyond_the_tolerance(model, tolerance, tmp_path, random):
    fit, ends = rough_fit(model, random), random.uniform(50, 550, (40, 2, 2))
    ends[20:, 1] = ends[20:, 0] + random.normal(0, 15, (20, 2))
    shapes = [f"LINESTRING ({a} {b}, {c} {d})" for a, b, c, d in ends.reshape(-1, 4)]
    truths = [np.linspace(a, b, 1500) for a, b in ends]
    for radius, half in ((200, 1.5), (9000, 0.02)):
        angles = np.linspace(-half, half, 1501)
        truths.append(radius * np.column_stack([np.sin(angles), np.cos(angles) - 1]) + 300)
        shapes.append("CIRCULARSTRING ({} {}, {} {}, {} {})".format(*truths[-1][::750].ravel()))
    source = write_vector(tmp_path / "in.gpkg", {"a": shapes})
    said(source, tmp_path / "o.gpkg", fit, densify=tolerance)
    for truth, (_, shape, _) in zip(truths, read_vector(tmp_path / "o.gpkg")):
        found = vertices(shape)[:, :2]
        segments = np.stack([found[:-1], found[1:]], axis=1)
        gaps = distance_to_segments(fit.mapping(truth)[:, None], segments).min(axis=1)
        assert gaps.max() <= tolerance


def test_a_kink_between_two_samples_does_not_stray_beyond_the_tolerance():
    def tent(xy):
        return xy + np.minimum(xy[..., :1] / 0.05, (1 - xy[..., :1]) / 0.95) * (0, 1)

    edge = Vertices(
        np.array([(0, 0), (1.0, 0)]), np.arange(2), np.zeros(2), np.array([True, False])
    )
    assert len(densified(edge, tent, 0.99, np.inf).xy) > 2


def test_densifying_too_finely_is_refused_at_once_and_a_long_run_can_be_cancelled(tmp_path, random):
    fit = rough_fit("tps", random)
    source = write_vector(tmp_path / "in.gpkg", {"a": ["LINESTRING (0 0, 600 600)"] * 200})
    with pytest.raises(tieline.InputError, match="needs too many vertices"):
        said(source, tmp_path / "o.gpkg", fit, densify=1e-12)

    # The layer is a single batch, so only a call from within its work can come this late.
    def cancel_after_a_while(_):
        if time.monotonic() > start + 0.3:
            calls.append(True)
            raise Cancelled()

    start, calls = time.monotonic(), []
    with pytest.raises(Cancelled):
        said(source, tmp_path / "o.gpkg", fit, densify=2e-7, progress=cancel_after_a_while)
    assert calls and not (tmp_path / "o.gpkg").exists()


def test_tables_that_are_no_layers_are_copied_or_named(tmp_path):
    source = write_vector(tmp_path / "in.gpkg", {"a": ["POINT (1 2)"]})
    execute(
        source,
        "CREATE TABLE names (id INTEGER PRIMARY KEY, name TEXT);;"
        "INSERT INTO gpkg_contents (table_name, data_type) VALUES ('names', 'attributes');;"
        "CREATE TABLE links (base_id, related_id);; CREATE VIEW ids AS SELECT base_id FROM links;;"
        "INSERT INTO links VALUES (7, 8)",
    )
    other = write_vector(tmp_path / "project.gpkg", {"wells": ["POINT (1 2)"]})
    for output in (tmp_path / "o.gpkg", other):
        assert not said(source, output, overwrite=True)
        assert execute(output, "SELECT * FROM links, ids") == [(7, 8, 7)]
    assert "The tables links, ids are no layers" in said(source, tmp_path / "o.gml")
    assert not said(source, tmp_path / "o.sqlite")
    said(tmp_path / "o.sqlite", tmp_path / "back.gpkg")
    assert execute(tmp_path / "back.gpkg", "SELECT * FROM links, ids") == [(7, 8, 7)]


@pytest.mark.parametrize("ending", [".shp", ".gpkg"])
def test_a_point_that_has_no_place_keeps_none(ending, tmp_path, random):
    points = ["POINT (10 20)", "POINT (-1.7e308 -1.7e308)"]
    source = write_vector(tmp_path / "in.shp", {"in": points}, "ESRI Shapefile")
    fit = rough_fit("poly2", random)
    assert "stand for no place" in said(source, tmp_path / f"o{ending}", fit)
    found = [shape.GetPoint_2D() for _, shape, _ in read_vector(tmp_path / f"o{ending}")]
    assert np.allclose(found, [fit.mapping((10, 20)), (-1.7e308, -1.7e308)], rtol=1e-12)


@pytest.mark.parametrize("spelling", ["shiftjis", "ANSI 932"])
def test_a_code_page_may_be_spelt_as_gdal_does_not_know_it(spelling, tmp_path):
    made = write_shapes(tmp_path / "in.gpkg", ["POINT (1 2)"], 地番=["表"])
    gdal.VectorTranslate(
        str(source := tmp_path / "in.shp"), str(made), options="-lco ENCODING=CP932"
    )
    source.with_suffix(".cpg").write_text(spelling)
    assert not said(source, tmp_path / "o.gpkg")
    assert read_vector(tmp_path / "o.gpkg")[0][2] == {"地番": "表"}
    with pytest.raises(tieline.InputError, match="cannot be read as 'nonsense'"):
        said(source, tmp_path / "other.gpkg", encoding="nonsense")
    source.with_suffix(".shx").unlink()
    with pytest.raises(tieline.InputError, match=r"lacks its \.shx"):
        said(source, tmp_path / "other.gpkg")
