"""Each quick way through a vector warp gives what the plain one gives, and both keep the input."""

import json
import sqlite3
import struct
import tempfile
from contextlib import closing
from pathlib import Path
from unittest import mock

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st
from osgeo import gdal, ogr

import tieline
from support.files import vertices
from tieline.core.geometry import lattice
from tieline.core.warp.vector import copying, native

GRID = lattice((0, 0, 400, 400), 5)
BEND = 1e-4 * GRID[:, ::-1] ** 2 + (5e5, 5e6)
FITS = {
    is_mirrored: tieline.fit(
        tieline.ControlSet.from_points(GRID, GRID * (1, -1 if is_mirrored else 1) + BEND),
        "poly2",
        crs="EPSG:32633",
    )
    for is_mirrored in (False, True)
}
#: A field's name and a text in each code page. Most names are too long for a shapefile in UTF-8.
WORDS = {
    "UTF-8": ("名稱", "Škofja 地"),
    "CP950": ("登記面積", "許功蓋"),
    "CP1251": ("Площадь", "Улица"),
    "CP932": ("地番の名", "表ソ"),
    "LDID/87": ("Größe", "Straße"),
}
NO_MEASURE = -1.7e308


@st.composite
def geometries(draw, depth, kinds=("POLYGON", "LINESTRING", "POINT")):
    """A stack of lots as WKT, in which each has a corner on the edge of the one below."""
    kind, found = draw(st.sampled_from(kinds)), []

    def place(x, y):
        measure = draw(st.sampled_from([5.0, 8.5, NO_MEASURE]))
        return " ".join(map(repr, [x, y, *[x / 8] * ("Z" in depth), *[measure] * ("M" in depth)]))

    for row in range(draw(st.integers(2, 5))):
        right, low = 380 - 60 * row, 40 * row
        corners = [place(*xy) for xy in ((0, low), (right, low), (right, low + 40), (0, low + 40))]
        ring = ", ".join([*corners, corners[0]])
        island = [place(*xy) for xy in ((390, low), (399, low), (399, low + 9))]
        lone, parts = {
            "POINT": (corners[1], None),
            "LINESTRING": (ring, f"({ring}), ({', '.join(island)})"),
            "POLYGON": (f"({ring})", f"(({ring})), (({', '.join([*island, island[0]])}))"),
        }[kind]
        is_multiple = parts and draw(st.booleans())
        wkt = f"MULTI{kind} {depth} ({parts})" if is_multiple else f"{kind} {depth} ({lone})"
        found.append(wkt if row < 2 or draw(st.booleans()) else None)
    return found


def fill(layer, shapes, name, text, ids=None):
    for title, kind in ((name, ogr.OFTString), ("share", ogr.OFTReal), ("day", ogr.OFTDate)):
        layer.CreateField(ogr.FieldDefn(title, kind))
    for row, wkt in enumerate(shapes):
        feature = ogr.Feature(layer.GetLayerDefn())
        feature.SetGeometry(wkt and ogr.CreateGeometryFromWkt(wkt))
        feature.SetFID(ids[row] if ids else ogr.NullFID)
        for at, value in enumerate((f"{text}{row}", row / 4, "1931/12/24")):
            feature.SetField(at, value if (row + at) % 3 != 2 else None)
        layer.CreateFeature(feature)


def both_ways(fit, source, name, describe):
    """The description of the output, which is the same both ways; and whether one was quick."""
    found, plain_way = [], copying.LayerCopy.through_ogr
    for way in ("quick", "plain"):
        (folder := source.parent / way).mkdir()
        quick_way = copying.LayerCopy.directly
        if way == "plain":
            quick_way = mock.Mock(side_effect=native.NeedsOgrError)
        with (
            mock.patch.object(copying.LayerCopy, "directly", quick_way),
            mock.patch.object(
                copying.LayerCopy, "through_ogr", autospec=True, side_effect=plain_way
            ) as plain,
        ):
            warped = tieline.warp_vector(fit, source, folder / name)
        files = sorted(file.name for file in folder.iterdir())
        found.append((describe(warped.path), files, warped.summary, warped.warnings, plain.called))
    assert found[0][:-1] == found[1][:-1]
    assert not found[0][3]
    return found[0][0], not found[0][-1]


