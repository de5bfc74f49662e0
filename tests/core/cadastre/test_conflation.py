"""Conflation keeps shapes, areas and neighbours, and says what it could not keep."""

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st
from osgeo import ogr
from scipy.spatial import cKDTree

import tieline
from support.files import write_vector
from support.parcels import (
    angles,
    area,
    building_figures,
    check_errors,
    distortion,
    fit_over,
    polygon,
    redrawn_buildings,
    rings_of,
    shapes_of,
    table_of,
    topology,
    write_shapes,
)
from tieline.core.ground import reproject
from tieline.core.sample.cadastre import write_cadastre

HOME = np.array([650000.0, 6885000.0])
SQUARE = np.array([(0, 0), (1, 0), (1, 1), (0, 1)], float)


def block(columns=6, rows=2, size=(15, 30)):
    return [HOME + np.add(SQUARE, (i, j)) * size for j in range(rows) for i in range(columns)]


def bricks():
    """Two rows of lots, whose corners lie on each other's back edges."""
    cuts = ([0, 20, 40, 60, 80], [0, 12, 33, 51, 80])
    return [
        HOME + (a, 30 * j) + SQUARE * (b - a, 30)
        for j, own in enumerate(cuts)
        for a, b in zip(own, own[1:])
    ]


def redrawn(rings, rng, noise=0.1):
    """A vertex that neighbours share is drawn once."""
    nodes, each = np.unique(np.vstack(rings), axis=0, return_inverse=True)
    return np.split(
        (nodes + rng.normal(0, noise, nodes.shape))[each.ravel()],
        np.cumsum(list(map(len, rings)))[:-1],
    )


def shift(by=(0, 0), more=(), crs="EPSG:2154"):
    """A fit that only shifts, with ``more`` pairs of control."""
    far = HOME - 500 + SQUARE * 1200
    source, target = (
        np.vstack([far, *(s for s, _ in more)]),
        np.vstack([far + by, *(t for _, t in more)]),
    )
    return tieline.fit(
        tieline.ControlSet.from_points(source, target),
        "translation",
        crs=crs,
        sigma_source=0.1,
        sigma_target=0.005,
    )


@pytest.fixture
def run(tmp_path):
    def run(shapes, fit=None, columns=None, **options):
        (tmp_path / "in.gpkg").unlink(missing_ok=True)
        source = write_shapes(tmp_path / "in.gpkg", shapes, **columns or {})
        before, options = source.read_bytes(), {"sigma_vertex": 0.1, "overwrite": True} | options
        result = tieline.conflate(fit or shift(), source, run.output, **options)
        assert source.read_bytes() == before
        return result

    run.output, run.checks = tmp_path / "out.gpkg", tmp_path / "out_checks.gpkg"
    return run


def named(result, code):
    return [
        name for warning in result.warnings if warning.code == code for name in warning.features
    ]


@pytest.mark.parametrize("file, sigma", [("bati_95430", None), ("cadastre_bati_95430", 0.1)])
def test_real_buildings_come_back_square_and_true(file, sigma, data, tmp_path):
    fit, source, truth = redrawn_buildings(data / "buildings" / f"{file}.shp", tmp_path)
    figures = building_figures(
        fit, source, truth, tieline.conflate(fit, source, area_field="area", sigma_vertex=sigma)
    )
    assert figures["right"] > 0.9 and figures["areas"] > 0.95 and figures["error"] < 0.85
    assert 0.9 < figures["held"] < 0.98


def test_skew_corners_are_left_and_planted_errors_are_named(data, run, tmp_path, random):
    fit, source, truth = redrawn_buildings(data / "buildings" / "bati_95430.shp", tmp_path)
    areas = np.array(list(map(area, truth)))
    areas[::7] += (
        3
        * (0.25 + 0.07 * areas[::7] ** 0.25)
        * areas[::7] ** 0.5
        * random.choice([-1, 1], len(areas[::7]))
    )
    skew = [truth[0][0] + (30 * i, 400) + SQUARE @ [[12, 0], [1.8, 10]] for i in range(40)]
    drawn = [*rings_of(source), *map(distortion, redrawn(skew, random))]
    result = run(drawn, fit, {"area": [*areas, *map(area, skew)]}, area_field="area")
    planted, found = (
        {str(row + 1) for row in range(0, len(areas), 7) if areas[row] > 0},
        set(named(result, "area-error")),
    )
    assert len(found & planted) >= 0.9 * len(planted) and len(found - planted) <= 2
    assert np.abs(np.array(list(map(angles, rings_of(run.output)[-40:]))) - 90).min() > 5


