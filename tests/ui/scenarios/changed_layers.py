"""What the user does to the layers in QGIS itself, while the panel works on them."""

import shutil

import numpy as np
from osgeo import gdal
from qgis.core import QgsCoordinateReferenceSystem, QgsDataProvider, QgsVectorFileWriter
from qgis.PyQt.QtWidgets import QTableView

from tieline.core.sample import town
from tieline.ui.layers.results import find_results
from tieline.ui.state.block import block_control
from tieline.ui.state.displayed_source import style_of


def shown_size(desk):
    desk.settle()
    (layer,) = desk.panel.source.canvas.layers()
    return layer.width(), layer.height()


def cut(desk, name, width):
    gdal.Translate(str(desk.folder / name), str(desk.sample.scan), srcWin=(0, 0, width, 1500))
    return desk.folder / name


def test_a_scan_that_is_given_another_file_is_shown_and_saved_from_that(desk):
    desk.begin(cut(desk, "first.tif", 2000), desk.sample.survey, control=desk.sample.control)
    control, first = desk.session.control, desk.warp()
    assert shown_size(desk) == (2000, 1500) and desk.session.saved_as
    second = str(cut(desk, "second.tif", 1950))
    desk.layer.setDataSource(second, "first", "gdal", QgsDataProvider.ProviderOptions())
    assert shown_size(desk) == (1950, 1500) and desk.session.sheet.source == second
    assert desk.session.control == control and not desk.session.saved_as
    desk.press("save")
    assert desk.said("no longer has the size") and not desk.panel.jobs.running
    desk.photograph("other_size")
    desk.press("keep_control")
    assert desk.warp().extent().width() < first.extent().width()


def test_a_scan_that_is_replaced_on_the_disk_is_shown_anew_and_not_saved_unseen(desk):
    desk.begin(path := cut(desk, "replaced.tif", 2000), control=desk.sample.control)
    cut(desk, "edited.tif", 1950).replace(path)
    desk.layer.reload()
    assert shown_size(desk) == (1950, 1500)
    desk.press("keep_control")
    cut(desk, "edited.tif", 1900).replace(path)
    desk.press("save")
    assert shown_size(desk) == (1900, 1500) and desk.said("no longer has the size")
    assert not list(desk.folder.glob("replaced_*"))


def test_a_project_that_was_moved_takes_its_scan_from_the_new_place(desk):
    (desk.folder / "here").mkdir()
    desk.begin(cut(desk, "here/scan.tif", 2000), control=desk.sample.control)
    assert desk.project.write(str(desk.folder / "here" / "project.qgz"))
    desk.iface.newProject()
    there = shutil.move(desk.folder / "here", desk.folder / "there")
    desk.iface.addProject(str(there / "project.qgz"))
    desk.settle()
    assert desk.session.sheet.source == str(there / "scan.tif") and not desk.project.isDirty()
    assert "keep_control" not in desk.panel.guide.step.commands

    desk.iface.newProject()
    cut(desk, "trimmed.tif", 1950).replace(there / "scan.tif")
    desk.iface.addProject(str(there / "project.qgz"))
    desk.settle()
    assert "scan no longer has the size" in desk.line
    desk.go_on("Remove the control")
    assert desk.session.work.is_empty and "no longer" not in desk.line
    desk.session.undo()
    assert "scan no longer has the size" in desk.line


def test_ties_follow_a_neighbour_that_is_renamed_and_two_sheets_cannot_share_a_name(desk):
    desk.begin(cut(desk, "west.tif", 2000), control=desk.sample.control)
    west, session = desk.layer, desk.session
    desk.add(cut(desk, "east.tif", 1900))
    desk.pick(desk.panel.layer_bar.source, "east")
    session.add([(100, -100)], [tuple(town.to_ground(np.array([100, -100])))])
    for spot in ((900, -200), (900, -1200)):
        session.add([spot], [spot], "west")
    west.setName("sheet 1")
    desk.settle()
    assert desk.panel.layer_bar.reference.findText("sheet 1") > 0
    session.undo()
    control = block_control(session)
    assert {f.source_sheet for f in control} == {"sheet 1", "east"}
    assert [f.target_sheet for f in control if f.target_sheet] == ["sheet 1"]
    west.setName("east")
    desk.press("block")
    assert desk.said("Two sheets are named east")


