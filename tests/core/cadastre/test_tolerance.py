"""The legal tolerance on an area, against values worked out by hand from its formula."""

import numpy as np
import pytest

import tieline
from support.parcels import table_of, write_shapes

SQUARE = np.array([(0, 0), (1, 0), (1, 1), (0, 1)], float)
HOME = np.array([650000.0, 6885000.0])


@pytest.mark.parametrize(
    "rule, at_625, at_10000",
    [
        # The fourth roots of these areas are 5 and 10, and their square roots 25 and 100.
        ("taiwan-1200", 15.0, 95.0),
        ("japan-ko1", 1.0, 5.5),
        ("japan-ko2", 2.5, 15.0),
        ("japan-ko3", 5.0, 30.0),
        ("japan-otsu1", 7.5, 50.0),
        ("japan-otsu2", 15.0, 95.0),
        ("japan-otsu3", 30.0, 190.0),
        ("0, 1", 125.0, 1000.0),
    ],
)
def test_the_checks_state_the_tolerance_of_the_rule(rule, at_625, at_10000, tmp_path):
    lots = [HOME + 25 * SQUARE, HOME + (50, 0) + 100 * SQUARE]
    source = write_shapes(tmp_path / "in.gpkg", lots, registered=[625, 10000])
    marks = HOME - 100 + 400 * SQUARE
    control = tieline.ControlSet.from_points(marks, marks, "EPSG:2154")
    fit = tieline.fit(control, "translation", sigma_target=0.01)
    tieline.conflate(fit, source, tmp_path / "out.gpkg", area_field="registered", tolerance=rule)
    rows = table_of(tmp_path / "out_checks.gpkg", "areas")
    assert [row["tolerance"] for row in rows] == pytest.approx([at_625, at_10000], abs=0.01)
