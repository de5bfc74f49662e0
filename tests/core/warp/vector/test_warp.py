import numpy as np
import pytest
from hypothesis import given, strategies as st
from osgeo import gdal, ogr

import tieline
from support.files import read_vector, sheet_fit, vertices, write_vector
from support.simulate import TRUTHS
from tieline.core.geometry import distance_to_segments


def test_kastoria_parcels_move_with_their_attributes(data, tmp_path):
    fit = tieline.fit(tieline.read_control(data / "kastoria/control.csv"), "poly2", crs="EPSG:2100")
    tieline.warp_vector(
        fit, data / "kastoria/cad1925.shp", tmp_path / "out.gpkg", keep_vertices=True
    )
    before, after = read_vector(data / "kastoria/cad1925.shp"), read_vector(tmp_path / "out.gpkg")
    assert len(after) == 493
    for (old_id, old, old_values), (new_id, new, new_values) in zip(before, after):
        assert (new_id, new_values) == (old_id, old_values)
        assert np.abs(vertices(new)[:, :2] - fit.mapping(vertices(old)[:, :2])).max() < 1e-8
    assert after[0][1].GetSpatialReference().GetAuthorityCode(None) == "2100"


def test_a_missing_layer_is_refused_with_those_that_exist(sample, tmp_path):
    fit = tieline.fit(tieline.read_control(sample.control))
    with pytest.raises(tieline.InputError, match="It has old_parcels"):
        tieline.warp_vector(fit, sample.old_parcels, tmp_path / "out.gpkg", layers=["roads"])


BENT = sheet_fit(TRUTHS["poly3"], 100, 100, "poly3", crs="EPSG:32633")
KINDS = [
    "POINT ZM (10 -10 3 4)",
    "POINT EMPTY",
    None,
    "LINESTRING M (0 0 1, 90 -80 2)",
    "POLYGON Z ((0 0 1, 50 0 2, 50 -50 3, 0 0 1), (30 -5 1, 40 -5 1, 40 -20 1, 30 -5 1))",
    "POLYGON EMPTY",
    "MULTIPOINT (1 -2, 3 -4)",
    "GEOMETRYCOLLECTION (POINT (5 -6), MULTILINESTRING ((7 -7, 8 -9)))",
    "CURVEPOLYGON (COMPOUNDCURVE (CIRCULARSTRING (60 -60, 70 -51, 80 -60), (80 -60, 60 -60)))",
    "TIN Z (((1 -90 0, 9 -90 1, 9 -99 2, 1 -90 0)))",
]


def test_every_geometry_type_keeps_its_type_z_and_m(tmp_path):
    source = write_vector(tmp_path / "in.gpkg", {"all": KINDS, "second": KINDS[:1]})
    result = tieline.warp_vector(BENT, source, tmp_path / "out.gpkg", keep_vertices=True)
    assert result.layers == ("all", "second") and "arcs" in [w.code for w in result.warnings]
    for (_, old, _), (_, new, _) in zip(read_vector(source), read_vector(result.path)):
        assert (old is None) == (new is None)
        if old is not None:
            assert (new.GetGeometryType(), new.IsEmpty()) == (old.GetGeometryType(), old.IsEmpty())
            expected = np.column_stack([BENT.mapping(vertices(old)[:, :2]), vertices(old)[:, 2:]])
            assert np.array_equal(vertices(new), expected, equal_nan=True)


@given(tolerance=st.floats(0.001, 0.1), x=st.floats(20, 100), y=st.floats(-100, -20))
def test_densified_edges_follow_the_true_curve_and_interpolate_z_and_m(tmp_path, tolerance, x, y):
    def densified(shapes):
        (tmp_path / "in.gpkg").unlink(missing_ok=True)
        source = write_vector(tmp_path / "in.gpkg", {"all": shapes})
        tieline.warp_vector(BENT, source, tmp_path / "out.gpkg", densify=tolerance, overwrite=True)
        return [shape for _, shape, _ in read_vector(tmp_path / "out.gpkg")]

    # The line is warped alone, since it would be joined to any vertex that it passes closely.
    (line,) = densified([f"LINESTRING ZM (0 0 10 0, {x} {y} 20 1)"])
    polygon, *_, arc, _ = densified(KINDS[4:])
    found = vertices(line)
    truth = BENT.mapping(np.linspace((0, 0), (x, y), 200))
    segments = np.stack([found[:-1, :2], found[1:, :2]], axis=1)
    assert distance_to_segments(truth[:, None], segments).min(axis=1).max() <= tolerance
    assert found[:, 2] == pytest.approx(10 + 10 * found[:, 3])
    assert np.abs(BENT.mapping(np.outer(found[:, 3], (x, y))) - found[:, :2]).max() < 0.02
    assert polygon.IsValid() and polygon.GetGeometryCount() == 2 and not arc.HasCurveGeometry(True)


