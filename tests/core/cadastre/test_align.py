"""Boundaries that survive end on the reference, and nothing is spoilt on the way."""

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st
from osgeo import ogr

import tieline
from support.alignment import (
    HOME,
    CutSheets,
    corners_of,
    is_valid,
    lot,
    lots,
    moved,
    overlap,
    redrawn,
    shape_of,
    share_on,
    shifted,
    union,
    vertices_of,
    write,
)  # fmt: skip
from support.parcels import shapes_of, table_of, write_shapes
from tieline.core.cadastre.alignment.corners import pair_corners
from tieline.core.cadastre.alignment.graph import Graph
from tieline.core.ground import reproject


def aligned(folder, old, reference, **options):
    result = tieline.align(
        write(folder / "old.gpkg", old),
        folder / "out.gpkg",
        onto=write(folder / "reference.gpkg", reference),
        **options,
    )
    return shapes_of(folder / "out.gpkg"), result


def codes(result):
    return [warning.code for warning in result.warnings]


def test_redrawn_lots_get_exactly_the_true_corners_at_an_estimated_reach(tmp_path):
    true = lots()
    found, result = aligned(tmp_path, redrawn(true, np.random.default_rng(1)), true)
    assert list(map(corners_of, found)) == list(map(corners_of, true))
    assert result.on_reference == 1 and not result.warnings
    assert result.summary.startswith("100.0 % of the boundaries lie on the reference, at a reach")


def test_a_boundary_takes_the_reference_s_vertices_and_loses_its_own(tmp_path):
    front = [(0, 0), (10, 0.6), (20, 0.8), (30, 0.5), (40, 0)]
    true = shape_of([*front, (40, 30), (0, 30)])
    drawn = shape_of([(17, 30.3), (0.3, 30.2), (0.2, 0.1), (40.3, 0.2), (40.2, 14), (40.1, 30.4)])
    (found,), _ = aligned(tmp_path, [drawn], [true], reach=1.5)
    assert corners_of(found) == corners_of(true) and len(vertices_of(found)) == 8


def test_a_boundary_that_has_moved_stays_and_follows_the_local_shift(tmp_path):
    row = [lot(x, 0, x + 20, 30) for x in range(0, 120, 20)]
    today = [*row[:2], lot(40, 0, 66, 30), lot(66, 0, 80, 30), *row[4:]]
    found, result = aligned(tmp_path, shifted(row, (0.5, 0.4)), today)
    assert np.allclose(
        np.subtract(found[2].GetEnvelope(), HOME.repeat(2)), (40, 60, 0, 30), atol=0.02
    )
    assert result.on_reference == pytest.approx(1 - 60 / 600, abs=1e-3)
    free = [r for r in table_of(result.checks, "boundaries") if r["status"] == "free"]
    assert len(free) == 1 and overlap(found) == 0 and union(found).GetGeometryCount() == 1


def test_a_zone_follows_the_blocks_and_crosses_the_streets_between_them(tmp_path):
    blocks = [lot(x, 0, x + 60, 40) for x in (0, 72, 144)]
    line = shape_of([(-30, 40.7), (240, 40.5)], ogr.wkbLineString)
    (found,), result = aligned(tmp_path, [line], blocks, reach=1.5)
    assert (vertices_of(found)[1:-1] - HOME).tolist() == [
        [x, 40] for x in (0, 60, 72, 132, 144, 204)
    ]
    assert result.on_reference == pytest.approx(180 / 270, abs=1e-3)


def test_a_short_line_that_stands_alone_snaps_and_keeps_its_ends(tmp_path):
    line = shape_of([(10, 0.5), (22, 0.6)], ogr.wkbLineString)
    (found,), _ = aligned(tmp_path, [line], [lot(0, 0, 40, 40)], reach=2)
    assert np.allclose(vertices_of(found) - HOME, [(10, 0), (22, 0)])


def test_the_two_sides_of_a_narrow_strip_do_not_fall_onto_one_line(tmp_path):
    old = [lot(0, 0, 30, 60), lot(30, 0, 31.2, 60), lot(31.2, 0, 60, 60)]
    today = [lot(0, 0, 30, 60), lot(30, 0, 60, 60)]
    found, _ = aligned(tmp_path, shifted(old, (0.1, 0.2)), today, reach=2)
    assert corners_of(found[0]) == corners_of(today[0])
    assert found[1].GetArea() == pytest.approx(72, rel=0.1)


def test_features_far_from_the_reference_keep_every_digit(tmp_path):
    true, far = lots(), shifted(lots(seed=2), (5000.123456, 0))
    found, _ = aligned(tmp_path, [*shifted(true, (0.4, 0.3)), *far, None], true)
    assert found.pop() is None
    assert [shape.ExportToWkb() for shape in found[len(true) :]] == [s.ExportToWkb() for s in far]


@pytest.mark.parametrize("reach", [None, 2])
def test_a_layer_that_is_not_in_place_is_left_alone_with_a_warning(tmp_path, reach):
    old = lots(20, 12, seed=5)
    found, result = aligned(tmp_path, old, lots(20, 12, seed=6), reach=reach)
    assert list(map(corners_of, found)) == list(map(corners_of, old))
    assert codes(result) == ["not-in-place"]


