import shutil

import numpy as np
import processing

import tieline


def test_a_scene_is_oriented_by_clicks_and_orthorectified_by_the_same_button(desk):
    image, dem = desk.folder / "ventoux.tif", str(desk.data / "satellite/ventoux_dem.tif")
    shutil.copyfile(desk.data / "satellite/ventoux.tif", image)
    one = tieline.ControlSet(
        [
            tieline.Feature(
                "a",
                [(250, -250)],
                tieline.read_scene(image).locate(np.array([(253.0, 246)]), np.array([520.0])),
                height=520,
            )
        ],
        "EPSG:4326",
    )
    truth = tieline.orient(tieline.read_scene(image), one, dem=dem, geoid=0).mapping
    desk.begin(image, crs="EPSG:32631")
    panel = desk.panel
    desk.choose_model("shift")
    panel.details.show_page(panel.details.options_page)
    panel.details.options.scene.dem.setFilePath(dem)
    desk.type(panel.details.options.scene.geoid, "0")
    desk.press("point")
    for spot in np.array([(60.0, -80), (420, -90), (250, -430), (100, -300)]):
        for view, xy, reach in ((panel.source, spot, 20), (panel.main, truth(spot), 10)):
            view.zoom_to([xy - reach, xy + reach])
            desk.click(view, xy)
        desk.settle()
    fit = desk.session.fit
    assert (
        abs(fit.parameters["column0"].value + 3) < 0.2
        and abs(fit.parameters["row0"].value - 4) < 0.2
    )
    assert desk.named("Prediction ellipses 95 %").featureCount() == 4
    panel.source.zoom_full()
    panel.main.show_control()
    desk.photograph("satellite")
    model = panel.details.table.model()
    model.setData(model.index(0, model.keys.index("height")), "900")
    desk.settle()
    assert desk.session.fit.flagged[0]
    desk.press("undo")
    desk.settle()
    result = desk.warp()
    assert result.crs().authid() == "EPSG:32631" and result.extent().contains(*truth((250, -250)))

    tieline.write_control(desk.session.control, desk.folder / "gcps.csv")
    shared = {"DEM": dem, "GEOID": "0", "OUTPUT": "TEMPORARY_OUTPUT"}
    oriented = processing.run(
        "tieline:orient", shared | {"SCENE": str(image), "CONTROL": str(desk.folder / "gcps.csv")}
    )["OUTPUT"]
    ortho = processing.run("tieline:ortho", shared | {"SCENE": oriented, "INPUT": str(image)})[
        "OUTPUT"
    ]
    assert desk.add(ortho).extent() == result.extent()
