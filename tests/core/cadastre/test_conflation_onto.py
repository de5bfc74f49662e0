"""A conflation ends on a reference, harms no area, and keeps the lengths that are good."""

import numpy as np
import pytest
from osgeo import ogr

import tieline
from support.alignment import (
    HOME,
    corners_of,
    is_valid,
    lot,
    lots,
    moved,
    overlap,
    redrawn,
    shape_of,
    shifted,
    vertices_of,
    write,
)  # fmt: skip
from support.parcels import angles, shapes_of, table_of
from tieline.core.ground import reproject

ROW = [lot(x, 0, x + 20, 30) for x in range(0, 120, 20)]


def fit_by(shift=(0, 0), noise=0.0, more=(), crs="EPSG:2154"):
    """A fit from control far outside, which is so noisy, and ``more`` pairs on the parcels."""
    far = HOME + 600 * np.array([(np.cos(a), np.sin(a)) for a in range(40)])
    target = far + shift + np.random.default_rng(0).normal(0, noise, far.shape)
    source, target = (
        np.vstack([own, *(HOME + pair[n] for pair in more)]) for n, own in enumerate((far, target))
    )
    control = tieline.ControlSet.from_points(source, reproject(target, "EPSG:2154", crs))
    return tieline.fit(control, "translation" if crs == "EPSG:2154" else "affine", crs=crs)


def codes(result):
    return [warning.code for warning in result.warnings]


@pytest.mark.parametrize("crs", ["EPSG:2154", "EPSG:4326"])
def test_the_reach_comes_from_the_fit_s_own_error(tmp_path, crs):
    true = lots()
    old = write(
        tmp_path / "old.gpkg", redrawn(true, np.random.default_rng(1), 0.03, (-99.3, -49.4))
    )
    true = [moved(shape, lambda xy: reproject(xy, "EPSG:2154", crs)) for shape in true]
    reference = write(tmp_path / "reference.gpkg", true, crs)
    sharp = tieline.conflate(
        fit_by((100, 50), 0.01, crs=crs), old, onto=reference, sigma_vertex=0.05
    )
    assert "not-in-place" in codes(sharp)
    tieline.conflate(fit_by((100, 50), 0.5, crs=crs), old, tmp_path / "out.gpkg", onto=reference)
    assert list(map(corners_of, shapes_of(tmp_path / "out.gpkg"))) == list(map(corners_of, true))


def test_a_boundary_that_is_gone_follows_the_register_and_the_rest_the_reference(tmp_path):
    """Two lots have become one, whose front bulges. The line between them is drawn 0.15 m off."""
    merged = shape_of([(40, 0), (50, -0.3), (80, 0), (80, 30), (40, 30)])
    reference = write(tmp_path / "reference.gpkg", [*ROW[:2], merged, *ROW[4:]])
    back = [lot(40, 30, 60, 55)]
    drawn = [
        *ROW[:2],
        lot(40, 0, 60.15, 30),
        lot(60.15, 0, 80, 30),
        *ROW[4:],
        lot(40, 30, 60.15, 55.3),
    ]
    areas = [600, 600, 604, 602, 600, 600, back[0].GetArea()]
    old = write(tmp_path / "old.gpkg", shifted(drawn, (0.3, 0.2)), area=areas)
    result = tieline.conflate(
        fit_by(),
        old,
        tmp_path / "out.gpkg",
        onto=reference,
        reach=1,
        area_field="area",
        sigma_vertex=0.2,
    )
    found = shapes_of(tmp_path / "out.gpkg")
    assert corners_of(found[0]) == corners_of(ROW[0]) and (650050, 6884999.7) in corners_of(
        found[2]
    )
    assert found[6].GetArea() == pytest.approx(500, abs=0.2) and overlap(found) < 1e-6
    assert np.allclose(angles(vertices_of(found[6])[:-1]), 90, atol=0.01) and not result.failing
    row = table_of(result.checks, "areas")[2]
    assert row["warped_area"] == pytest.approx(20.15 * 30) and row["new_area"] == pytest.approx(
        found[2].GetArea()
    )
    sizes = [each["semi_major"] for each in table_of(result.checks, "node_ellipses")]
    assert np.count_nonzero(sizes) == 4


def test_the_reference_s_vertices_are_shared_by_the_lots_on_both_sides(tmp_path):
    bend = [(40, 0), (40.4, 8), (40.7, 15), (40.3, 22), (40, 30)]
    west, east = shape_of([(20, 0), *bend, (20, 30)]), shape_of([(60, 30), *bend[::-1], (60, 0)])
    true = [ROW[0], west, east, *ROW[3:]]
    old = write(tmp_path / "old.gpkg", shifted(ROW, (0.3, 0.2)))
    reference = write(tmp_path / "reference.gpkg", true)
    result = tieline.conflate(fit_by(), old, tmp_path / "out.gpkg", onto=reference, reach=1.5)
    assert list(map(corners_of, shapes_of(tmp_path / "out.gpkg"))) == list(map(corners_of, true))
    assert [row["status"] for row in table_of(result.checks, "boundaries")] == 22 * ["reference"]


