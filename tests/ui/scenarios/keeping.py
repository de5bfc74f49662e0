import json
from xml.etree import ElementTree

import numpy as np
import qgis.utils

from tieline.core.sample import town
from tieline.ui.common import profile_folder


def begin(desk):
    desk.begin(desk.sample.scan, desk.sample.survey, control=desk.sample.control)
    desk.choose_model("poly2")


def test_a_saved_project_brings_back_control_and_result_layers(desk):
    begin(desk)
    work, path = desk.session.work, str(desk.folder / "saved.qgz")
    assert list(profile_folder("autosave").glob("*.json"))
    assert desk.project.write(path) and not list(profile_folder("autosave").glob("*.json"))
    desk.iface.newProject()
    assert not len(desk.session.control) and not desk.project.isDirty()
    qgis.utils.reloadPlugin("tieline")
    desk.iface.addProject(path)
    assert desk.plugin.panel is not None
    desk.settle()
    assert [vars(f) for f in desk.session.control] == [vars(f) for f in work.control]
    assert desk.session.fit.model == "poly2" and desk.session.source_layer.name() == "old_sheet"
    assert desk.named("Residuals").featureCount() == 42 and not desk.project.isDirty()


def test_each_layer_keeps_its_own_control_even_when_removed(desk):
    begin(desk)
    desk.add(desk.sample.old_parcels)
    desk.pick(desk.panel.layer_bar.source, "old_parcels")
    assert not len(desk.session.control)
    desk.pick(desk.panel.layer_bar.source, "old_sheet")
    desk.press("point")
    desk.click(desk.panel.main, town.to_ground(np.array([900, -700])))
    desk.project.removeMapLayers(
        [desk.layer.id(), desk.reference.id(), desk.named("Residuals").id()]
    )
    desk.settle()
    assert len(desk.session.control) == 26 and not desk.panel.commands.named["save"].isEnabled()
    desk.add(desk.sample.scan)
    desk.pick(desk.panel.layer_bar.source, "old_sheet")
    assert len(desk.session.control) == 26 and desk.named("Residuals").featureCount() == 42


def test_changing_the_projects_crs_leaves_the_control_alone(desk):
    begin(desk)
    control, corner = desk.session.control, town.to_ground(town.parcels()[70, 0])
    desk.set_crs("EPSG:4326")
    desk.settle()
    assert desk.session.control == control and desk.named("Residuals").crs().authid() == town.CRS
    desk.panel.main.zoom_to([corner - 30, corner + 30])
    desk.press("point")
    desk.click(desk.panel.main, corner, off=(2, 2))
    desk.click(desk.panel.source, town.parcels()[70, 0])
    assert np.abs(desk.session.control.features[-1].target - corner).max() < 1e-6


def test_closing_the_project_during_a_warp_does_no_harm(desk):
    begin(desk)
    before = set(desk.sample.scan.parent.glob("*.tif*"))
    desk.panel.saver.start(desk.layer, desk.sample.scan.with_name("big.tif"), resolution=0.03)
    desk.wait(lambda: desk.panel.guide.progress.value() > 10)
    desk.project.clear()
    desk.settle()
    assert desk.said("Saving big.tif was cancelled")
    assert not desk.project.mapLayers() and set(desk.sample.scan.parent.glob("*.tif*")) == before


def test_control_from_a_newer_release_is_reported_and_never_overwritten(desk):
    newer, path = json.dumps({"format_version": 99}), str(desk.folder / "newer.qgz")
    desk.project.writeEntry("Tieline", "work", newer)
    desk.project.write(path)
    desk.iface.addProject(path)
    begin(desk)
    assert desk.said("Update Tieline") and desk.project.readEntry("Tieline", "work")[0] == newer


def test_a_project_that_was_saved_without_the_panel_leaves_the_source_view_alone(desk):
    desk.add(desk.sample.survey)
    desk.set_crs("EPSG:4326")
    desk.iface.mapCanvas().setRotation(30)
    plain = desk.folder / "plain.qgs"
    assert desk.project.write(str(plain))
    saved = ElementTree.parse(plain)
    for view in saved.findall("mapcanvas[@name='']"):
        saved.getroot().remove(view)
    assert len(saved.findall("mapcanvas")) == 1
    saved.write(plain, "utf-8")
    canvas = desk.panel.source.canvas
    desk.iface.addProject(str(plain))
    survey = desk.named(desk.sample.survey.stem)
    desk.pick(desk.panel.layer_bar.source, survey.name())
    desk.settle()
    assert not canvas.mapSettings().destinationCrs().isValid() and not canvas.rotation()
    # A click must give the layer's own coordinates, so the layer has to be drawn in them.
    assert canvas.extent().contains(survey.extent())
    assert (
        canvas.mapSettings().layerExtentToOutputExtent(survey, survey.extent()) == survey.extent()
    )
    desk.iface.mapCanvas().setRotation(0)
