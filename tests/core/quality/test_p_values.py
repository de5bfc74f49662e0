"""Each p-value, against SciPy's distributions and plain regressions."""

import numpy as np
import pytest
from scipy import stats

import tieline

SIGMA = 0.5


@pytest.fixture
def points(random):
    xy = random.uniform(0, 100, (14, 2))
    return xy, xy @ [(2, 0.02), (-0.01, 2)] + random.normal((40, 70), SIGMA, xy.shape)


def squares(xy, uv, degree=1):
    powers = [(p, q) for p in range(degree + 1) for q in range(degree + 1 - p)]
    design = np.column_stack([xy[:, 0] ** p * xy[:, 1] ** q for p, q in powers])
    return np.linalg.lstsq(design, uv, rcond=None)[1].sum() / SIGMA**2


@pytest.mark.parametrize("variance", ["prior", "posterior"])
def test_a_features_p_value_is_that_of_the_fall_in_the_squares_without_it(points, variance):
    control = tieline.ControlSet.from_points(*points)
    fit = tieline.fit(control, sigma_target=SIGMA, variance=variance)
    without = np.array([squares(*(np.delete(a, i, 0) for a in points)) for i in range(14)])
    fall, rest = squares(*points) - without, 2 * 13 - 6
    by_scatter = stats.f.sf(fall / 2 / (without / rest), 2, rest)
    expected = stats.chi2.sf(fall, 2) if variance == "prior" else by_scatter
    assert fit.feature_figures()["p_value"] == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize("factor", [0.7, 1.6])
def test_the_global_test_is_two_sided(points, factor):
    control = tieline.ControlSet.from_points(*points)
    test = tieline.fit(control, sigma_target=SIGMA * factor).global_test
    found, chi2 = squares(*points) / factor**2, stats.chi2(22)
    assert test.p_value == pytest.approx(2 * min(chi2.sf(found), chi2.cdf(found)), rel=1e-6)
    assert (test.lower, test.upper) == pytest.approx(np.sqrt(chi2.ppf([0.025, 0.975]) / 22))


def test_extra_parameters_are_judged_by_the_f_test(points):
    ranking = tieline.compare(tieline.ControlSet.from_points(*points)).candidates
    simple, rich = squares(*points), squares(*points, degree=2)
    expected = stats.f.sf((simple - rich) / 6 / (rich / 16), 6, 16)
    (poly2,) = (candidate for candidate in ranking if candidate.model == "poly2")
    assert (poly2.extends, poly2.p_value) == ("affine", pytest.approx(expected, rel=1e-5))


def test_a_plane_with_one_equation_a_point_flags_by_one_degree_of_freedom():
    xyz = np.array([(x, y, 0.0) for x in range(-2, 3) for y in range(-2, 3)])
    # The middle point has a redundancy of 24/25, and 25 points share the 5 %.
    limit = np.sqrt(stats.chi2.isf(1 - 0.95 ** (1 / 25), 1) * 25 / 24) * 0.01
    for factor in (0.99, 1.01):
        xyz[12, 2] = factor * limit
        assert tieline.fit_plane(xyz, (0, 0, 0.01)).flagged[12] == (factor > 1)


def test_the_p_values_of_clean_collocation_are_uniform(random):
    xy = random.uniform(0, 1000, (300, 2))
    uv = xy + np.sin(xy[:, ::-1] / 150) + random.normal(0, 0.1, xy.shape)
    fit = tieline.fit(tieline.ControlSet.from_points(xy, uv), "collocation")
    assert stats.kstest(fit.feature_figures()["p_value"], "uniform").pvalue > 0.05
