"""On Windows, NumPy 1 makes integers of 32 bits, whose products overflow in silence."""

import sqlite3

import numpy as np
import pytest

from tieline.core.cadastre.conflation import network
from tieline.core.geometry import lattice
from tieline.core.models import mesh
from tieline.core.warp.vector.native import rtree


class WindowsNumPy:
    """NumPy, whose functions give 32 bits wherever no size of integer is asked for."""

    def __getattr__(self, name):
        def narrowed(*arguments, **options):
            made = getattr(np, name)(*arguments, **options)
            return made.astype("i4") if made.dtype == "i8" and "dtype" not in options else made

        return narrowed if name in ("arange", "repeat", "full", "empty") else getattr(np, name)


@pytest.fixture(autouse=True)
def windows(monkeypatch):
    from tieline.core import geometry

    for module in (network, mesh, rtree, geometry):
        monkeypatch.setattr(module, "np", WindowsNumPy())


def test_every_node_beside_an_edge_is_found_among_many():
    # Each of 70,000 short edges has one node a centimetre beside its middle.
    starts, count = lattice((0, 0, 2640, 2640), 265), 265**2
    xy = np.vstack([starts, starts + np.array([2, 0]), starts + np.array([1, 0.01])])
    edges = np.column_stack([np.arange(count), count + np.arange(count)]).astype("i4")
    node, edge = network.near_edges(xy, edges, 0.05)
    assert edge.tolist() == list(range(count)) and (node == edge + 2 * count).all()


def test_edges_stay_apart_whose_keys_would_wrap():
    count = 2**17
    nodes = np.array([0, 70_000, 2**15, 70_000], "i4")  # 2**15 × 2**17 is 0 in 32 bits.
    runs, joined = np.array([0, 0, 1, 1]), np.array([True, False, True, False])
    linework = network.Linework(None, runs, joined, *[None] * 4)
    lines = network.Network(linework, None, np.zeros((count, 2)), nodes, np.arange(4), None)
    assert lines.edges.tolist() == [[0, 70_000], [2**15, 70_000]]


def test_triangles_whose_keys_would_wrap_are_no_neighbours():
    triangles = np.array([(0, 70_000, 1), (2**15, 70_000, 2), (0, 1, 3)], "i4")
    found = mesh.Mesh(np.zeros((2**17, 2)), triangles).neighbours
    assert found.tolist() == [[-1, 2, -1], [-1, -1, -1], [-1, -1, 0]]


def test_the_index_of_a_large_layer_is_sound():
    count, database = 600**2, sqlite3.connect(":memory:")
    database.execute("CREATE VIRTUAL TABLE r USING rtree(id, x0, x1, y0, y1)")
    rtree.fill(database, "r", np.arange(count), lattice((0, 0, 599, 599), 600).repeat(2, axis=1))
    assert database.execute("SELECT count(*) FROM r WHERE x0 > 99.5").fetchone() == (300_000,)
