"""Published and independently recomputed figures."""

import numpy as np
import pytest
from scipy.optimize import least_squares

import tieline
from support.files import gdaltransform
from support.simulate import HEXAGON, TRUTHS, by_matrix, grid, measure, scatter, similarity

SIDES = np.stack([HEXAGON, np.roll(HEXAGON, -1, axis=0)], axis=1)
SIMILARITY = {"alpha": 0.3, "S": 0.8, "Tu": 9, "Tv": 7}
AFFINE = {"Sx": 0.8, "Sy": 0.9, "delta": 0.2, "alpha": 0.2, "Tu": 8, "Tv": -3}
PROJECTIVE = {"P00": 1.2057, "P02": -135.6517, "P12": -178.8053}


@pytest.mark.parametrize(
    "model, values, shapes, sigmas, mean",
    [
        ("similarity", SIMILARITY, HEXAGON, (3.7816e-4, 3.0253e-4, 0.523, 0.523), 0.92),
        ("similarity", SIMILARITY, SIDES, (5.273e-4, 2.4819e-4, 0.509, 0.538), 0.97),
        (
            "affine",
            AFFINE,
            HEXAGON,
            (4.6423e-4, 4.2318e-4, 7.5878e-4, 5.3674e-4, 0.527, 0.549),
            1.10,
        ),
        ("affine", AFFINE, SIDES, (4.039e-4, 3.950e-4, 7.790e-4, 7.069e-4, 0.514, 0.575), 1.17),
        ("projective", PROJECTIVE, HEXAGON, (5.8863e-4, 0.905, 0.808), 1.47),
        ("projective", PROJECTIVE, SIDES, (5.457e-4, 1.281, 1.176), 1.80),
    ],
)
def test_the_hexagon_reference_case(model, values, shapes, sigmas, mean):
    fit = tieline.fit(measure(TRUTHS[model], shapes), model, variance="prior")
    tolerance = 5e-3 if model == "projective" and shapes is HEXAGON else 1e-3
    assert [fit.parameters[n].value for n in values] == pytest.approx(list(values.values()))
    assert [fit.parameters[n].sigma for n in values] == pytest.approx(sigmas, rel=tolerance)
    spread = np.sqrt(np.trace(fit.mapping.covariance(grid()), axis1=1, axis2=2))
    assert spread.mean() == pytest.approx(mean, abs=0.006)


def test_the_published_polynomial_example(data):
    fit = tieline.fit(tieline.read_control(data / "published/aerial_poly2.csv"), "poly2")
    vectors = fit.residuals.vectors
    assert vectors[7] == pytest.approx((1.05, -0.12), abs=0.01)
    assert vectors[6] == pytest.approx((-0.66, 0.10), abs=0.01)
    assert (vectors**2).sum() == pytest.approx(2.74056, abs=1e-5)
    assert np.sqrt((vectors**2).sum() / 8) == pytest.approx(0.59, abs=0.005)


@pytest.mark.parametrize("model, order", [("affine", "1"), ("poly2", "2"), ("poly3", "3")])
def test_unweighted_fits_agree_with_gdaltransform(data, model, order):
    control = tieline.read_control(data / "west_hartford/scan.jpg.points")
    places = np.add(grid(1), (1, -1)) * (5142 / 2, 6763 / 2)
    expected = gdaltransform(control, places, "-order", order)
    assert np.abs(tieline.fit(control, model).mapping(places) - expected).max() < 1e-3


def poly2(*p):
    def mapping(xy):
        x, y = np.moveaxis(xy, -1, 0)
        terms = np.stack([x**0, x, y, x * x / 1e3, x * y / 1e3, y * y / 1e3], axis=-1)
        return terms @ np.reshape(p, (2, 6)).T

    return mapping


FAMILIES = {
    "rigid": (lambda a, u, v: similarity(a, 1, u, v), [0.2, 0, 0]),
    "similarity": (similarity, [0.2, 1, 0, 0]),
    "affine": (by_matrix, [1, 0, 0, 0, 1, 0]),
    "projective": (lambda *p: by_matrix(*p[:6], p[6] / 1e4, p[7] / 1e4), [1, 0, 0, 0, 1, 0, 0, 0]),
    "poly2": (poly2, [0, 1, 0, 0, 0, 0, 0, 0, 1, 0, 0, 0]),
}


@pytest.mark.parametrize("model", FAMILIES)
@pytest.mark.parametrize("points, lines", [(12, 0), (0, 14), (6, 7)])
def test_errors_in_both_frames_match_a_direct_minimisation(model, points, lines, random):
    """The true source positions are unknowns here, so no condition equation is shared."""
    shapes = scatter(random, points, lines)
    control = tieline.ControlSet(
        [
            tieline.Feature(
                **vars(measure(TRUTHS[model], [s], random, *random.uniform(2, 9, 2)).features[0])
                | {"id": i}
            )
            for i, s in enumerate(shapes)
        ]
    )
    family, start = FAMILIES[model]

    def errors(unknowns):
        mapping, true = family(*unknowns[: len(start)]), unknowns[len(start) :].reshape(-1, 2)
        mapped, at, parts = mapping(true), 0, []
        for f in control:
            rows = slice(at, at := at + len(f.source))
            gap = f.target - mapped[rows]
            if f.kind == "line":
                dx, dy = mapped[rows][1] - mapped[rows][0]
                gap = gap @ (-dy, dx) / np.hypot(dx, dy)
            parts += [
                (f.source - true[rows]).ravel() / f.sigma_source,
                gap.ravel() / f.sigma_target,
            ]
        return np.concatenate(parts)

    guess = np.concatenate([start, *(np.ravel(f.source) for f in control)])
    best = least_squares(
        errors, guess, "3-point", x_scale="jac", xtol=1e-15, ftol=1e-15, gtol=1e-15
    )
    fit = tieline.fit(control, model)
    assert np.abs(fit.mapping(grid()) - family(*best.x[: len(start)])(grid())).max() < 1e-4
    assert fit.sigma0**2 * fit.redundancy == pytest.approx(2 * best.cost, rel=1e-8)
