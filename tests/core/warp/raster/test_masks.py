"""Masks: in files, in fits, in warps and mosaics, and on the web."""

import json
import re
import sqlite3
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, strategies as st
from osgeo import gdal, ogr

import tieline
from support.files import read_raster, sheet_fit, write_raster, write_vector
from support.sheets import BOUNDS, Sheet
from support.simulate import TRUTHS
from tieline import Mask
from tieline.core.fitting.appraisal import predicted_reach
from tieline.core.geometry import distance_to_segments, even_odd, lattice
from tieline.core.ground import reproject
from tieline.core.sample import series

RING = [(40, -30), (560, -50), (540, -370), (300, -250), (60, -360)]
HOLE = [(200, -100), (300, -100), (300, -180), (200, -180)]
MASK = Mask([RING, HOLE])
#: In the map, in the hole, in the notch and in the margin.
PLACES = np.array([(100, -100), (480, -200), (250, -140), (300, -330), (15, -200)], float)
COLOURS = [(200, 40, 40), (40, 40, 200)]


@pytest.fixture
def scan(tmp_path):
    values = np.where(np.arange(600) < 350, *np.array(COLOURS, "u1")[..., None, None]).repeat(
        400, axis=1
    )
    return write_raster(tmp_path / "scan.tif", values)


def masked_fit(model="poly2", mask=MASK):
    control = sheet_fit(TRUTHS[model], 600, 400, model).control
    return tieline.fit(replace(control, mask=mask, crs="EPSG:32633"), model)


def seen_at(path, xy, crs="EPSG:32633"):
    """Red, green, blue and opacity, as GDAL itself warps the file to each place."""

    def one(x, y):
        box = (x - 1, y - 1, x + 1, y + 1)
        return (
            gdal.Warp(
                "",
                str(path),
                format="MEM",
                dstSRS=crs,
                outputBounds=box,
                width=1,
                height=1,
                dstAlpha=True,
                overviewLevel="NONE",
            )
            .ReadAsArray()
            .ravel()
        )

    return np.array([one(x, y) for x, y in xy.tolist()])


@given(
    st.lists(st.tuples(st.floats(-9, 49), st.floats(-9, 39)), min_size=3, max_size=9, unique=True),
    st.integers(0, 99),
)
def test_the_pixels_within_a_ring_are_those_that_it_contains(corners, seed):
    mask = Mask(
        [np.add(corners, np.random.default_rng(seed).uniform(0, 0.1, (len(corners), 2))).tolist()]
    )
    centres = np.stack(np.meshgrid(np.arange(5, 35) + 0.5, np.arange(3, 23) + 0.5), axis=-1)
    assert (even_odd(mask.closed, (5, 3, 30, 20)) == mask.contains(centres)).all()


def test_a_mask_is_the_polygon_that_gdal_takes_it_for():
    mask = Mask([HOLE, RING, [(700, 0), (800, 0), (800, -90)]])
    shape, places = ogr.CreateGeometryFromWkt(mask.wkt), lattice((1, -399, 801, -1), 30)
    assert shape.IsValid() and set(Mask.from_wkt(mask.wkt).rings) == set(mask.rings)
    assert mask.contains(places).tolist() == [
        shape.Contains(ogr.CreateGeometryFromWkt(f"POINT ({x} {y})")) for x, y in places
    ]


@pytest.mark.parametrize("ending", ["csv", "gpkg"])
def test_masks_are_kept_with_control_with_a_block_and_with_a_fit(ending, tmp_path):
    fit = masked_fit()
    tieline.write_control(fit.control, path := tmp_path / f"c.{ending}")
    assert tieline.read_control(path).mask == MASK and not tieline.read_control(path).notices
    features = [replace(f, source_sheet="ab"[int(f.id) % 2]) for f in fit.control]
    block = replace(
        fit.control, features=features, mask=None, sheet_masks=(("b", Mask([HOLE])), ("a", MASK))
    )
    tieline.write_control(block, path, overwrite=True)
    assert tieline.adjust_block(tieline.read_control(path)).fits["b"].control.mask == Mask([HOLE])
    tieline.save_fit(fit, tmp_path / "f.json")
    assert tieline.load_fit(tmp_path / "f.json").control.mask == MASK and fit.area == MASK.bounds
    assert json.loads((tmp_path / "f.json").read_text())["format_version"] == 3
    assert "no mask" in tieline.write_control(fit.control, tmp_path / "c.points")[0].message


