"""Positions are found in the triangles in which SciPy finds them."""

import numpy as np
import pytest
from scipy.spatial import Delaunay

from tieline.core.models import mesh


# With no steps allowed, every position takes the search that backs up a walk in circles.
@pytest.mark.parametrize("steps", [mesh.MOST_STEPS, 0])
def test_a_position_is_located_in_its_triangle(steps, random, monkeypatch):
    monkeypatch.setattr(mesh, "MOST_STEPS", steps)
    nodes, xy = random.uniform(0, 100, (60, 2)), random.uniform(-10, 110, (500, 2))
    triangles = Delaunay(nodes)
    found = mesh.Mesh(nodes, triangles.simplices).locate(np.vstack([xy, (np.nan, 0)]))
    assert found.tolist() == [*triangles.find_simplex(xy), -1]
