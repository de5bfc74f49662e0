import sys

import cv2
import numpy as np
import pytest
from osgeo import gdal
from scipy import ndimage

import tieline
from support.alignment import (
    HOME,
    lots,
    mended,
    moved,
    of_another_age,
    redrawn,
    sheet_round,
    shifted,
    vertices_of,
    write,
)
from support.files import read_vector, vertices, write_raster, write_vector
from support.parcels import shapes_of
from support.simulate import by_matrix, grid, rms, similarity
from tieline import ControlSet
from tieline.core.geometry import bounds_of, lattice
from tieline.core.ground import reproject
from tieline.core.sample import town
from tieline.core.sample.drawing import draw_sheet

needs_line_detector = pytest.mark.skipif(
    tuple(map(int, cv2.__version__.split(".")[:2])) < (4, 6), reason="It needs OpenCV 4.6"
)


def rings_of(path):
    shapes = [shape for _, shape, _ in read_vector(path)]
    parts = [p for s in shapes for p in (s if s.GetGeometryName() == "MULTIPOLYGON" else [s])]
    return [vertices(part.GetGeometryRef(0))[:, :2] for part in parts]


def save(path, rings, kind="POLYGON (({}))"):
    texts = [kind.format(",".join(f"{x} {y}" for x, y in ring.tolist())) for ring in rings]
    return write_vector(path, {"layer": texts})


def save_points(path, xy):
    path.write_text("x,y\n" + "".join(f"{x},{y}\n" for x, y in xy.tolist()))
    return path


def refused(*arguments, **options):
    with pytest.raises(tieline.UnsolvableError, match="chance"):
        tieline.match(*arguments, **options)
    return True


@pytest.mark.parametrize("moving, fixed", [("bati", "cadastre_bati"), ("cadastre_bati", "bati")])
def test_buildings_register_with_no_start(data, tmp_path, moving, fixed):
    rings, away = (
        rings_of(data / f"buildings/{moving}_95430.shp"),
        similarity(2.1, 0.37, 5000, -80000),
    )
    found = tieline.match(
        save(tmp_path / "moved.gpkg", map(away, rings)), data / f"buildings/{fixed}_95430.shp"
    )
    places = lattice(bounds_of(np.vstack(rings)), 5)
    assert (
        np.linalg.norm(
            tieline.fit(found.control, "similarity").mapping(away(places)) - places, axis=1
        ).max()
        < 1.5
    )
    assert {f.kind for f in found.control} == {"point", "line"}


def test_zurich_symbols_pair_with_no_start(data):
    fit = tieline.fit(
        tieline.match(data / "zurich/symbols.csv", data / "zurich/points.csv").control, "similarity"
    )
    assert fit.used.sum() >= 60 and fit.accuracy().rmse <= 0.11
    assert fit.mapping((0, 0)) == pytest.approx((2678568.91, 1251937.77), abs=0.2, rel=0)


def test_patterns_with_half_missing_on_each_side_and_unrelated_or_regular_ones(random, tmp_path):
    xy, truth = random.uniform(-1000, 1000, (300, 2)), similarity(-1, 3, 40, 9)
    source = save_points(
        tmp_path / "a.csv", xy[random.random(300) < 0.55] + random.normal(0, 0.5, 2)
    )
    target = save_points(
        tmp_path / "b.csv", (truth(xy) + random.normal(0, 2, xy.shape))[random.random(300) < 0.55]
    )
    assert rms(tieline.match(source, target).fit.mapping(grid(900)) - truth(grid(900))) < 4
    assert refused(source, save_points(tmp_path / "c.csv", random.uniform(0, 1, (300, 2))))
    assert refused(
        save_points(tmp_path / "d.csv", grid(9, 7)), save_points(tmp_path / "e.csv", grid(50, 16))
    )


def test_parcels_with_other_vertices_match_from_a_rough_fit_or_none(sample, random, tmp_path):
    rings = [
        np.insert(ring, 1, 0.7 * ring[0] + 0.3 * ring[1], axis=0)
        for ring in town.parcels()
        if random.random() < 0.7
    ]
    source, corners = save(tmp_path / "old.gpkg", rings), town.parcels()[[0, 35, 140], 0]
    rough = tieline.fit(
        ControlSet.from_points(corners, town.to_ground(corners) + random.normal(0, 2, (3, 2)))
    )
    places = town.parcels()[:, 0]
    for start in (rough, None):
        found = tieline.match(source, sample.survey, "poly2", start=start)
        assert np.abs(found.fit.mapping(places) - town.to_ground(places)).max() < 0.01


