import numpy as np
import pytest
from osgeo import gdal, ogr

import tieline
from support.files import read_raster, read_vector, write_raster, write_vector


@pytest.mark.parametrize(
    "bands, kind, more",
    [
        (3, "u1", {}),
        (1, "u1", {}),
        (1, "u1", {"nodata": 0}),
        (1, "u2", {}),
        (3, "u2", {}),
        (1, "f4", {}),
        (1, "u1", {"palette": [(i, i, i, 255) for i in range(256)]}),
    ],
)
def test_each_sheet_shows_in_its_place_and_nothing_between(bands, kind, more, tmp_path):
    xy, turn, sheets = np.array([(0, 0), (60, 0), (0, -60)]), [[0.96, 0.28], [-0.28, 0.96]], []
    for level, x in ((100, 0), (200, 50)):
        fit = tieline.fit(tieline.ControlSet.from_points(xy, np.add(xy @ turn, (x, 0))))
        values = np.full((bands, 60, 60), level, kind)
        sheets.append((fit, write_raster(tmp_path / f"{level}.tif", values, **more)))
    output = tieline.warp_mosaic(sheets, tmp_path / "mosaic.tif").path
    values, valid, centres = read_raster(output)
    first, second = (30 - np.abs(f.mapping.inverse(centres) - (30, -30)).max(-1) for f, _ in sheets)
    for level, shown in ((100, first > second.clip(0) + 0.1), (200, second > first.clip(0) + 0.1)):
        assert valid[shown].all() and np.allclose(values[:bands, shown], level)
    assert not valid[(first < -0.1) & (second < -0.1)].any()
    dataset = gdal.Open(str(output))
    colours = [dataset.GetRasterBand(n + 1).GetColorInterpretation() for n in range(len(values))]
    assert len(values) == bands + colours.count(gdal.GCI_AlphaBand) <= bands + 1


def shifted(x):
    return tieline.fit(tieline.ControlSet.from_points([(30, -30)], [(30 + x, -30)]), "translation")


def test_margins_do_not_cover_the_neighbours_map(tmp_path):
    scan = np.pad(np.full((40, 40), 7, "u1"), 10, constant_values=255)
    sheets = [(shifted(x), write_raster(tmp_path / f"{x}.tif", scan)) for x in (0, 80, 40)]
    values = read_raster(tieline.warp_mosaic(sheets, tmp_path / "m.tif").path)[0][0]
    assert values.shape == (60, 140) and (values[10:50, 10:130] == 7).all()


@pytest.mark.parametrize(
    "second, bands", [([(0, 0, 9), (9, 0, 0)], 4), ([(9, 0, 0), (0, 0, 9)], 1)]
)
def test_palette_indices_are_kept_only_under_one_palette(second, bands, tmp_path):
    indices = np.zeros((60, 60), "u1")
    sheets = [
        (shifted(x), write_raster(tmp_path / f"{x}.tif", indices, palette=palette))
        for x, palette in ((0, [(9, 0, 0), (0, 0, 9)]), (60, second))
    ]
    values = read_raster(
        tieline.warp_mosaic(sheets, tmp_path / "m.tif", resampling="nearest").path
    )[0]
    assert len(values) == bands
    assert values[:3, 30, [30, 90]].T.tolist() == (
        [[9, 0, 0], [0, 0, 9]] if bands == 4 else [[0], [0]]
    )


def test_the_odd_sheet_is_named(tmp_path):
    files = [write_raster(tmp_path / f"{n}.tif", np.ones((n, 60, 60), "u1")) for n in (3, 2)]
    with pytest.raises(tieline.InputError, match=r"2\.tif has 2 bands of uint8"):
        tieline.warp_mosaic([(shifted(0), file) for file in files], tmp_path / "m.tif")


def test_a_merged_layer_keeps_every_value(tmp_path):
    kinds, sheets = {int: ogr.OFTInteger, float: ogr.OFTReal, str: ogr.OFTString}, []
    square = "((0 0, 1 0, 1 -1, 0 0))"
    for name, shape, values in (
        ("a", f"POLYGON {square}", {"lot": 12, "area": 5, "fid": 1.0}),
        ("b", f"MULTIPOLYGON ({square}, ((5 0, 6 0, 6 1, 5 0)))", {"LOT": "12/3a", "area": 5.75}),
        ("c", f"POLYGON {square}", {"SHEET": "Folio"}),
    ):
        path = write_vector(tmp_path / f"{name}.shp", {name: [shape]}, "ESRI Shapefile")
        dataset = ogr.Open(str(path), 1)
        layer = dataset.GetLayer(0)
        layer.CreateFields([ogr.FieldDefn(key, kinds[type(v)]) for key, v in values.items()])
        feature = layer.GetFeature(0)
        for key, value in values.items():
            feature[key] = value
        layer.SetFeature(feature)
        dataset = layer = None
        sheets.append((shifted(100 * len(sheets)), path))
    table = tmp_path / "c.dbf"
    content = bytearray(table.read_bytes().replace(b"Folio", "甲乙1".encode("big5")))
    content[29] = 0  # no code page is stated
    table.write_bytes(content)
    with pytest.raises(tieline.InputError, match=r"In c\.shp.*--sheet-encoding"):
        tieline.warp_mosaic(sheets, tmp_path / "m.gpkg")
    merged = read_vector(
        tieline.warp_mosaic(sheets, tmp_path / "m.gpkg", sheet_encoding="BIG5").path
    )
    assert [[row[key] for key in ("sheet_", "lot", "area", "SHEET")] for _, _, row in merged] == [
        ["a", "12", 5, None], ["b", "12/3a", 5.75, None], ["c", None, None, "甲乙1"],
    ]  # fmt: skip
    assert [(s.GetGeometryName(), s.GetEnvelope()[0]) for _, s, _ in merged] == [
        ("MULTIPOLYGON", x) for x in (0, 100, 200)
    ]
