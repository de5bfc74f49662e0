import numpy as np
import pytest
from hypothesis import given, strategies as st

import tieline
from support.simulate import TRUTHS, by_matrix, grid, measure, scatter, similarity
from tieline.core.models import global_models

MIRRORED = [form for model in global_models() if (form := model.reflected())]


@pytest.mark.parametrize("model", [*global_models(), *MIRRORED], ids=lambda m: m.name)
def test_jacobians_match_finite_differences(model, random):
    p, xy = model.identity + random.normal(0, 0.1, model.size), random.uniform(-1, 1, (5, 2))
    by_p = [model.value(p + h, xy) - model.value(p - h, xy) for h in 1e-6 * np.eye(model.size)]
    by_xy = [model.value(p, xy + h) - model.value(p, xy - h) for h in 1e-6 * np.eye(2)]
    assert model.by_parameter(p, xy) == pytest.approx(np.stack(by_p, -1) / 2e-6, abs=1e-7)
    assert model.by_coordinate(p, xy) == pytest.approx(np.stack(by_xy, -1) / 2e-6, abs=1e-7)


@pytest.mark.parametrize("name", TRUTHS)
@pytest.mark.parametrize("points, lines", [(50, 0), (0, 60), (25, 25)])
def test_seven_digit_coordinates_keep_a_tenth_of_a_millimetre(name, points, lines, random):
    here, there = np.array([3106266.213, 6718527.414]), np.array([2678568.91, 1251937.77])

    def truth(xy):
        return TRUTHS[name](xy - here) + there

    shapes = [shape + here for shape in scatter(random, points, lines)]
    mapping = tieline.fit(measure(truth, shapes), name).mapping
    places = grid() + here
    assert np.abs(mapping(places) - truth(places)).max() < 1e-4
    assert np.abs(mapping.inverse(truth(places)) - places).max() < 1e-4


@given(
    alpha=st.floats(-np.pi, np.pi),
    scale=st.floats(1e-5, 1e4),
    mirrored=st.booleans(),
    lines=st.integers(0, 5),
    seed=st.integers(0, 1000),
)
def test_any_similarity_is_recovered_without_a_start(alpha, scale, mirrored, lines, seed):
    def truth(xy):
        return similarity(alpha, scale, 5, -3)(xy * (1, -1 if mirrored else 1))

    shapes = scatter(np.random.default_rng(seed), 5 - lines, lines)
    fit = tieline.fit(measure(truth, shapes, state=False), "similarity")
    assert np.abs(fit.mapping(grid()) - truth(grid())).max() < 1e-6 * scale
    assert ("mirrored" in [w.code for w in fit.warnings]) == mirrored
    assert fit.parameters["S"].value == pytest.approx(scale)


@pytest.mark.parametrize("alpha", np.linspace(-3.1, 3.1, 7))
def test_a_mirrored_rigid_motion_is_found_from_lines_alone(alpha, random):
    def truth(xy):
        return similarity(alpha, 1, 5, -3)(xy * (1, -1))

    fit = tieline.fit(measure(truth, scatter(random, 0, 4)), "rigid")
    assert fit.mapping(grid()) == pytest.approx(truth(grid()), abs=1e-6)
    assert fit.parameters["alpha"].value == pytest.approx(alpha)


def test_collinear_points_are_not_taken_as_mirrored(random):
    for _ in range(100):
        row = np.outer(np.linspace(-1000, 1000, 5), (1, 0.5))
        assert (
            tieline.fit(
                measure(TRUTHS["similarity"], row, random), "similarity"
            ).mapping.orientation
            == 1
        )


def test_polynomial_coefficients_follow_the_stated_formula(random):
    fit = tieline.fit(measure(TRUTHS["poly3"], scatter(random, 30, 0)), "poly3")
    values = {name: parameter.value for name, parameter in fit.parameters.items()}
    x, y = 700 - values.pop("X0"), -300 - values.pop("Y0")
    u = sum(
        v * x ** int(name[1]) * y ** int(name[2]) for name, v in values.items() if name[0] == "U"
    )
    assert u == pytest.approx(TRUTHS["poly3"]((700, -300))[0])


def test_nothing_is_transformed_beyond_the_horizon():
    fit = tieline.fit(measure(by_matrix(1, 0, 0, 0, 1, 0, 2e-4, 0), grid()), "projective")
    assert np.isnan(fit.transform((-6000, 0))[0]).all()
    assert np.isnan(fit.transform((6000, 0), inverse=True)[0]).all()
