import json

import numpy as np
import pytest
from hypothesis import given, strategies as st

import tieline
from support import ROOT
from support.simulate import TRUTHS, grid, measure, scatter
from tieline.core.formats.saved_fit import fit_from_json, fit_to_json

VERSION_1 = ROOT / "tests" / "fixtures" / "version1"


def test_files_of_format_version_1_open_whole():
    fit, control = (
        tieline.load_fit(VERSION_1 / "fit.json"),
        tieline.read_control(VERSION_1 / "control.csv"),
    )
    assert fit.control == control and (len(control), control.crs) == (26, "EPSG:32633")
    position, covariance = fit.transform((1000, -750))
    assert position == pytest.approx((512400, 5403200), abs=0.3) and 0 < covariance[0, 0] < 0.04
    assert tieline.fit(control, "poly2").mapping((1000, -750)) == pytest.approx(
        position, abs=1e-6, rel=0
    )


@given(model=st.sampled_from(list(TRUTHS)), seed=st.integers(0, 99), state=st.booleans())
def test_a_fit_reloads_exactly(model, seed, state):
    random = np.random.default_rng(seed)
    fit = tieline.fit(measure(TRUTHS[model], scatter(random, 30, 8), random, state=state), model)
    loaded = fit_from_json(fit_to_json(fit))
    assert (
        fit_to_json(loaded) == fit_to_json(fit)
        and (loaded.mapping(grid()) == fit.mapping(grid())).all()
    )


def test_a_newer_or_damaged_fit_gets_a_clear_message():
    content = (VERSION_1 / "fit.json").read_text("utf-8")
    altered = json.loads(content)
    altered["mapping"]["parameters"][3] += 1e-3
    for text, message in (
        (json.dumps(json.loads(content) | {"format_version": 6}), "Update Tieline"),
        (content[:5000], "not JSON"),
        (json.dumps(altered), "does not reproduce"),
        ("[1]", "not a Tieline fit"),
    ):
        with pytest.raises(tieline.InputError, match=message):
            fit_from_json(text)


@given(data=st.data(), junk=st.sampled_from([None, "x", [], {}, -1]))
def test_a_mangled_fit_still_transforms_rightly_or_is_refused(data, junk):
    content = (VERSION_1 / "fit.json").read_text("utf-8")
    saved = json.loads(content)
    owner = data.draw(
        st.sampled_from([saved, saved["mapping"], saved["mapping"]["source"], saved["features"][0]])
    )
    owner[data.draw(st.sampled_from(sorted(owner)))] = junk
    try:
        fit = fit_from_json(json.dumps(saved))
    except tieline.InputError:
        return
    assert (fit.transform((5, -5))[0] == fit_from_json(content).mapping((5, -5))).all()