@pytest.mark.parametrize(
    ("own", "theirs"),
    [("EPSG:4326", "EPSG:4326"), ("EPSG:3857", "EPSG:2154"), ("EPSG:2154", "EPSG:4326")],
)
def test_the_reach_is_in_metres_in_any_crs(tmp_path, own, theirs):
    def in_crs(shapes, crs):
        return [moved(shape, lambda xy: reproject(xy, "EPSG:2154", crs)) for shape in shapes]

    true = lots()
    old = write(tmp_path / "old.gpkg", in_crs(shifted(true, (0.6, 0.5)), own), own)
    reference = write(tmp_path / "reference.gpkg", in_crs(true, theirs), theirs)
    assert tieline.align(old, tmp_path / "a.gpkg", onto=reference, reach=0.4).on_reference == 0
    assert tieline.align(old, tmp_path / "b.gpkg", onto=reference, reach=0.9).on_reference == 1
    for found, wanted in zip(shapes_of(tmp_path / "b.gpkg"), in_crs(true, own)):
        assert np.allclose(
            vertices_of(found), vertices_of(wanted), rtol=0 if own == theirs else 1e-12, atol=0
        )


def test_heights_attributes_and_areas_are_kept_and_told(tmp_path):
    drawn = moved(lot(0.2, 0.2, 40.4, 30.3), lambda xy: np.column_stack([xy, xy[:, 0] - HOME[0]]))
    true = shape_of([(0, 0), (20.1, -0.5), (40, 0), (40, 30), (0, 30)])
    old = write(tmp_path / "old.gpkg", [drawn], lot=["17/2"])
    reference = write(tmp_path / "reference.gpkg", [true])
    result = tieline.align(old, tmp_path / "out.gpkg", onto=reference, reach=1, id_field="LOT")
    heights = vertices_of(shapes_of(tmp_path / "out.gpkg")[0])[:, 2]
    assert heights == pytest.approx([0.2, 20.4, 40.4, 40.4, 0.2, 0.2], abs=0.01)
    assert table_of(tmp_path / "out.gpkg", 0) == [{"lot": "17/2"}]
    (row,) = table_of(result.checks, "area_changes")
    assert (row["id"], row["old_area"], row["new_area"]) == pytest.approx(
        ("17/2", 40.2 * 30.1, 1210)
    )


def test_arcs_are_straightened_only_where_they_move(tmp_path):
    x, y = HOME
    discs = [f"CURVEPOLYGON(CIRCULARSTRING({a} {y},{a + 40} {y},{a} {y}))" for a in (x, x + 9000)]
    old = write_shapes(tmp_path / "old.gpkg", discs)
    true = shifted([ogr.CreateGeometryFromWkt(discs[0]).GetLinearGeometry()], (0.2, 0.1))
    reference = write(tmp_path / "reference.gpkg", true)
    result = tieline.align(old, tmp_path / "out.gpkg", onto=reference, reach=1)
    near, far = shapes_of(tmp_path / "out.gpkg")
    assert share_on([near], true) > 0.999 and far.HasCurveGeometry(True)
    assert [(w.code, w.features) for w in result.warnings] == [("arcs", ("1",))]


@settings(max_examples=40, deadline=None, derandomize=True)
@given(st.integers(0, 10**6), st.sampled_from([0.05, 0.5, 2.0]), st.sampled_from([0.5, 3.0, 9.0]))
def test_no_snap_spoils_a_polygon_or_adds_an_overlap(tmp_path_factory, seed, noise, reach):
    """Thin strips, loose sheds that overlap, and a reference of which much has changed."""
    rng, true = np.random.default_rng(seed), lots(5, 3, seed)
    cutter = shape_of(rng.uniform(-20, 110, (2, 2)), ogr.wkbLineString).Buffer(
        rng.uniform(0.1, 2), 1
    )
    pieces = [part for s in true for part in (s.Difference(cutter), s.Intersection(cutter))]
    sheds = [lot(*xy, *(xy + rng.uniform(0.5, 9, 2))) for xy in rng.uniform(-9, 95, (4, 2))]
    old = redrawn([p for p in pieces if not p.IsEmpty()] + sheds, rng, noise)
    found, _ = aligned(
        tmp_path_factory.mktemp("a"), old, true[:11] + lots(5, 3, seed + 1)[9:], reach=reach
    )
    for before, after in zip(old, found):
        assert not is_valid(before) or (
            is_valid(after) and after.GetArea() > before.GetArea() / 3.01
        )
    assert len(found) == len(old) and overlap(found) <= overlap(old) + 0.01


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"onto": None}, "nothing to align to"),
        ({"reach": -1}, "impossible for a reach"),
        ({"reach": float("nan")}, "impossible for a reach"),
        ({"better": "north"}, "no sheet north"),
        ({"id_field": "owner"}, "no field owner"),
        ({"onto": "points.gpkg"}, "points has no boundaries"),
        ({"onto": "degrees.gpkg"}, "coordinates of degrees cannot be in"),
        ({"sources": "degrees.gpkg"}, "coordinates of degrees cannot be in"),
        ({"onto": "empty.gpkg"}, "empty holds no geometry"),
        ({"output": "reference.gpkg", "overwrite": True}, "reference.gpkg"),
        ({"output": "out.tif"}, "no vector format"),
        ({"checks": "checks.shp"}, "ending .gpkg"),
    ],
)
def test_bad_input_is_refused_and_nothing_is_written(tmp_path, monkeypatch, change, words):
    monkeypatch.chdir(tmp_path)
    for name in ("old", "reference"):
        write(tmp_path / f"{name}.gpkg", lots())
    write(tmp_path / "points.gpkg", [shape.Centroid() for shape in lots()])
    write(tmp_path / "degrees.gpkg", lots(), "EPSG:4326")
    write(tmp_path / "empty.gpkg", [None])
    before = {file: file.read_bytes() for file in tmp_path.iterdir()}
    with pytest.raises(tieline.TielineError, match=words):
        tieline.align(
            **({"sources": "old.gpkg", "output": "out.gpkg", "onto": "reference.gpkg"} | change)
        )
    assert {file: file.read_bytes() for file in tmp_path.iterdir()} == before


