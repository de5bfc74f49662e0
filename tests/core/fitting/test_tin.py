"""The triangulated model, against SciPy, PROJ and a known truth."""

import subprocess

import numpy as np
import pytest
from scipy.interpolate import LinearNDInterpolator

import tieline
from support import proj_is_at_least
from support.parcels import distortion
from tieline.core.geometry import lattice, outline


def tin(source, target=None, **options):
    control = tieline.ControlSet.from_points(
        source, distortion(source) if target is None else target
    )
    return tieline.fit(control, "tin", **options)


def through_cct(fit, xy, folder):
    exported = tieline.export_fit(fit, folder / "tin.txt", "proj")
    lines = "".join(f"{x!r} {y!r} 0 0\n" for x, y in xy.tolist())
    command = ["cct", "-d", "6", *exported.path.read_text().split()]
    printed = subprocess.run(
        command, input=lines, capture_output=True, text=True, check=True
    ).stdout
    assert exported.departure == 0
    return np.array([line.split()[:2] for line in printed.splitlines()], float)


@pytest.mark.parametrize("mirror", [1, -1])
def test_it_is_linear_in_the_delaunay_triangles_and_inverts(mirror, random):
    source, xy = random.uniform(0, 2000, (80, 2)), random.uniform(-4000, 6000, (20000, 2))
    fit = tin(source, target := distortion(source) * (1, mirror))
    expected = LinearNDInterpolator(source, target)(xy)
    within = np.isfinite(expected[:, 0])
    assert np.allclose(fit.mapping(xy)[within], expected[within], atol=1e-8, rtol=0)
    assert (fit.mapping.is_within(xy) == within).all() and fit.mapping.is_regular(xy).all()
    assert np.allclose(fit.mapping.inverse(fit.mapping(xy)), xy, atol=1e-7, rtol=0)


def test_outside_it_fades_to_the_affine_without_a_tear(random):
    source = lattice((0, 0, 1000, 1000), 6)
    fit = tin(source, source_extent=(-200, -200, 1200, 1200))
    affine = tieline.fit(fit.control, "affine").mapping
    assert "outside-hull" in [w.code for w in fit.warnings] and "outside-hull" not in [
        w.code for w in tin(source).warnings
    ]
    far = outline((-1100, -1100, 2100, 2100), 50)
    assert np.allclose(fit.mapping(far), affine(far), atol=1e-8, rtol=0)
    for line in np.linspace((500, 500), far[::7], 3000, axis=1):
        assert np.abs(np.diff(fit.mapping(line) - affine(line), axis=0)).max() < 0.02


def test_leaving_out_is_refitting_without_the_point(random):
    source = random.uniform(0, 2000, (25, 2))
    target = distortion(source)
    misses = [
        np.linalg.norm(
            tin(np.delete(source, i, 0), np.delete(target, i, 0)).mapping(source[i]) - target[i]
        )
        for i in range(25)
    ]
    assert np.allclose(tin(source).reliability["leave_one_out"], misses)


@pytest.mark.parametrize("noise", [0.01, 0.3])
def test_its_prediction_ellipses_hold_new_points(noise, random):
    source, xy = random.uniform(0, 3000, (2, 400, 2))
    fit = tin(source, distortion(source) + random.normal(0, noise, source.shape))
    measured = distortion(xy) + random.normal(0, noise, xy.shape)
    assert 0.9 < fit.ellipses(xy, 0.95, prediction=True).contains(measured).mean() < 0.995


def test_a_folded_triangle_is_named_and_the_robust_fit_leaves_its_cause_out(random):
    source = lattice((0, 0, 600, 600), 7) + random.normal(0, 5, (49, 2))
    target = distortion(source) + random.normal(0, 0.05, source.shape)
    target[24] += (160, 20)
    (fold,) = [w for w in tin(source, target).warnings if w.code == "fold"]
    assert {"25", "26"} <= set(fold.features) and "–" in fold.message
    robust = tin(source, target, robust=True)
    assert not robust.used[24] and "fold" not in [w.code for w in robust.warnings]


def test_lines_are_left_out_and_said_to_be(sample):
    fit = tieline.fit(tieline.read_control(sample.control), "tin")
    assert fit.used.sum() == 6 and "lines-unused" in [w.code for w in fit.warnings]


@pytest.mark.parametrize(
    "name, crs, most", [("finland", "EPSG:3067", 0.12), ("kastoria", "EPSG:2100", 0.45)]
)
def test_real_common_points_agree_with_cct_everywhere(name, crs, most, data, tmp_path, random):
    fit = tieline.fit(tieline.read_control(data / name / "control.csv"), "tin", crs=crs)
    tieline.save_fit(fit, tmp_path / "fit.json")
    xy = np.vstack(
        [
            fit.control.pairs.source[:, 0],
            lattice(fit.area, 30, margin=3 if proj_is_at_least(8, 2) else 0.2),
            lattice(fit.area, 30),
        ]
    )
    assert (
        np.abs(
            through_cct(tieline.load_fit(tmp_path / "fit.json"), xy, tmp_path) - fit.mapping(xy)
        ).max()
        < 1e-3
    )
    assert fit.accuracy("check").rmse < most


def test_small_triangles_are_not_taken_for_folded(random):
    source = random.uniform(0, 1, (30, 2))
    assert "fold" not in [warning.code for warning in tin(source, 2 * source + 5).warnings]
