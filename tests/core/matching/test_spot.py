"""A clicked spot is found again in a picture that was drawn with a known shift."""

import numpy as np
import pytest

from tieline.core.matching.spot import find_spot
from tieline.core.sample.drawing import ink

JUNCTION = np.array(
    [[(20, 60), (100, 60)], [(60, 60), (75, 20)], [(60, 60), (40, 100)], [(45, 40), (80, 75)]],
    float,
)


def picture(segments, shift=(0, 0)):
    return 255 - 200 * ink(segments + shift, (121, 121))


@pytest.mark.parametrize("shift", [(0, 0), (7.3, -4.6), (-15.5, 11.2)])
@pytest.mark.parametrize("is_negative", [False, True])
def test_it_is_found_to_part_of_a_pixel_however_it_is_drawn(shift, is_negative, random):
    other = picture(JUNCTION, shift)
    other = (255 - other / 2 if is_negative else other) + random.normal(0, 2, other.shape)
    assert find_spot(picture(JUNCTION), other, 20) == pytest.approx(shift, abs=0.25)


def test_nothing_is_found_on_blank_paper_along_a_line_or_out_of_reach():
    blank, line = np.full((121, 121), 255.0), picture(np.array([[(-9.0, 60), (130, 60)]]))
    assert find_spot(blank, picture(JUNCTION), 20) is None
    assert find_spot(picture(JUNCTION), blank, 20) is None
    assert find_spot(line, line, 20) is None
    assert find_spot(picture(JUNCTION), picture(JUNCTION, (21, 0)), 20) is None
