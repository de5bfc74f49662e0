"""Seeded simulations with a known truth: do the statistics mean what they say?"""

from dataclasses import replace

import numpy as np
import pytest

import tieline
from support.simulate import TRUTHS, grid, measure, rms, scatter
from tieline import ControlSet
from tieline.core.adjustment.estimate import estimate
from tieline.core.models import get_model
from tieline.core.quality.features import checks_of, smallest_blunders

MIXES = {"points": (14, 0), "lines": (0, 16), "mix": (7, 8)}
MODELS = ["similarity", "affine", "projective", "poly2"]


def shifted(control, moves):
    """``moves`` maps a feature's position in the set to what is added to its target."""
    return ControlSet(
        [
            replace(f, target=np.add(f.target, moves[i])) if i in moves else f
            for i, f in enumerate(control)
        ]
    )


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("mix", MIXES)
def test_95_percent_ellipses_hold_the_truth_95_percent_of_the_time(model, mix, random):
    held, truth = [], TRUTHS[model](grid())
    for _ in range(400):
        fit = tieline.fit(measure(TRUTHS[model], scatter(random, *MIXES[mix]), random), model)
        held.append(fit.ellipses(grid(), 0.95).contains(truth).mean())
    assert 0.93 <= np.mean(held) <= 0.97


def test_ellipses_are_honest_with_no_sigmas_and_little_redundancy(random):
    held, truth = [], TRUTHS["affine"](grid())
    for _ in range(700):
        control = measure(TRUTHS["affine"], scatter(random, 3, 3), random, 0, 0.5, state=False)
        held.append(tieline.fit(control).ellipses(grid(), 0.95).contains(truth).mean())
    assert 0.93 <= np.mean(held) <= 0.97


@pytest.mark.parametrize("state", [True, False], ids=["sigmas", "no sigmas"])
def test_clean_control_raises_a_flag_in_about_5_percent_of_fits(state, random):
    controls = (
        measure(TRUTHS["affine"], scatter(random, 10, 10), random, int(state), state=state)
        for _ in range(1000)
    )
    fits = [tieline.fit(control) for control in controls]
    assert 0.025 <= np.mean([fit.flagged.any() for fit in fits]) <= 0.065
    if state:
        assert 0.03 <= np.mean([not fit.global_test.passed for fit in fits]) <= 0.07


@pytest.mark.parametrize("variance", ["prior", "posterior"])
@pytest.mark.parametrize("row", [2, 15], ids=["point", "line"])
def test_a_blunder_of_the_detectable_size_is_found_80_percent_of_the_time(row, variance, random):
    shapes, found = scatter(random, 10, 10), []
    for _ in range(400):
        clean = measure(TRUTHS["affine"], shapes, random)
        solved = estimate(get_model("affine"), clean.pairs, True)
        blunder = smallest_blunders(solved, checks_of(solved), variance == "prior")[0][row]
        if variance == "posterior":  # its size for the true σ0, which is 1
            blunder = blunder / solved.adjustment.sigma0
        if row == 15:
            dx, dy = np.diff(clean.features[row].target, axis=0)[0]
            blunder = np.outer(blunder, (-dy, dx)) / np.hypot(dx, dy)
        found.append(tieline.fit(shifted(clean, {row: blunder}), variance=variance).flagged[row])
    assert 0.74 <= np.mean(found) <= 0.86


def test_the_effect_is_what_the_detectable_blunder_does_to_the_map(random):
    clean = measure(TRUTHS["affine"], scatter(random, 8, 0))
    fit = tieline.fit(clean, variance="prior")
    moved = tieline.fit(shifted(clean, {3: (fit.reliability["detectable"][3], 0)}))
    corners = np.reshape(fit.mapping.domain, (2, 2))[[[0, 0], [0, 1], [1, 0], [1, 1]], [0, 1]]
    largest = np.linalg.norm(moved.mapping(corners) - fit.mapping(corners), axis=1).max()
    assert fit.reliability["effect"][3] == pytest.approx(largest, rel=0.1)
    assert fit.reliability["redundancy"].sum() == pytest.approx(fit.redundancy)


@pytest.mark.parametrize("state", [True, False], ids=["sigmas", "no sigmas"])
def test_blunders_that_mask_each_other_are_flagged_and_stay_in_the_fit(state, random):
    clean = measure(TRUTHS["affine"], scatter(random, 12, 0), random, state=state)
    fit = tieline.fit(shifted(clean, {1: (90, 0), 7: (0, -85)}))
    assert list(np.flatnonzero(fit.flagged)) == [1, 7] and fit.used.all()