@pytest.mark.parametrize("densify", [None, 0.01])
def test_neighbours_stay_gapless_where_a_vertex_lies_on_an_edge(tmp_path, densify):
    parcels = [
        "POLYGON ((0 0, 100 0, 100 -50, 0 -50, 0 0))",
        "POLYGON ((0 -50, 37 -50, 37 -100, 0 -100, 0 -50))",
        "POLYGON ((37 -50, 100 -50, 100 -100, 37 -100, 37 -50))",
    ]
    source = write_vector(tmp_path / "in.gpkg", {"parcels": parcels})
    tieline.warp_vector(BENT, source, tmp_path / "out.gpkg", densify=densify)
    a, b, c = (shape for _, shape, _ in read_vector(tmp_path / "out.gpkg"))
    whole = a.Union(b).Union(c)
    assert whole.GetGeometryCount() == 1 and whole.Area() == pytest.approx(
        a.Area() + b.Area() + c.Area(), rel=1e-10
    )
    assert a.Intersection(b).Length() > 25 and a.Intersection(c).Length() > 40


def test_a_polygon_that_becomes_invalid_is_reported_with_the_change_of_area(tmp_path):
    slivers = [
        f"POLYGON ((0 -9, 100 -9, 100 {y}, 50 {-9 + 0.03 * np.sign(y + 9)}, 0 {y}, 0 -9))"
        for y in (-2, -16)
    ]
    source = write_vector(tmp_path / "in.gpkg", {"slivers": slivers})
    result = tieline.warp_vector(BENT, source, tmp_path / "out.gpkg", keep_vertices=True)
    broken = tuple(str(fid) for fid, shape, _ in read_vector(result.path) if not shape.IsValid())
    assert broken and [w.features for w in result.warnings if w.code == "invalid"] == [broken]
    assert "area 703 →" in result.summary
    mended = tieline.warp_vector(BENT, source, tmp_path / "mended.gpkg")
    assert all(shape.IsValid() for _, shape, _ in read_vector(mended.path))


def test_field_types_nulls_and_ids_are_kept(tmp_path):
    dataset = ogr.Open(str(write_vector(tmp_path / "in.gpkg", {"wells": []})), 1)
    dataset.ExecuteSQL("ALTER TABLE wells ADD COLUMN big INTEGER")
    for column in ("name TEXT(20)", "day DATE", "dry BOOLEAN", "depth REAL"):
        dataset.ExecuteSQL(f"ALTER TABLE wells ADD COLUMN {column}")
    dataset.ExecuteSQL(
        "INSERT INTO wells (fid, big, name, day, dry) VALUES (70, 9007199254740993, '井', "
        "'1925-03-01', 1), (3, NULL, '', NULL, NULL)"
    )
    del dataset
    tieline.warp_vector(BENT, tmp_path / "in.gpkg", tmp_path / "out.gpkg")
    assert read_vector(tmp_path / "out.gpkg") == read_vector(tmp_path / "in.gpkg") != []


def test_a_shapefile_in_an_unstated_code_page_is_never_garbled(tmp_path):
    (tmp_path / "in.csv").write_text('WKT,name\n"POINT (1 -2)",地號\n', "utf-8")
    gdal.VectorTranslate(
        str(tmp_path / "in.shp"),
        str(tmp_path / "in.csv"),
        options="-select name -lco ENCODING=BIG5",
    )
    (tmp_path / "in.cpg").unlink()
    with pytest.raises(tieline.InputError, match="--encoding"):
        tieline.warp_vector(BENT, tmp_path / "in.shp", tmp_path / "out.gpkg")
    tieline.warp_vector(BENT, tmp_path / "in.shp", tmp_path / "out.gpkg", encoding="BIG5")
    assert read_vector(tmp_path / "out.gpkg")[0][2] == {"name": "地號"}
    tieline.warp_vector(BENT, tmp_path / "in.shp", tmp_path / "out.shp")
    assert "地號".encode("big5") in (tmp_path / "out.dbf").read_bytes()


def test_every_layer_of_a_dxf_is_moved(tmp_path):
    (tmp_path / "in.csv").write_text(
        'WKT,Layer\n"LINESTRING (0 0,9 -9)",walls\n"POINT (5 -1)",marks\n'
    )
    gdal.VectorTranslate(
        str(tmp_path / "in.dxf"), str(tmp_path / "in.csv"), options="-select Layer"
    )
    tieline.warp_vector(BENT, tmp_path / "in.dxf", tmp_path / "out.dxf")
    moved = read_vector(tmp_path / "out.dxf")
    assert [values["Layer"] for _, _, values in moved] == ["walls", "marks"]
    assert np.abs(vertices(moved[1][1])[0, :2] - BENT.mapping((5, -1))).max() < 1e-6


@pytest.mark.parametrize("ending", [".shp", ".geojson", ".fgb", ".gml", ".csv", ".sqlite", ".tab"])
def test_each_output_format_holds_the_moved_parcels(sample, tmp_path, ending):
    fit = tieline.fit(tieline.read_control(sample.control), "poly2")
    tieline.warp_vector(fit, sample.old_parcels, tmp_path / f"out{ending}", keep_vertices=True)
    before, after = read_vector(sample.old_parcels), read_vector(tmp_path / f"out{ending}")
    after.sort(key=lambda row: int(row[2]["lot"]))  # A FlatGeobuf's index sorts them otherwise.
    assert len(after) == len(before) and after[-1][2]["lot"] == before[-1][2]["lot"]
    corner = fit.mapping(vertices(before[-1][1])[0, :2])
    assert np.abs(vertices(after[-1][1])[:, :2] - corner).max(axis=1).min() < 0.02
