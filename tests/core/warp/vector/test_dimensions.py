"""Every kind of dimension that ezdxf draws shows its new length after a warp."""

import math
import re

import ezdxf
import pytest

import tieline
from tieline.core.geometry import lattice

GRID = lattice((0, 0, 600, 600), 3)
TRIPLED = tieline.fit(tieline.ControlSet.from_points(GRID, 3 * GRID), "similarity")
#: Each kind, and what it measures before the warp.
KINDS = {
    "rotated": (lambda m, **k: m.add_linear_dim((0, 9), (10, 20), (40, 60), angle=90, **k), 40),
    "aligned": (lambda m, **k: m.add_aligned_dim((10, 20), (40, 60), 5, **k), 50),
    "radius": (lambda m, **k: m.add_radius_dim((10, 20), radius=7, angle=30, **k), 7),
    "diameter": (lambda m, **k: m.add_diameter_dim((10, 20), radius=7, angle=30, **k), 14),
    "x": (lambda m, **k: m.add_ordinate_x_dim((12, 31), (0, 5), origin=(2, 1), **k), 10),
    "y": (lambda m, **k: m.add_ordinate_y_dim((12, 31), (5, 0), origin=(2, 1), **k), 30),
    "arc": (lambda m, **k: m.add_arc_dim_cra((10, 20), 8, 20, 110, 3, **k), 4 * math.pi),
}


def shown(path):
    (dimension,) = ezdxf.readfile(path).modelspace().query("DIMENSION ARC_DIMENSION")
    texts = [part.plain_text() for part in dimension.get_geometry_block().query("MTEXT")]
    return float(re.search(r"\d+[.,]?\d*", " ".join(texts))[0].replace(",", "."))


@pytest.mark.parametrize("factor", [1, 10])
@pytest.mark.parametrize("kind", KINDS)
def test_a_dimension_shows_what_it_now_measures(kind, factor, tmp_path):
    drawing, (add, length) = ezdxf.new(setup=True), KINDS[kind]
    add(drawing.modelspace(), override={"dimlfac": factor, "dimdec": 2, "dimzin": 0}).render()
    drawing.saveas(tmp_path / "in.dxf")
    tieline.warp_vector(TRIPLED, tmp_path / "in.dxf", tmp_path / "out.dxf")
    before, after = (shown(tmp_path / name) for name in ("in.dxf", "out.dxf"))
    assert [before, after] == pytest.approx([factor * length, 3 * factor * length], abs=0.01)
