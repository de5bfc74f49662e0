"""The quick way from GeoPackage to GeoPackage must give what OGR gives."""

import sqlite3
from contextlib import closing

import numpy as np
import pytest
from hypothesis import given, strategies as st
from osgeo import gdal, ogr

import tieline
from support.files import read_vector, sheet_fit, write_vector
from support.simulate import TRUTHS
from tieline.core.warp.vector import audit, copying
from tieline.core.warp.vector.native import NeedsOgrError, rtree
from tieline.core.warp.vector.wkb import Geometries

BENT = sheet_fit(TRUTHS["poly3"], 100, 100, "poly3", crs="EPSG:32633")
PLAIN = [
    "POLYGON ((0 0, 50 0, 50 -50, 0 -50, 0 0))",
    "MULTIPOLYGON (((50 0, 90 0, 90 -20, 50 -20, 50 0)))",
    "POLYGON Z ((0 -60 1, 50 -60 2, 50 -99 3, 0 -60 1), (30 -65 1, 40 -65 1, 40 -80 1, 30 -65 1))",
    None,
    "POINT ZM (10 -10 3 4)",
    "POINT EMPTY",
    "POLYGON EMPTY",
    "GEOMETRYCOLLECTION (POINT (5 -6), MULTILINESTRING ((7 -7, 8 -9)))",
]


def execute(path, statement, *values):
    with closing(sqlite3.connect(path)) as database, database:
        return database.execute(statement, values).fetchall()


def refuse(*_):
    raise NeedsOgrError


@pytest.fixture
def source(tmp_path, random):
    points = [f"POINT ({x} {-y})" for x, y in random.uniform(0, 100, (9000, 2))]
    layers = {'odd "name"': PLAIN, "points": points, "nothing": []}
    dataset = ogr.Open(str(write_vector(tmp_path / "in 100%?.gpkg", layers)), 1)
    layer = dataset.GetLayer(0)
    for name, kind in (("地號", ogr.OFTString), ("select", ogr.OFTDate), ("big", ogr.OFTInteger64)):
        layer.CreateField(ogr.FieldDefn(name, kind))
    feature = layer.GetFeature(2)
    feature["地號"], feature["select"], feature["big"] = "甲-1", "1925-03-04", 2**60 + 1
    feature.SetFID(10**12)
    layer.CreateFeature(feature)
    notes = dataset.CreateLayer("notes", geom_type=ogr.wkbNone)
    notes.CreateFeature(ogr.Feature(notes.GetLayerDefn()))
    return tmp_path / "in 100%?.gpkg"


def contents(path):
    dataset = ogr.Open(str(path))
    for layer in dataset:
        features = read_vector(path, layer.GetName())
        yield [(fid, shape and shape.ExportToIsoWkb(), values) for fid, shape, values in features]
        yield layer.GetFeatureCount()
        if features and layer.GetGeomType() != ogr.wkbNone:
            yield np.round(layer.GetExtent(), 6).tolist(), layer.GetSpatialRef().GetName()
            layer.SetSpatialFilterRect(511990, 5402980, 512020, 5403030)
            yield sorted(feature.GetFID() for feature in layer)
    yield execute(path, "SELECT type, name FROM sqlite_master ORDER BY 2")
    yield execute(path, "SELECT * FROM gpkg_geometry_columns")


def test_both_ways_write_the_same(source, tmp_path, monkeypatch):
    before = source.read_bytes()
    with monkeypatch.context() as patch:
        patch.setattr(copying.LayerCopy, "through_ogr", refuse)
        quick = tieline.warp_vector(BENT, source, tmp_path / "quick.gpkg")
    monkeypatch.setattr(copying.LayerCopy, "directly", refuse)
    slow = tieline.warp_vector(BENT, source, tmp_path / "slow.gpkg")
    assert quick.summary == slow.summary and "vertices added" in quick.summary
    assert list(contents(quick.path)) == list(contents(slow.path))
    assert source.read_bytes() == before


def test_the_output_is_a_valid_geopackage_that_keeps_its_index_when_edited(source, tmp_path):
    check = pytest.importorskip("osgeo_utils.samples.validate_gpkg").check
    output = tieline.warp_vector(BENT, source, tmp_path / "out.gpkg", layers=["points"]).path
    check(str(output), abort_at_first_error=True, extra_checks=True)
    dataset = gdal.OpenEx(str(output), gdal.OF_UPDATE)
    layer = dataset.GetLayer(0)
    dataset.ExecuteSQL("DELETE FROM points WHERE fid % 3")
    feature = ogr.Feature(layer.GetLayerDefn())
    feature.SetGeometry(ogr.CreateGeometryFromWkt("POINT (1 1)"))
    layer.CreateFeature(feature)
    layer.SetSpatialFilterRect(0, 0, 2, 2)
    assert [found.GetFID() for found in layer] == [9001]
    dataset = layer = None
    assert execute(output, "SELECT rtreecheck('rtree_points_geom')") == [("ok",)]
    assert execute(output, "SELECT count(*) FROM rtree_points_geom") == [(3001,)]


