import numpy as np
import pytest

import tieline
from support.files import read_vector, vertices


@pytest.mark.parametrize("degrees", [30, -55])
def test_drawn_ellipses_lie_along_the_direction_that_lines_leave_loose(degrees, cli, tmp_path):
    along = np.exp(1j * np.radians(degrees))
    # Eight lines run one way and only two cross them, so the map slides along the eight.
    ends = [(1j * k - 400, 1j * k + 400) for k in range(-350, 351, 100)]
    ends += [(k - 400j, k + 400j) for k in (-300, 300)]
    lines = (np.array(ends) * along).view(float).reshape(-1, 2, 2)
    control = tieline.ControlSet([tieline.Feature(n, line, line) for n, line in enumerate(lines)])
    tieline.write_control(control, tmp_path / "c.csv")
    drawn = ("--layers", "q.gpkg", "--exaggeration", 1)
    assert cli("fit", "c.csv", "--model", "translation", "--sigma-target", 2, *drawn)[0] == 0
    for _, shape, values in read_vector(tmp_path / "q.gpkg", "ellipses"):
        ring = vertices(shape)[:-1, :2] @ (1, 1j)
        upright = (ring - ring.mean()) / along
        # Each line is two observations of σ 2: four along the eight, and sixteen across them.
        assert np.hypot(upright.real / 1, upright.imag / 0.5) == pytest.approx(1)
        assert values["direction"] == pytest.approx(degrees)
    ellipse = tieline.fit(control, "translation", sigma_target=2).ellipses((0, 0))
    assert ellipse.contains(0.9 * np.array([along.real, along.imag]))
    assert not ellipse.contains(0.9 * np.array([along.real, -along.imag]))
