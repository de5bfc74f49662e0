"""Metres, projections and prediction ellipses, in the panel and in Processing."""

import shutil

import numpy as np
from qgis.core import QgsCoordinateReferenceSystem, QgsRectangle

import tieline
from support.cases import COLOURS, DOTS, copy_case
from support.files import write_vector
from support.front_ends import algorithm, command, content
from support.wide import convert


def lambert(desk):
    case = copy_case("lambert_sheet", desk.folder)
    control = tieline.read_control(case / "control.csv", crs="EPSG:4326")
    tieline.write_control(control, case / "control.points")
    return case


def test_the_panel_finds_the_projection_and_previews_and_warps_in_it(desk):
    case = lambert(desk)
    desk.begin(case / "scan.png", crs="EPSG:4326", control=case / "control.points")
    assert "Lambert" in desk.status and "RMSE 0 m" in desk.status
    dots = convert((3e5, 6.9e6) + DOTS * (2000, -2000), "EPSG:2154", "EPSG:4326")
    desk.session.show(opacity=1)
    desk.panel.main.canvas.setExtent(QgsRectangle(-3, 45.5, 5, 50))
    assert np.abs(desk.shown_at(dots) - COLOURS).max() < 90
    desk.photograph("lambert")

    def choose_crs(dialog):
        dialog.crs.setCrs(QgsCoordinateReferenceSystem("EPSG:2154"))
        dialog.accept()

    desk.answer(choose_crs)
    desk.press("save_as")
    desk.settle()
    warped = desk.named("scan_warped")
    assert warped.crs().authid() == "EPSG:2154" and abs(warped.extent().xMinimum() - 3e5) < 1

    desk.pick(desk.panel.details.options.projection, "that of the target CRS")
    desk.settle()
    assert "RMSE 4210 m (2.1 px)" in desk.status
    desk.session.undo()
    desk.settle()
    assert (
        desk.session.fit.projection
        and desk.panel.details.options.projection.currentData() == "auto"
    )


def test_a_scan_in_degrees_is_judged_in_metres(desk):
    scan = shutil.copyfile(desk.data / "west_hartford/scan.jpg", desk.folder / "hartford.jpg")
    control = tieline.read_control(desk.data / "west_hartford/scan.jpg.points")
    degrees = convert(control.pairs.target, "EPSG:3857", "EPSG:4326")
    tieline.write_control(
        control.with_targets(degrees, "EPSG:4326"), desk.folder / "degrees.points"
    )
    desk.begin(scan, crs="EPSG:4326", control=desk.folder / "degrees.points")
    assert "RMSE 20.8 m" in desk.status and "within 4" in desk.line, desk.line
    ellipses = list(desk.named("Prediction ellipses 95 %").getFeatures())
    assert len(ellipses) == 23 and all(40 < e["major_metres"] < 55 for e in ellipses)
    desk.photograph("degrees")
    desk.pick(desk.panel.details.options.prediction, "the mapping's own")
    assert all(e["major_metres"] < 25 for e in desk.named("The mapping's own").getFeatures())
    assert not any(x.name().startswith("Prediction") for x in desk.project.mapLayers().values())


def test_processing_projects_as_the_command_does(desk):
    case = lambert(desk)
    fit, points = case / "fit.json", case / "points.csv"
    command("fit", case / "control.points", "--projection", "auto", "-o", fit)
    found, _ = algorithm(
        "fit", CONTROL=case / "control.points", PROJECTION="auto", OUTPUT=case / "p.json"
    )
    assert content(fit) == content(case / "p.json") and found["RMSE_METRES"] < 0.01
    assert found["FITTED_PROJECTION"].startswith("+proj=lcc")

    command("warp", fit, case / "scan.png", case / "c.tif", "--to-crs", "EPSG:3035")
    algorithm(
        "warpraster", FIT=fit, INPUT=case / "scan.png", TO_CRS="EPSG:3035", OUTPUT=case / "p.tif"
    )
    assert content(case / "c.tif")[:3] == content(case / "p.tif")[:3]

    write_vector(case / "corner.gpkg", {"corner": ["POINT (0 0)"]})
    values = {"FIT": fit, "INPUT": case / "corner.gpkg", "TO_CRS": "EPSG:2154", "OUTPUT": "memory:"}
    layer = algorithm("warpvector", **values)[0]["OUTPUT"]
    assert layer.crs().authid() == "EPSG:2154"
    assert next(layer.getFeatures()).geometry().asPoint().distance(3e5, 6.9e6) < 1

    points.write_text("x,y\n100,-50\n")
    algorithm("transform", FIT=fit, POINTS=points, PREDICTION=True, OUTPUT=case / "t.csv")
    assert (
        content(case / "t.csv").split()
        == command("transform", fit, points, "--prediction")[0].split()
    )
    assert (
        algorithm("qualitylayers", FIT=fit, PREDICTION="memory:")[0]["PREDICTION"].featureCount()
        == 7
    )
    algorithm("report", FIT=fit, SOURCE=case / "scan.png", OUTPUT=case / "r.html")
    assert "data:image/jpeg" in content(case / "r.html")
