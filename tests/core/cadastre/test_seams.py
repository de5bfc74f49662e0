"""Sheets are joined without an overlap or a sliver, and a road between them stays."""

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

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
    union,
    write,
)  # fmt: skip
from support.parcels import shapes_of, table_of
from tieline.core.ground import reproject

WEST = [lot(0, y, 40, y + 25) for y in range(0, 150, 25)]


def joined(folder, west, east, output="out.gpkg", **options):
    files = [write(folder / f"{name}.gpkg", own) for name, own in (("west", west), ("east", east))]
    result = tieline.align(files, folder / output, **options)
    return shapes_of(folder / output), result


def is_seamless(shapes):
    whole = union(shapes)
    is_one = whole.GetGeometryName() == "POLYGON"
    return is_one and sum(ring.GetArea() > 1e-9 for ring in whole) == 1


@pytest.mark.parametrize("gap", [0.8, -0.8])
@pytest.mark.parametrize(("better", "share"), [((), 0.5), ("west", 0), (["east.gpkg"], 1)])
def test_equals_meet_in_the_middle_and_a_better_sheet_stays(tmp_path, gap, better, share):
    east = shifted(WEST, (40 + gap, 0.3))
    found, result = joined(tmp_path, WEST, east, better=better)
    assert found[2].GetEnvelope()[1] - HOME[0] == pytest.approx(40 + share * gap, abs=1e-6)
    assert len(corners_of(found[2]) & corners_of(found[8])) == 2
    assert is_seamless(found) and overlap(found) == 0 and not result.warnings
    if better:
        kept, given = (found[6:], east) if share else (found[:6], WEST)
        assert list(map(corners_of, kept)) == list(map(corners_of, given))
    assert [row["sheet"] for row in table_of(tmp_path / "out.gpkg", "out")] == 6 * ["west"] + 6 * [
        "east"
    ]


def test_a_road_between_two_sheets_is_no_gap(tmp_path):
    east = shifted(WEST, (44, 0))
    found, _ = joined(tmp_path, WEST, east)
    assert list(map(corners_of, found)) == list(map(corners_of, WEST + east))


def test_a_lane_stays_open_beside_a_seam_that_closes(tmp_path):
    east = shifted(WEST[:4], (39.7, 0)) + [lot(42.2, y, 79.7, y + 25) for y in (100, 125)]
    found, _ = joined(tmp_path, WEST, east)
    assert found[1].Distance(found[7]) == 0 and overlap(found) == 0
    assert found[5].Distance(found[11]) > 2.2


def test_an_overlap_beyond_the_reach_is_cut_from_the_lesser_sheet_and_named(tmp_path):
    east = shifted(WEST, (40.2, 0))
    east[2] = shape_of([(40.2, 50), (80.2, 50), (80.2, 75), (40.2, 75), (32, 62)])
    found, result = joined(tmp_path, WEST, east, reach=1, better="west")
    assert (
        overlap(found) < 1e-6 and is_seamless(found) and found[2].GetArea() == pytest.approx(1000)
    )
    assert [(w.code, w.features) for w in result.warnings] == [("wide-overlap", ("east/3",))]
    (patch,) = table_of(result.checks, "patches")
    assert (patch["kind"], patch["area"]) == ("overlap", pytest.approx(100, abs=5))


def test_a_parcel_on_both_sheets_is_kept_twice_and_named(tmp_path):
    found, result = joined(tmp_path, WEST, [*shifted(WEST, (40, 0)), WEST[2]], reach=1)
    assert found[-1].GetArea() == found[2].GetArea() == 1000
    assert [(w.code, w.features) for w in result.warnings] == [("drawn-twice", ("east/7",))]


def test_a_sliver_that_cannot_snap_goes_to_the_parcel_beside_it_but_a_yard_stays(tmp_path):
    east = shifted(WEST, (40, 0))
    east[1] = shape_of(
        [(40, 25), (80, 25), (80, 50), (40, 50), (40, 38), (46, 38), (46, 30), (40, 30)]
    )
    reference = write(tmp_path / "reference.gpkg", [lot(0, 0, 40, 150), lot(40.5, 100, 80, 125)])
    east[4] = lot(40.5, 100, 80, 125)
    found, result = joined(tmp_path, WEST, east, reach=1, better="west", onto=reference)
    assert union(found).GetArea() == pytest.approx(80 * 150 - 48, abs=1)
    assert [(p["kind"], p["id"]) for p in table_of(result.checks, "patches")] == [("gap", "east/5")]


def test_sheets_of_other_crss_and_fields_become_one_layer_of_any_format(tmp_path):
    in_degrees = [
        moved(s, lambda xy: reproject(xy + np.array([40.4, 0]), "EPSG:2154", "EPSG:4326"))
        for s in WEST
    ]
    files = [
        write(tmp_path / "west.gpkg", WEST, lot=list("abcdef")),
        write(tmp_path / "east.gpkg", in_degrees, "EPSG:4326", price=range(6)),
    ]
    tieline.align(files, tmp_path / "all.shp")
    rows = table_of(tmp_path / "all.shp", 0)
    assert rows[0] == {"sheet": "west", "lot": "a", "price": None}
    assert rows[-1] == {"sheet": "east", "lot": None, "price": 5}
    assert is_seamless(shapes_of(tmp_path / "all.shp"))


@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.integers(0, 10**6), st.sampled_from([None, 2.0]), st.booleans())
def test_any_cut_of_a_block_closes_again(tmp_path_factory, seed, reach, has_reference):
    rng, true, folder = np.random.default_rng(seed), lots(7, 5, seed), tmp_path_factory.mktemp("s")
    middles = np.array([shape.Centroid().GetPoint_2D() for shape in true])
    seats = middles[rng.choice(len(true), 3, replace=False)]
    sheet_of = np.linalg.norm(middles[:, None] - seats, axis=2).argmin(axis=1)
    files = [
        write(folder / f"{n}.gpkg", redrawn(own, rng, 0.1, rng.uniform(-0.4, 0.4, 2)))
        for n in range(3)
        if (own := [shape for shape, sheet in zip(true, sheet_of) if sheet == n])
    ]
    onto = write(folder / "reference.gpkg", true[::3]) if has_reference else None
    tieline.align(files, folder / "out.gpkg", reach=reach, onto=onto)
    found = shapes_of(folder / "out.gpkg")
    assert len(found) == len(true) and all(map(is_valid, found))
    assert overlap(found) < 1e-5 and is_seamless(found)


def test_a_ditch_between_sheets_that_already_meet_exactly_stays(tmp_path):
    east = shifted(WEST[:4], (40, 0)) + [lot(41.5, y, 80, y + 25) for y in (100, 125)]
    found, _ = joined(tmp_path, WEST, east)
    assert [shape.GetArea() for shape in found] == [shape.GetArea() for shape in WEST + east]