def test_masks_are_read_from_allmaps_and_ozi(data):
    folder = data / "control_formats"
    ring = tieline.read_control(folder / "allmaps_annotation_c969e4bba21381cf.json").mask.rings[0]
    assert len(ring) == 8 and ring[0] == (1110, -5519)
    assert tieline.read_control(folder / "utm11-nad27.map").mask.bounds == (0, -120, 120, 0)


def test_a_fit_is_judged_within_its_mask_alone(random):
    xy = random.uniform((200, -180), (300, -100), (14, 2))
    control = tieline.ControlSet.from_points(xy, xy + random.normal(0, 1, xy.shape))
    whole, inset = (
        tieline.fit(replace(control, mask=mask), "poly2", source_extent=(0, -400, 600, 0))
        for mask in (None, Mask([HOLE]))
    )
    assert predicted_reach(whole).worst > 8 * predicted_reach(inset).worst
    assert whole.warnings and "bunched" not in [notice.code for notice in inset.warnings]


@pytest.mark.parametrize("nodata", [None, 7])
def test_a_warp_shows_just_what_lies_within_the_mask(nodata, tmp_path):
    source = write_raster(tmp_path / "in.tif", np.full((400, 600), 90, "u1"), nodata=nodata)
    tieline.warp_raster(fit := masked_fit(), source, tmp_path / "out.tif")
    _, valid, centres = read_raster(tmp_path / "out.tif")
    wrong = fit.mapping.inverse(centres[valid != MASK.contains(fit.mapping.inverse(centres))])
    edges = np.vstack([np.stack([ring[:-1], ring[1:]], axis=1) for ring in MASK.closed])
    assert distance_to_segments(wrong[:, None], edges).min(axis=1).max() < 0.8
    assert valid[:2].any() and valid[-2:].any()


def test_the_command_takes_another_mask_or_none_and_refuses_one_that_misses(cli, scan, tmp_path):
    tieline.save_fit(fit := masked_fit(), "f.json")
    write_vector(tmp_path / "hole.gpkg", {"mask": [Mask([HOLE]).wkt]})
    write_vector(tmp_path / "rows.gpkg", {"mask": [Mask([np.abs(HOLE).tolist()]).wkt]})
    for mask, shown in (("hole.gpkg", [0, 0, 1, 0, 0]), ("none", [1] * 5)):
        assert cli("warp", "f.json", scan, "o.tif", "--mask", mask, "--overwrite")[0] == 0
        assert (seen_at("o.tif", fit.mapping(PLACES))[:, 3] > 0).tolist() == shown
    assert "minus the row" in cli("warp", "f.json", scan, "r.tif", "--mask", "rows.gpkg")[2]
    assert "holds no mask" in cli("warp", "f.json", scan, "r.tif", "--mask", "f.json")[2]


def xyz_service(folder):
    """GDAL's own description of a folder of tiles."""
    zoom, edge = json.loads((folder / "tiles.json").read_text())["maxzoom"], 20037508.342789244
    return f"""<GDAL_WMS><Service name="TMS"><ServerUrl>file://{folder}/${{z}}/${{x}}/${{y}}.png</ServerUrl></Service>
    <DataWindow><UpperLeftX>{-edge}</UpperLeftX><UpperLeftY>{edge}</UpperLeftY><LowerRightX>{edge}</LowerRightX>
    <LowerRightY>{-edge}</LowerRightY><TileLevel>{zoom}</TileLevel><TileCountX>1</TileCountX>
    <TileCountY>1</TileCountY><YOrigin>top</YOrigin></DataWindow><Projection>EPSG:3857</Projection>
    <BlockSizeX>256</BlockSizeX><BlockSizeY>256</BlockSizeY><BandsCount>4</BandsCount></GDAL_WMS>"""


@pytest.mark.parametrize("name", ["web.kmz", "web.mbtiles", "web"])
def test_each_published_form_lies_right_and_is_clear_outside_the_mask(name, cli, scan, tmp_path):
    tieline.save_fit(fit := masked_fit(), "f.json")
    assert cli("warp", "f.json", scan, name)[0] == 0
    path = tmp_path / name if "." in name else xyz_service(tmp_path / name)
    seen = seen_at(path, fit.mapping(np.vstack([PLACES[:4], [(347.5, -100), (352.5, -100)]])))
    assert seen[:, 3].tolist() == [255, 255, 0, 0, 255, 255]
    assert np.abs(seen[[0, 1, 4, 5], :3] - np.array(COLOURS * 2)).max() < 25
    assert (
        cli("warp", "f.json", scan, name)[0] == 1
        and cli("warp", "f.json", scan, name, "--overwrite")[0] == 0
    )
    assert {file.name for file in tmp_path.iterdir()} == {"f.json", "scan.tif", name}


