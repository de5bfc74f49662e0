"""Bounds that cross the date line."""

import json

import numpy as np
import pytest
from osgeo import gdal

import tieline
from support.files import write_raster
from support.wide import convert
from tieline.core.formats.bounds import read_bounds
from tieline.core.geometry import lattice


@pytest.mark.parametrize(
    "typed, degrees_in_unit, bounds",
    [
        ("179°30'E 51°N 179°45'W 52°N", 1.0, (179.5, 51, 180.25, 52)),
        ("170 -20 -170 -10", 1.0, (170, -20, 190, -10)),
        ("199 50 -199 51", 0.9, (199, 50, 201, 51)),
        ("-1 50 1 51", 1.0, (-1, 50, 1, 51)),
    ],
)
def test_the_east_of_a_sheet_lies_beyond_its_west(typed, degrees_in_unit, bounds):
    assert read_bounds(typed, degrees_in_unit) == pytest.approx(bounds)


@pytest.mark.parametrize(
    "typed, degrees_in_unit, words",
    [
        ("5000 0 -5000 9", None, "West must be less than east"),
        ("12 50 11 51", 1.0, "West must be less than east"),
        ("1 50 -1 51", 1.0, "no longitudes and latitudes of one sheet"),
    ],
)
def test_swapped_bounds_are_not_taken_to_cross_it(typed, degrees_in_unit, words):
    with pytest.raises(tieline.InputError, match=words):
        read_bounds(typed, degrees_in_unit)


@pytest.mark.parametrize("longitude", [178.4, -179.5])
def test_swapped_targets_are_noticed_on_either_side_in_fiji(longitude, tmp_path):
    source = lattice((0, 0, 900, 900), 2)
    target = convert([longitude, -17], "EPSG:4326", "EPSG:3460") + source

    def warnings(xy):
        path, header = tmp_path / "control.csv", "source_x,source_y,target_x,target_y"
        np.savetxt(path, np.hstack([source, xy]), "%.3f", ",", header=header, comments="")
        return [notice.code for notice in tieline.read_control(path, crs="EPSG:3460").notices]

    assert "swapped-axes" in warnings(target[:, ::-1]) and "swapped-axes" not in warnings(target)


def test_tiles_on_both_sides_have_the_whole_belt_for_bounds(tmp_path):
    scan = write_raster(tmp_path / "scan.tif", np.full((200, 300), 90, "u1"))
    corners = (lattice(box, 2) for box in ((0, -200, 300, 0), (177, -18, 183, -14)))
    fit = tieline.fit(tieline.ControlSet.from_points(*corners), crs="EPSG:4326", projection="none")
    for output in ("o.mbtiles", "tiles"):
        tieline.warp_raster(fit, scan, tmp_path / output)
    in_database = gdal.Open(str(tmp_path / "o.mbtiles")).GetMetadata()["bounds"].split(",")
    (description,) = (tmp_path / "tiles").glob("*.json")
    for bounds in (in_database, json.loads(description.read_text())["bounds"]):
        assert np.array(bounds, float) == pytest.approx([-180, -18, 180, -14], abs=0.05)
