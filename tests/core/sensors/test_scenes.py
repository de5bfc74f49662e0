import csv
import json
import subprocess
from pathlib import Path

import erfa
import numpy as np
import pytest
from osgeo import gdal

import tieline
from support import eros
from support.files import coordinate_raster, read_raster, write_raster
from tieline import ControlSet, Feature
from tieline.core.formats.scenes import Node
from tieline.core.sensors import earth
from tieline.core.sensors.mapping import utm_of
from tieline.core.sensors.pushbroom import Pushbroom
from tieline.core.sensors.rpc import Rpc
from tieline.core.sensors.terrain import Terrain


def xml(path):
    return Node([0, "", gdal.ParseXMLString(path.read_text("latin-1"))])


def vendor_rpc(path):
    root, rpc = xml(path), {}
    if "pleiades" in path.name:
        for ours, theirs in (
            ("LONG", "Lon"),
            ("LAT", "Lat"),
            ("HEIGHT", "Alt"),
            ("SAMP", "Col"),
            ("LINE", "Row"),
        ):
            rpc[f"{ours}_SCALE"], middle = root["RFM_Validity"][theirs].numbers("A", "B")
            rpc[f"{ours}_OFF"] = middle - (ours in ("SAMP", "LINE"))
        for ours, theirs in (("SAMP", "F_COL"), ("LINE", "F_ROW")):
            rpc[f"{ours}_NUM_COEFF"], rpc[f"{ours}_DEN_COEFF"] = np.reshape(
                root["Inverse_Model"].numbers(theirs), (2, 20)
            )
    else:
        for name in ("LONG", "LAT", "HEIGHT", "SAMP", "LINE"):
            rpc[f"{name}_OFF"], rpc[f"{name}_SCALE"] = root["RPB"].numbers(
                f"{name}OFFSET", f"{name}SCALE"
            )
        rpc |= {
            f"{n}_{p}_COEFF": root["RPB"].numbers(f"{n}{p}COEF")
            for n in ("SAMP", "LINE")
            for p in ("NUM", "DEN")
        }
    return Rpc({"rpc": rpc})


@pytest.mark.parametrize("file, limit", [("pleiades_2018.xml", 0.002), ("worldview2.xml", 0.7)])
def test_physical_models_agree_with_the_vendors_rpc(data, file, limit, random):
    scene = tieline.read_scene(data / "satellite" / file)
    pixels, heights = random.uniform(0, scene.size, (300, 2)), random.uniform(500, 650, 300)
    lonlat = scene.locate(pixels, heights)
    assert (
        np.linalg.norm(
            vendor_rpc(data / "satellite" / file).project(lonlat, heights) - pixels, axis=1
        ).max()
        < limit
    )
    assert np.abs(scene.project(lonlat, heights) - pixels).max() < 2e-3


def test_spot5_agrees_with_its_corners(data, cli):
    path = data / "satellite/spot5_cut.xml"
    corners = np.array(
        [
            v.numbers("FRAME_COL", "FRAME_ROW", "FRAME_LON", "FRAME_LAT")
            for v in xml(path)["Dataset_Frame"].every("Vertex")
        ]
    )
    corners = corners[corners[:, 0] == 1]
    Path("p.csv").write_text(
        "col,row,height\n" + "".join(f"0.5,{row - 0.5},0\n" for row in corners[:, 1])
    )
    found = np.array(
        [
            (float(r["lon"]), float(r["lat"]))
            for r in csv.DictReader(cli("locate", path, "p.csv")[1].splitlines())
        ]
    )
    assert (
        np.linalg.norm(
            earth.cartesian(found, np.zeros(2)) - earth.cartesian(corners[:, 2:], np.zeros(2)),
            axis=1,
        ).max()
        < 0.15
    )


def test_the_earths_rotation_agrees_with_erfa_to_a_metre(random):
    days, position = random.uniform(-4000, 12000, 400), np.array([4e6, -5e6, 2.5e6])
    theirs = erfa.c2teqx(
        np.eye(3), erfa.gst94(2451545.0, days), erfa.pom00(*np.radians([0.2, 0.45]) / 3600, 0)
    )
    assert (
        np.linalg.norm(
            earth.inertial_to_fixed(days, (0.2, 0.45)).apply(position) - theirs @ position, axis=1
        ).max()
        < 1
    )


def check_pixels(fit):
    return fit.accuracy("check").rmse / fit.parameters["pixel"].value


def test_a_simulated_eros_scene(random):
    results = []
    for _ in range(6):
        simulated = eros.Scene(random)
        scene, nine, twenty = (
            Pushbroom(simulated.description()),
            simulated.control(3, 3),
            simulated.control(4, 5),
        )
        believed = scene.project(
            simulated.ground(900, 5000, 300, errors=0)[None], np.array([300.0])
        )
        assert np.abs(believed - (900, 5000)).max() < 0.5
        fits = [tieline.orient(scene, nine, "orbit"), tieline.orient(scene, twenty, "bundle")]
        results.append(
            [
                check_pixels(f)
                for f in (
                    *fits,
                    *(tieline.orient(scene, twenty, "orbit", filter=on) for on in (False, True)),
                )
            ]
        )
    orbit, bundle, plain, filtered = np.sqrt(np.mean(np.square(results), axis=0))
    assert orbit <= 2.5 and bundle <= 2.5 and filtered < plain and len(fits[1].correlations) == 22


