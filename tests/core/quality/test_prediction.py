"""Prediction ellipses hold new points as often as they say, and the verdict can be acted on."""

from dataclasses import replace

import numpy as np
import pytest

import tieline
from support.simulate import TRUTHS, measure
from tieline.core.fitting.appraisal import appraise
from tieline.core.formats.saved_fit import fit_from_json, fit_to_json

REAL = (
    "control_formats/*.json", "control_formats/*.points", "control_formats/*.map",
    "plats/*/truth.csv", "topographic/*.csv", "west_hartford/*.points", "published/aerial*",
)  # fmt: skip


@pytest.mark.parametrize(
    "model, count, stated",
    [
        ("similarity", 6, False),
        ("affine", 6, False),
        ("affine", 6, True),
        ("poly2", 12, False),
        ("auto", 8, False),
    ],
)
def test_new_points_lie_in_their_ellipses_19_times_in_20(model, count, stated, random):
    truth, held = TRUTHS.get(model, TRUTHS["affine"]), []
    for _ in range(150 if model == "auto" else 400):
        places = random.uniform(-1500, 1500, (count + 50, 2))
        fit = tieline.fit(measure(truth, places[:count], random, 0, 2, stated), model)
        measured = truth(places[count:]) + random.normal(0, 2, (50, 2))
        held.append(fit.ellipses(places[count:], 0.95, prediction=True).contains(measured))
    assert 0.93 < np.mean(held) < 0.97


@pytest.mark.parametrize("model", ["affine", "auto"])
def test_points_that_are_left_out_of_real_control_lie_in_their_ellipses(model, data):
    held = []
    for file in (file for pattern in REAL for file in sorted(data.glob(pattern))):
        control = tieline.read_control(file)
        features = [replace(f, role="control") for f in control if f.role != "off"]
        # Looking for the projection anew for each point would take most of the time.
        plane = (
            {"projection": tieline.fit(control, "auto").projection}
            if model == "auto"
            else {"projection": "none"}
        )
        for left_out in features if len(features) > 6 else ():
            rest = replace(control, features=[f for f in features if f is not left_out])
            ellipse = tieline.fit(rest, model, **plane).ellipses(
                left_out.source, 0.95, prediction=True
            )
            held.append(ellipse.contains(np.array(left_out.target)))
    assert len(held) > 150 and 0.90 < np.mean(held) < 0.98


def test_transform_adds_the_noise_of_one_point(cli, tmp_path):
    corners = [(-1, -1), (1, -1), (1, 1), (-1, 1)]
    control = tieline.ControlSet.from_points(corners, np.multiply(corners, 1000))
    tieline.save_fit(tieline.fit(control, sigma_source=0, sigma_target=2), "fit.json")
    (tmp_path / "p.csv").write_text("x,y\n0,0\n")
    sigmas = [
        float(cli("transform", "fit.json", "p.csv", *flag)[1].split()[1].split(",")[2])
        for flag in ([], ["--prediction"])
    ]
    assert sigmas == pytest.approx([1, 5**0.5])


def districts(random, count):
    xy = random.uniform(-1000, 1000, (count, 2))
    is_bad, signal = xy[:, 0] > 150, 0.8 * np.sin(xy[:, ::-1] / 300)
    return (
        xy,
        xy + signal + random.normal(0, 1, xy.shape) * np.where(is_bad, 0.3, 0.03)[:, None],
        is_bad,
    )


def test_collocation_has_honest_ellipses_in_good_districts_and_in_bad(random):
    source, target, _ = districts(random, 600)
    blunder = np.flatnonzero(source[:, 0] < -300)[0]
    target[blunder] += 0.4  # This would be ordinary in a bad district.
    fit = tieline.fit(tieline.ControlSet.from_points(source, target), "collocation")
    assert fit.flagged[blunder] and fit.flagged.sum() <= 3
    source, target, is_bad = districts(random, 4000)
    again = fit_from_json(saved := fit_to_json(fit))
    assert '"format_version": 2' in saved
    held = again.ellipses(source, 0.95, prediction=True).contains(target)
    assert 0.9 < held[is_bad].mean() < 0.98 and 0.9 < held[~is_bad].mean() < 0.98


def scan(random, places, truth="affine"):
    control = measure(TRUTHS[truth], places, random, 0, 0.5, state=False)
    return control, {"source_extent": (-1500, -1500, 1500, 1500)}


def test_the_verdict_names_the_weak_corner_the_blunder_and_the_better_model(random):
    control, sheet = scan(random, random.uniform((-1500, -1500), (600, 600), (9, 2)))
    verdict = appraise(tieline.fit(control, **sheet))
    assert "upper right" in verdict.weakness and "upper right" in verdict.next_step

    control, sheet = scan(random, random.uniform(-1500, 1500, (30, 2)), "poly2")
    assert "(poly2)" in appraise(tieline.fit(control), tieline.compare(control)).next_step
    targets = control.pairs.target + np.where(control.pairs.ids == "7", 9, 0)[:, None, None]
    verdict = appraise(tieline.fit(control.with_targets(targets, None), "poly2"))
    assert verdict.features.endswith(": 7.") and "Mend" in verdict.next_step
    assert (
        "too little"
        in appraise(tieline.fit(replace(control, features=control.features[:3]))).quality
    )


def test_the_verdict_admits_it_when_the_checks_belie_the_ellipses(random):
    control, _ = scan(random, random.uniform(-1500, 1500, (30, 2)))
    off = [replace(f, role="check", target=np.add(f.target, 3)) for f in control.features[20:]]
    fit = tieline.fit(replace(control, features=[*control.features[:20], *off]))
    assert "too hopeful: it holds for only 0 of 10" in appraise(fit).quality