def test_kastoria_stays_whole_and_meets_its_control_and_its_checks(data, tmp_path):
    fit = tieline.fit(
        tieline.read_control(data / "kastoria" / "control.csv"), "collocation", crs="EPSG:2100"
    )
    result = tieline.conflate(fit, source := data / "kastoria" / "cad1925.shp", tmp_path / "k.shp")
    before, after = (topology(shapes_of(path)) for path in (source, tmp_path / "k.shp"))
    assert after["parts"] == before["parts"] and all(after[key] <= before[key] for key in before)
    alone, conflated = check_errors(fit, result)
    misses = [
        c["after"]
        for c in table_of(result.checks, "conditions")
        if (c["kind"], c["status"]) == ("control", "kept")
    ]
    assert conflated < 1.03 * alone and len(misses) > 500 and max(misses) < 0.04


def test_hamden_has_no_new_gap_or_overlap(data, tmp_path, random):
    shapes = [
        s for s in shapes_of(data / "plats" / "hamden.gpkg") if 210000 < s.GetEnvelope()[2] < 211500
    ]
    source = write_shapes(
        tmp_path / "h.gpkg",
        [s.ExportToWkt() for s in shapes],
        "EPSG:26956",
        area=[s.GetArea() for s in shapes],
    )
    fit = fit_over(np.array([s.Centroid().GetPoint_2D() for s in shapes]), random, crs="EPSG:26956")
    result = tieline.conflate(fit, source, area_field="area")
    assert (
        topology(list(map(ogr.CreateGeometryFromWkb, result.shapes[0]))) == topology(shapes)
        and not result.failing
    )


@pytest.mark.parametrize("noise", [0, 0.1])
def test_t_junctions_are_gapless_and_on_their_edges(noise, run, random):
    run(redrawn(bricks(), random, noise), fit_over(np.vstack(bricks()), random, 60), keep="none")
    assert topology(shapes_of(run.output)) == {"invalid": 0, "parts": 1, "holes": 0, "overlap": 0}
    turns = np.concatenate(list(map(angles, rings_of(run.output))))
    assert (turns < 0.01).sum() == 6


@settings(max_examples=12)
@given(st.integers(0, 10**6))
def test_buildings_stay_inside_their_parcels(tmp_path_factory, seed):
    rng, folder = np.random.default_rng(seed), tmp_path_factory.mktemp("inside")
    lots = redrawn(block(3, 1), rng)
    houses = [
        (lot[0] + (lot[1] - lot[0]) * u + (lot[3] - lot[0]) * v)
        for lot in lots
        for u, v in [np.split(SQUARE * (0.5, 0.3) + rng.uniform(0.002, 0.01, (4, 2)), 2, axis=1)]
    ]
    parcels = write_shapes(folder / "lots.gpkg", lots, area=[450] * 3)
    tieline.conflate(
        shift(),
        parcels,
        out := folder / "o.gpkg",
        with_=[write_shapes(folder / "houses.gpkg", houses)],
        area_field="area",
        sigma_vertex=0.1,
    )
    for lot, house, *drawn in zip(
        shapes_of(out, "lots"),
        shapes_of(out, "houses"),
        shapes_of(parcels),
        shapes_of(folder / "houses.gpkg"),
    ):
        assert lot.Contains(house) or not drawn[0].Contains(drawn[1])


def test_a_curved_front_is_not_straightened_and_a_straight_one_is(run, random):
    x = np.arange(0, 200, 10.0)
    fronts = [
        HOME + np.column_stack([x, y]) for y in (x**2 / 1200, 100 + random.normal(0, 0.1, 20))
    ]
    run([np.vstack([front, front[[-1, 0]] + (0, 40)]) for front in fronts])
    curved, straight = (ring[:20] for ring in rings_of(run.output))
    assert np.abs(curved - fronts[0]).max() < 0.15 and angles(straight)[1:-1].max() < 0.01


def test_parallel_sides_are_kept_only_if_asked(run, random):
    lot = redrawn([HOME + np.array([(0, 0), (40, 0), (48, 20), (-5, 20)])], random)
    for keep, is_parallel in (("parallel", True), ("right-angles", False)):
        run(lot, keep=keep)
        assert (abs(angles(rings_of(run.output)[0])[1:3].sum() - 180) < 1e-3) == is_parallel