def test_orient_flags_a_blunder_reports_and_exports_an_rpc_that_gdal_reads(cli, random):
    simulated = eros.Scene(random, wobble=0)
    Path("scene.json").write_text(json.dumps(simulated.description()))
    rows = [
        (f.id, f.role, f.source[0][0] + 25 * (f.id == "7"), -f.source[0][1], *f.target[0], f.height)
        for f in simulated.control(4, 4)
    ]
    Path("g.csv").write_text(
        "id,role,col,row,lon,lat,height\n" + "".join(",".join(map(str, row)) + "\n" for row in rows)
    )
    status, printed, said = cli(
        "orient", "scene.json", "g.csv", "--robust", "-o", "o.json", "--json", "--report", "r.html"
    )
    assert status == 0, said
    assert [f["id"] for f in json.loads(printed)["features"] if f["flagged"]] == ["7"]
    Path("p.csv").write_text("x,y\n3000,-2000\n")
    assert "ground as level" in cli("transform", "o.json", "p.csv")[2]
    gdal.GetDriverByName("GTiff").Create("image.tif", 8, 8)
    departure = float(cli("export", "o.json", "image_RPC.TXT", "--format", "rpc")[1].split()[-1])
    lon, lat = tieline.read_scene("o.json").locate(np.array([(3000.0, 2000)]), np.array([250.0]))[0]
    theirs = subprocess.run(
        ["gdaltransform", "-rpc", "-i", "image.tif"],
        input=f"{lon} {lat} 250",
        text=True,
        capture_output=True,
    ).stdout
    assert np.abs(np.array(theirs.split()[:2], float) - (3000, 2000)).max() <= departure < 0.5


def test_quickbird_comes_to_0_15_px_leave_one_out(data):
    points = json.loads((data / "satellite/quickbird_gcps.geojson").read_text())["features"]
    features = [
        Feature(
            i,
            [np.add(p["properties"]["ji"], 0.5) * (1, -1)],
            [p["geometry"]["coordinates"][:2]],
            height=p["geometry"]["coordinates"][2],
        )
        for i, p in enumerate(points)
    ]
    scene, misses = tieline.read_scene(data / "satellite/quickbird.tif"), []
    for left in features:
        sensor = tieline.orient(
            scene, ControlSet([f for f in features if f is not left], "EPSG:4326")
        ).mapping.sensor
        misses.append(
            sensor.project(np.array(left.target), np.array([left.height]))[0] * (1, -1)
            - left.source[0]
        )
    assert np.sqrt(np.mean(np.sum(np.square(misses), axis=1))) <= 0.15


def test_an_rpc_is_refined_from_lines_with_heights_from_the_dem(data, random):
    scene, dem = (
        tieline.read_scene(data / "satellite/ventoux.tif"),
        data / "satellite/ventoux_dem.tif",
    )
    ends = scene.locate(random.uniform(50, 450, (16, 2)), np.full(16, 500.0))
    terrain = Terrain(dem, ends, 0)
    pixels = (
        scene.project(ends, terrain.height(ends)) @ [[1.001, 0.002], [0, 0.999]] + (4, -7)
    ).reshape(-1, 2, 2)
    lines = [
        Feature(i, (p[0] + np.outer((0.2, 0.7), p[1] - p[0])) * (1, -1), e)
        for i, (p, e) in enumerate(zip(pixels, ends.reshape(-1, 2, 2)))
    ]
    fit = tieline.orient(scene, ControlSet(lines, "EPSG:4326"), "image-affine", dem=dem, geoid=0)
    assert (
        np.abs(fit.mapping.sensor.project(ends, terrain.height(ends)) - pixels.reshape(-1, 2)).max()
        < 1e-3
    )
    assert np.abs(fit.mapping.inverse(fit.mapping((250, -250))) - (250, -250)).max() < 0.05
    with pytest.raises(tieline.InputError, match="no height"):
        tieline.orient(scene, ControlSet(lines, "EPSG:4326"))


def with_rpc(path, original):
    dataset = gdal.Open(str(original))
    coordinate_raster(path, dataset.RasterXSize, dataset.RasterYSize)
    gdal.Open(str(path), gdal.GA_Update).SetMetadata(dataset.GetMetadata("RPC"), "RPC")
    return path


