"""Whatever a control file says of the place is used, or named."""

import json

import numpy as np
import pytest
from osgeo import gdal

import tieline
from support.cases import copy_case
from support.files import write_raster
from tieline.core.formats.bounds import read_bounds
from tieline.core.ground import reproject


def said(control):
    return " ".join(notice.message for notice in control.notices)


def ozi(tmp_path, datum, projection, points, setup=",,,,,,,,,", more=""):
    rows = [f"Point0{n},xy,{20 * n},{30 * n * n},in, deg,{p},N" for n, p in enumerate(points, 1)]
    head = ["OziExplorer Map Data File Version 2.2", "s", "s.png", "1 ,Map Code,", datum]
    head += ["Reserved 1", "Reserved 2", "Magnetic Variation,,,E", f"Map Projection,{projection}"]
    (tmp_path / "a.map").write_text("\n".join([*head, *rows, f"Projection Setup,{setup}", more]))
    return tieline.read_control(tmp_path / "a.map")


@pytest.mark.parametrize(
    "datum, projection, point, crs, grid",
    [
        ("CH-1903", "(SUI) Swiss Grid", "46,57,N,7,26,E, grid,,,", "EPSG:4149", "EPSG:21781"),
        ("Potsdam Rauenberg DHDN", "German Grid", "50,0,N,11,50,E, grid,,,", "EPSG:4314", "31468"),
        ("NAD83", "Polyconic (American)", "34,15,N,117,30,W, grid,,,", "EPSG:4269", "poly"),
    ],
)
def test_an_ozi_grid_keeps_its_datum_and_is_fitted_in(
    datum, projection, point, crs, grid, tmp_path
):
    control = ozi(tmp_path, f"{datum},WGS 84,0,0,WGS 84", projection, [point], "0,-117,,,,,,,,")
    assert control.crs == crs and grid in control.projection and not said(control)


def test_ozi_points_in_lettered_squares_become_degrees(tmp_path):
    # This is the worked example of the Ordnance Survey's guide to its coordinate systems.
    point = ",,N,,,E, grid,TG,51409.903,13177.270"
    control = ozi(tmp_path, "Ord Srvy Grt Britn,WGS 84", "(BNG) British National Grid", [point])
    right = (1 + 43 / 60 + 4.5177 / 3600, 52 + 39 / 60 + 27.2531 / 3600)
    assert control.features[0].target[0] == pytest.approx(right, abs=1e-7)
    irish = ozi(tmp_path, "Ireland 1965,WGS 84", "(IG) Irish Grid", [",,N,,,E, grid,O,15904,34671"])
    place = reproject(np.array(irish.features[0].target[0]), irish.crs, irish.projection)
    assert place == pytest.approx((315904, 234671), abs=1)


def test_what_is_unknown_in_an_ozi_file_is_named(tmp_path):
    size = "IWH,Map Image Width/Height,600,400"
    control = ozi(tmp_path, "WGS 84,WGS 84,0.5,0", "Odd", ["1,0,N,2,0,E, grid,,,"], more=size)
    assert control.crs == "EPSG:4326" and control.image_size == (600, 400)
    assert "'Odd'" in said(control) and "an offset in its datum line" in said(control)
    control = ozi(tmp_path, "WGS 84,WGS 84", "Odd", [",,N,,,E, grid,,300,200"])
    assert control.crs is None and "The grid of a.map is unknown" in said(control)


@pytest.mark.parametrize("unit, point", [("degree", "15,45"), ("km", "500,4982.9504")])
def test_the_points_of_a_mapinfo_table_have_their_own_unit(unit, point, tmp_path):
    system = 'CoordSys Earth Projection 8, 104, "m", 15, 0, 0.9996, 500000, 0'
    (tmp_path / "a.tab").write_text(f'!table\n({point}) (0,0) Label "a"\n{system}\nUnits "{unit}"')
    control = tieline.read_control(tmp_path / "a.tab")
    place = reproject(np.array(control.features[0].target[0]), control.crs, "EPSG:4326")
    assert place == pytest.approx((15, 45), abs=1e-7)
    assert bool(control.projection) == (unit == "degree")


def test_the_datum_that_gdal_ignores_in_a_chart_is_named(tmp_path):
    chart = copy_case("kap_control", tmp_path) / "a.kap"
    assert not said(tieline.read_control(chart))
    chart.write_bytes(chart.read_bytes().replace(b"GD=WGS84", b"GD=TOKYO"))
    assert "on the datum TOKYO" in said(tieline.read_control(chart))


def test_an_annotations_size_and_projection_survive_a_control_file(tmp_path):
    folder = copy_case("annotation_resource_crs", tmp_path)
    control = tieline.read_control(folder / "a.json")
    assert not tieline.write_control(control, folder / "c.csv")
    assert tieline.read_control(folder / "c.csv") == control and control.image_size == (600, 400)
    assert "size and projection" in tieline.write_control(control, folder / "c.gpkg")[0].message
    assert tieline.fit(control, projection="none").projection is None


