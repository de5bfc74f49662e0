from dataclasses import replace

import numpy as np
import pytest

import tieline
from support.simulate import HEXAGON, TRUTHS, grid, measure, scatter
from tieline import ControlSet, Feature

SQUARE = ControlSet.from_points(*[[(0, 0), (100, 0), (100, 100), (0, 100)]] * 2)


def test_check_figures_follow_their_definitions():
    checks = [
        Feature("p", [(50, 50)], [(53, 46)], "check"),
        Feature("l", [(0, 0), (40, 0)], [(0, 0), (40, 30)], "check"),
        Feature("ignored", [(0, 0)], [(900, 900)], "off"),
    ]
    fit = tieline.fit(ControlSet([*SQUARE, *checks]), "affine")
    check = fit.accuracy("check")
    assert (check.rmse_x, check.rmse_y, check.rmse) == pytest.approx((3, 4, 5))
    assert fit.residuals.vectors[4] == pytest.approx((3, -4))
    assert check.line_angle == pytest.approx(np.degrees(np.arctan2(3, 4)))
    assert check.line_distance == pytest.approx((0 + 24 + 0 + 30) / 4)
    assert fit.accuracy("control").rmse == pytest.approx(0, abs=1e-9)


def test_posterior_variance_is_the_prior_scaled_by_sigma0(random):
    control = measure(TRUTHS["affine"], scatter(random, 5, 5), random)
    prior, posterior = (tieline.fit(control, variance=v) for v in ("prior", "posterior"))
    assert posterior.parameters["Tu"].sigma == pytest.approx(
        prior.parameters["Tu"].sigma * prior.sigma0
    )


def test_precision_is_unknown_with_neither_sigmas_nor_redundancy():
    fit = tieline.fit(ControlSet(SQUARE.features[:3]), "affine")
    assert (fit.variance, fit.sigma0, fit.parameters["Tu"].sigma) == ("unknown", None, None)


def test_parameter_correlations_match_a_simulation(random):
    shapes = [shape + 3000 for shape in scatter(random, 3, 4)]
    fits = [
        tieline.fit(measure(TRUTHS["similarity"], shapes, random), "similarity") for _ in range(500)
    ]
    values = [[p.value for p in fit.parameters.values()] for fit in fits]
    assert np.corrcoef(values, rowvar=False) == pytest.approx(fits[0].correlations, abs=0.15)


def test_a_feature_that_is_exact_in_both_frames_is_held_fixed(random):
    first, *rest = measure(TRUTHS["affine"], HEXAGON, random)
    fit = tieline.fit(ControlSet([replace(first, sigma_source=0, sigma_target=0), *rest]))
    assert fit.residuals.distance[0] < 1e-4 < fit.residuals.distance[1]


def test_a_missing_sigma_is_filled_in_with_a_warning(random):
    first, *rest = measure(TRUTHS["affine"], HEXAGON, random)
    fit = tieline.fit(ControlSet([replace(first, sigma_target=None), *rest]))
    assert [w.features for w in fit.warnings if w.code == "missing-sigma"] == [("1",)]


def test_the_inverse_carries_the_covariance_back(random):
    fit = tieline.fit(measure(TRUTHS["similarity"], HEXAGON), "similarity")
    there, forward = fit.transform(grid())
    back, backward = fit.transform(there, inverse=True)
    assert back == pytest.approx(grid())
    assert backward == pytest.approx(forward / 0.8**2, abs=1e-9)


@pytest.mark.parametrize(
    "options", [{"sigma_target": -1}, {"sigma_source": 0, "sigma_target": 0}, {"variance": "x"}]
)
def test_impossible_options_are_refused(options):
    with pytest.raises(tieline.InputError):
        tieline.fit(SQUARE, **options)


def test_a_missing_sigma_weighs_as_the_median_of_the_others():
    shifts, sigmas = [1.0, 2, 4, 8, 16, 32], [0.1, 0.2, 0.3, 5, 40, None]
    features = [
        tieline.Feature(n, [(n, n * n)], [(n + shift, n * n)], sigma_target=sigma)
        for n, (shift, sigma) in enumerate(zip(shifts, sigmas))
    ]
    fit = tieline.fit(tieline.ControlSet(features), "translation")
    weights = np.array([0.1, 0.2, 0.3, 5, 40, 0.3]) ** -2
    assert fit.parameters["Tu"].value == pytest.approx(np.average(shifts, weights=weights))