def test_a_result_that_the_user_has_copied_or_saved_is_never_refilled(desk):
    desk.begin(desk.sample.scan, control=desk.sample.control)
    residuals, path = desk.named("Residuals"), str(desk.folder / "residuals.gpkg")
    desk.iface.setActiveLayer(residuals)
    desk.iface.actionDuplicateLayer().trigger()
    (duplicate,) = desk.project.mapLayersByName(f"{residuals.name()} copy")
    QgsVectorFileWriter.writeAsVectorFormat(residuals, path, "UTF-8", residuals.crs())
    styled = desk.add(shutil.copyfile(path, desk.folder / "styled.gpkg"))
    styled.importNamedStyle(style_of(residuals))
    # This is what Make Permanent does.
    residuals.setDataSource(path, "kept", "ogr", QgsDataProvider.ProviderOptions())

    desk.session.set_features(desk.session.control.features[:6])
    desk.settle()
    assert [len(list(x.getFeatures())) for x in (duplicate, styled, residuals)] == [42] * 3
    assert 6 <= find_results()["residuals"].featureCount() <= 12
    # QGIS must ask before it loses the duplicate, which is in memory.
    assert not duplicate.customProperty("skipMemoryLayersCheck")
    desk.session.set_features([])
    desk.settle()
    assert [len(list(x.getFeatures())) for x in (duplicate, styled, residuals)] == [42] * 3


def test_a_result_stays_current_in_its_table_and_under_a_pasted_style(desk):
    desk.begin(desk.sample.scan, desk.sample.survey, control=desk.sample.control)
    residuals = desk.named("Residuals")
    residuals.importNamedStyle(style_of(desk.reference))
    dialog = desk.iface.showAttributeTable(residuals)
    desk.session.set_features(desk.session.control.features[:6])
    desk.settle()
    rows = dialog.findChild(QTableView, "mTableView").model().rowCount()
    dialog.close()
    assert desk.named("Residuals") is residuals and rows == residuals.featureCount() <= 12


def test_a_reference_that_is_given_another_crs_stops_the_save(desk):
    desk.begin(desk.sample.scan, desk.sample.survey, control=desk.sample.control)
    desk.reference.setCrs(corrected := QgsCoordinateReferenceSystem("EPSG:32632"))
    desk.press("save")
    assert "survey has been given another CRS" in desk.line and not desk.panel.jobs.running
    targets = desk.session.control.pairs.target
    desk.go_on("Move the control too")
    assert desk.warp().crs() == corrected and (desk.session.control.pairs.target == targets).all()
    desk.session.undo()
    desk.pick(desk.panel.layer_bar.reference, "(the main map)")
    assert "survey has been given another CRS" in desk.line
    desk.reference.setCrs(QgsCoordinateReferenceSystem(town.CRS))
    desk.settle()
    assert "another CRS" not in desk.line


def test_a_scan_is_not_matched_with_the_map_that_was_made_from_it(desk):
    desk.begin(cut(desk, "own.tif", 2000), desk.sample.survey, control=desk.sample.control)
    desk.layer.setName("renamed")
    saved = desk.warp()
    desk.project.addMapLayer(desk.layer.clone())
    desk.pick(desk.panel.layer_bar.reference, "(the main map)")
    assert desk.session.reference_layers() == [desk.reference]
    desk.pick(desk.panel.layer_bar.reference, saved.name())
    desk.press("find")
    desk.panel.jobs.cancel()
    desk.settle()
    assert desk.said("seems to be made from the layer that you move")

    desk.project.removeMapLayer(saved)
    desk.press("overlay")
    assert desk.panel.maps.preview.mapping is not None


def test_a_search_that_fails_does_not_stand_in_the_way_of_saving(desk):
    desk.begin(desk.sample.scan, desk.sample.survey, control=desk.sample.control)
    desk.reference.setSubsetString("fid < 2")
    desk.press("find")
    desk.settle()
    assert desk.panel.finder.refusal and desk.panel.guide.step.commands[-1] == "end_search"
    desk.press("end_search")
    assert "save" in desk.panel.guide.step.commands


def test_a_file_that_was_in_the_project_twice_keeps_both_sets_of_control(desk):
    desk.begin(desk.sample.scan, control=desk.sample.control)
    twin = desk.project.addMapLayer(desk.layer.clone())
    twin.setName("twin")
    desk.pick(desk.panel.layer_bar.source, "twin")
    desk.session.add([(100, -100)], [(500_000, 5_000_000)])
    desk.project.removeMapLayers([desk.layer.id(), twin.id()])
    again = desk.add(desk.sample.scan)
    desk.pick(desk.panel.layer_bar.source, "old_sheet")
    counts = {s.layer_id == again.id(): len(s.work.control) for s in desk.session.sheets}
    assert counts == {True: 26, False: 1}


def test_a_scan_whose_file_is_missing_is_named(desk):
    desk.begin(desk.sample.scan, control=desk.sample.control)
    gone = str(desk.folder / "gone.tif")
    desk.layer.setDataSource(gone, "old_sheet", "gdal", QgsDataProvider.ProviderOptions())
    desk.settle()
    assert "The file of old_sheet is missing" in desk.line
