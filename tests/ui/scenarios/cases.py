"""Inputs that once lost data or misled, in Processing and in the panel."""

import os
import threading

import numpy as np
import processing
from qgis.core import (
    QgsProcessingException,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingOutputLayerDefinition,
    QgsProject,
)
from qgis.PyQt.QtWidgets import QPushButton

from support.cases import (
    CUSTOM_CRS,
    DOTS,
    colours_at,
    copy_case,
    counts,
    has_dots,
    on_ground,
    places,
)
from support.files import write_vector
from support.front_ends import Log, algorithm, command, panel_warnings
from tieline.core.formats.dxf import read_drawing


def fitted(desk, name, crs="EPSG:32633"):
    f = copy_case(name, desk.folder)
    command("fit", f / "control.csv", "--model", "affine", "--crs", crs, "-o", f / "fit.json")
    return f, f / "fit.json"


def refusal(name, **values):
    try:
        algorithm(name, **values)
    except QgsProcessingException as error:
        return str(error)
    return "It was not refused."


def table(path, name):
    return f"ogr:dbname='{path}' table=\"{name}\" (geom)"


def test_no_algorithm_writes_over_its_input_however_either_is_named(desk):
    f, fit = fitted(desk, "own_input")
    file = f / "project.gpkg"
    os.symlink(file, f / "soft.gpkg")
    os.link(file, f / "hard.gpkg")
    marks, before = desk.add(f"{file}|layername=marks"), places(file, "marks")
    marks.selectByIds([1])
    selection = QgsProcessingFeatureSourceDefinition(marks.id(), selectedFeaturesOnly=True)
    for source in (marks, marks.id(), marks.source(), selection):
        for output in (table(file, "marks"), table(f / "soft.gpkg", "MARKS"), f / "hard.gpkg"):
            said = refusal("warpvector", FIT=fit, INPUT=source, OUTPUT=output)
            assert "also an input" in said, (source, output, said)
    algorithm("warpvector", FIT=fit, INPUT=selection, OUTPUT=table(file, "chosen"))
    algorithm("warpvector", FIT=fit, INPUT=marks, OUTPUT=table(file, "all"))
    assert counts(file) == {"marks": 3, "wells": 2, "chosen": 1, "all": 3}
    assert (places(file, "marks") == before).all() and len(list(marks.getFeatures())) == 3
    assert np.allclose(places(file, "all"), before + np.array([3, 2, 0]))

    lots = desk.add(write_vector(f / "lots.shp", {"lots": ["POINT (5e5 5e6)"]}, "ESRI Shapefile"))
    lots.selectAll()
    selection = QgsProcessingFeatureSourceDefinition(lots.id(), selectedFeaturesOnly=True)
    for output in (f / "lots.shp", f / "lots.dbf"):
        assert "also an input" in refusal("warpvector", FIT=fit, INPUT=selection, OUTPUT=output)

    (points := f / "points.csv").write_text(content := "x,y\n0,0\n5,1\n2,7\n9,9\n")
    layer = desk.add(points)
    assert "also an input" in refusal("match", SOURCE=layer.id(), TARGET=marks, OUTPUT=points)
    assert "also an input" in refusal("fit", CONTROL=f / "control.csv", OUTPUT=f / "control.csv")
    assert points.read_text() == content


def test_a_geopackage_that_is_open_in_qgis_keeps_its_layers_and_their_styles(desk):
    f, fit = fitted(desk, "other_layers")
    file = f / "project.gpkg"
    wells = desk.add(f"{file}|layername=wells")
    wells.saveStyleToDatabase("mine", "", True, "")
    output = QgsProcessingOutputLayerDefinition(str(file), desk.project)
    values = {"FIT": str(fit), "INPUT": str(f / "new.gpkg"), "OUTPUT": output}
    loaded = processing.runAndLoadResults("tieline:warpvector", values)["OUTPUT"]
    assert counts(file) == {"marks": 3, "wells": 2, "new": 3, "layer_styles": 1}
    assert [
        x.featureCount() for x in desk.project.mapLayers().values() if x.source() == loaded
    ] == [3]

    assert len(list(wells.getFeatures())) == 2 and wells.listStylesInDatabase()[2] == ["mine"]


def test_a_temporary_vector_output_is_loaded_without_an_error(desk):
    f, fit = fitted(desk, "other_layers")
    log, errors = Log(), []
    log.reportError = lambda message, *_: errors.append(message)
    values = {"FIT": str(fit), "INPUT": str(f / "new.gpkg"), "OUTPUT": "TEMPORARY_OUTPUT"}
    processing.runAndLoadResults("tieline:warpvector", values, feedback=log)
    (layer,) = desk.project.mapLayers().values()
    assert not errors and layer.featureCount() == 3 and layer.crs().authid() == "EPSG:32633"


def test_a_layer_in_another_crs_lands_right(desk):
    f, fit = fitted(desk, "mixed_crs")
    gps = desk.add(f"{f / 'in.gpkg'}|layername=gps")
    gps.selectAll()
    selection = QgsProcessingFeatureSourceDefinition(gps.id(), selectedFeaturesOnly=True)
    _, warnings = algorithm("warpvector", FIT=fit, INPUT=gps, OUTPUT=f / "out.gpkg")
    assert np.allclose(places(f / "out.gpkg"), (500019, 5000016, 0), atol=1) and warnings
    _, warnings = algorithm("warpvector", FIT=fit, INPUT=selection, OUTPUT="memory:")
    assert "far from" in " ".join(warnings), warnings