def test_the_finest_tiles_are_resampled_only_once(random, tmp_path):
    noise, fit = (
        write_raster(tmp_path / "in.tif", random.integers(0, 255, (3, 400, 600), "u1")),
        masked_fit(mask=None),
    )
    tieline.warp_raster(fit, noise, tmp_path / "web.mbtiles")
    tiles = gdal.Open(str(tmp_path / "web.mbtiles"))
    left, pixel, _, top, _, _ = tiles.GetGeoTransform()
    extent = (left, top - pixel * tiles.RasterYSize, left + pixel * tiles.RasterXSize, top)
    tieline.warp_raster(
        fit, noise, tmp_path / "once.tif", to_crs="EPSG:3857", resolution=pixel, extent=extent
    )
    direct, valid, _ = read_raster(tmp_path / "once.tif")
    assert np.abs(tiles.ReadAsArray()[:3].astype(int) - direct[:3])[:, valid].mean() < 1
    assert (
        len(
            sqlite3.connect(tmp_path / "web.mbtiles")
            .execute("SELECT DISTINCT zoom_level FROM tiles")
            .fetchall()
        )
        > 2
    )


def test_a_folder_with_other_files_and_a_dem_are_not_published(cli, scan, tmp_path):
    tieline.save_fit(masked_fit(), "f.json")
    (tmp_path / "mine").mkdir()
    (tmp_path / "mine/notes.txt").write_text("mine")
    assert "other files" in cli("warp", "f.json", scan, "mine/", "--overwrite")[2]
    write_raster(tmp_path / "dem.tif", np.ones((400, 600), "f4"))
    assert "8-bit" in cli("warp", "f.json", "dem.tif", "dem.kmz")[2]
    assert (tmp_path / "mine/notes.txt").exists()


@pytest.mark.parametrize(
    "model, is_own", [("affine", True), ("poly2", False), ("projective", False), ("poly5", False)]
)
def test_an_annotation_follows_the_specification_and_reads_back(model, is_own, cli, scan, tmp_path):
    tieline.save_fit(fit := masked_fit(model, Mask([RING])), "f.json")
    address = "https://example.org/iiif/3/scan"
    assert (
        cli(
            "export",
            "f.json",
            "a.json",
            "--format",
            "iiif",
            "--source",
            scan,
            "--image-url",
            address,
        )[0]
        == 0
    )
    saved = json.loads((tmp_path / "a.json").read_text())
    assert saved["@context"][0] == "http://iiif.io/api/extension/georef/1/context.json"
    assert (saved["type"], saved["motivation"], saved["target"]["type"]) == (
        "Annotation",
        "georeferencing",
        "SpecificResource",
    )
    assert saved["target"]["source"] == {
        "id": address,
        "type": "ImageService3",
        "width": 600,
        "height": 400,
    }
    assert re.fullmatch(
        r'<svg width="600" height="400"><polygon points="[\d., ]+" /></svg>',
        saved["target"]["selector"]["value"],
    )

    # This is what a viewer does with it.
    control, kind = tieline.read_control("a.json"), saved["body"]["transformation"]
    assert control.mask == Mask([RING]) and (len(control) == len(fit.control)) >= is_own
    viewed = control.with_targets(reproject(control.pairs.target, "EPSG:4326", "EPSG:3857"), None)
    # Allmaps draws a polynomial of any order as an affine one.
    again = tieline.fit(viewed, {"polynomial": "affine", "thinPlateSpline": "tps"}[kind["type"]])
    assert (
        np.abs(
            reproject(again.mapping(PLACES[:3]), "EPSG:3857", fit.crs) - fit.mapping(PLACES[:3])
        ).max()
        < 1
    )
    assert (tieline.load_fit("a.json").mapping(PLACES) == fit.mapping(PLACES)).all()
    saved["body"]["features"].pop()
    (tmp_path / "a.json").write_text(json.dumps(saved))
    with pytest.raises(tieline.InputError, match="has been edited"):
        tieline.load_fit("a.json")


