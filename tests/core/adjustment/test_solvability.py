import numpy as np
import pytest

import tieline
from support.simulate import HEXAGON, TRUTHS, grid, measure, scatter


def through(x, y, degrees, start=-600, end=600):
    along = np.array([np.cos(np.radians(degrees)), np.sin(np.radians(degrees))])
    return np.array([x, y]) + np.outer([start, end], along)


A, B, C, D = (
    through(-200, -1200, 5),
    through(1100, 200, 110),
    through(-900, 500, 55),
    through(200, 1200, 160),
)
PARALLEL = [through(x, y, 20) for x, y in ((0, -1200), (300, -300), (-400, 400), (100, 1300))]
FAN = [through(100, -50, angle, 300, 1500) for angle in (10, 130, 250, 80)]
P, Q, R = (-1300, -600), (1200, -1000), (300, 100)
ROW = [(-1200, 300), (-200, 100), (1300, -200)]

SOLVABLE = [
    ("similarity", [A, B, C]),
    ("similarity", [*PARALLEL[:2], B]),
    ("similarity", [R, A]),
    ("affine", [A, B, C]),
    ("affine", [R, A, B]),
    ("projective", [A, B, C, D]),
    ("projective", [PARALLEL[0], PARALLEL[3], B, through(-1000, 0, 110)]),
    ("projective", [P, Q, R, D]),
    ("projective", [R, A, B, C]),
]
UNSOLVABLE = [
    ("similarity", [A, B], "two-lines", "12"),
    ("similarity", PARALLEL[:2], "two-lines", "12"),
    ("similarity", PARALLEL[:3], "parallel-lines", "123"),
    ("similarity", FAN[:3], "concurrent-lines", "123"),
    ("similarity", [A[0], A], "point-on-line", "12"),
    ("affine", PARALLEL[:3], "parallel-lines", "123"),
    ("affine", [PARALLEL[0], B, PARALLEL[3]], "parallel-lines", "13"),
    ("affine", FAN[:3], "concurrent-lines", "123"),
    ("affine", [P, Q, D], "two-points-one-line", "123"),
    ("affine", ROW, "collinear-points", "123"),
    ("projective", PARALLEL, "parallel-lines", "1234"),
    ("projective", FAN, "concurrent-lines", "1234"),
    ("projective", [*PARALLEL[:3], B], "parallel-lines", "123"),
    ("projective", [A, *FAN[:3]], "concurrent-lines", "234"),
    ("projective", [P, Q, B, D], "two-points-two-lines", "1234"),
    ("projective", [*ROW, D], "collinear-points", "123"),
    ("projective", [Q, *FAN[:3]], "concurrent-lines", "234"),
    ("projective", [P, *PARALLEL[1:]], "parallel-lines", "234"),
    ("translation", PARALLEL[:2], "parallel-lines", "12"),
    ("poly2", list(HEXAGON), "on-a-curve", "123456"),
    ("poly2", [P, Q, R], "too-few", "123"),
]


@pytest.mark.parametrize("model, shapes", SOLVABLE)
def test_minimal_control_in_general_position_solves(model, shapes, random):
    exact = tieline.fit(measure(TRUTHS[model], shapes), model)
    assert exact.mapping(grid()) == pytest.approx(TRUTHS[model](grid()), abs=1e-6)
    for state in (True, False):
        noisy = tieline.fit(measure(TRUTHS[model], shapes, random, state=state), model)
        assert np.abs(noisy.mapping(grid()) - TRUTHS[model](grid())).max() < 100


@pytest.mark.parametrize("model, shapes, cause, ids", UNSOLVABLE)
@pytest.mark.parametrize("state", [True, False], ids=["sigmas", "no sigmas"])
def test_degenerate_control_is_refused_with_its_cause(model, shapes, cause, ids, state, random):
    for noise in [None, *[random] * 25]:
        with pytest.raises(tieline.UnsolvableError) as refusal:
            tieline.fit(measure(TRUTHS[model], shapes, noise, state=state), model)
        assert (refusal.value.cause, "".join(refusal.value.features)) == (cause, ids)


def test_many_noisy_parallel_lines_are_still_refused(random):
    shapes = [through(*random.uniform(-1200, 1200, 2), 20) for _ in range(40)]
    with pytest.raises(tieline.UnsolvableError, match="parallel"):
        tieline.fit(measure(TRUTHS["affine"], shapes, random, state=False), "affine")


@pytest.mark.parametrize("model", ["similarity", "affine", "projective", "poly2"])
def test_sound_control_with_understated_sigmas_is_not_refused(model, random):
    for _ in range(20):
        control = measure(TRUTHS[model], scatter(random, 5, 7), random, 5, 5, state=False)
        assert tieline.fit(control, model, sigma_source=0.01, sigma_target=0.01).sigma0 > 100


def test_a_precise_survey_along_a_narrow_corridor_solves(random):
    corridor = random.uniform(-1, 1, (12, 2)) * (5000, 20)
    control = measure(TRUTHS["affine"], corridor, random, 0.02, 0.02, state=False)
    assert tieline.fit(control, "affine").accuracy().rmse < 0.1


def test_a_line_of_no_length_is_named():
    with pytest.raises(tieline.UnsolvableError, match="Line 4 has zero length"):
        tieline.fit(measure(TRUTHS["affine"], [P, Q, R, [P, P]]), "affine")


def test_targets_that_all_coincide_are_refused():
    with pytest.raises(tieline.UnsolvableError):
        tieline.fit(tieline.ControlSet.from_points([P, Q, R], [(5, 5)] * 3), "similarity")