def test_what_a_format_loses_is_named_in_processing_and_the_panel(desk):
    f, fit = fitted(desk, "lossy_formats", CUSTOM_CRS)
    layer = desk.add(f / "in.gpkg")
    layer.selectAll()
    selection = QgsProcessingFeatureSourceDefinition(layer.id(), selectedFeaturesOnly=True)
    for ending, lost in ((".geojson", "CRS"), (".gml", "CRS"), (".tab", "Z"), (".kml", "CRS")):
        for n, source in enumerate((layer, selection)):
            warnings = algorithm("warpvector", FIT=fit, INPUT=source, OUTPUT=f / f"{n}{ending}")[1]
            assert f"its {lost}" in " ".join(warnings), (ending, warnings)
    desk.begin(layer, control=f / "control.csv")
    with panel_warnings(desk) as shown:
        desk.panel.saver.start(layer, f / "panel.tab")
    assert "its Z values" in " ".join(shown), shown


def test_a_drawing_stays_a_drawing_in_processing_and_the_panel(desk):
    f, fit = fitted(desk, "dxf")
    command("warp", fit, f / "plan.dxf", f / "command.dxf")
    algorithm("warpvector", FIT=fit, INPUT=f / "plan.dxf", OUTPUT=f / "algorithm.dxf")
    assert (f / "algorithm.dxf").read_bytes() == (f / "command.dxf").read_bytes()
    lines = desk.add(f"{f / 'plan.dxf'}|layername=entities|geometrytype=LineString")
    for output in (f / "lines.gpkg", "memory:"):
        (warning,) = algorithm("warpvector", FIT=fit, INPUT=lines, OUTPUT=output)[1]
        assert "arcs" in warning and "paper space" in warning, warning

    desk.begin(lines, control=f / "control.csv")
    desk.panel.saver.start(lines, f / "panel.dxf")
    desk.settle()
    (text,) = (record for record in read_drawing(f / "panel.dxf") if record.kind == "TEXT")
    assert np.allclose([text.number(40), text.number(50)], (0.25, 30))


def test_dots_clicked_on_a_scan_with_an_identity_geotransform_land_on_their_targets(desk):
    f = copy_case("identity_geotransform", desk.folder)
    desk.begin(f / "scan.tif")
    view = desk.panel.source
    image = view.canvas.viewport().grab().toImage()
    # The dots are looked for on the screen, since which way up QGIS shows them is the question.
    (shown,) = (
        xy for xy in (DOTS, DOTS * (1, -1))
        if has_dots([image.pixelColor(*map(int, view.to_screen(p))).getRgb() for p in xy])
    )  # fmt: skip
    desk.panel.main.zoom_to(on_ground(DOTS))
    desk.press("point")
    for source, (east, north) in zip(shown, on_ground(DOTS)):
        desk.click(view, source)
        desk.click(desk.panel.main, (east, north))
    desk.settle()
    assert has_dots(colours_at(desk.warp().source(), on_ground(DOTS))), desk.messages


def test_the_exif_orientation_is_asked_about(desk):
    f, fit = fitted(desk, "exif")
    values = {"FIT": fit, "INPUT": f / "exif3.jpg"}
    assert "EXIF" in algorithm("warpraster", **values, OUTPUT=f / "1.tif")[1][0]
    assert not algorithm("warpraster", **values, EXIF="apply", OUTPUT=f / "2.tif")[1]
    assert has_dots(colours_at(f / "2.tif", on_ground(DOTS)))

    desk.begin(f / "exif3.jpg", control=f / "control.csv")
    desk.photograph("exif", desk.iface.mainWindow())
    desk.press(desk.iface.messageBar().findChild(QPushButton, "offer"))
    desk.settle()
    assert has_dots(colours_at(desk.warp().source(), on_ground(DOTS)))


def test_a_page_can_be_chosen(desk):
    f, fit = fitted(desk, "two_pages")
    values = {"FIT": fit, "INPUT": f / "two.pdf"}
    assert "2 pages" in algorithm("warpraster", **values, OUTPUT=f / "1.tif")[1][0]
    assert not algorithm("warpraster", **values, PAGE=2, OUTPUT=f / "2.tif")[1]
    assert has_dots(255 - colours_at(f / "2.tif", on_ground(DOTS)))

    def choose(dialog):
        desk.wait(lambda: not dialog.pages.item(1).icon().isNull())
        desk.photograph("pages", dialog)
        dialog.pages.setCurrentRow(1)
        dialog.dpi.setValue(150)
        dialog.accept()

    desk.answer(choose)
    desk.drop(f / "two.pdf")
    desk.wait(lambda: desk.session.source_layer is not None)
    desk.begin(desk.session.source_layer, control=f / "control.csv")
    assert has_dots(255 - colours_at(desk.warp().source(), on_ground(DOTS)))


def test_an_unfilled_point_and_a_blunder_are_named(desk):
    f = copy_case("placeholder", desk.folder)
    assert "Point 13" in refusal(
        "fit", CONTROL=f / "control.csv", MODEL="affine", OUTPUT=f / "f.json"
    )
    desk.begin(desk.sample.scan, control=f / "control.csv")
    desk.choose_model("affine")
    desk.settle()
    assert "Point 13" in desk.status

    f = copy_case("one_blunder", desk.folder)
    outputs, warnings = algorithm(
        "fit", CONTROL=f / "control.csv", MODEL="auto", OUTPUT=f / "f.json"
    )
    assert outputs["FITTED_MODEL"] == "similarity" and "gross errors 1" in " ".join(warnings)


def test_match_reads_the_project_on_the_main_thread_alone(desk):
    desk.begin(desk.sample.old_parcels, desk.sample.survey)
    threads, instance = set(), QgsProject.instance
    QgsProject.instance = lambda: (threads.add(threading.get_ident()), instance())[1]
    try:
        desk.press("find")
        desk.wait(lambda: len(desk.session.proposals))
    finally:
        QgsProject.instance = instance
    assert threads == {threading.get_ident()}
