"""The ways in which a raster too large for memory is read give the same pixels as the plain one."""

import numpy as np
import pytest

import tieline
from support.files import read_raster, sheet_fit, write_raster
from support.simulate import TRUTHS
from tieline.core.warp.raster import source, tiles


@pytest.mark.parametrize(
    "module, limit", [(tiles, "MOST_WINDOW_BYTES"), (source, "MOST_IN_MEMORY")]
)
def test_a_low_limit_changes_nothing(module, limit, random, tmp_path, monkeypatch):
    values = random.integers(0, 255, (3, 151, 203), "u1")
    scan = write_raster(tmp_path / "scan.tif", values, "COMPRESS=LZW")
    fit = sheet_fit(TRUTHS["affine"], 203, 151)

    def warped(name):
        return read_raster(tieline.warp_raster(fit, scan, tmp_path / name).path)[0].astype(int)

    plain = warped("plain.tif")
    monkeypatch.setattr(module, limit, 20_000)
    assert (np.abs(warped("limited.tif") - plain) > 1).mean() < 1e-3
