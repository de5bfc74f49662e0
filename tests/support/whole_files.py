"""The right values of the cases in which a file did not go through whole.

Each check is given a copy of its case and a front end, which has ``fit``, ``warp``, ``annotate``,
``convert``, ``mosaic`` and ``frame``. Those that write a file return what the user was told.
"""

import json
import sqlite3
from contextlib import closing

import numpy as np
from osgeo import gdal, ogr

import tieline
from support.files import read_vector, vertices
from support.web_maps import colour_in
from tieline.core.formats.dxf import read_drawing

CHECKS = {}
DEGREES = "EPSG:4326"


def case(check):
    CHECKS[check.__name__] = check
    return check


def warped(f, user, source, output, model="affine", crs="EPSG:32633"):
    user.fit(f / "c.csv", model, crs, f / source)
    return user.warp(f / source, f / output)


def is_near(found, right, tolerance=1e-6):
    return np.allclose(found, right, rtol=0, atol=tolerance)


def values(path):
    return [row for _, _, row in read_vector(path)]


@case
def dxf_far_block(f, user):
    for model in ("affine", "tps"):
        said = warped(f, user, "a.dxf", f"{model}.dxf", model)
        # GDAL draws the block where it is inserted.
        in_block, outside, *_ = (vertices(s)[:, :2] for _, s, _ in read_vector(f / f"{model}.dxf"))
        assert np.abs(in_block - outside).max() < 0.01 and abs(outside[0, 0] - 500003) < 0.1
        assert "INSERT" in [record.kind for record in read_drawing(f / f"{model}.dxf")]
    assert "SITE would miss the fit by up to 0.253 m" in said


@case
def tiles_date_line(f, user):
    for output in ("o.mbtiles", "tiles", "o.kmz"):
        warped(f, user, "s.png", output, crs=DEGREES)
        assert all(colour_in(f / output, x, -16.8)[3] == 255 for x in (179.99, -179.99))
    assert any((f / "tiles").glob("*/0/*.png"))
    west, _, east, _ = json.loads((f / "tiles/tiles.json").read_text())["bounds"]
    assert -180 <= west < east <= 180


@case
def mosaic_date_line(f, user):
    user.mosaic(f / "jobs.csv", f / "m.tif")
    mosaic = gdal.Open(str(f / "m.tif"))
    left, pixel, *_ = mosaic.GetGeoTransform()
    assert is_near((mosaic.RasterXSize, mosaic.RasterYSize), (1200, 400), 2)
    assert is_near((left, left + pixel * mosaic.RasterXSize), (179.97, 180.03), 1e-4)


@case
def tiles_rgb_nodata(f, user):
    for output in ("o.kmz", "o.mbtiles", "o.tif"):
        warped(f, user, "s.tif", output, crs=DEGREES)
        assert colour_in(f / output, 5, 52) == (255, 248, 220, 255)


@case
def shp_case_twin_deletes(f, user):
    warped(f, user, "a.shp", "o.shp")
    before = {file.name: file.read_bytes() for file in f.glob("o.*")}
    assert "only the case of their endings differs" in user.warp(f / "a.shp", f / "o.SHP")
    assert {file.name: file.read_bytes() for file in f.glob("o.*")} == before
    assert values(f / "o.shp") == values(f / "a.shp") and "o.prj" in before


@case
def geojson_ids_lost(f, user):
    assert not warped(f, user, "a.geojson", "o.geojson")
    found = json.loads((f / "o.geojson").read_text())
    assert [feature["id"] for feature in found["features"]] == [101, 205]
    assert found["licence"] == "CC0"
    first, second = (feature["geometry"]["coordinates"] for feature in found["features"])
    assert is_near([*first, *second], [500100, 4999900, 500110, 4999900, 3])


@case
def gpkg_extras(f, user):
    assert not warped(f, user, "a.gpkg", "o.gpkg")
    dataset = ogr.Open(str(f / "o.gpkg"))
    assert dataset.GetLayer(0).GetMetadataItem("LICENSE") == "CC0"
    with closing(sqlite3.connect(f / "o.gpkg")) as database:
        query = "SELECT \"unique\" FROM pragma_index_list(?) WHERE name = 'one_lot'"
        assert database.execute(query, [dataset.GetLayer(0).GetName()]).fetchall() == [(1,)]


