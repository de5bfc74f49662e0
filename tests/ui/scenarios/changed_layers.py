"""What the user does to the layers in QGIS itself, while the panel works on them."""

import shutil

import numpy as np
from osgeo import gdal
from qgis.core import QgsDataProvider, QgsVectorFileWriter

from tieline.core.sample import town
from tieline.ui.layers.results import find_results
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
    assert desk.warp().extent().width() < first.extent().width()


def test_a_scan_that_is_replaced_on_the_disk_is_shown_anew_once_qgis_reloads_it(desk):
    desk.begin(path := cut(desk, "replaced.tif", 2000), control=desk.sample.control)
    cut(desk, "edited.tif", 1950).replace(path)
    desk.layer.reload()
    assert shown_size(desk) == (1950, 1500)


def test_a_project_that_was_moved_takes_its_scan_from_the_new_place(desk):
    (desk.folder / "here").mkdir()
    desk.begin(cut(desk, "here/scan.tif", 2000), control=desk.sample.control)
    assert desk.project.write(str(desk.folder / "here" / "project.qgz"))
    desk.iface.newProject()
    there = shutil.move(desk.folder / "here", desk.folder / "there")
    desk.iface.addProject(str(there / "project.qgz"))
    desk.settle()
    assert desk.session.sheet.source == str(there / "scan.tif") and not desk.project.isDirty()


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
    control = session.block_control()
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
    desk.session.set_features([])
    desk.settle()
    assert [len(list(x.getFeatures())) for x in (duplicate, styled, residuals)] == [42] * 3