def test_understated_sigmas_fail_the_global_test_without_flagging_everything(random):
    control = measure(TRUTHS["affine"], scatter(random, 10, 10), random, 0, 5, state=False)
    fit = tieline.fit(control, sigma_target=0.5)
    assert not fit.global_test.passed and not fit.flagged.any() and fit.variance == "posterior"


@pytest.mark.parametrize("robust", [False, True])
def test_exact_control_raises_no_flag_from_rounding(robust, random):
    for model in MODELS:
        control = measure(TRUTHS[model], scatter(random, 15, 15), state=False)
        assert not tieline.fit(control, model, robust=robust).flagged.any()


def test_a_line_paired_with_the_wrong_one_is_flagged_rather_than_refused(random):
    found = []
    for _ in range(40):
        first, second, *rest = measure(TRUTHS["affine"], scatter(random, 0, 14), random)
        found.append(
            tieline.fit(ControlSet([replace(first, target=second.target), second, *rest])).flagged[
                0
            ]
        )
    assert np.mean(found) >= 0.9


@pytest.mark.parametrize(
    "model, state",
    [
        ("similarity", False),
        ("affine", True),
        ("affine", False),
        ("projective", True),
        ("poly2", False),
    ],
)
def test_the_robust_fit_survives_40_percent_gross_errors(model, state, random):
    ratios, truth = [], TRUTHS[model](grid())
    for _ in range(40):
        clean = measure(TRUTHS[model], scatter(random, 25, 25), random, state=state)
        bad = random.choice(50, 20, replace=False)
        moves = {i: random.uniform(-400, 400, np.shape(clean.features[i].target)) for i in bad}
        fit = tieline.fit(shifted(clean, moves), model, robust=True)
        ideal = tieline.fit(ControlSet([f for i, f in enumerate(clean) if i not in bad]), model)
        ratios.append(rms(fit.mapping(grid()) - truth) / rms(ideal.mapping(grid()) - truth))
        assert fit.flagged[~fit.used].all() and fit.flagged[bad].sum() >= 18
    assert np.mean(np.array(ratios) <= 1.5) >= 0.95


def test_the_robust_fit_bears_a_coordinate_with_a_slipped_decimal_point(random):
    clean = measure(TRUTHS["affine"], scatter(random, 12, 0), random, state=False)
    assert list(np.flatnonzero(~tieline.fit(shifted(clean, {4: (5e7, 0)}), robust=True).used)) == [
        4
    ]


@pytest.mark.parametrize("model", ["translation", "rigid", *MODELS, "poly3"])
def test_auto_picks_the_generating_model(model, random):
    controls = (
        measure(TRUTHS[model], scatter(random, 15, 15), random, state=False) for _ in range(30)
    )
    assert np.mean([tieline.fit(control, "auto").model == model for control in controls]) >= 0.8


def test_auto_with_robust_sees_through_gross_errors(random):
    clean = measure(TRUTHS["poly2"], scatter(random, 20, 20), random, state=False)
    fit = tieline.fit(shifted(clean, dict.fromkeys(range(6), (300, -200))), "auto", robust=True)
    assert fit.model == "poly2" and not fit.used[:6].any()


@pytest.mark.parametrize("model", MODELS)
def test_leave_one_out_figures_match_real_refits(model, random):
    control, misses = measure(TRUTHS[model], scatter(random, 9, 9), random), []
    for i, left in enumerate(control):
        rest = ControlSet([replace(f, role="check") if f is left else f for f in control])
        misses.append(rms(tieline.fit(rest, model).residuals.at_ends[i]))
    assert tieline.fit(control, model).reliability["leave_one_out"] == pytest.approx(
        misses, rel=0.02, abs=0.01
    )
    (row,) = (c for c in tieline.compare(control).candidates if c.model == model)
    assert row.leave_one_out == pytest.approx(np.sqrt(np.mean(np.square(misses))), rel=0.005)


def test_compare_ranks_the_models_and_tests_their_extra_parameters(random):
    comparison = tieline.compare(measure(TRUTHS["affine"], scatter(random, 9, 9), random))
    by_name = {c.model: c for c in comparison.candidates}
    errors = [c.leave_one_out for c in comparison.candidates if c.leave_one_out]
    assert errors == sorted(errors) and "at least 21" in by_name["poly5"].refusal
    assert by_name["affine"].significant and not by_name["poly2"].significant