@pytest.mark.parametrize("seed", range(9, 15))
def test_a_block_of_lots_is_not_taken_for_another_that_is_only_alike(tmp_path, seed):
    town = write(tmp_path / "town.gpkg", lots(12, 8, seed=3)[:30])
    assert refused(write(tmp_path / "block.gpkg", lots(4, 3, seed=seed)), town, "auto")


def test_a_block_that_the_reference_has_twice_is_refused(tmp_path):
    block = lots(8, 5, seed=3)
    town = write(tmp_path / "town.gpkg", block + shifted(block, (500, 70)))
    assert refused(write(tmp_path / "block.gpkg", shifted(block, (9000, 0))), town)


def test_a_small_block_is_found_among_its_like_and_in_degrees(random, tmp_path):
    town, away = lots(12, 8, seed=3), similarity(2.1, 3.7, 500, 900)
    own = [town[12 * row + column] for row in (2, 3, 4) for column in range(5, 9)]
    block = [
        moved(shape, lambda xy: away(xy - HOME)) for shape in redrawn(own, random, 0.2, (0, 0))
    ]
    in_degrees = [moved(s, lambda xy: reproject(xy, "EPSG:2154", "EPSG:4326")) for s in town]
    found = tieline.match(
        write(tmp_path / "block.gpkg", block),
        write(tmp_path / "town.gpkg", in_degrees, "EPSG:4326"),
    )
    places = np.vstack([vertices_of(shape) for shape in own])
    landed = reproject(found.fit.mapping(away(places - HOME)), "EPSG:4326", "EPSG:2154")
    assert rms(landed - places) < 0.3 and found.control.crs == "EPSG:4326"


def test_a_rough_sheet_whose_parcels_have_all_changed_is_found_by_its_sides(
    data, tmp_path, monkeypatch
):
    rng, town = np.random.default_rng(5), mended(shapes_of(data / "kastoria/cad1925.shp"))
    old, away = of_another_age(sheet_round(town, rng, 300), rng), similarity(1, 2, 0, 0)
    sheet = write(tmp_path / "old.gpkg", [moved(shape, away) for shape in old])
    monkeypatch.setattr("tieline.core.matching.places.propose_correspondences", lambda *_: [])
    found = tieline.match(sheet, data / "kastoria/cad1925.shp")
    places = np.vstack([vertices_of(shape) for shape in old])
    assert rms(found.fit.mapping(away(places)) - places) < 2.5


def test_unrelated_vectors_are_refused(data, sample):
    assert refused(sample.old_parcels, data / "kastoria/cad1925.shp")


def test_a_stained_distorted_scan_of_kastoria_registers_from_three_bad_clicks(
    data, random, tmp_path
):
    rings = rings_of(data / "kastoria/cad1925.shp")
    middle = np.mean(np.reshape(bounds_of(np.vstack(rings)), (2, 2)), axis=0)

    def on_scan(ground):
        x, y = np.moveaxis(similarity(0.06, 1 / 300, 0, 0)(ground - middle), -1, 0)
        return np.stack(
            [1400 + 1200 * x + 7 * x * y + 4 * y**3, -1400 + 1190 * y + 6 * x**2 - 3 * x**3],
            axis=-1,
        )

    edges = np.vstack([np.stack([ring[:-1], ring[1:]], axis=1) for ring in rings])
    scan = write_raster(
        tmp_path / "scan.tif", draw_sheet(on_scan(edges) * (1, -1), (2800, 2800), 3)
    )
    places = np.vstack(rings)
    ground = places[[places[:, 0].argmin(), places[:, 0].argmax(), places[:, 1].argmax()]]
    start = tieline.fit(
        ControlSet.from_points(on_scan(ground) + np.array([(5, 0), (-3, 4), (0, -5)]), ground)
    )
    found = tieline.match(scan, data / "kastoria/cad1925.shp", start=start)
    error = np.linalg.norm(
        tieline.fit(found.control, "auto").mapping.inverse(places) - on_scan(places), axis=1
    )
    assert error.max() < 0.5 and found.control.crs == "EPSG:2100"
    unrelated = write_raster(
        tmp_path / "other.tif",
        gdal.Open(str(data / "west_hartford/scan.jpg")).ReadAsArray(2000, 3000, 2800, 2800),
    )
    assert refused(unrelated, data / "kastoria/cad1925.shp", start=start)