@pytest.mark.parametrize(
    "crs", ["EPSG:4326", "EPSG:3857", "+proj=tmerc +lon_0=2 +ellps=GRS80 +units=us-ft"]
)
@pytest.mark.parametrize("unit, size", [("ping", 400 / 121), ("ha", 1e4)])
def test_shapes_and_areas_are_those_on_the_ground(crs, unit, size, run, random):
    ground, far = "+proj=tmerc +lat_0=49 +lon_0=2 +ellps=GRS80", SQUARE * 300 - 100
    fit = tieline.fit(
        tieline.ControlSet.from_points(HOME + far, reproject(far, ground, crs)),
        "projective",
        crs=crs,
    )
    result = run(
        redrawn(block(), random), fit, {"a": [450 / size] * 12}, area_field="A", area_unit=unit
    )
    rings = [reproject(ring, crs, ground) for ring in rings_of(run.output)]
    assert np.abs(np.array(list(map(angles, rings))) - 90).max() < 0.01
    assert np.allclose(list(map(area, rings)), 450, atol=0.3) and not result.failing


def test_a_mirrored_source_in_pixels_is_conflated(run, random):
    far = HOME + SQUARE * 300
    fit = tieline.fit(tieline.ControlSet.from_points((far - HOME) * (5, -5), far), crs="EPSG:2154")
    run(
        [(ring - HOME) * (5, -5) for ring in redrawn(block(), random)],
        fit,
        {"a": [450] * 12},
        area_field="a",
    )
    assert np.abs(np.array(list(map(angles, rings_of(run.output)))) - 90).max() < 0.01


def test_control_and_lengths_are_met_unless_they_contradict_the_rest(run, random, tmp_path):
    truth = block()
    drawn = redrawn(truth, random)
    lines = [
        f"LINESTRING({a[0]} {a[1]},{b[0]} {b[1]})"
        for a, b in (drawn[1][:2], drawn[4][1:3], (HOME - 9, HOME))
    ]
    lengths = write_shapes(
        tmp_path / "tape.gpkg", lines, length=[15.1, 32, 5], sigma=[0.001, None, None]
    )
    result = run(
        drawn,
        shift(more=[(drawn[0][0], truth[0][0]), (drawn[11][2], truth[11][2])]),
        lengths=lengths,
    )
    rings = rings_of(run.output)
    assert np.abs([rings[0][0] - truth[0][0], rings[11][2] - truth[11][2]]).max() < 0.005
    assert abs(np.linalg.norm(rings[1][1] - rings[1][0]) - 15.1) < 1e-3
    assert named(result, "dropped") == ["length:2"] and named(result, "lengths-unused") == ["3"]
    assert [c["id"] for c in table_of(run.checks, "dropped")] == ["length:2"]


def test_surveyed_corners_win_over_a_right_angle(run):
    lot = block(1, 1)[0]
    surveyed = lot + np.array([(0, 0), (0, 0), (0.25, 0), (0.25, 0)])
    run([lot], shift(more=list(zip(lot, surveyed))))
    assert np.abs(rings_of(run.output)[0] - surveyed).max() < 0.005
    assert {c["kind"] for c in table_of(run.checks, "dropped")} == {"right-angle"}


def test_fixed_parcels_and_all_outside_the_area_stay_exactly(run, random, tmp_path):
    drawn = redrawn(block(40), random)
    within = write_shapes(tmp_path / "area.gpkg", [HOME + (-300, -300) + SQUARE * (800, 700)])
    run(
        drawn, shift((0.5, 0.3)), {"done": ["yes"] + ["no"] * 79}, fixed_field="done", within=within
    )
    moves = np.array([np.abs(new - old).max() for new, old in zip(rings_of(run.output), drawn)])
    assert not moves[[0, *range(34, 40)]].any() and moves[10:25].min() > 0.3 and moves[33] < 0.1
    assert topology(shapes_of(run.output)) == {"invalid": 0, "parts": 1, "holes": 0, "overlap": 0}
    with pytest.raises(tieline.InputError, match="already in the target's coordinates"):
        run(drawn, shift((5000, 0)), within=within)


def test_a_condition_that_is_switched_off_is_not_used(run, random):
    lot = redrawn(block(1, 1), random)
    run(lot, columns={"a": [452]}, area_field="a", keep="none")
    assert abs(area(rings_of(run.output)[0]) - 452) < 0.2
    result = run(
        lot,
        columns={"a": [452]},
        area_field="a",
        keep="none",
        off="area:1,area:9",
        tolerance="0.01,0",
    )
    assert np.allclose(rings_of(run.output)[0], lot[0], atol=1e-6, rtol=0) and result.failing == (
        "1",
    )
    assert {"unknown-condition", "out-of-tolerance"} <= {w.code for w in result.warnings}


