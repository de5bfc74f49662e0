import numpy as np
import processing
from osgeo import gdal

import tieline
from tieline.core.sample import town

CORNERS = town.parcels()[:, 0]


def test_proposals_for_a_scan_are_accepted_or_rejected_and_never_replace(desk):
    desk.begin(desk.sample.scan, desk.sample.survey)
    page = desk.panel.proposals
    desk.press("point")
    for corner in CORNERS[[0, 35, 140]]:
        desk.click(desk.panel.source, corner)
        desk.click(desk.panel.main, town.to_ground(corner))
    placed = desk.session.control.features
    desk.panel.tabs.setCurrentWidget(page)
    desk.press(page.search)
    desk.settle()
    count = len(desk.session.proposals)
    assert count > 200 and desk.session.control.features == placed
    desk.photograph("proposals")
    page.list.setCurrentItem(page.list.topLevelItem(0))
    desk.press(page.reject)
    desk.press(page.accept)
    desk.session.edit([f.id for f in placed], role="check")
    desk.pick(desk.panel.model_bar.model, "poly2")
    desk.settle()
    assert len(desk.session.control) == count + 2 and not len(desk.session.proposals)
    assert np.abs(desk.session.fit.mapping(CORNERS) - town.to_ground(CORNERS)).max() < 0.1


def test_processing_matches_parcels_with_no_start(desk):
    layers = {"SOURCE": desk.add(desk.sample.old_parcels), "TARGET": desk.add(desk.sample.survey)}
    output = processing.run(
        "tieline:match", layers | {"MODEL": "poly2", "OUTPUT": "TEMPORARY_OUTPUT"}
    )["OUTPUT"]
    fit = tieline.fit(tieline.read_control(output), "poly2")
    assert (
        fit.crs == town.CRS and np.abs(fit.mapping(CORNERS) - town.to_ground(CORNERS)).max() < 0.01
    )


def test_a_sheet_is_tied_to_its_neighbour_and_both_become_one_mosaic(desk):
    for name, left in (("west", 0), ("east", 800)):
        gdal.Translate(
            str(desk.folder / f"{name}.tif"), str(desk.sample.scan), srcWin=(left, 0, 1200, 1500)
        )
    desk.begin(desk.folder / "west.tif", control=desk.sample.control)
    desk.session.set_features([f for f in desk.session.control if f.source[0][0] < 1150])
    desk.add(desk.folder / "east.tif")
    desk.pick(desk.panel.layer_bar.source, "east")
    desk.pick(desk.panel.layer_bar.reference, "west")
    desk.press("tie")
    desk.press("point")
    for spot in np.array([(850, -200), (1150, -700), (870, -1300), (1100, -1100)]):
        for view, xy in ((desk.panel.source, np.subtract(spot, (800, 0))), (desk.panel.main, spot)):
            view.zoom_to([xy - 40, xy + 40])
            desk.click(view, xy)
    desk.press("tie")
    assert {f.target_sheet for f in desk.session.control} == {"west"}
    desk.press("block")
    dialog = desk.panel.files.algorithm_dialog
    values = dialog.createProcessingParameters() | {
        "MOSAIC": str(desk.folder / "mosaic.tif"),
        "SIGMA_SOURCE": 1,
    }
    dialog.close()
    results = processing.runAndLoadResults("tieline:block", values)
    east = tieline.load_fit(f"{results['OUTPUT']}/east.json")
    assert np.abs(east.mapping((200, -750)) - town.to_ground(np.array([1000, -750]))).max() < 1
    assert (
        desk.named("Mosaic").extent().width() > 500 and desk.named("ellipses").featureCount() > 25
    )
