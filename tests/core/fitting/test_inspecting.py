"""What the panel asks of a fit while the user drags, doubts or places by hand."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, strategies as st

import tieline
from support.simulate import TRUTHS, grid, measure, scatter
from tieline.core.fitting import by_hand
from tieline.core.fitting.doubts import doubtful, omission
from tieline.core.fitting.influence import Influence
from tieline.core.quality.ruler import Ruler


def moved(control, row, side, ends):
    return replace(
        control,
        features=[replace(f, **{side: ends}) if i == row else f for i, f in enumerate(control)],
    )


@pytest.mark.parametrize("model", ["similarity", "projective", "poly2"])
@pytest.mark.parametrize("row, side", [(0, "target"), (1, "source"), (20, "target")])
def test_the_linearised_residuals_are_those_of_a_new_fit(model, row, side, random):
    control = measure(TRUTHS[model], scatter(random, 15, 10), random, 0, 1)
    ends = np.array(getattr(control.features[row], side)) + np.array([8, -5])
    influence = Influence(fit := tieline.fit(control, model), row)
    again = tieline.fit(moved(control, row, side, ends), model).residuals
    landed, vectors = influence.after(side, ends)
    drawn = influence.rows, influence.ends
    assert np.abs(again.at_ends - fit.residuals.at_ends)[np.arange(25) != row].max() > 0.25
    assert np.abs(vectors - again.at_ends[drawn]).max() < 0.15
    # The drag is 9.4 long, and a line that moves also turns, which the linear form leaves out.
    assert np.abs(landed - again.mapped[drawn]).max() < 0.2


def test_collocation_answers_a_drag_nearby_and_a_check_moves_nothing(random):
    control = measure(TRUTHS["poly5"], scatter(random, 120, 0), random, 0, 0.3)
    control = replace(
        control, features=[replace(control.features[0], role="check"), *control.features[1:]]
    )
    fit = tieline.fit(control, "collocation")
    ends = np.add(control.features[5].target, (0.3, 0))
    again = tieline.fit(moved(control, 5, "target", ends), "collocation")
    change = np.abs(again.residuals.vectors - fit.residuals.vectors).max()
    assert (
        np.abs(Influence(fit, 5).after("target", ends)[1] - again.residuals.vectors).max()
        < 0.2 * change
    )
    assert np.allclose(Influence(fit, 0).after("target", ends)[1][1:], fit.residuals.vectors[1:])


def test_a_blunder_is_the_first_doubt_and_leaving_it_out_is_weighed(random):
    control = measure(TRUTHS["affine"], scatter(random, 20, 0), random, 0, 1, state=False)
    control = moved(control, 7, "target", np.add(control.features[7].target, (30, 40)))
    fit = tieline.fit(control)
    assert doubtful(fit)[0] == "8" and len(doubtful(fit)) == 6
    others = [replace(f, role="off") if f.id == "8" else f for f in control]
    change = omission(fit, "8", tieline.fit(replace(control, features=others)))
    assert change.miss == pytest.approx(50, abs=3) and 2 < change.shift < 50
    assert change.reach_without == pytest.approx(2.7, abs=0.8) and change.reach > 15


def test_auto_gives_its_reason(random):
    def reason(model, count):
        return tieline.fit(measure(TRUTHS[model], scatter(random, count, 0), random), "auto").reason

    assert "less than any simpler" in reason("poly2", 25) and "No richer" in reason(
        "similarity", 25
    )
    assert "too little control" in reason("similarity", 2)
    assert not tieline.fit(measure(TRUTHS["affine"], grid()), "affine").reason


@given(st.floats(-70, 70), st.floats(-3, 3), st.floats(0.3, 2))
def test_a_sheet_that_is_turned_by_hand_in_degrees_keeps_its_shape(latitude, angle, scale):
    sheet, ruler = (0, -3000, 4000, 0), Ruler("EPSG:4326")
    laid = by_hand.laid_within(sheet, (10, latitude, 10.02, latitude + 0.02), "EPSG:4326")
    corners, middle = (
        np.array([(0, -3000), (4000, -3000), (0, 0)]),
        np.array([10.01, latitude + 0.01]),
    )

    def sides(placement):
        ends = by_hand.landing(placement, corners)
        return ruler.vectors(ends[[0, 0]], ends[1:] - ends[0]) @ (1, 1j)

    before, after = sides(laid), sides(by_hand.turned(laid, middle, scale * np.exp(1j * angle)))
    assert abs(np.angle(before[0])) < 1e-3 and after[1] / after[0] == pytest.approx(0.75j, abs=2e-3)
    assert after[0] / before[0] == pytest.approx(scale * np.exp(1j * angle), abs=4e-3)
