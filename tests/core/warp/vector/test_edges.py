import numpy as np
import pytest
from hypothesis import given, strategies as st

from support.files import sheet_fit
from support.simulate import TRUTHS
from tieline.core.geometry import distance_to_segments, lattice
from tieline.core.warp.validity import check_regular
from tieline.core.warp.vector import strips
from tieline.core.warp.vector.runs import unique_positions

FOLDING = sheet_fit(TRUTHS["poly3"], 100, 100, "poly3").mapping
LAYOUTS = {
    "town": lambda xy: xy,
    "grid": lambda xy: np.round(xy / 50) * 50,
    "stray": lambda xy: np.vstack([xy + 5e6, [(0, 0)]]),
    "wild": lambda xy: np.vstack([xy, [(-3e38, -3e38), (500, 1e12)]]),
    "road": lambda xy: xy @ [[1, 1], [0, 0.001]],
    "level": lambda xy: xy * (1, 0),
    "upright": lambda xy: xy * (0, 1),
    "degrees": lambda xy: 1e-8 * xy + (120, 23),
}


@pytest.mark.parametrize("layout", LAYOUTS)
@given(count=st.integers(2, 300), seed=st.integers(0, 999), most=st.sampled_from([50, 10**6]))
def test_no_vertex_beside_an_edge_is_missed(layout, count, seed, most, monkeypatch):
    monkeypatch.setattr(strips, "_MOST", most)
    random = np.random.default_rng(seed)
    xy = LAYOUTS[layout](random.uniform(0, 1000, (count, 2)))
    ends = xy[random.integers(0, len(xy), (40, 2))]
    ends = ends[(ends[:, 0] != ends[:, 1]).any(axis=1)]
    a, b = (ends @ [1, 1j]).T
    index, reach = strips.Strips([xy[:1], xy]), 0.01 * np.abs(b - a)
    found = {
        (edge, index.places[row])
        for edges, rows in index.along((a + b) / 2, (b - a) / 2, reach)
        for edge, row in zip(edges.tolist(), rows.tolist())
    }
    edges, rows = np.nonzero(distance_to_segments(xy, ends[:, None]) < 0.999 * reach[:, None])
    assert set(zip(edges.tolist(), xy[rows] @ [1, 1j])) <= found


def test_a_wild_coordinate_does_not_make_every_vertex_a_candidate(random):
    xy = random.uniform(0, 1000, (50_000, 2))
    index, middles = strips.Strips([xy, np.array([(-3e38, -3e38)])]), xy[:100] @ [1, 1j]
    pairs = index.along(middles, np.full(100, 2 + 2j), np.full(100, 0.05))
    assert sum(len(rows) for _, rows in pairs) < 100 * 50


def test_most_repeats_are_left_out_and_every_position_is_kept(random):
    xy = lattice((0, 0, 99, 99), 100)[random.integers(0, 10**4, 50_000)]
    places, rows = unique_positions(xy)
    assert np.array_equal(places[rows], xy) and len(places) < 11_500


@given(x=st.floats(-3000, 3000), y=st.floats(-3000, 3000), size=st.floats(1, 3000))
def test_the_quick_test_for_folds_misses_none(x, y, size):
    xy = lattice((x, y, x + size, y + size), 70)
    assert bool(check_regular(FOLDING, xy, "it")) == (not FOLDING.is_regular(xy).all())
