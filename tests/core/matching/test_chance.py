"""A scan is not placed on a reference that shares no more with it than a mirror image would."""

import numpy as np
import pytest

import tieline
from support.files import write_raster, write_vector
from support.simulate import grid
from tieline.core.sample.drawing import draw_sheet


def stray_lines(random):
    middles, angles = random.uniform(60, 740, (25, 2)), random.uniform(0, np.pi, 25)
    halves = 50 * np.column_stack([np.cos(angles), np.sin(angles)])
    return np.stack([middles - halves, middles + halves], axis=1)


@pytest.mark.parametrize("seed, sides", [(3, 4), (2, 6)])
def test_another_block_of_the_same_outline_is_refused(seed, sides, tmp_path):
    """The outline makes one place lead the others, but everything else on the two differs."""
    random, angles = np.random.default_rng(seed), 2 * np.pi * (np.arange(sides + 1) + 0.5) / sides
    ring = 400 + np.column_stack([330 * np.cos(angles), 231 * np.sin(angles)])
    outline = np.stack([ring[:-1], ring[1:]], axis=1)
    drawn, elsewhere = (np.vstack([outline, stray_lines(random)]) for _ in range(2))
    scan = write_raster(tmp_path / "scan.tif", draw_sheet(drawn, (800, 800), 3))
    lines = ["LINESTRING ({} {}, {} {})".format(*ends.ravel()) for ends in elsewhere - (0, 800)]
    start = tieline.fit(tieline.ControlSet.from_points(grid(300, 2), grid(300, 2) + 5))
    with pytest.raises(tieline.UnsolvableError, match="no better than by chance"):
        tieline.match(scan, write_vector(tmp_path / "lines.gpkg", {"lines": lines}), start=start)
