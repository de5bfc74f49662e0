import shutil
from pathlib import Path

import numpy as np
from osgeo import gdal

import tieline

FIXTURES = Path(__file__).parents[2] / "fixtures"


def test_unknown_columns_are_asked_about(desk):
    desk.begin(desk.sample.scan)
    (desk.folder / "odd.csv").write_text("a;b;c;d\n1,5;-2;30;40\n5;-6;70;80\n")

    def choose(dialog):
        for key, column in zip(("source_x", "source_y", "target_x", "target_y"), "abcd"):
            desk.pick(dialog.choices[key], column)
        desk.photograph("columns", dialog)
        dialog.accept()

    desk.answer_file(desk.folder / "odd.csv", then=lambda: desk.answer(choose))
    desk.press("open_control")
    assert desk.session.control.features[0].source == ((1.5, -2),)
    desk.answer_file(desk.folder / "saved.gpkg")
    desk.press("save_control")
    assert (
        tieline.read_control(desk.folder / "saved.gpkg").features == desk.session.control.features
    )


def test_pixel_control_lands_on_a_georeferenced_raster(desk):
    placed = desk.folder / "placed.tif"
    gdal.Translate(str(placed), str(desk.sample.scan), outputBounds=(9000, 8000, 13000, 5000))
    desk.begin(placed, control=desk.sample.control)
    pixels = tieline.read_control(desk.sample.control).pairs.source
    assert np.allclose(desk.session.control.pairs.source, 2 * pixels + (9000, 8000))
    assert desk.warp().extent().contains(512400, 5403200)


def test_a_pdf_opens_at_the_chosen_dpi(desk):
    shutil.copyfile(desk.data / "west_hartford/scan.pdf", desk.folder / "plan.pdf")
    desk.answer_file(
        desk.folder / "plan.pdf",
        then=lambda: desk.answer(lambda d: (d.dpi.setValue(50), d.accept())),
    )
    desk.press(desk.panel.stage.welcome.open)
    desk.settle()
    assert desk.session.source_layer.width() == 857


def test_a_project_of_format_version_1_opens_whole(desk):
    shutil.copytree(FIXTURES / "version1", desk.folder / "version1")
    shutil.copyfile(desk.sample.scan, desk.folder / "version1" / "old_sheet.tif")
    desk.iface.addProject(str(desk.folder / "version1" / "project.qgz"))
    desk.settle()
    assert desk.session.control == tieline.read_control(FIXTURES / "version1" / "control.csv")
    assert desk.session.fit.model == "poly2" and desk.session.display.confidence == 0.95
    assert desk.session.work.projection == "none" and not desk.session.display.prediction
    assert desk.session.source_layer.isValid() and desk.named("Residuals").featureCount() == 42


def test_a_project_of_format_version_2_opens_whole(desk):
    shutil.copytree(FIXTURES / "version2", desk.folder / "version2")
    shutil.copyfile(desk.sample.scan, desk.folder / "version2" / "old_sheet.tif")
    desk.iface.addProject(str(desk.folder / "version2" / "project.qgz"))
    desk.settle()
    work, display = desk.session.work, desk.session.display
    assert work.control.features == tieline.read_control(desk.sample.control).features
    assert (work.model, work.projection, work.robust) == ("poly2", "EPSG:32633", True)
    assert (display.exaggeration, display.opacity) == (
        50,
        0.4,
    ) and desk.session.source_layer.isValid()


def test_a_project_of_format_version_3_opens_whole(desk):
    shutil.copytree(FIXTURES / "version3", desk.folder / "version3")
    shutil.copyfile(desk.sample.scan, desk.folder / "version3" / "old_sheet.tif")
    desk.iface.addProject(str(desk.folder / "version3" / "project.qgz"))
    desk.settle()
    session = desk.session
    main, inset = session.sheets
    assert session.control.features == tieline.read_control(desk.sample.control).features
    assert session.control.mask.wkt.count(",") == 4 and session.fit.model == "tin"
    assert session.display.shading and session.display.swipe == 0.25
    assert (main.inset, inset.inset) == (0, 1) and session.source_layer.isValid()
    desk.pick(desk.panel.layer_bar.source, "old_sheet inset 1")
    desk.settle()
    assert session.outcome.by_hand
    assert np.allclose(session.outcome.best.mapping((100, -100)), (500050, 4999950))