def test_what_is_not_used_of_an_annotation_is_named(tmp_path):
    path = copy_case("annotation_resource_crs", tmp_path) / "a.json"
    document = json.loads(path.read_text())
    document["body"] |= {"resourceCrs": "+proj=odd", "transformation": {"type": "thinPlateSpline"}}
    document["target"]["selector"] = {"type": "ImageApiSelector", "rotation": "90"}
    path.write_text(json.dumps(document))
    codes = [notice.code for notice in tieline.read_control(path).notices]
    assert codes == ["asked-model", "selector", "projection"]


@pytest.mark.parametrize("size", [(150, 100), (601, 401), (1333, 889), (600, 300), (400, 600)])
def test_an_annotation_serves_any_resized_copy_and_no_other_image(size, tmp_path):
    folder = copy_case("annotation_image_size", tmp_path)
    tieline.save_fit(tieline.fit(tieline.read_control(folder / "a.json")), folder / "fit.json")
    image = write_raster(folder / "copy.tif", np.ones(size[::-1], "u1"))
    fit = tieline.load_fit(folder / "fit.json")
    assert json.loads((folder / "fit.json").read_text())["format_version"] == 5
    if abs(size[0] / size[1] - 1.5) > 0.1:
        with pytest.raises(tieline.InputError, match="cropped or turned"):
            tieline.warp_raster(fit, image, folder / "o.vrt")
        return
    tieline.warp_raster(fit, image, folder / "o.vrt")
    corner = gdal.Info(str(folder / "o.vrt"), format="json")["cornerCoordinates"]["lowerRight"]
    assert corner == pytest.approx([5.015, 51.99], abs=1e-7)


@pytest.mark.parametrize(
    "code_page, names",
    [
        ("cp1251", "Церковь Мост Водокачка"),
        ("cp866", "Церковь Мост Водокачка"),
        ("cp1253", "Εκκλησία Γέφυρα Πηγή"),
        ("gbk", "烟囱 铁路桥 水准点"),
        ("gbk", "北京 大门 东村"),
        ("cp950", "煙囪 鐵路橋 水準點"),
        ("cp932", "煙突 鉄道橋 タワー"),
        ("cp949", "굴뚝 철도교 수준점"),
        ("cp1252", "Église Brücke Påskeø"),
        ("cp1250", "Kościół Młyn Wieża"),
    ],
)
def test_names_are_read_in_their_code_page(code_page, names, tmp_path):
    rows = [f"{name},{n},{n * n},{n},1" for n, name in enumerate(names.split())]
    table = "\r\n".join(["id,source_x,source_y,target_x,target_y", *rows])
    (tmp_path / "c.csv").write_bytes(table.encode(code_page))
    control = tieline.read_control(tmp_path / "c.csv")
    assert [f.id for f in control] == names.split() and f"read as {code_page}" in said(control)


def test_a_stray_byte_does_not_garble_the_rest_of_utf8(tmp_path):
    table = "id,source_x,source_y,target_x,target_y\nBüré-Nuçbänü?,1,2,3,4".encode()
    (tmp_path / "c.csv").write_bytes(table.replace(b"?", b"\xeb"))
    control = tieline.read_control(tmp_path / "c.csv")
    assert control.features[0].id == "Büré-Nuçbänü\ufffd" and "a few bytes" in said(control)


@pytest.mark.parametrize(
    "layout",
    [
        "{0}\n--------,--------,--------,--------\n{1}",
        "{0}\n=====\n{1}\n=====",
        "| {0} |\n|:---|---:|---|---|\n| {1} |",
        "+---+---+\n| {0} |\n+---+---+\n| {1} |\n+---+---+",
    ],
)
def test_rules_of_dashes_are_passed_over(layout, tmp_path):
    table = layout.format("source_x,source_y,target_x,target_y", "1,-2,30,40")
    (tmp_path / "c.txt").write_text(table.replace(",", " | ") if "|" in layout else table)
    (feature,) = tieline.read_control(tmp_path / "c.txt")
    assert (feature.source, feature.target) == (((1, -2),), ((30, 40),))


def test_in_a_crs_of_grads_only_what_says_so_is_in_degrees(tmp_path):
    assert read_bounds("2.4W 53N -2 53.2", 0.9) == (-2.4, 53, -2, 53.2)
    assert read_bounds("2°42'W 53N -2 54°N", 0.9) == pytest.approx((-3, 53, -2, 60))
    rows = "1,-1,2.4W,53\n2,-1,-2.4,53N\n3,-1,2°42'W,54°N"
    (tmp_path / "c.csv").write_text(f"source_x,source_y,target_x,target_y\n{rows}", "utf-8")
    targets = tieline.read_control(tmp_path / "c.csv", crs="EPSG:4807").pairs.target[:, 0]
    assert targets == pytest.approx(np.array([(-2.4, 53), (-2.4, 53), (-3, 60)]))


def test_an_annotation_is_found_within_a_manifest_and_has_its_canvas_for_its_image(tmp_path):
    path = copy_case("annotation_image_size", tmp_path) / "a.json"
    annotation = json.loads(path.read_text()) | {"target": "https://example.org/canvas"}
    painting = {"items": [{"items": [{"body": {"type": "Image"}}]}]}
    canvas = {
        "type": "Canvas",
        "width": 900,
        "height": 600,
        "annotations": [{"items": [annotation]}],
    }
    path.write_text(json.dumps({"type": "Manifest", "items": [canvas | painting]}))
    control = tieline.read_control(path)
    assert (len(control), control.image_size) == (4, (900, 600))
