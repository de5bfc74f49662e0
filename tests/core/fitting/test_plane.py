import numpy as np
import pytest

import tieline

SIGMAS = np.array([0.15, 0.15, 0.05])
TILTED = np.array([0.509, 0.820, 0.262]) / np.linalg.norm([0.509, 0.820, 0.262])


def measured(normal, random):
    across = np.linalg.svd(np.array([normal], float))[2][1:]
    nodes = np.stack(np.meshgrid(range(12), range(12)), axis=-1).reshape(-1, 2)
    return nodes @ across + (512000, 5403000, 300) + random.normal(0, SIGMAS, (144, 3))


def degrees_off(plane, normal):
    return np.degrees(np.arccos(min(1, abs(plane.normal @ normal))))


def test_the_reference_plane_on_average(random):
    draws = [measured(TILTED, random) for _ in range(200)]
    helmert, markov = (
        [tieline.fit_plane(d, SIGMAS, m) for d in draws] for m in ("gauss-helmert", "gauss-markov")
    )
    assert np.mean([p.sigma0 for p in helmert]) == pytest.approx(1, abs=0.02)
    assert np.mean([p.sigma0 for p in markov]) == pytest.approx(11, abs=1)
    off = [np.array([degrees_off(p, TILTED) for p in planes]) for planes in (helmert, markov)]
    assert off[0].mean() < 0.45 and off[0].mean() < off[1].mean() < 0.74
    assert np.sqrt((off[0] ** 2).mean()) == pytest.approx(helmert[0].normal_sigma, rel=0.12)


def test_the_methods_agree_on_a_level_plane(random):
    points = measured((0, 0, 1), random)
    assert (
        degrees_off(
            tieline.fit_plane(points, SIGMAS),
            tieline.fit_plane(points, SIGMAS, "gauss-markov").normal,
        )
        < 0.001
    )


def test_a_vertical_plane_works_and_its_corrected_points_lie_on_it(random):
    points = measured((0.6, 0.8, 0), random)
    plane = tieline.fit_plane(points, SIGMAS)
    assert degrees_off(plane, (0.6, 0.8, 0)) < 0.7
    assert np.abs((points + plane.corrections) @ plane.normal - plane.offset).max() < 1e-7
    assert plane.redundancy_numbers.sum() == pytest.approx(141)
    with pytest.raises(tieline.UnsolvableError, match="vertical"):
        tieline.fit_plane(points, SIGMAS, "gauss-markov")


def test_equal_weights_give_the_principal_plane(random):
    points = measured(TILTED, random)
    assert (
        degrees_off(tieline.fit_plane(points), np.linalg.svd(points - points.mean(axis=0))[2][2])
        < 1e-5
    )


def test_noisy_collinear_points_are_refused(random):
    with pytest.raises(tieline.UnsolvableError, match="one line"):
        tieline.fit_plane(np.outer(range(30), (1, 2, 3)) + random.normal(0, 0.05, (30, 3)))
