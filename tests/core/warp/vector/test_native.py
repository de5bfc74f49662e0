"""Files that keep their format come out as they would through OGR."""

import numpy as np
import pytest
from osgeo import gdal, ogr

import tieline
from support.parcels import distortion, shapes_of, table_of, write_shapes
from tieline.core.geometry import lattice
from tieline.core.warp.vector import copying
from tieline.core.warp.vector.direct import NeedsOgrError

POLYGONS = [
    "POLYGON((0 0,0 100,200 100,200 0,0 0),(20 20,40 20,40 40,20 20))",
    None,
    "POLYGON((0 100,0 200,70 200,70 100,0 100))",
    "MULTIPOLYGON(((300 0,300 90,400 90,400 0,300 0),(310 10,330 10,330 30,310 10)),((70 100,70 "
    "200,260 200,260 100,200 100,70 100)))",
    "POLYGON((400 30,400 50,450 50,400 30))",
]
LINES = ["LINESTRING(0 0,300 0)", "MULTILINESTRING((100 0,100 80),(100 40,250 40,250 0))", None]
ENDINGS = [".shp", ".geojson", ".fgb"]


def bent(bounds=(0, 0, 450, 200), crs="EPSG:2154"):
    xy = lattice(bounds, 6)
    return tieline.fit(tieline.ControlSet.from_points(xy, distortion(xy, 5)), "poly3", crs=crs)


def both_ways(fit, source, monkeypatch):
    def refuse(*_):
        raise NeedsOgrError

    if source.suffix == ".fgb" and int(gdal.VersionInfo()) < 3060000:
        pytest.skip("This GDAL may write a header without a count, and OGR then does the file")
    quick, slow = (source.with_name(name + source.suffix) for name in ("quick", "slow"))
    with monkeypatch.context() as patch:
        patch.delattr(copying.LayerCopy, "through_ogr")
        first = tieline.warp_vector(fit, source, quick)
    monkeypatch.setattr(copying, "rewrite", refuse)
    second = tieline.warp_vector(fit, source, slow)
    assert first.summary == second.summary and not first.warnings
    assert table_of(quick, 0) == table_of(slow, 0) == table_of(source, 0)
    for ours, theirs in zip(shapes_of(quick), shapes_of(slow)):
        texts = [
            shape
            and ogr.ForceTo(
                shape, ogr.GT_GetCollection(shape.GetGeometryType()) or shape.GetGeometryType()
            ).ExportToJson(["COORDINATE_PRECISION=6"])
            for shape in (ours, theirs)
        ]
        assert texts[0] == texts[1]
    datasets = [ogr.Open(str(path)) for path in (quick, slow)]
    ours, theirs = (dataset.GetLayer() for dataset in datasets)
    assert np.allclose(
        ours.GetExtent(), theirs.GetExtent(), rtol=0
    ) and ours.GetSpatialRef().IsSame(theirs.GetSpatialRef())
    return first.summary


@pytest.mark.parametrize("ending", ENDINGS)
@pytest.mark.parametrize("shapes", [POLYGONS, LINES])
def test_holes_parts_and_blanks_come_out_as_through_ogr(shapes, ending, tmp_path, monkeypatch):
    # Older GDAL drops a FlatGeobuf's rows without geometry.
    shapes = [shape for shape in shapes if shape or ending != ".fgb"]
    made = write_shapes(tmp_path / "in.gpkg", shapes, name=["台北", *"abcd"][: len(shapes)])
    options = "-lco ENCODING=UTF-8" if ending == ".shp" else ""
    gdal.VectorTranslate(str(source := made.with_suffix(ending)), str(made), options=options)
    assert "vertices added" in both_ways(bent(), source, monkeypatch)


@pytest.mark.parametrize("ending", ENDINGS)
def test_real_parcels_come_out_as_through_ogr(ending, data, tmp_path, monkeypatch):
    options = "-nlt MULTIPOLYGON -limit 5000" + " -lco ENCODING=UTF-8" * (ending == ".shp")
    gdal.VectorTranslate(
        str(source := tmp_path / f"in{ending}"), str(data / "plats/hamden.gpkg"), options=options
    )
    both_ways(bent((286000, 207000, 297000, 222000), "EPSG:26956"), source, monkeypatch)


@pytest.mark.parametrize("ending", [*ENDINGS, ".dbf"])
def test_a_file_that_is_cut_short_is_refused(ending, tmp_path):
    made = write_shapes(tmp_path / "in.gpkg", POLYGONS[2:] * 30, name=["a"] * 90)
    gdal.VectorTranslate(str(source := made.with_suffix(ending.replace("dbf", "shp"))), str(made))
    part = made.with_suffix(ending)
    part.write_bytes(part.read_bytes()[:-300])
    with pytest.raises(tieline.InputError):
        tieline.warp_vector(bent(), source, output := tmp_path / f"out{source.suffix}")
    assert not output.exists()
