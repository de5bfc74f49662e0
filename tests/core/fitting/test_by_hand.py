"""A sheet that is laid by hand keeps its shape on the ground."""

import numpy as np
import pytest

from support.wide import apart
from tieline import ControlSet, Feature
from tieline.core.fitting import by_hand

SHEET = (0, -300, 400, 0)
CORNERS = np.array([(0, -300), (400, -300), (400, 0), (0, 0)], float)
LAID = ControlSet.from_points([(0, -300), (400, 0)], [(100, 200), (900, 800)])


def test_it_is_laid_north_up_in_the_middle_of_the_view():
    laid = by_hand.laid_within(SHEET, (1000, 2000, 3000, 3000), None)
    expected = np.array([(1600, 2200), (2400, 2200), (2400, 2800), (1600, 2800)])
    assert by_hand.landing(laid, CORNERS) == pytest.approx(expected)


@pytest.mark.parametrize("factor", [1, 1.5j, 0.3 - 0.4j])
def test_in_degrees_its_sides_stay_in_proportion_however_it_is_turned(factor):
    laid = by_hand.laid_within(SHEET, (10, 60, 10.02, 60.01), "EPSG:4326")
    turned = by_hand.turned(laid, np.array([10.01, 60.005]), factor)
    before, after = (by_hand.landing(placement, CORNERS) for placement in (laid, turned))
    sides = apart(after[[0, 0, 0]], after[1:]) / apart(before[0], before[1])
    assert sides == pytest.approx(abs(factor) * np.array([1, 5 / 4, 3 / 4]), rel=1e-3)


def test_a_dragged_corner_follows_the_pointer_and_the_pivot_stays():
    pivot, corner, pointer = np.array([(100.0, 200), (900, 200), (100, 600)])
    factor = by_hand.factor_between(LAID, pivot, corner, pointer)
    assert factor == pytest.approx(0.5j) and by_hand.factor_between(LAID, pivot, pivot, corner) == 1
    landed = by_hand.landing(by_hand.turned(LAID, pivot, factor), CORNERS)
    assert landed == pytest.approx(np.array([pivot, pointer, (-200, 600), (-200, 200)]))


def test_only_a_point_of_control_pins_it():
    line = Feature(1, [(0, 0), (9, 0)], [(0, 0), (9, 9)])
    check = Feature(2, [(5, 5)], [(7, 7)], "check")
    assert by_hand.pinned(LAID, ControlSet([line, check])) is LAID
    pinned = by_hand.pinned(LAID, ControlSet([line, check, Feature(3, [(400, -300)], [(0, 0)])]))
    assert by_hand.landing(pinned, CORNERS[[1, 3]]).tolist() == [[0, 0], [-800, 600]]
