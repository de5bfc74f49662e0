"""Files that keep their format come out as they would through OGR."""

import re
import subprocess
import sys

import numpy as np
import pytest
from osgeo import gdal, ogr

import tieline
from support.files import vertices
from support.parcels import distortion, shapes_of, table_of, write_shapes
from tieline.core.geometry import lattice
from tieline.core.warp.vector import copying
from tieline.core.warp.vector.native import NeedsOgrError, rewrite, shapefile

POLYGONS = [
    "POLYGON((0 0,0 100,200 100,200 0,0 0),(20 20,40 20,40 40,20 20))",
    None,
    "POLYGON((0 100,0 200,70 200,70 100,0 100))",
    "MULTIPOLYGON(((300 0,300 90,400 90,400 0,300 0),(310 10,330 10,330 30,310 10)),((70 100,70 "
    "200,260 200,260 100,200 100,70 100)))",
    "POLYGON((400 30,400 50,450 50,400 30))",
]
LINES = ["LINESTRING(0 0,300 0)", "MULTILINESTRING((100 0,100 80),(100 40,250 40,250 0))", None]
POINTS = ["POINT(10 20)", None, "POINT(300 100)"]
ENDINGS = [".shp", ".geojson"]


def bent(bounds=(0, 0, 450, 200), crs="EPSG:2154"):
    xy = lattice(bounds, 6)
    return tieline.fit(tieline.ControlSet.from_points(xy, distortion(xy, 5)), "poly3", crs=crs)


def as_multiple(shape):
    return ogr.ForceTo(
        shape, ogr.GT_GetCollection(shape.GetGeometryType()) or shape.GetGeometryType()
    )


def both_ways(fit, source, monkeypatch):
    def refuse(*_):
        raise NeedsOgrError

    quick, slow = (source.with_name(name + source.suffix) for name in ("quick", "slow"))
    with monkeypatch.context() as patch:
        patch.delattr(copying.LayerCopy, "through_ogr")
        first = tieline.warp_vector(fit, source, quick)
    monkeypatch.setattr(copying, "rewrite", refuse)
    second = tieline.warp_vector(fit, source, slow)
    assert first.summary == second.summary and not first.warnings
    assert table_of(quick, 0) == table_of(slow, 0) == table_of(source, 0)
    for ours, theirs in zip(shapes_of(quick), shapes_of(slow)):
        assert (ours is None) == (theirs is None)
        if ours is not None:
            assert as_multiple(ours).GetGeometryType() == as_multiple(theirs).GetGeometryType()
            assert ours.WkbSize() in (theirs.WkbSize(), as_multiple(theirs).WkbSize() - 9)
            assert np.allclose(vertices(ours), vertices(theirs), 0, 1e-7, equal_nan=True)
    datasets = [ogr.Open(str(path)) for path in (quick, slow)]
    ours, theirs = (dataset.GetLayer() for dataset in datasets)
    assert np.allclose(
        ours.GetExtent(), theirs.GetExtent(), rtol=0
    ) and ours.GetSpatialRef().IsSame(theirs.GetSpatialRef())
    return first.summary


@pytest.mark.parametrize("ending", ENDINGS)
@pytest.mark.parametrize("shapes", [POLYGONS, LINES, POINTS])
def test_holes_parts_and_blanks_come_out_as_through_ogr(shapes, ending, tmp_path, monkeypatch):
    made = write_shapes(tmp_path / "in.gpkg", shapes, name=["台北", *"abcd"][: len(shapes)])
    options = "-lco ENCODING=UTF-8" if ending == ".shp" else ""
    gdal.VectorTranslate(str(source := made.with_suffix(ending)), str(made), options=options)
    assert ("vertices added" in both_ways(bent(), source, monkeypatch)) == (
        "POINT" not in shapes[0]
    )


