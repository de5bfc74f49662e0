"""What a file says about itself stays true: its code page, its bounding boxes and its tables."""

import json
import sqlite3
from contextlib import closing

import pytest
from osgeo import ogr

import tieline
from support.files import read_vector, write_vector
from tieline.core.geometry import lattice

GRID = lattice((0, 0, 600, 600), 3)
SHIFT = tieline.fit(tieline.ControlSet.from_points(GRID, GRID + 5e5, "EPSG:32633"))
BENT = tieline.fit(
    tieline.ControlSet.from_points(GRID, GRID + GRID**2 / 1e3, "EPSG:32633"), "poly2"
)
#: A plain warp rewrites the file's own bytes, and one that densifies goes through OGR.
WAYS = {"rewritten": (SHIFT, {}), "through OGR": (BENT, {"densify": 0.01})}


def warp(way, source, output, **more):
    fit, options = WAYS[way]
    return tieline.warp_vector(fit, source, output, **options, **more)


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("code_page, name", [("CP1250", "Łódź"), ("BIG5", "地籍"), ("UTF-8", "Ωé")])
def test_a_shapefile_keeps_its_code_page(code_page, name, way, tmp_path):
    dataset = ogr.GetDriverByName("ESRI Shapefile").CreateDataSource(str(tmp_path / "in.shp"))
    layer = dataset.CreateLayer("in", options=[f"ENCODING={code_page}"])
    layer.CreateField(ogr.FieldDefn("name"))
    feature = ogr.Feature(layer.GetLayerDefn())
    feature["name"] = name
    feature.SetGeometry(ogr.CreateGeometryFromWkt("LINESTRING (0 0, 500 300)"))
    layer.CreateFeature(feature)
    dataset = layer = None
    warp(way, tmp_path / "in.shp", tmp_path / "out.shp")
    assert (tmp_path / "out.cpg").read_text() == code_page
    assert name.encode(code_page) in (tmp_path / "out.dbf").read_bytes()
    assert read_vector(tmp_path / "out.shp")[0][2] == {"name": name}


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("is_collection", [False, True])
def test_no_part_of_a_geojson_keeps_the_box_of_its_old_place(is_collection, way, tmp_path):
    box = {"bbox": [0, 0, 500, 300]}
    shape = {"type": "LineString", "coordinates": [[0, 0], [500, 300]], **box}
    if is_collection:
        shape = {"type": "GeometryCollection", "geometries": [shape], **box}
    feature = {"type": "Feature", "properties": {"lot": 7}, "geometry": shape, **box}
    source = tmp_path / "in.geojson"
    source.write_text(json.dumps({"type": "FeatureCollection", **box, "features": [feature]}))
    written = warp(way, source, tmp_path / "out.geojson").path
    assert "bbox" not in written.read_text() and read_vector(written)[0][2] == {"lot": 7}


def with_tables(path, *unlisted):
    """Once one table is listed as attributes, GDAL no longer offers the others as layers."""
    write_vector(path, {"lots": ["POINT (1 2)"]})
    with closing(sqlite3.connect(path)) as database, database:
        for name in ("owners", *unlisted):
            database.execute(f"CREATE TABLE {name} (id INTEGER PRIMARY KEY, owner TEXT)")
            database.execute(f"INSERT INTO {name} VALUES (1, 'the town')")
        database.execute(
            "INSERT INTO gpkg_contents (table_name, data_type) VALUES ('owners', 'attributes')"
        )
    return path


@pytest.mark.parametrize("name", ["idx_owners", "knn_results", "rtree_notes", "vector_layers_old"])
def test_a_table_is_copied_though_its_name_begins_like_a_reserved_one(name, tmp_path):
    source = with_tables(tmp_path / "in.gpkg", name)
    with closing(sqlite3.connect(warp("rewritten", source, tmp_path / "o.sqlite").path)) as copy:
        assert copy.execute(f"SELECT owner FROM {name}").fetchall() == [("the town",)]


def test_a_table_without_geometry_is_named_with_a_remedy_that_works(tmp_path):
    source = with_tables(tmp_path / "in.gpkg")
    with pytest.raises(tieline.InputError, match=r"owners in .*in\.gpkg has no geometry"):
        warp("rewritten", source, tmp_path / "a.gpkg", layers=["owners"])
    (renamed,) = warp("rewritten", source, tmp_path / "b.gpkg", output_layer="new").warnings
    assert "owners" in renamed.message and "no new name" in renamed.message
    assert any(
        "Use .gpkg" in w.message for w in warp("rewritten", source, tmp_path / "c.fgb").warnings
    )


def test_a_field_keeps_its_alias_in_a_geopackage(tmp_path):
    source = write_vector(
        tmp_path / "in.gpkg", {"wells": ["POINT (1 2)"], "other": ["POINT (3 4)"]}
    )
    with closing(sqlite3.connect(source)) as database, database:
        database.execute(
            "CREATE TABLE gpkg_data_columns (table_name TEXT NOT NULL, column_name TEXT NOT NULL, "
            "name TEXT, title TEXT, description TEXT, mime_type TEXT, constraint_name TEXT, "
            "PRIMARY KEY (table_name, column_name))"
        )
        database.execute("CREATE TABLE gpkg_data_column_constraints (constraint_name TEXT)")
        database.execute("ALTER TABLE wells ADD COLUMN d REAL")
        row = "wells", "d", "Depth", None, None, None, None
        database.execute("INSERT INTO gpkg_data_columns VALUES (?, ?, ?, ?, ?, ?, ?)", row)
    fit = tieline.fit(tieline.ControlSet.from_points([(0, 0)], [(9, 9)]), "translation")
    tieline.warp_vector(fit, source, tmp_path / "out.gpkg", layers=["wells"])
    with closing(sqlite3.connect(tmp_path / "out.gpkg")) as database:
        rows = database.execute("SELECT table_name, column_name, name FROM gpkg_data_columns")
        assert rows.fetchall() == [("wells", "d", "Depth")]
