import numpy as np
import pytest
from scipy import ndimage

from tieline.core.matching.ink import snap_to_ink
from tieline.core.warp.raster.source import Source
from tieline.core.warp.raster.viewing import snap_line


def scene(random, width, noise):
    """A stroke (or an edge if ``width`` is 0), drawn five times finer and averaged down."""
    angle, centre = random.uniform(0, np.pi), 90 + random.uniform(-1, 1, 2)
    along, normal = np.array([(np.cos(angle), np.sin(angle)), (-np.sin(angle), np.cos(angle))])
    offset = np.stack(np.meshgrid(*[(np.arange(900) + 0.5) / 5] * 2), axis=-1) - centre
    dark = np.abs(offset @ normal) < width / 2 if width else offset @ normal > 0
    dark |= np.abs(offset @ along - 20) < 1.5  # another line crosses it
    image = 220 - 140 * ndimage.gaussian_filter(dark.reshape(180, 5, 180, 5).mean(axis=(1, 3)), 0.6)
    rough = centre + np.outer((-65, 65), along) + np.outer(random.uniform(-5, 5, 2), normal)
    return image + random.normal(0, noise, image.shape), rough, centre, normal


@pytest.mark.parametrize("width", [0, 1.2, 2.5, 5, 9])
def test_a_rough_line_lands_within_0_3_px_of_a_noisy_stroke_or_edge(width, random):
    for _ in range(12):
        image, rough, centre, normal = scene(random, width, noise=12)
        assert np.abs((snap_to_ink(image, rough, 8) - centre) @ normal).max() < 0.3


def test_blank_paper_attracts_nothing(random):
    ends = np.array([(20.0, 30), (150, 140)])
    assert snap_to_ink(np.full((180, 180), 200.0), ends, 8) is None
    assert all(snap_to_ink(random.normal(200, 12, (180, 180)), ends, 8) is None for _ in range(20))


def test_rough_lines_agree_on_the_same_road_edge_of_a_real_scan(data, random):
    scan, edge = Source(data / "west_hartford/scan.jpg"), np.array([(2605, -4144), (2735, -4116)])
    snapped = np.array(
        [snap_line(scan, edge + random.uniform(-3, 3, (2, 2)) * (0, 1), 6) for _ in range(6)]
    )
    slopes = [np.polyfit(*line.T, 1) for line in snapped]
    assert np.ptp([np.polyval(slope, edge[:, 0]) for slope in slopes], axis=0).max() < 0.3
    column, row = (np.linspace(*snapped[0], 60) * (1, -1)).astype(int).T
    grey = scan.read((0, 0, 2800, 4200))[0][1]
    assert np.median(grey[row, column]) < np.median(grey[row + 6, column]) - 70
