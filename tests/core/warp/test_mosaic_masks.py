"""A mosaic shows what lies within its sheets' masks, and closes only the slivers between them."""

from dataclasses import replace

import numpy as np
import pytest

import tieline
from support.files import read_raster, write_raster

SIZE, RADIUS = 500, 200
DIAMOND = np.array([(-1, 0), (0, 1), (1, 0), (0, -1)]) * RADIUS + (SIZE / 2, -SIZE / 2)


def joined(folder, second_middle):
    """Join two sheets masked by diamonds. Gives the pixels, and how far they are outside each."""
    sheets, middles = [], [(0, 0), second_middle]
    for level, middle in zip((100, 200), middles):
        control = tieline.ControlSet.from_points([(SIZE / 2, -SIZE / 2)], [middle])
        fit = tieline.fit(replace(control, mask=tieline.Mask([DIAMOND.tolist()])), "translation")
        scan = write_raster(folder / f"{level}.tif", np.full((SIZE, SIZE), level, "u1"))
        sheets.append((fit, scan))
    values, valid, centres = read_raster(tieline.warp_mosaic(sheets, folder / "mosaic.tif").path)
    outside = [(np.abs(centres - middle).sum(axis=-1) - RADIUS) / 2**0.5 for middle in middles]
    return np.where(valid, values[0], 0), *outside


@pytest.mark.parametrize("second_middle", [(200, 200), (150, 100), (210, 210)])
def test_no_margin_shows_outside_the_masks(second_middle, tmp_path):
    shown, first, second = joined(tmp_path, second_middle)
    assert not shown[(first > 1) & (second > 1)].any()
    assert (shown[(first < -1) & (second > 1)] == 100).all()
    assert (shown[(second < -1) & (first > 1)] == 200).all()


def test_a_sliver_between_two_masks_is_filled_from_the_nearer_sheet(tmp_path):
    shown, first, second = joined(tmp_path, (201, 201))
    sliver = (first >= 0) & (second >= 0) & (first + second < 1.42)
    assert sliver.sum() > 200 and (shown[sliver] > 0).mean() > 0.97