def test_bad_features_are_named_and_the_others_conflated(run, random):
    lots = redrawn(block(), random)
    bow, arc = (
        HOME + 100 + SQUARE[[0, 1, 3, 2]] * 20,
        "CURVEPOLYGON(CIRCULARSTRING(650200 6885000,650220 6885000,650200 6885000))",
    )
    areas = ["450,0", "n/a", None, "0", *["450"] * 8, "400", "450", "314,2"]
    result = run(
        [*lots, bow, None, arc],
        columns={"a": areas, "lot": [f"L{i}" for i in range(15)]},
        area_field="a",
        id_field="lot",
    )
    codes = ("area-text", "no-area", "invalid-input", "no-geometry", "arcs")
    assert [named(result, code) for code in codes] == [
        ["L1"],
        ["L2", "L3"],
        ["L12"],
        ["L13"],
        ["L14"],
    ]
    assert (
        len(shapes_of(run.output)) == 15 and [row["a"] for row in table_of(run.output, 0)] == areas
    )
    assert [row["status"] for row in table_of(run.checks, "areas")].count("pass") == 10


def test_heights_and_holes_are_kept(run, random):
    outer, hole = redrawn([HOME + SQUARE * 30, HOME + 10 + SQUARE * 8], random)
    rings = ",".join(
        polygon(np.array(ring))[8:-1].replace(",", " 7,").replace(")", " 7)")
        for ring in (outer, hole)
    )
    run([f"POLYGON Z({rings})"], columns={"a": [836]}, area_field="a")
    (shape,) = shapes_of(run.output)
    assert abs(shape.GetArea() - 836) < 0.3 and shape.GetGeometryRef(1).GetZ(2) == 7


@pytest.mark.parametrize(
    "options, words",
    [
        ({"area_field": "nothing"}, "no field nothing. Choose from a, owner"),
        ({"area_field": "owner"}, "none of the polygons 1, 2"),
        ({"area_field": "a", "area_unit": "ping"}, "3.31 times"),
        ({"keep": "circles"}, "no shape to keep 'circles'"),
        ({"tolerance": "1,2,3"}, "no tolerance rule"),
        ({"sigma_vertex": 0}, "above 0"),
    ],
)
def test_what_cannot_be_used_is_refused_and_nothing_is_written(options, words, run):
    with pytest.raises(tieline.InputError, match=words):
        run(block(), columns={"a": [450] * 12, "owner": ["Lin"] * 12}, **options)
    assert not run.output.exists() and not run.checks.exists()


def test_the_command_reports_and_never_writes_over_its_input(cli, tmp_path, random):
    tieline.save_fit(shift(), tmp_path / "fit.json")
    write_shapes(tmp_path / "in.gpkg", redrawn(block(), random), a=[540, *[450] * 11])
    status, printed, warned = cli(
        "conflate", "fit.json", "in.gpkg", "o.geojson", "--area-field", "a", "--report", "r.html"
    )
    assert status == 0 and "11 of 12 areas" in printed and "areas of 1 contradict" in warned
    assert "<td>area:1</td>" in (tmp_path / "r.html").read_text("utf-8")
    for more in (["in.gpkg"], ["p.gpkg", "--checks", "in.gpkg"]):
        assert "also an input" in cli("conflate", "fit.json", "in.gpkg", *more, "--overwrite")[2]


def test_a_table_beside_the_parcels_is_copied_without_a_word(tmp_path):
    source = write_vector(tmp_path / "in.gpkg", {"lots": [polygon(block()[0])]})
    dataset = ogr.Open(str(source), 1)
    owners = dataset.CreateLayer("owners", None, ogr.wkbNone)
    owners.CreateFeature(ogr.Feature(owners.GetLayerDefn()))
    del owners, dataset
    assert not tieline.conflate(shift(), source, tmp_path / "o.gpkg").warnings
    assert len(table_of(tmp_path / "o.gpkg", "owners")) == 1


@pytest.mark.parametrize("area_field", [None, "area"])
def test_a_town_of_skew_lots_is_not_taken_for_a_rough_drawing(area_field, tmp_path):
    write_cadastre(tmp_path, False)
    old, new = (np.vstack(rings_of(tmp_path / f"{n}.gpkg")) for n in ("old_parcels", "survey"))
    control = tieline.ControlSet.from_points(old[::7] + 0.04, new[::7] + 0.04, "EPSG:32633")
    fit = tieline.fit(control, "collocation")
    tieline.conflate(fit, tmp_path / "old_parcels.gpkg", tmp_path / "o.gpkg", area_field=area_field)
    misses = cKDTree(np.vstack(rings_of(tmp_path / "o.gpkg"))).query(new)[0]
    assert np.sqrt((misses**2).mean()) < 0.1  # That is the usual vertex sigma.
