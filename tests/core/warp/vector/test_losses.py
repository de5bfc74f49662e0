"""Whatever a vector format loses is announced. The comparison here shares no code with ours."""

import tempfile
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st
from osgeo import gdal, ogr, osr

import tieline
from support.cases import CUSTOM_CRS
from support.files import read_vector, vertices, write_vector
from tieline.core.warp.vector.drivers import DRIVERS

SHAPES = {
    "Point": "POINT {d} ({0})",
    "LineString": "LINESTRING {d} ({0}, {1}, {2})",
    "MultiPoint": "MULTIPOINT {d} (({0}), ({1}))",
    "Polygon": "POLYGON {d} (({0}, {1}, {2}, {0}))",
    "MultiLineString": "MULTILINESTRING {d} (({0}, {1}), ({1}, {2}))",
    "CircularString": "CIRCULARSTRING {d} ({0}, {1}, {2})",
}
CORNERS = np.array([(0, 0, 101.5, 1), (30, 2, 99.25, 2), (11, 40, -3.125, 3)])
FIELDS = {
    "name": (ogr.OFTString, st.sampled_from(["a", "地籍 圖", 'x,"y"', " 007 ", "é" * 300, ""])),
    "a_rather_long_name": (ogr.OFTInteger, st.integers(-(2**31) + 1, 2**31 - 1)),
    "big": (ogr.OFTInteger64, st.sampled_from([1, -5, 2**53 + 1, 2**62])),
    "area m²": (ogr.OFTReal, st.sampled_from([0.1, 1 / 3, 1e-20, 1.5e30, -7.0])),
    "when": (ogr.OFTDateTime, st.just("2015/03/04 05:06:07")),
    "day": (ogr.OFTDate, st.just("1931/12/24")),
}
SHIFT = np.array([3, 2, 0, 0])


def shift(crs):
    control = tieline.ControlSet.from_points([(5e5, 5e6)], [(5e5 + 3, 5e6 + 2)], crs=crs)
    return tieline.fit(control, "translation")


@st.composite
def layers(draw):
    kind, depth = draw(st.sampled_from(list(SHAPES))), draw(st.sampled_from(["", "Z", "M", "ZM"]))
    axes = [0, 1, *[2] * ("Z" in depth), *[3] * ("M" in depth)]
    names, rows = draw(st.lists(st.sampled_from(list(FIELDS)), unique=True)), []
    for place in range(draw(st.integers(1, 4))):
        corners = np.add(CORNERS, (500010.123 + 50 * place, 5000010.456, 0, 0))[:, axes]
        wkt = SHAPES[kind].format(*(" ".join(map(repr, c)) for c in corners.tolist()), d=depth)
        values = {name: draw(st.none() | FIELDS[name][1]) for name in names}
        rows.append((wkt if not place or draw(st.booleans()) else None, values))
    return rows


def write(path, rows):
    dataset = ogr.GetDriverByName("GPKG").CreateDataSource(str(path))
    kind = ogr.CreateGeometryFromWkt(rows[0][0]).GetGeometryType()
    layer = dataset.CreateLayer("lots", None, kind)
    for name in rows[0][1]:
        layer.CreateField(ogr.FieldDefn(name, FIELDS[name][0]))
    for wkt, values in rows:
        feature = ogr.Feature(layer.GetLayerDefn())
        feature.SetGeometry(wkt and ogr.CreateGeometryFromWkt(wkt))
        for name, value in values.items():
            feature[name] = value
        layer.CreateFeature(feature)
    return path


def has_crs(path, crs):
    dataset, meant = ogr.Open(str(path)), osr.SpatialReference()
    meant.SetFromUserInput(crs)
    found = dataset.GetLayer(0).GetSpatialRef()
    return found is not None and all(
        np.isclose(ask(found), ask(meant))
        for ask in (lambda r: r.GetSemiMajor(), lambda r: r.GetProjParm("central_meridian"))
    )


def is_same(meant, found):
    """Text formats keep fifteen digits of a real number, which is not counted as a loss."""
    return found == (pytest.approx(meant, rel=1e-12, abs=0) if isinstance(meant, float) else meant)


def differences(before, after):
    """For each way in which two layers differ, the words that must announce it."""
    if len(after) != len(before):
        yield "rows"
        before = [row for row in before if row[1] is not None]
        if len(after) != len(before):
            return
    for (_, old, values), (_, new, found) in zip(before, after):
        yield from (
            name for name, value in values.items() if not is_same(value, found.get(name, "?"))
        )
        if old is None:
            continue
        if new is None:
            yield "geometries"
        elif old.HasCurveGeometry() and not new.HasCurveGeometry():
            yield "arcs"
        else:
            meant = vertices(old) + SHIFT
            misses = np.abs(meant[:, None] - vertices(new))
            nearest = misses[range(len(meant)), misses[..., :2].sum(axis=2).argmin(axis=1)]
            words = ("coordinates", "coordinates", "Z values", "M values")
            yield from (word for word, miss in zip(words, nearest.max(axis=0)) if miss > 5e-4)
            if old.GetDimension() != new.GetDimension():
                yield "type"


@pytest.mark.parametrize("ending", DRIVERS)
@settings(max_examples=25)
@given(layers(), st.sampled_from(["EPSG:32633", "EPSG:31467", CUSTOM_CRS]))
def test_no_format_loses_anything_unannounced(ending, rows, crs):
    with tempfile.TemporaryDirectory() as folder:
        source, output = write(Path(folder, "in.gpkg"), rows), Path(folder, f"out{ending}")
        said = " ".join(n.message for n in tieline.warp_vector(shift(crs), source, output).warnings)
        found = read_vector(output)
        if ending == ".fgb" and all(shape for _, shape, _ in found):  # Its index sorts them.
            found.sort(key=lambda row: row[1].GetEnvelope())
        lost = set(differences(read_vector(source), found))
        lost |= set() if has_crs(output, crs) else {"CRS"}
    assert not [words for words in lost if words not in said], said
    if ending in (".gpkg", ".sqlite"):
        assert not lost and "lost" not in said


def test_flatgeobuf_names_the_rows_without_geometry_that_it_drops(tmp_path):
    source = write_vector(tmp_path / "in.gpkg", {"a": ["POINT (5e5 5e6)", None, None]})
    warped = tieline.warp_vector(shift("EPSG:32633"), source, tmp_path / "out.fgb")
    said = " ".join(notice.message for notice in warped.warnings)
    assert len(read_vector(warped.path)) == 3 or "2 of its 3 rows that have no geometry" in said


@pytest.mark.parametrize("ending", [".gpkg", ".shp", ".geojson", ".fgb", ".sqlite", ".gml", ".tab"])
def test_a_plain_layer_draws_no_warning(tmp_path, ending):
    if ending == ".gml" and int(gdal.VersionInfo()) < 3040000:
        pytest.skip("This GDAL does not read the CRS of its own GML, and the warning says so")
    square = "POLYGON ((500000 5000000, 500000 5000010, 500010.5 5000010, 500000 5000000))"
    source = write(tmp_path / "in.gpkg", [(square, {"name": "地籍", "big": 7})])
    assert not tieline.warp_vector(shift("EPSG:32633"), source, tmp_path / f"o{ending}").warnings