@pytest.mark.parametrize(
    "ending, more", [(".shp", "Z"), (".shp", "M"), (".shp", "ZM"), (".geojson", "Z")]
)
@pytest.mark.parametrize("shapes", [POLYGONS, LINES, POINTS])
def test_heights_and_measures_come_out_as_through_ogr(shapes, ending, more, tmp_path, monkeypatch):
    def raised(place):
        x, y = map(int, place[0].split())
        return " ".join(map(str, [x, y, x + 3 * y, x * y][: 2 + len(more)]))

    shapes = [s and re.sub(r"\d+ \d+", raised, s).replace("(", f" {more} (", 1) for s in shapes]
    made = write_shapes(tmp_path / "in.gpkg", shapes, name=list("abcde")[: len(shapes)])
    options = f"-dim XY{more}" + " -lco ENCODING=UTF-8" * (ending == ".shp")
    gdal.VectorTranslate(str(source := made.with_suffix(ending)), str(made), options=options)
    both_ways(bent(), source, monkeypatch)
    first = shapes_of(source.with_name("quick" + ending))[0]
    assert (bool(first.Is3D()), bool(first.IsMeasured())) == ("Z" in more, "M" in more)


def test_a_file_too_large_to_hold_is_read_twice_in_pieces(tmp_path, monkeypatch):
    monkeypatch.setattr(rewrite, "HELD", 12)
    monkeypatch.setattr(copying, "HELD_BYTES", 3500)
    for module in (copying, shapefile):
        monkeypatch.setattr(module, "BATCH", 3)
    made = write_shapes(tmp_path / "in.gpkg", POLYGONS[:1] + POLYGONS[2:], name=list("abcd"))
    source = made.with_suffix(".shp")
    gdal.VectorTranslate(str(source), str(made), options="-lco ENCODING=UTF-8")
    assert both_ways(bent(), source, monkeypatch).startswith("4 features, 3 vertices added")


@pytest.mark.parametrize("ending", ENDINGS)
def test_a_polygon_that_becomes_invalid_is_named(ending, tmp_path, monkeypatch):
    slivers = [
        f"MULTIPOLYGON(((0 {y},450 {y},450 {y + d},225 {y + d / 900},0 {y + d},0 {y})),"
        "((0 300,9 300,9 309,0 300)))"
        for y, d in ((50, 20), (50, -20), (150, 20), (150, -20))
    ]
    made = write_shapes(tmp_path / "in.gpkg", slivers, name=list("abcd"))
    gdal.VectorTranslate(str(source := made.with_suffix(ending)), str(made))
    result = tieline.warp_vector(bent(), source, tmp_path / f"out{ending}", keep_vertices=True)
    broken = tuple(str(n) for n, shape in enumerate(shapes_of(result.path)) if not shape.IsValid())
    assert broken and [w.features for w in result.warnings if w.code == "invalid"] == [broken]


def test_a_plain_warp_does_not_wait_for_scipy(tmp_path):
    made = write_shapes(tmp_path / "in.gpkg", POLYGONS, name=list("abcde"))
    tieline.save_fit(bent(), tmp_path / "fit.json")
    code = "import sys, tieline.cli; sys.exit(tieline.cli.main() or 'scipy' in sys.modules)"
    warp = ["warp", tmp_path / "fit.json", made, tmp_path / "out.shp"]
    subprocess.run([sys.executable, "-c", code, *warp], check=True)


@pytest.mark.parametrize("ending", ENDINGS)
def test_real_parcels_come_out_as_through_ogr(ending, data, tmp_path, monkeypatch):
    options = "-nlt MULTIPOLYGON -limit 5000" + " -lco ENCODING=UTF-8" * (ending == ".shp")
    gdal.VectorTranslate(
        str(source := tmp_path / f"in{ending}"), str(data / "plats/hamden.gpkg"), options=options
    )
    both_ways(bent((286000, 207000, 297000, 222000), "EPSG:26956"), source, monkeypatch)


@pytest.mark.parametrize("ending", [*ENDINGS, ".fgb", ".dbf"])
def test_a_file_that_is_cut_short_is_refused(ending, tmp_path):
    made = write_shapes(tmp_path / "in.gpkg", POLYGONS[2:] * 30, name=["a"] * 90)
    gdal.VectorTranslate(str(source := made.with_suffix(ending.replace("dbf", "shp"))), str(made))
    part = made.with_suffix(ending)
    part.write_bytes(part.read_bytes()[:-300])
    with pytest.raises(tieline.InputError):
        tieline.warp_vector(bent(), source, output := tmp_path / f"out{source.suffix}")
    assert not output.exists()
