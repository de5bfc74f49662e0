"""Every EXIF orientation is applied as OpenCV applies it."""

import numpy as np
import pytest
from osgeo import gdal

import tieline
from support.files import read_raster, write_raster

cv2 = pytest.importorskip("cv2")


@pytest.mark.parametrize("orientation", range(1, 9))
def test_a_photograph_is_warped_as_viewers_show_it(orientation, random, tmp_path):
    stored = write_raster(tmp_path / "in.tif", random.integers(0, 255, (40, 64), "u1"))
    photograph = str(tmp_path / "in.jpg")
    gdal.Translate(photograph, str(stored), metadataOptions=[f"EXIF_Orientation={orientation}"])
    viewed = cv2.imread(photograph, cv2.IMREAD_GRAYSCALE)
    corners = np.array([(0, 0), (1, 0), (1, -1)]) * viewed.shape[::-1]
    fit = tieline.fit(tieline.ControlSet.from_points(corners, corners), "translation")
    options = {"exif": "apply", "resampling": "nearest"}
    warped = read_raster(tieline.warp_raster(fit, photograph, tmp_path / "o.tif", **options).path)
    assert viewed.shape == ((40, 64) if orientation < 5 else (64, 40))
    assert np.abs(warped[0][0].astype(int) - viewed).max() <= 1