def layer_of(path):
    """Ids, values and vertices, and what the layer says of itself."""
    setting = gdal.GetConfigOption("SHAPE_ENCODING")
    gdal.SetConfigOption("SHAPE_ENCODING", None)
    dataset = gdal.OpenEx(str(path), open_options=["@ADJUST_GEOM_TYPE=ALL_SHAPES"])
    gdal.SetConfigOption("SHAPE_ENCODING", setting)
    layer, rows, shapes = dataset.GetLayer(0), [], []
    for feature in layer:
        rows.append(feature.items())
        shape = feature.geometry()
        places = shape and np.maximum(vertices(shape), -1e39).round(6).tolist()
        shapes.append((feature.GetFID(), shape and shape.GetGeometryType(), places))
    metadata = {k: v for k, v in layer.GetMetadata().items() if not k.startswith("DBF")}
    has_index = bool(layer.TestCapability(ogr.OLCFastSpatialFilter))
    return {"rows": rows, "shapes": shapes, "metadata": metadata, "has_index": has_index}


def measures_of(layer):
    return [place[3] for _, _, places in layer["shapes"] for place in places or ()]


QUIRKS = ["deleted row", "index", "upper case", "mirror", "description", "in QGIS"]


@pytest.mark.parametrize("seed", range(32))
@settings(max_examples=3)
@given(data=st.data())
def test_shapefiles(seed, data):
    # Hypothesis would try few of the combinations, and those again and again.
    random = np.random.default_rng(seed)
    depth, code_page = random.choice(["", "Z", "M", "ZM"]), str(random.choice(list(WORDS)))
    output = str(random.choice(["o.shp", "o.SHP", "o.gpkg", "o.GPKG"]))
    quirks = {quirk for quirk in QUIRKS if random.random() < 0.35}
    shapes = data.draw(geometries(depth))
    with tempfile.TemporaryDirectory() as folder:
        source = Path(folder, "in.shp")
        dataset = ogr.GetDriverByName("ESRI Shapefile").CreateDataSource(str(source))
        kind = ogr.CreateGeometryFromWkt(shapes[0]).GetGeometryType()
        layer = dataset.CreateLayer("in", None, kind, [f"ENCODING={code_page}"])
        fill(layer, shapes, *WORDS[code_page])
        if "index" in quirks:
            dataset.ExecuteSQL('CREATE SPATIAL INDEX ON "in"')
        layer = dataset = None
        if "deleted row" in quirks:
            table = bytearray(source.with_suffix(".dbf").read_bytes())
            table[struct.unpack_from("<H", table, 8)[0]] = ord("*")
            source.with_suffix(".dbf").write_bytes(table)
        if "upper case" in quirks:
            for file in [f for f in source.parent.iterdir() if f.suffix != ".qix"]:
                file.rename(file.with_suffix(file.suffix.upper()))
            source = source.with_suffix(".SHP")
        if "description" in quirks:
            source.with_suffix(".qmd").write_text("<qgis/>")

        before = layer_of(source)
        gdal.SetConfigOption("SHAPE_ENCODING", "" if "in QGIS" in quirks else None)
        try:
            after, was_quick = both_ways(FITS["mirror" in quirks], source, output, layer_of)
        finally:
            gdal.SetConfigOption("SHAPE_ENCODING", None)
        is_shapefile = output.lower() == "o.shp"
        assert Path(folder, "quick/o.qmd").exists() == (is_shapefile and "description" in quirks)
    assert after["rows"] == before["rows"] and WORDS[code_page][0] in after["rows"][0]
    assert len(after["rows"]) == len(shapes) - ("deleted row" in quirks)
    assert after["has_index"] == ("index" in quirks or not is_shapefile)
    assert all(m == -1e39 or 0 <= m <= 8.5 for m in measures_of(after))
    assert was_quick == (not is_shapefile or not quirks & {"deleted row", "mirror"})


EXTRAS = {
    "unique": 'CREATE UNIQUE INDEX one_name ON lots ("名稱")',
    "partial": "CREATE INDEX big ON lots (share DESC, day) WHERE share > 0.1",
    "trigger": "CREATE TRIGGER stamp AFTER UPDATE OF share ON lots BEGIN "
    "UPDATE lots SET day = date() WHERE fid = NEW.fid; END",
    "document": "INSERT INTO gpkg_metadata VALUES (9, 'dataset', 'urn:iso', 'text/xml', '<iso/>');"
    "INSERT INTO gpkg_metadata_reference (reference_scope, table_name, md_file_id) "
    "VALUES ('table', 'lots', 9)",
}