@case
def shp_no_measure(f, user):
    warped(f, user, "a.shp", "o.shp", "poly2")
    before, after = (
        np.vstack([vertices(shape) for _, shape, _ in read_vector(f / name)])[:, 3]
        for name in ("a.shp", "o.shp")
    )
    assert len(after) > len(before) and (after < -1e38).sum() > (before < -1e38).sum()
    assert ((after < -1e38) | (np.abs(after) < 1e6)).all()


@case
def annotation_image_size(f, user):
    said = user.fit(f / "a.json", "affine", None, f / "small.png")
    said += user.warp(f / "small.png", f / "o.tif")
    assert "600 × 400" in said and "450 × 300" in said
    corner = gdal.Info(str(f / "o.tif"), format="json")["cornerCoordinates"]["lowerRight"]
    assert is_near(corner, [5.015, 51.99], 1e-4)


@case
def annotation_resource_crs(f, user):
    user.fit(f / "a.json", "affine", None, None)
    x, y, *right = np.loadtxt(f / "p.csv", delimiter=",", skiprows=1)
    assert is_near(user.fitted.mapping((x, y)), right, 1e-7)


@case
def iiif_no_datum_shift(f, user):
    user.fit(f / "c.csv", "affine", "EPSG:3828", f / "s.png")
    assert "PROJ knows no datum shift from EPSG:3828" in user.annotate(f / "s.png", f / "o.json")


@case
def ozi_national_grid(f, user):
    user.convert(f / "a.map", f / "o.csv")
    control = tieline.read_control(f / "o.csv")
    assert control.crs == "EPSG:4277"
    assert is_near(control.features[0].target[0], (-4 - 8.916 / 60, 50 + 21.946 / 60))


@case
def shp_long_cjk_field(f, user):
    assert not warped(f, user, "a.shp", "o.shp")
    assert values(f / "o.shp") == values(f / "a.shp")
    assert "登記面積".encode((f / "o.cpg").read_text()) in (f / "o.dbf").read_bytes()


@case
def shp_big5_field_no_cpg(f, user):
    assert "--encoding" in warped(f, user, "a.shp", "o.gpkg") and not (f / "o.gpkg").exists()
    assert not user.warp(f / "a.shp", f / "o.shp")
    assert (f / "o.dbf").read_bytes() == (f / "a.dbf").read_bytes() and not (f / "o.cpg").exists()
    assert not user.warp(f / "a.shp", f / "told.gpkg", encoding="Big5")
    assert list(values(f / "told.gpkg")[0]) == ["地號"]


@case
def shp_upper_case_cpg(f, user):
    assert not warped(f, user, "a.shp", "o.shp")
    assert values(f / "o.shp") == values(f / "a.shp") and (f / "o.cpg").read_text() == "CP1250"


@case
def shp_deleted_rows(f, user):
    assert not warped(f, user, "a.shp", "o.gpkg")
    assert len(values(f / "o.gpkg")) == 2


@case
def geojson_duplicate_ids(f, user):
    twins = (f / "a.geojson").read_text().replace("{}", '{"Name": "a", "NAME": "b"}')
    (f / "twins.geojson").write_text(twins)
    for name in ("a", "twins"):
        said = warped(f, user, f"{name}.geojson", f"{name}.gpkg")
        assert len({id for id, _, _ in read_vector(f / f"{name}.gpkg")}) == 3
        assert "id" in said and ".gpkg to" not in said
    assert values(f / "twins.gpkg")[0].items() >= {"Name": "a", "NAME_": "b"}.items()
    assert "NAME (now NAME_)" in said


@case
def fgb_empty(f, user):
    assert not warped(f, user, "a.fgb", "o.fgb")
    assert values(f / "o.fgb") == []


@case
def zipped_shapefile(f, user):
    assert not warped(f, user, "a.zip", "o.gpkg")
    assert len(values(f / "o.gpkg")) == 3


@case
def kap_control(f, user):
    user.fit(f / "a.kap", "affine", None, None)
    chart = gdal.Open(str(f / "a.kap"))
    pixels, targets = np.hsplit(
        np.array([(p.GCPPixel, -p.GCPLine, p.GCPX, p.GCPY) for p in chart.GetGCPs()]), 2
    )
    assert len(user.fitted.control) == 4
    assert is_near(user.fitted.mapping(pixels), targets, 0.01)


@case
def frame_island_sheet(f, user):
    control = user.frame(f / "s.png", "117.5W 34.25 117.375W 34.375", "EPSG:4267")
    corners = control.pairs.source[[0, 2], 0] * (1, -1)
    assert is_near(corners, np.array([(100, 100), (843, 1000)]), 1)
