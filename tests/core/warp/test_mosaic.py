import numpy as np
import pytest
from osgeo import gdal

import tieline
from support.files import read_raster, write_raster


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
    for level, shown in ((100, (first > 0.1) & (second < -0.1)), (200, second > 0.1)):
        assert valid[shown].all() and np.allclose(values[:bands, shown], level)
    assert not valid[(first < -0.1) & (second < -0.1)].any()
    dataset = gdal.Open(str(output))
    colours = [dataset.GetRasterBand(n + 1).GetColorInterpretation() for n in range(len(values))]
    assert len(values) == bands + colours.count(gdal.GCI_AlphaBand) <= bands + 1