def stored(tmp_path, blob):
    path = write_vector(tmp_path / "in.gpkg", {"all": PLAIN[:2]})
    for (name,) in execute(path, "SELECT name FROM sqlite_master WHERE type = 'trigger'"):
        execute(path, f"DROP TRIGGER {name}")
    execute(path, 'UPDATE "all" SET geom = ? WHERE fid = 1', b"GP\0\1\0\0\0\0" + blob)
    return path


def test_big_endian_geometries_go_through_ogr(tmp_path):
    source = stored(tmp_path, ogr.CreateGeometryFromWkt("POINT (3 -4)").ExportToWkb(ogr.wkbXDR))
    (_, point, _), _ = read_vector(tieline.warp_vector(BENT, source, tmp_path / "out.gpkg").path)
    assert point.GetPoint_2D() == tuple(BENT.mapping((3, -4)))


@pytest.mark.parametrize("kept", [3, 20, 77])
def test_a_geometry_that_is_cut_short_is_refused(tmp_path, kept):
    source = stored(tmp_path, ogr.CreateGeometryFromWkt(PLAIN[0]).ExportToIsoWkb(ogr.wkbNDR)[:kept])
    with pytest.raises(tieline.InputError, match="damaged"):
        tieline.warp_vector(BENT, source, tmp_path / "out.gpkg")
    assert not (tmp_path / "out.gpkg").exists()


@given(count=st.sampled_from([1, 2, 50, 51, 52, 103, 2601, 2602, 6000]), seed=st.integers(0, 99))
def test_a_packed_index_is_sound_and_finds_what_is_there(count, seed):
    random, database = np.random.default_rng(seed), sqlite3.connect(":memory:")
    boxes = 5e6 + random.uniform(0, 1000, (count, 2)).repeat(2, axis=1) + [0, 30, 0, 7]
    database.execute("CREATE VIRTUAL TABLE r USING rtree(id, x0, x1, y0, y1)")
    rtree.fill(database, "r", np.arange(count), boxes)
    assert database.execute("SELECT rtreecheck('r')").fetchone() == ("ok",)
    found = np.array(database.execute("SELECT * FROM r WHERE x1 > 0 ORDER BY id").fetchall())
    slack = (found[:, 1:] - boxes) * [-1, 1, -1, 1]
    assert found[:, 0].tolist() == list(range(count)) and ((slack >= 0) & (slack < 1)).all()


RING = st.lists(st.tuples(st.integers(0, 6), st.integers(0, 6)), min_size=3, max_size=7)


@given(st.lists(RING, min_size=1, max_size=30))
def test_areas_agree_with_ogr_and_no_invalid_ring_escapes_the_slower_test(rings):
    star = [(0, 0), (4, 3), (-1, 3), (3, 0), (1.5, 5)]
    texts = [", ".join(f"{x + 5e6} {y}" for x, y in [*ring, ring[0]]) for ring in [star, *rings]]
    shapes = [ogr.CreateGeometryFromWkt(f"POLYGON (({text}))") for text in texts]
    shapes += map(ogr.CreateGeometryFromWkt, PLAIN[:3])
    blobs = [bytes(shape.ExportToIsoWkb(ogr.wkbNDR)) for shape in shapes]
    rings = audit.Rings(Geometries(blobs))
    areas, doubtful = rings.areas(), rings.doubtful()
    assert areas == pytest.approx([shape.GetArea() for shape in shapes], abs=1e-6)
    assert all(shape.IsValid() for shape, doubt in zip(shapes, doubtful) if not doubt)
    assert doubtful[[0, -3, -2, -1]].tolist() == [True, False, False, True]


@pytest.mark.parametrize("kind", ["POLYGON", "POLYGON Z", "MULTIPOLYGON", "POINT M"])
def test_a_shapefile_comes_out_the_same_both_ways(kind, tmp_path, monkeypatch):
    shapes = {
        "POLYGON": [*PLAIN[:2], None],
        "POLYGON Z": PLAIN[2:4],
        "MULTIPOLYGON": [PLAIN[0], "MULTIPOLYGON (((0 0, 1 0, 1 1, 0 0)), ((5 0, 6 0, 6 1, 5 0)))"],
        "POINT M": ["POINT M (10 -10 4)"],
    }[kind]
    source = write_vector(tmp_path / "in.shp", {"in": shapes}, "ESRI Shapefile")
    (tmp_path / "in.cpg").write_text("BIG5")
    dataset = ogr.Open(str(source), 1)
    layer = dataset.GetLayer(0)
    for name, value in (("geom", "甲"), ("day", "1925-03-04"), ("share", 0.25)):
        kinds = {"day": ogr.OFTDate, "share": ogr.OFTReal}
        layer.CreateField(ogr.FieldDefn(name, kinds.get(name, ogr.OFTString)))
        feature = layer.GetFeature(0)
        feature[name] = value
        layer.SetFeature(feature)
    dataset = layer = None
    with monkeypatch.context() as patch:
        patch.setattr(copying.LayerCopy, "through_ogr", refuse)
        quick = tieline.warp_vector(BENT, source, tmp_path / "quick.gpkg")
    monkeypatch.setattr(copying.LayerCopy, "directly", refuse)
    slow = tieline.warp_vector(BENT, source, tmp_path / "slow.gpkg")
    assert list(contents(quick.path)) == list(contents(slow.path))
    assert read_vector(quick.path)[0][2]["geom"] == "甲" and not list(tmp_path.glob(".*"))
