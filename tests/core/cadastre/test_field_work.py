"""Bearings and surveyed points on boundaries improve a conflation, and wrong ones are named."""

import numpy as np
import pytest
from osgeo import ogr

import tieline
from support.alignment import HOME, lot, lots, moved, redrawn, shape_of, vertices_of, write
from support.parcels import shapes_of, table_of
from tieline.core.ground import reproject

IN_FEET = (
    "+proj=lcc +lat_0=46.5 +lon_0=3 +lat_1=49 +lat_2=44 +x_0=700000 +y_0=6600000 +ellps=GRS80 "
    "+units=ft"
)
TRUE = lots(10, 6)
DRAWN = redrawn(TRUE, np.random.default_rng(4), 0.15, (0, 0))


def identity(crs="EPSG:2154"):
    far = HOME + np.random.default_rng(0).uniform(-600, 600, (20, 2))
    control = tieline.ControlSet.from_points(far, reproject(far, "EPSG:2154", crs))
    return tieline.fit(control, "poly2", crs=crs)


def fronts(shapes):
    return np.array([vertices_of(shape)[:2] for shape in shapes])


def azimuths(shapes):
    """In degrees, for each lot's front."""
    east, north = np.diff(fronts(shapes), axis=1)[:, 0].T
    return np.degrees(np.arctan2(east, north)) % 360


def quadrant(azimuth):
    """As a deed gives it, for an azimuth between 0° and 180°."""
    seconds = round(3600 * min(azimuth, 180 - azimuth))
    return (
        f"{'NS'[int(azimuth > 90)]} {seconds // 3600}°{seconds // 60 % 60:02}'{seconds % 60:02}\" E"
    )


def conflated(folder, **options):
    old, fit = write(folder / "old.gpkg", DRAWN), identity(options.pop("crs", "EPSG:2154"))
    result = tieline.conflate(fit, old, folder / "out.gpkg", keep="none", **options)
    return shapes_of(folder / "out.gpkg"), {w.code: w for w in result.warnings}, result


def with_bearings(folder, values, backwards=False, **options):
    ends = fronts(DRAWN)[:, ::-1] if backwards else fronts(DRAWN)
    lines = [shape_of(own - HOME, ogr.wkbLineString) for own in ends]
    return conflated(folder, lengths=write(folder / "tape.gpkg", lines, bearing=values), **options)


@pytest.mark.parametrize(
    ("values", "options"),
    [
        (azimuths(TRUE), {}),
        (azimuths(TRUE), {"backwards": True}),
        (azimuths(TRUE) / 0.9, {"bearing_unit": "gon"}),
        (list(map(quadrant, azimuths(TRUE))), {}),
        ([f"{int(angle)}° {angle % 1 * 60:.3f}'" for angle in azimuths(TRUE)], {}),
    ],
)
def test_fronts_take_their_measured_bearings(tmp_path, values, options):
    found, warnings, result = with_bearings(tmp_path, values, **options)
    assert np.std(azimuths(DRAWN) - azimuths(TRUE)) > 0.5
    assert np.abs(azimuths(found) - azimuths(TRUE)).max() < 0.05 and not warnings
    assert result.adjustment.solver.sigma == pytest.approx(0.15, rel=0.25)


def test_another_north_is_allowed_for_and_a_wrong_bearing_is_named(tmp_path):
    values = azimuths(TRUE) + 12.5
    values[7] += 9
    found, warnings, _ = with_bearings(tmp_path, values)
    assert warnings["dropped"].features == ("bearing:8",)
    assert float(warnings["other-north"].message.values["angle"]) == pytest.approx(12.5, abs=0.2)
    assert np.delete(np.abs(azimuths(found) - azimuths(TRUE)), 7).max() < 0.25


def test_a_bearing_that_cannot_be_read_is_named(tmp_path):
    values = ["N 95 E", "eastwards", *map(quadrant, azimuths(TRUE)[2:])]
    lines = [shape_of(own - HOME, ogr.wkbLineString) for own in fronts(DRAWN)]
    metres = np.linalg.norm(np.diff(fronts(TRUE), axis=1)[:, 0], axis=1)
    tape = write(tmp_path / "tape.gpkg", lines, bearing=values, length=metres)
    _, warnings, result = conflated(tmp_path, lengths=tape)
    assert warnings["bearings-unread"].features == ("1", "2")
    assert result.adjustment.tally() == {"length": [60, 0, 0], "bearing": [58, 0, 0]}


@pytest.mark.parametrize(
    ("own", "target"),
    [
        ("csv", "EPSG:2154"),
        ("EPSG:4326", "EPSG:2154"),
        ("EPSG:2154", "EPSG:4326"),
        ("EPSG:2154", IN_FEET),
    ],
)
def test_boundaries_pass_through_the_points_that_were_surveyed_on_them(tmp_path, own, target):
    ends = fronts(TRUE)
    xy = np.vstack([0.7 * ends[:, 0] + 0.3 * ends[:, 1], HOME - 50])
    xy[5, 1] += 2
    names = [f"p{number}" for number in range(len(xy))]
    if own == "csv":
        rows = "".join(f"{name},{x},{y}\n" for name, (x, y) in zip(names, xy.tolist()))
        (points := tmp_path / "points.csv").write_text("id,x,y\n" + rows)
    else:
        placed = reproject(xy, "EPSG:2154", own).tolist()
        shapes = [ogr.CreateGeometryFromWkt(f"POINT ({x!r} {y!r})") for x, y in placed]
        points = write(tmp_path / "points.gpkg", shapes, own, id=names)
    found, warnings, result = conflated(tmp_path, boundary_points=points, crs=target)
    assert warnings["points-unused"].features == ("p60",)
    assert warnings["dropped"].features == ("on-boundary:p5",)

    def misses(shapes):
        places = (ogr.CreateGeometryFromWkt(f"POINT ({x!r} {y!r})") for x, y in xy.tolist())
        return np.delete([s.Boundary().Distance(p) for s, p in zip(shapes, places)], 5)

    found = [moved(shape, lambda xy: reproject(xy, target, "EPSG:2154")) for shape in found]
    assert misses(DRAWN).mean() > 0.07 and misses(found).max() < 0.03
    (row,) = table_of(result.checks, "dropped")
    assert abs(row["before"]) == pytest.approx(2, abs=0.4)
    mark = vertices_of(shapes_of(result.checks, "dropped")[0])[1:2]
    assert reproject(mark, target, "EPSG:2154")[0] == pytest.approx(xy[5], abs=0.01, rel=0)


def test_polygons_and_an_empty_table_are_refused_as_surveyed_points(tmp_path):
    (tmp_path / "p.csv").write_text("x,y\n")
    for points in (write(tmp_path / "p.gpkg", [lot(0, 0, 9, 9)]), tmp_path / "p.csv"):
        with pytest.raises(tieline.InputError, match="no layer of points"):
            conflated(tmp_path, boundary_points=points)
