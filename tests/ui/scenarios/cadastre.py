import numpy as np
import processing

import tieline
from tieline.core.sample.cadastre import write_cadastre


def test_collocation_of_kastoria_finishes_in_the_background(desk):
    desk.begin(
        desk.data / "kastoria/cad1925.shp",
        crs="EPSG:2100",
        control=desk.data / "kastoria/control.csv",
    )
    desk.choose_model("collocation")
    assert "Fitting" in desk.status
    desk.settle()
    assert "check RMSE 0.378" in desk.status
    desk.panel.details.options.planning.click()
    desk.photograph("collocation")
    desk.type(desk.panel.details.options.local["range"], "40")
    desk.settle()
    assert abs(desk.session.fit.parameters["range"].value - 40) < 1e-9
    desk.choose_model("tps")
    desk.settle()
    assert "Points 1, 338" in desk.status


def test_a_scan_is_placed_by_its_sheets_name_and_corners(desk):
    desk.begin(desk.sample.scan, crs="EPSG:3828")

    def fill(dialog):
        desk.photograph("sheet", dialog)
        desk.type(dialog.name, "14000,-15600")

    desk.answer(fill)
    desk.press("sheet")
    for corner in ((1800, -100), (200, -1380), (200, -100), (1800, -1380)):
        desk.click(desk.panel.source, np.array(corner))
    assert desk.said("7.36 m") and desk.session.fit.crs == "EPSG:3828"
    assert np.abs(desk.session.fit.mapping((200, -1380)) - (242385.962, 2642904.238)).max() < 5


def test_the_menu_opens_an_algorithm_with_the_panels_fit(desk):
    desk.begin(desk.sample.scan, control=desk.sample.control)
    desk.press("export")
    dialog = desk.panel.menu.algorithm_dialog
    assert tieline.load_fit(dialog.createProcessingParameters()["FIT"]).model == "affine"
    dialog.close()


def test_the_cadastral_algorithms(desk):
    def run(name, **values):
        return processing.run(f"tieline:{name}", {"OUTPUT": "TEMPORARY_OUTPUT"} | values)

    fit = run("fit", CONTROL=str(desk.sample.control), MODEL="collocation", TREND="similarity")[
        "OUTPUT"
    ]
    baked = run("grid", FIT=fit, SPACING=100)
    assert 0 < baked["GRIDDING_RMS"] < baked["GRIDDING_MAX"] < 0.1
    processing.runAndLoadResults(
        "tieline:field", {"FIT": baked["OUTPUT"], "OUTPUT": "TEMPORARY_OUTPUT"}
    )
    assert desk.named("Vector field ×").renderer().symbol().symbolLayerCount() == 2
    assert 0 < run("export", FIT=fit, TOLERANCE=0.01)["DEPARTURE"] <= 0.01
    preset = run("preset")["OUTPUT"]
    corners = run("sheets", FIT=preset, EXTENT="14000,15000,-15600,-15200", CORNERS="memory:")[
        "CORNERS"
    ]
    assert corners.featureCount() == 8 and corners.crs().authid() == "EPSG:3828"
    for name, x in (("a.csv", 14000), ("b.csv", 242386)):
        (desk.folder / name).write_text(f"id,x,y\n7,{x},{-15600 if x == 14000 else 2642904}\n")
    pairs = run(
        "pair",
        SOURCE=str(desk.folder / "a.csv"),
        TARGET=str(desk.folder / "b.csv"),
        START=preset,
        REVIEW="TEMPORARY_OUTPUT",
    )
    assert [f.role for f in tieline.read_control(pairs["OUTPUT"])] == ["control"]
    shift = run("fit", CONTROL=pairs["OUTPUT"], MODEL="translation")["OUTPUT"]
    onward = desk.folder / "onward.json"
    tieline.save_fit(
        tieline.fit(
            tieline.ControlSet.from_points([(0, 0), (9e5, 9e6)], [(1, 1), (9e5 + 1, 9e6 + 1)]),
            "translation",
        ),
        onward,
    )
    chain = tieline.load_fit(run("chain", FIT=shift, NEXT=str(onward))["OUTPUT"])
    assert np.abs(chain.mapping((14000, -15600)) - (242387, 2642905)).max() < 1e-6


def test_paired_marks_arrive_in_the_panel(desk):
    write_cadastre(folder := desk.folder, True)
    desk.begin(folder / "old_parcels.gpkg", folder / "survey.gpkg")
    desk.press("pair")
    dialog = desk.panel.menu.algorithm_dialog
    lists = {"SOURCE": str(folder / "old_marks.csv"), "TARGET": str(folder / "new_marks.csv")}
    dialog.setParameters(lists)
    dialog.runButton().click()
    desk.wait(lambda: len(desk.session.control))
    dialog.close()
    desk.settle()
    assert desk.session.fit.used.sum() == 148 and desk.session.control.crs == "EPSG:32633"
    assert desk.named("Pairs to review").featureCount() == 2