def test_real_parcels_end_on_the_reference_unspoilt(data, tmp_path):
    folder = data / "alignment" / "chevry"
    old, reference = (shapes_of(folder / f"{name}.gpkg") for name in ("old", "reference"))
    found, result = aligned(tmp_path, old, reference, reach=3)
    assert share_on(found, reference) == pytest.approx(result.on_reference, abs=0.01)
    assert result.on_reference > 0.5 and table_of(result.checks, "doubts")
    assert all(map(is_valid, found)) and overlap(found) <= overlap(old) + 1e-3


def test_the_corners_of_cut_sheets_end_on_their_true_places(data, tmp_path):
    true = shapes_of(data / "kastoria" / "cad1925.shp")
    cut = CutSheets(true, tmp_path, seed=3, crs="EPSG:2100")
    tieline.align(cut.files, tmp_path / "out.gpkg", onto=cut.reference)
    right, wrong = cut.corners(tmp_path / "out.gpkg")
    (_, gaps), (covered_twice, left) = map(
        cut.seam_faults, (cut.drawn, shapes_of(tmp_path / "out.gpkg"))
    )
    assert right > 0.98 and wrong < 0.002 and covered_twice < 1e-3 and left < gaps / 10


@pytest.mark.parametrize("job", ["align", "conflate"])
def test_a_crossing_that_has_become_two_junctions_is_split(tmp_path, job):
    old = [lot(x, y, x + 30, y + 30) for y in (0, 30) for x in (0, 30)]
    today = [lot(0, 0, 31.2, 30), lot(31.2, 0, 60, 30), *old[2:]]
    found, result = aligned(tmp_path, shifted(old, (0.2, 0.1)), today, reach=2)
    if job == "conflate":
        control = tieline.ControlSet.from_points(*[vertices_of(old[0])[:4]] * 2)
        fit, onto = tieline.fit(control, crs="EPSG:2154"), tmp_path / "reference.gpkg"
        tieline.conflate(fit, tmp_path / "old.gpkg", tmp_path / "c.gpkg", onto=onto, reach=2)
        found = shapes_of(tmp_path / "c.gpkg")
    assert all(map(is_valid, found)) and result.on_reference == 1
    assert [new.SymDifference(true).GetArea() for new, true in zip(found, today)] == [0] * 4


def test_a_small_parcel_is_not_pulled_out_of_shape_unless_it_becomes_a_surveyed_one(tmp_path):
    """Both strips are 5 m wide. The reference has the west one as 7 m, and not the east one."""
    row = [lot(x, 0, x + 20, 30) for x in range(0, 120, 20)]
    old = [*row, lot(-5, 0, 0, 30), lot(120, 0, 125, 30)]
    found, result = aligned(
        tmp_path, old, [*row, lot(-7, 0, 0, 30), lot(127, -9, 150, 39)], reach=3
    )
    assert found[6].GetArea() == pytest.approx(210)
    assert found[7].GetArea() == pytest.approx(150, rel=0.2)
    assert [(w.code, w.features) for w in result.warnings] == [("area-change", ("7",))]


def test_a_corner_prefers_the_twin_that_has_all_its_edges():
    """A junction of three lies midway between such a junction and a plain corner."""

    def stars(*each):
        xy = np.array([np.add(at, arm) for at, arms in each for arm in [(0, 0), *arms]], float)
        hubs = np.cumsum([0, *(1 + len(arms) for _, arms in each)])
        edges = [(hub, hub + n + 1) for hub, (_, arms) in zip(hubs, each) for n in range(len(arms))]
        return Graph(xy, np.array(edges), np.ones(len(edges), bool))

    three = [(-20, 0), (20, 0), (0, 20)]
    layer, reference = stars(((0, 0), three)), stars(((-0.5, 0), three[1:]), ((0.5, 0), three))
    found = pair_corners(layer, reference, np.full(4, 2.0))
    assert (found.nodes.tolist(), found.twins.tolist()) == ([0], [3])