def database_of(path):
    with closing(sqlite3.connect(path)) as database:
        own = "SELECT name FROM sqlite_master WHERE name IN ('one_name', 'big', 'stamp') ORDER BY 1"
        documents = "SELECT md_standard_uri, metadata FROM gpkg_metadata ORDER BY 1"
        return layer_of(path) | {
            "extras": [database.execute(q).fetchall() for q in (own, documents)]
        }


@settings(max_examples=25)
@given(
    st.data(),
    st.sampled_from(["", "Z", "M", "ZM"]),
    st.lists(st.integers(0, 2**40), min_size=5, max_size=5, unique=True),
    st.sets(st.sampled_from(list(EXTRAS))),
    st.booleans(),
)
def test_geopackages(data, depth, ids, extras, is_mirrored):
    shapes = data.draw(geometries(depth))
    with tempfile.TemporaryDirectory() as folder:
        source = Path(folder, "in.gpkg")
        dataset = ogr.GetDriverByName("GPKG").CreateDataSource(str(source))
        layer = dataset.CreateLayer("lots", options=["DESCRIPTION=Old lots"])
        fill(layer, shapes, *WORDS["UTF-8"], ids)
        layer.SetMetadataItem("LICENSE", "CC0")
        layer = dataset = None
        with closing(sqlite3.connect(source)) as database:
            database.executescript(";".join(EXTRAS[name] for name in extras))
        before = database_of(source)
        after, was_quick = both_ways(FITS[is_mirrored], source, "o.gpkg", database_of)
    assert was_quick and after["metadata"]["LICENSE"] == "CC0"
    assert all(after[key] == before[key] for key in ("rows", "metadata", "extras", "has_index"))
    assert [shape[:2] for shape in after["shapes"]] == [shape[:2] for shape in before["shapes"]]


VALUES = st.sampled_from([None, 7, 7.0, "7", "2015-03-04T05:06:07Z", [1, "a"], {"k": True}, "地"])
MEMBERS = st.dictionaries(st.sampled_from(["licence", "when", "Name"]), VALUES)


def rounded(path):
    return json.loads(path.read_text("utf-8"), parse_float=lambda text: f"{float(text):.6f}")


@settings(max_examples=40)
@given(st.data(), st.sampled_from(["", "Z"]), st.booleans(), st.sampled_from(["geojson", "JSON"]))
def test_geojson(data, depth, is_mirrored, ending):
    features = []
    for wkt in data.draw(geometries(depth)):
        feature = {"type": "Feature", "bbox": [0, 0, 1, 1], **data.draw(MEMBERS)}
        feature["properties"] = data.draw(st.dictionaries(st.sampled_from(["a", "A"]), VALUES))
        feature["geometry"] = wkt and json.loads(ogr.CreateGeometryFromWkt(wkt).ExportToJson())
        if (own := data.draw(st.sampled_from([None, 1, 101, "lot 5"]))) is not None:
            feature["id"] = own
        features.append(feature)
    members = data.draw(MEMBERS)
    with tempfile.TemporaryDirectory() as folder:
        source = Path(folder, "in.geojson")
        whole = {"type": "FeatureCollection", "bbox": [0, 0, 1, 1], **members, "features": features}
        source.write_text(json.dumps(whole))
        before = rounded(source)
        after, was_quick = both_ways(FITS[is_mirrored], source, f"o.{ending}", rounded)
    assert was_quick and "bbox" not in json.dumps(after)
    assert all(after[key] == before[key] for key in members)
    for old, new in zip(before["features"], after["features"]):
        assert {**new, "geometry": 0, "bbox": 0} == {**old, "geometry": 0, "bbox": 0}
        if new["geometry"] and new["geometry"]["type"] == "Polygon":
            x, y = (np.array(new["geometry"]["coordinates"][0], float)[:, :2] - (5e5, 5e6)).T
            assert x[:-1] @ y[1:] > y[:-1] @ x[1:]
