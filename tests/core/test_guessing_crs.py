"""Control that names no CRS."""

import numpy as np
import pytest

import tieline
from tieline.core.ground import misplaced_target_notices, reproject, spatial_reference
from tieline.core.jobs.crs import run_guess_crs

HARTFORD = (-72.79, 41.71, -72.71, 41.81)


@pytest.mark.parametrize("crs", ["EPSG:3857", "EPSG:4326", "EPSG:26956", "EPSG:2234", "EPSG:32618"])
def test_the_true_crs_is_offered_and_all_that_are_put_the_control_on_the_place(crs, random):
    degrees = random.uniform(HARTFORD[:2], HARTFORD[2:], (9, 2))
    control = tieline.ControlSet.from_points(degrees, reproject(degrees, "EPSG:4326", crs))
    guesses = run_guess_crs(control, HARTFORD, ["EPSG:32633"])
    assert crs in [guess.crs for guess in guesses]
    for guess in guesses:
        assert (
            np.abs(reproject(control.pairs.target[:, 0], guess.crs, "EPSG:4326") - degrees).max()
            < 0.07
        )


def test_a_local_grid_is_offered_nothing():
    control = tieline.ControlSet.from_points([(0, 0), (9, 9)], [(1000, 1000), (1400, 1300)])
    assert run_guess_crs(control, HARTFORD, ["EPSG:26956"]) == []


@pytest.mark.parametrize(
    "crs, place",
    [
        ("EPSG:3826", (121.0, 24.0)),
        ("EPSG:3460", (178.4, -18.1)),
        ("EPSG:3460", (-178.8, -18.2)),
        ("EPSG:3851", (-176.5, -44.0)),
    ],
)
def test_swapped_targets_are_told_also_where_the_crs_crosses_the_date_line(crs, place):
    xy, reference = reproject(np.array([place]), "EPSG:4326", crs), spatial_reference(crs)
    assert not misplaced_target_notices(xy, reference)
    assert [n.code for n in misplaced_target_notices(xy[:, ::-1], reference)] == ["swapped-axes"]