def test_a_gap_between_two_masks_is_closed_and_their_outer_margins_are_not(scan, tmp_path):
    sheets = []
    for left in (0, 501.5):
        xy = np.array([(50, -50), (550, -50), (550, -350), (50, -350)], float)
        control = tieline.ControlSet.from_points(xy, np.add(xy, (left, 0)))
        sheets.append((tieline.fit(replace(control, mask=Mask([xy.tolist()]))), scan))
    tieline.warp_mosaic(sheets, tmp_path / "m.tif")
    values, valid, centres = read_raster(tmp_path / "m.tif")
    assert valid[2:-2, 2:-2].all() and np.abs(np.subtract(valid.shape, (300, 1002))).max() <= 2
    assert values[2, 150, np.abs(centres[0, :, 0] - 548).argmin()] == 200
    assert values[0, 150, np.abs(centres[0, :, 0] - 554).argmin()] == 200


def test_a_table_of_two_rows_joins_two_real_sheets(cli, data, tmp_path):
    rows = []
    for name in ("72P15_1924", "72P16_1924"):
        (tmp_path / name).mkdir()
        rows.append(
            [
                Sheet(data, name).vary(tmp_path / name, zoom=0.5).scan,
                *BOUNDS[name],
                "EPSG:4326",
                f"{name}.tif",
            ]
        )
    (tmp_path / "jobs.csv").write_text(
        "input,west,south,east,north,crs,output\n"
        + "".join(",".join(map(str, row)) + "\n" for row in rows)
    )
    assert cli("batch", "jobs.csv", "--mosaic", "m.tif")[0] == 0
    values, valid, centres = read_raster("m.tif")
    assert (
        np.abs(centres[[0, -1], [0, -1]] - [(87.75, 24.5), (88, 24)]).max() < 3e-4
        and valid[4:-4, 4:-4].all()
    )

    def darkest(latitude):
        row = np.abs(centres[:, 0, 1] - latitude).argmin()
        return (255 - values[0, row - 4 : row + 5, 9:-9].astype(float)).mean()

    # The seam is the printed parallel, and looks like the others.
    assert darkest(24.25) < 1.15 * (darkest(24.25 + 1 / 12) + darkest(24.25 - 1 / 12)) / 2
    written = (tmp_path / "m.tif").stat().st_mtime_ns
    assert "2 skipped" in cli("batch", "jobs.csv", "--mosaic", "m.tif")[1]
    assert (tmp_path / "m.tif").stat().st_mtime_ns == written


def test_a_series_is_published_without_the_sheet_that_fails(tmp_path):
    series.write_series(tmp_path, False)
    table = tmp_path / "jobs.csv"
    table.write_text(table.read_text("utf-8").replace("48°35'N", "48°25'N"), "utf-8")
    head, *rows = table.read_text("utf-8").splitlines()
    table.write_text("\n".join([f"{head},resolution", *(f"{row},0.001" for row in rows)]), "utf-8")
    batch = tieline.run_batch(table, mosaic=tmp_path / "m.mbtiles")
    assert batch.warnings[-1].code == "resolution"
    assert batch.outcomes[0].id == "south.tif" and "No frame" in batch.outcomes[0].message
    assert "lacks south.tif" in batch.warnings[0].message
    places = reproject(np.array([(15.1, 48.8), (15.1, 48.745)]), "EPSG:4326", "EPSG:32633")
    assert seen_at(tmp_path / "m.mbtiles", places)[:, 3].tolist() == [255, 0]


def test_a_row_is_matched_against_a_reference_within_its_mask(sample, tmp_path):
    half = Mask([[(0, 0), (1300, 0), (1300, -1500), (0, -1500)]])
    write_vector(tmp_path / "half.gpkg", {"mask": [half.wkt]})
    row = f"{sample.scan},{sample.control},{sample.survey},half.gpkg,out.tif,found.csv"
    (tmp_path / "jobs.csv").write_text(f"input,control,reference,mask,output,save_control\n{row}\n")
    (outcome,) = tieline.run_batch(tmp_path / "jobs.csv").outcomes
    found = tieline.read_control(tmp_path / "found.csv")
    assert (
        outcome.error < 0.4
        and found.mask.bounds == half.bounds
        and half.contains(found.pairs.source).all()
    )
