"""The resampling that serves an older GDAL gives what GDAL's own warper does."""

import numpy as np
import pytest
from scipy import ndimage

import tieline
from support.files import read_raster, sheet_fit, write_raster
from support.simulate import TRUTHS
from tieline.core.warp.raster import tiles

pytestmark = pytest.mark.skipif(
    not tiles._FOLLOWS_LATTICES, reason="this GDAL has nothing to compare"
)


@pytest.mark.parametrize("resolution", [None, 2.5])
@pytest.mark.parametrize("resampling", ["nearest", "bilinear", "cubic", "lanczos"])
@pytest.mark.parametrize(
    "kind, bands, nodata", [("u1", 3, None), ("u1", 4, None), ("i2", 1, 0), ("f4", 1, -1)]
)
def test_numpy_and_gdal_agree(
    kind, bands, nodata, resampling, resolution, random, tmp_path, monkeypatch
):
    values = ndimage.gaussian_filter(random.normal(0, 1, (bands, 90, 120)), (0, 1, 1))
    values = (125 + 250 * values).clip(1, 254).astype(kind)
    if bands == 4:
        values[3] = 255
    if bands != 3:
        values[-1, 30:45, 40:70] = nodata or 0
    with_alpha = ["PHOTOMETRIC=RGB", "ALPHA=YES"] if bands == 4 else []
    scan = write_raster(tmp_path / "scan.tif", values, *with_alpha, nodata=nodata)
    fit, outputs = sheet_fit(TRUTHS["poly2"], 120, 90, "poly2"), []
    for uses_gdal in (True, False):
        monkeypatch.setattr(tiles, "_FOLLOWS_LATTICES", uses_gdal)
        path = tmp_path / f"{uses_gdal}.tif"
        tieline.warp_raster(fit, scan, path, resampling=resampling, resolution=resolution)
        outputs.append(read_raster(path)[:2])
    (by_gdal, valid), (by_numpy, also_valid) = outputs
    assert (valid != also_valid).mean() < 0.002
    # GDAL changes to a narrower kernel beside an edge or a hole, so those pixels are left out.
    inner = ndimage.binary_erosion(valid, np.ones((3, 3)), 4)
    misses = np.abs(by_gdal.astype(float) - by_numpy)[:, inner]
    assert inner.sum() > 300 and np.quantile(misses, 0.99) <= 1 and misses.mean() < 0.2
