"""The figures of a conflation's report, against those of the layers that it wrote."""

import re

import numpy as np
import pytest

import tieline
from support.parcels import rings_of, write_shapes
from support.reports import words_of

SQUARE = np.array([(0, 0), (1, 0), (1, 1), (0, 1)], float)
HOME = np.array([650000.0, 6885000.0])


def test_it_says_how_far_the_nodes_were_shifted(random, tmp_path):
    houses = [random.normal(HOME + (40 * n, 0) + 15 * SQUARE, 0.1) for n in range(20)]
    marks = HOME - 500 + 2000 * SQUARE
    fit = tieline.fit(tieline.ControlSet.from_points(marks, marks, "EPSG:2154"), sigma_target=0.01)
    source, output = write_shapes(tmp_path / "in.gpkg", houses), tmp_path / "out.gpkg"
    tieline.conflate(fit, source, output, sigma_vertex=0.1, report=tmp_path / "report.html")
    shifts = np.hypot(*(np.vstack(rings_of(output)) - np.vstack(houses)).T)
    row = re.search(r"plain warp (\S+) m (\S+) m (\S+) m", words_of(tmp_path / "report.html"))
    expected = [np.median(shifts), np.quantile(shifts, 0.95), shifts.max()]
    assert list(map(float, row.groups())) == pytest.approx(expected, abs=0.0006)
