from dataclasses import replace

import numpy as np
import pytest

import tieline
from support.simulate import HEXAGON, TRUTHS, by_matrix, grid, measure, scatter, similarity
from tieline import ControlSet

SHEET = (-1600, -1600, 1600, 1600)


def codes(shapes, model="projective", random=None, **options):
    fit = tieline.fit(measure(TRUTHS[model], shapes, random), model, **options)
    return {w.code for w in fit.warnings}


def segment(centre, degrees, half=300):
    along = half * np.array([np.cos(np.radians(degrees)), np.sin(np.radians(degrees))])
    return np.array([centre - along, centre + along])


def test_well_spread_control_raises_no_warning():
    sides = np.stack([HEXAGON, np.roll(HEXAGON, -1, axis=0)], axis=1)
    assert codes([*HEXAGON, *sides], source_extent=SHEET) == set()


def test_the_weak_layouts_each_raise_their_warning(random):
    bunched = [shape - 1250 for shape in scatter(random, 0, 8, reach=300)]
    assert {"bunched", "weak-layout"} <= codes(bunched, random=random, source_extent=SHEET)
    parallel = [segment(centre, random.uniform(12, 28)) for centre in grid(1200, 3)]
    assert "one-direction" in codes(parallel, random=random)
    spokes = [
        segment(c, np.degrees(np.arctan2(c[1], c[0])) + turn)
        for c, turn in zip(HEXAGON, (50, 20, -35, -30, 35, -45))
    ]
    assert "weak-layout" in codes(spokes, random=random)
    stubs = [segment(centre, 40 * i, 4) for i, centre in enumerate(grid(1200, 4))]
    assert "short-lines" in codes(stubs, "affine", random)


def test_a_feature_that_nothing_checks_is_named():
    row = [(x, 0.0) for x in np.linspace(-1000, 1000, 5)]
    fit = tieline.fit(measure(TRUTHS["affine"], [*row, (0, 900)]))
    assert [w.features for w in fit.warnings if w.code == "unchecked"] == [("6",)]


def test_one_source_with_two_targets_is_named(data):
    fit = tieline.fit(tieline.read_control(data / "kastoria/homologous.csv"))
    assert [len(w.features) for w in fit.warnings if w.code == "two-targets"] == [4]


def test_folds_and_horizons_within_the_sheet_are_warned_of():
    wide = {"source_extent": (-6e4, -6e4, 6e4, 6e4)}
    assert "horizon" in codes(grid(), "projective", **wide)
    assert "fold" in codes(grid(), "poly2", **wide)


def test_swapped_axes_are_recognised_in_a_whole_file_and_in_one_row(random):
    ground = similarity(0.1, 0.5, 512000, 5403000)
    fit = tieline.fit(measure(lambda xy: ground(xy)[:, ::-1], HEXAGON))
    assert any("x and y are swapped" in w.message for w in fit.warnings)
    first, *rest = measure(ground, scatter(random, 8, 0), random)
    fit = tieline.fit(
        ControlSet([replace(first, target=[first.target[0][::-1]]), *rest]), "similarity"
    )
    assert [w.features for w in fit.warnings if w.code == "swapped-axes"] == [("1",)]


def test_degrees_given_as_metres_are_recognised(tmp_path):
    control = measure(by_matrix(2e-5, 0, 21.3, 0, 1.5e-5, 40.5), HEXAGON, state=False)
    assert "degrees" in {w.code for w in tieline.fit(control, "similarity").warnings}
    tieline.write_control(control, tmp_path / "c.csv")
    assert [n.code for n in tieline.read_control(tmp_path / "c.csv", crs="EPSG:2100").notices] == [
        "degrees"
    ]
    assert not tieline.fit(tieline.read_control(tmp_path / "c.csv", crs="EPSG:4326")).warnings


def test_a_rigid_motion_on_two_lines_takes_the_near_solution_and_says_so():
    lines = [segment(np.array([900, 0]), 5), segment(np.array([100, 800]), 80)]
    for alpha in (0.3, 2.9, -2):
        truth = similarity(alpha, 1, 40, 9)
        fit = tieline.fit(measure(truth, lines), "rigid")
        assert fit.mapping(grid()) == pytest.approx(truth(grid()), abs=1e-6)
        assert "ambiguous" in {w.code for w in fit.warnings}


def test_suggestions_bring_the_gain_that_they_promise(random):
    shapes = [segment(centre, random.uniform(-12, 12)) for centre in grid(900, 3)]
    nodes = grid(1536, 11)

    def error(extra):
        fit = tieline.fit(
            measure(TRUTHS["similarity"], shapes + extra), "affine", source_extent=SHEET
        )
        return fit, np.sqrt(np.einsum("nii->", fit.mapping.covariance(nodes)))

    fit, before = error([])
    point, line = tieline.suggest(fit)
    for suggestion in (point, line):
        assert 1 - error([suggestion.source])[1] / before == pytest.approx(
            suggestion.gain, abs=0.01
        )
    dx, dy = np.subtract(*line.source)
    assert abs(dy) > abs(dx)  # across the lines that there are
    east, north = np.subtract(*line.target)
    assert np.tan(np.radians(line.azimuth)) == pytest.approx(east / north) and point.azimuth is None