def test_buildings_follow_their_parcels_and_do_not_snap(tmp_path):
    house = lot(0.7, 3, 12, 27)
    old, houses = (
        write(tmp_path / f"{n}.gpkg", shifted(s, (-0.5, 0)))
        for n, s in (("old", ROW), ("houses", [house]))
    )
    reference = write(tmp_path / "reference.gpkg", ROW)
    tieline.conflate(fit_by(), old, tmp_path / "out.gpkg", with_=[houses], onto=reference, reach=1)
    (found,) = shapes_of(tmp_path / "out.gpkg", 1)
    assert np.allclose(vertices_of(found), vertices_of(house), atol=0.03)


def test_an_area_that_the_reference_spoils_is_blamed_on_the_reference(tmp_path):
    old = write(tmp_path / "old.gpkg", ROW, area=[600] * 6)
    reference = write(tmp_path / "reference.gpkg", [*ROW[:5], lot(100, 0, 120.9, 30)])
    result = tieline.conflate(fit_by(), old, onto=reference, reach=1.5, area_field="area")
    assert [(w.code, w.features) for w in result.warnings] == [("reference-area", ("6",))]
    assert result.adjustment.failure(5).endswith(
        "A plain warp gives 600.0. The reference gives it that area."
    )


def test_a_reach_without_a_reference_is_refused(tmp_path):
    with pytest.raises(tieline.InputError, match="needs a reference"):
        tieline.conflate(fit_by(), write(tmp_path / "old.gpkg", ROW), reach=1)


def test_a_control_point_that_would_spoil_an_area_is_named_and_not_forced(tmp_path):
    small = [lot(0, 0, 10, 15), lot(10, 0, 20, 15)]
    old = write(tmp_path / "old.gpkg", small, area=[150, 150])
    fit = fit_by(noise=0.5, more=[((0, 0), (-0.7, -0.7)), ((20, 15), (20.05, 15))])
    result = tieline.conflate(fit, old, tmp_path / "out.gpkg", area_field="area", sigma_vertex=0.05)
    (warning,) = [each for each in result.warnings if each.code == "would-harm"]
    assert (
        warning.features == ("control:41",)
        and "Parcel 1 would go from 150.0 to 15" in warning.message
    )
    found = shapes_of(tmp_path / "out.gpkg")
    assert not result.failing and found[0].GetArea() == pytest.approx(150, abs=0.1)
    assert np.linalg.norm(vertices_of(found[1]) - HOME - (20.05, 15), axis=1).min() < 0.02


def test_no_area_of_a_real_town_that_passed_comes_to_fail(data, tmp_path):
    shapes = shapes_of(data / "kastoria" / "cad1925.shp")
    old = write(tmp_path / "old.gpkg", shapes, "EPSG:2100", area=[s.GetArea() for s in shapes])
    control = tieline.read_control(data / "kastoria" / "control.csv")
    fit = tieline.fit(control, "collocation", crs="EPSG:2100")
    result = tieline.conflate(fit, old, tmp_path / "out.gpkg", area_field="area")
    rows = table_of(result.checks, "areas")
    failed = [r["id"] for r in rows if abs(r["warped_area"] - r["registered"]) > r["tolerance"]]
    assert set(result.failing) <= set(failed) and len(failed) == 1
    assert all(map(is_valid, shapes_of(tmp_path / "out.gpkg")))


def with_lengths(folder, noise, factor=1.0):
    """Rough lots with a sharp village beside them, and a length on every front; five are wrong."""
    true, rng = lots(16, 10), np.random.default_rng(4)
    drawn = redrawn(true, rng, noise, (0, 0))
    village = [lot(x, -40, x + 10, -28) for x in range(0, 3000, 20)]
    fronts = [shape_of(vertices_of(shape)[:2] - HOME, ogr.wkbLineString) for shape in drawn]
    metres = np.array([np.linalg.norm(np.diff(vertices_of(s)[:2], axis=0)) for s in true])
    metres[::32] += 3
    lengths = write(
        folder / "lengths.gpkg", fronts, length=factor * metres + rng.normal(0, 0.02, len(metres))
    )
    result = tieline.conflate(
        fit_by(), write(folder / "old.gpkg", drawn + village), lengths=lengths
    )
    columns = result.adjustment.conditions.columns
    return result, columns["status"][columns["kind"] == "length"] == "kept"


@pytest.mark.parametrize("noise", [0.1, 0.3])
def test_good_lengths_tell_the_vertex_sigma_and_are_kept(tmp_path, noise):
    result, is_kept = with_lengths(tmp_path, noise)
    assert result.adjustment.solver.sigma == pytest.approx(noise, rel=0.2)
    assert not is_kept[::32].any() and is_kept.sum() >= 0.95 * 155
    assert "many-dropped" not in codes(result)


def test_lengths_in_another_unit_are_not_believed_and_it_is_said(tmp_path):
    result, is_kept = with_lengths(tmp_path, 0.1, factor=3.28)
    assert not is_kept.any() and "many-dropped" in codes(result)


def test_an_invalid_polygon_gets_no_conditions_of_its_own(tmp_path):
    crossed = shape_of([(0, 50), (30, 50), (30, 80), (10, 80), (10, 40), (0, 40)])
    result = tieline.conflate(fit_by(), write(tmp_path / "old.gpkg", [ROW[0], crossed]))
    assert result.adjustment.tally() == {"right-angle": [4, 0, 0]} and "invalid-input" in codes(
        result
    )