def test_the_ortho_of_ventoux_agrees_with_gdalwarp(data, cli):
    image, dem = (
        with_rpc(Path("image.tif"), data / "satellite/ventoux.tif"),
        data / "satellite/ventoux_dem.tif",
    )
    status, _, said = cli("ortho", image, image, dem, "ours.tif", "--resampling", "bilinear")
    assert status == 0 and "taken as ellipsoidal" in said, said
    ours, valid, _ = read_raster("ours.tif")
    theirs = gdal.GetDriverByName("MEM").CreateCopy("", gdal.Open("ours.tif"))
    gdal.Warp(
        theirs,
        str(image),
        options=(
            f"-rpc -et 0 -r bilinear -to RPC_DEM={dem} -wo XSCALE=1 -wo YSCALE=1 -wo INIT_DEST=-9"
        ),
    )
    inner = valid & ((ours > 3) & (ours < 497)).all(axis=0)
    assert inner.sum() > 200_000 and np.abs(ours - theirs.ReadAsArray())[:, inner].max() < 0.1


def test_geoid_heights_voids_and_missing_coverage_are_explained(data, cli):
    folder = data / "satellite"
    scene, dem = folder / "quickbird.tif", folder / "quickbird_dem.tif"
    assert "EGM2008 height" in cli("ortho", scene, scene, dem, "o.tif")[2]
    assert "does not cover" in cli("ortho", scene, scene, folder / "ventoux_dem.tif", "o.tif")[2]
    write_raster("geoid.tif", np.full((9, 9), 28, "f4"), transform=(20, 1, 0, -30, 0, -1))
    gdal.Open("geoid.tif", gdal.GA_Update).SetProjection("EPSG:4326")
    for output, geoid in (("a.tif", 28), ("b.tif", "geoid.tif")):
        assert cli("ortho", scene, scene, dem, output, "--geoid", geoid, "--resolution", 30)[0] == 0
    assert (read_raster("a.tif")[0] == read_raster("b.tif")[0]).mean() > 0.999
    holed = gdal.Translate("holed.tif", str(dem))
    holed.GetRasterBand(1).WriteArray(np.full((60, 60), np.nan), 130, 220)
    del holed
    assert (
        "transparent"
        in cli("ortho", scene, scene, "holed.tif", "c.tif", "--geoid", 28, "--resolution", 30)[2]
    )
    assert (
        cli(
            "ortho",
            scene,
            scene,
            "holed.tif",
            "d.tif",
            "--geoid",
            28,
            "--resolution",
            30,
            "--void-height",
            300,
        )[0]
        == 0
    )
    assert read_raster("c.tif")[1].sum() < 0.98 * read_raster("d.tif")[1].sum()


def test_xml_with_entities_is_refused(tmp_path):
    (tmp_path / "s.xml").write_text('<!DOCTYPE a [<!ENTITY b "c">]><isd>&b;</isd>')
    with pytest.raises(tieline.InputError, match="entities"):
        tieline.read_scene(tmp_path / "s.xml")


def test_a_scenes_utm_zone_is_that_of_its_hemisphere():
    # Sydney, Santiago and Oslo.
    places = np.array([(151.21, -33.87), (-70.65, -33.45), (10.75, 59.91)])
    assert [utm_of(p[None]) for p in places] == ["EPSG:32756", "EPSG:32719", "EPSG:32632"]


@pytest.mark.parametrize("beside", ["scene_rpc.txt", "scene_RPC.TXT", "scene.RPB"])
def test_an_rpc_beside_its_image_is_read_by_either_name(data, tmp_path, beside):
    physical = tieline.read_scene(data / "satellite" / "worldview2.xml")
    ground = physical.locate(np.array([(100.0, 200), (3000, 900)]), np.array([500.0, 600]))
    vendor = xml(data / "satellite" / "worldview2.xml")["RPB"]
    rpc = {
        f"{n}_{p}_COEFF": vendor.numbers(f"{n}{p}COEF")
        for n in ("SAMP", "LINE")
        for p in ("NUM", "DEN")
    }
    lines = [
        f"{key}_{n}: {v:+.15E}" for key, values in rpc.items() for n, v in enumerate(values, 1)
    ]
    units = {
        "LINE": "pixels",
        "SAMP": "pixels",
        "LAT": "degrees",
        "LONG": "degrees",
        "HEIGHT": "meters",
    }
    for name, unit in units.items():
        offset, scale = vendor.numbers(f"{name}OFFSET", f"{name}SCALE")
        lines += [f"{name}_OFF: {offset:+015.8f} {unit}", f"{name}_SCALE: {scale:+015.8f} {unit}"]
    image = write_raster(tmp_path / "scene.tif", np.zeros((9, 9), "u1"))
    (tmp_path / beside.replace(".RPB", "_rpc.txt")).write_text("\r\n".join(lines) + "\r\n")
    if beside.endswith("RPB"):
        (folder := tmp_path / "rpb").mkdir()
        image = folder / image.name
        gdal.Translate(str(image), str(tmp_path / image.name), creationOptions=["PROFILE=BASELINE"])
        if not gdal.Open(str(image)).GetMetadata("RPC"):
            pytest.skip("This GDAL has written no RPB that it can read")
    meant = vendor_rpc(data / "satellite" / "worldview2.xml").project(
        ground, np.array([500.0, 600])
    )
    for name in (image, image.with_name(beside)):
        assert np.allclose(tieline.read_scene(name).project(ground, np.array([500.0, 600])), meant)