@pytest.mark.parametrize("features", ["both", "points", "lines"])
@needs_line_detector
def test_two_views_of_west_hartford_register(data, tmp_path, features):
    page = gdal.Open(str(data / "west_hartford/scan.jpg")).ReadAsArray(1900, 2900, 2000, 2000)[1]
    truth = by_matrix(0.93, 0.21, 500, -0.19, 0.97, -150, 4e-5, -3e-5)
    rows, columns = np.mgrid[:1000, :1000] + 0.5
    there = truth(np.stack([columns, -rows], axis=-1))
    view = ndimage.map_coordinates(
        page.astype(float), [-there[..., 1] - 0.5, there[..., 0] - 0.5]
    ).clip(0, 255)
    source, target = (
        write_raster(tmp_path / "a.tif", view.astype("u1")),
        write_raster(tmp_path / "b.tif", page[:1200, :1200]),
    )
    control = tieline.match(source, target, features=features).control
    places = lattice((200, -800, 700, -50), 6)
    assert (
        np.linalg.norm(
            tieline.fit(control, "projective").mapping(places) - truth(places), axis=1
        ).max()
        < 0.3
    )
    assert {f.kind + "s" for f in control} == (
        {"points", "lines"} if features == "both" else {features}
    )
    assert refused(source, write_raster(tmp_path / "c.tif", page[1400:, :1200]), features=features)


@needs_line_detector
def test_a_steep_view_is_registered_more_closely_than_by_sift_with_magsac(data, random, tmp_path):
    page = gdal.Open(str(data / "west_hartford/scan.jpg")).ReadAsArray(
        1500, 2000, 2400, 2400, buf_xsize=1200, buf_ysize=1200, resample_alg=gdal.GRIORA_Average
    )[1]
    corners = np.float32(
        [
            [(0, 0), (1200, 0), (1200, 1200), (0, 1200)],
            [(420, 250), (800, 280), (1180, 900), (30, 820)],
        ]
    )
    truth = cv2.getPerspectiveTransform(*corners)
    fine = cv2.warpPerspective(page, [(4, 0, 1.5), (0, 4, 1.5), (0, 0, 1)] @ truth, (4800, 4000))
    view = cv2.resize(fine, (1200, 1000), interpolation=cv2.INTER_AREA)
    view = (0.7 * view + 30 + random.normal(0, 4, view.shape)).clip(0, 255).astype("u1")
    places = lattice((100, 100, 1100, 1100), 9)
    seen = cv2.perspectiveTransform(places[None], truth)[0]

    (ours, first), (theirs, second) = (
        cv2.SIFT_create().detectAndCompute(i, None) for i in (view, page)
    )
    good = [
        a for a, b in cv2.BFMatcher().knnMatch(first, second, 2) if a.distance < 0.8 * b.distance
    ]
    keys = np.float32([(ours[a.queryIdx].pt, theirs[a.trainIdx].pt) for a in good])
    peer = cv2.findHomography(keys[:, 0], keys[:, 1], cv2.USAC_MAGSAC, 3)[0]
    of_peer = rms(cv2.perspectiveTransform(seen[None], peer)[0] - places)

    found = tieline.match(
        write_raster(tmp_path / "a.tif", view), write_raster(tmp_path / "b.tif", page)
    )
    mapped = tieline.fit(found.control, "projective").mapping((seen + 0.5) * (1, -1))
    assert rms(mapped - (places + 0.5) * (1, -1)) < min(0.05, of_peer / 2)


def test_without_opencv_images_say_how_to_get_it(sample, monkeypatch):
    monkeypatch.setitem(sys.modules, "cv2", None)
    with pytest.raises(tieline.TielineError, match="python3-opencv"):
        tieline.match(sample.scan, sample.scan)
