import numpy as np
import pytest

import tieline
from support.fields import random_field
from tieline.core.collocation import sums


@pytest.mark.parametrize(
    "count, options",
    [
        (300, {"model": "tps"}),
        (300, {"covariance": "exponential"}),
        (300, {"covariance": "matern"}),
        (300, {"covariance": "gaussian", "range": 150}),
        (300, {"covariance": "gaussian", "range": 3000}),
        (2500, {"covariance": "gaussian", "range": 500, "noise": 0.05}),
    ],
)
def test_the_mapping_for_warps_is_the_fitted_one_and_keeps_equal_places_equal(
    count, options, random
):
    source = random.uniform(0, 5000, (count, 2))
    target = source + random_field(random, 500, 2)(source) + random.normal(0, 0.05, source.shape)
    control = tieline.ControlSet.from_points(source, target)
    exact = tieline.fit(control, **{"model": "collocation"} | options).mapping
    quick = exact.for_warping()
    xy = np.vstack([source[:50], random.uniform(-2000, 7000, (3000, 2)), [(1e6, 0), (np.nan, 0)]])
    moved = quick(xy)
    assert np.nanmax(np.abs(moved - exact(xy))) < 1e-5 and np.isnan(moved[-1]).all()
    assert np.nanmax(np.abs(quick.jacobian(xy) - exact.jacobian(xy))) < 1e-5
    alone = exact.for_warping()
    assert all((alone(place) == there).all() for place, there in zip(xy[:-1:40], moved[::40]))


def test_the_mapping_for_warps_sums_only_a_few_of_the_terms(random, monkeypatch):
    """A cell whose polynomial misses takes every term, which is right but as slow as ever."""
    source = random.uniform(0, 5000, (600, 2))
    target = source + random_field(random, 500, 2)(source)
    quick = tieline.fit(tieline.ControlSet.from_points(source, target), "tps").mapping.for_warping()
    xy, terms, distances = random.uniform(0, 5000, (2000, 2)), [], sums.distances
    quick(xy)

    def counted(first, second):
        terms.append(len(first) * len(second))
        return distances(first, second)

    monkeypatch.setattr(sums, "distances", counted)
    quick(xy)
    assert 0 < sum(terms) < 0.15 * len(xy) * len(source)
