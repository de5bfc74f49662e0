import shutil

import numpy as np
import processing
from qgis.core import (
    QgsFeature,
    QgsGeometry,
    QgsProcessingException,
    QgsProcessingModelAlgorithm,
    QgsProcessingModelChildAlgorithm,
    QgsProcessingModelChildParameterSource as ChildSource,
)
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QColor

import tieline


def begin(desk):
    desk.begin(desk.sample.old_parcels, desk.sample.survey, control=desk.sample.control)
    return desk.session.fit.mapping


def apply(desk, names, in_place=False, selected=False):
    def fill(dialog):
        for item in map(dialog.layers.item, range(dialog.layers.count())):
            item.setCheckState(
                Qt.CheckState.Checked if item.text() in names else Qt.CheckState.Unchecked
            )
        if in_place:
            dialog.vector_output.set_value(None)
        if selected:
            desk.press(dialog.selected)
        desk.photograph("apply", dialog)
        dialog.accept()

    desk.answer(fill)
    desk.press("save_as")
    desk.settle()


def first_vertices(layer):
    return np.array(
        [(v.x(), v.y()) for v in (f.geometry().vertexAt(0) for f in layer.getFeatures())]
    )


def scratch(desk, kind, rows):
    layer = desk.add(kind, "memory")
    for wkt, *values in rows:
        feature = QgsFeature()
        feature.setGeometry(QgsGeometry.fromWkt(wkt))
        feature.setAttributes(values)
        layer.dataProvider().addFeatures([feature])
    return layer


def test_one_fit_goes_to_a_raster_a_memory_layer_and_a_filtered_edited_layer(desk):
    mapping = begin(desk)
    desk.add(desk.sample.scan).renderer().setOpacity(0.4)
    wells = scratch(desk, "Point?crs=&field=depth:double", [("POINT (500 -400)", 3.5)])
    wells.setCrs(desk.layer.crs())
    desk.layer.renderer().symbol().setColor(QColor("#123456"))
    desk.layer.setSubsetString("fid <= 5")
    desk.layer.startEditing()
    added = QgsFeature(desk.layer.fields())
    added.setGeometry(QgsGeometry.fromWkt("POLYGON ((0 0, 9 0, 9 -9, 0 0))"))
    assert desk.layer.addFeature(added) and desk.layer.translateFeature(2, 7, 7) == 0
    expected = mapping(first_vertices(desk.layer))
    apply(desk, {"old_sheet", "scratch", "old_parcels"})
    desk.layer.rollBack()
    parcels = desk.named("old_parcels_warped")
    assert np.abs(np.sort(first_vertices(parcels), axis=0) - np.sort(expected, axis=0)).max() < 1e-6
    assert parcels.renderer().symbol().color().name() == "#123456"
    assert [f["depth"] for f in desk.named("scratch_warped").getFeatures()] == [3.5]
    renderer = desk.named("old_sheet_warped").renderer()
    assert (renderer.opacity(), renderer.alphaBand()) == (0.4, 4)


def test_a_selection_moves_in_place_as_one_undo_step(desk):
    mapping = begin(desk)
    before = first_vertices(desk.layer)
    desk.layer.selectByIds([1, 2, 3])
    apply(desk, {"old_parcels"}, in_place=True, selected=True)
    after = first_vertices(desk.layer)
    assert np.abs(after[:3] - mapping(before[:3])).max() < 1e-6 and (after[3:] == before[3:]).all()
    assert desk.layer.undoStack().count() == 1
    desk.layer.undoStack().undo()
    assert (first_vertices(desk.layer) == before).all()
    desk.layer.rollBack()


def test_a_layer_is_never_moved_twice_whatever_becomes_of_the_edit(desk):
    own = shutil.copyfile(desk.sample.old_parcels, desk.folder / "own.gpkg")
    desk.begin(own, desk.sample.survey, control=desk.sample.control)
    apply(desk, {"own"}, in_place=True)
    assert "own has been moved. Save its edits" in desk.line
    desk.layer.undoStack().undo()
    desk.settle()
    assert desk.panel.guide.step.commands[0] in ("save", "next_worst")
    desk.layer.undoStack().redo()
    assert desk.layer.commitChanges() and desk.project.write(str(desk.folder / "own.qgz"))
    desk.iface.newProject()
    desk.iface.addProject(str(desk.folder / "own.qgz"))
    desk.settle()
    layer = desk.session.source_layer
    moved = first_vertices(layer)
    assert "own has been moved. The control describes it as it was" in desk.line
    apply(desk, {"own"}, in_place=True)
    layer.setSubsetString("fid IN (77, 78)")
    desk.settle()
    desk.press("save")
    desk.settle()
    layer.setSubsetString("")
    assert sum("would move it twice" in message for message in desk.messages) == 2
    assert (first_vertices(layer) == moved).all() and not list(desk.folder.glob("own_*"))

    desk.project.clear()
    desk.begin(own, desk.sample.survey, control=desk.sample.control)
    assert "own has been moved" in desk.line

    # Control that is placed on the layer as it lies now may move it again.
    corners = moved[[0, 11, 140]]
    desk.session.change(control=tieline.ControlSet.from_points(corners, corners + 1, "EPSG:32633"))
    desk.settle()
    assert np.allclose(first_vertices(desk.warp()), moved + 1, 0, 1e-6)


def test_one_selection_is_moved_after_another_but_not_twice_and_a_filter_is_named(desk):
    mapping = begin(desk)
    before = first_vertices(desk.layer)
    for ids in ([1, 2], [3, 4], [2, 5]):
        desk.layer.selectByIds(ids)
        apply(desk, {"old_parcels"}, in_place=True, selected=True)
    after = first_vertices(desk.layer)
    assert np.abs(after[:4] - mapping(before[:4])).max() < 1e-6 and (after[4:] == before[4:]).all()
    assert desk.said("moved the features 2 of old_parcels") and "A part of old_parcels" in desk.line
    desk.layer.rollBack()
    desk.layer.setSubsetString("fid < 9")
    desk.settle()
    apply(desk, {"old_parcels"}, in_place=True)
    assert desk.said("the features that it hides have stayed behind")
    desk.layer.rollBack()


def test_each_moved_parcel_of_a_real_shapefile_is_known_after_its_ids_have_changed(desk):
    folder = shutil.copytree(desk.data / "kastoria", desk.folder / "kastoria")
    for file in (folder, *folder.iterdir()):
        file.chmod(0o755)
    desk.begin(folder / "cad1925.shp", crs="EPSG:2100", control=folder / "control.csv")
    layer = desk.layer
    layer.selectByIds(list(range(100, 200)))
    apply(desk, {"cad1925"}, in_place=True, selected=True)
    assert layer.deleteFeatures([0, 1, 2]) and layer.commitChanges()
    before = first_vertices(layer)
    for id in (96, 97, 148, 196, 197):
        layer.selectByIds([id])
        apply(desk, {"cad1925"}, in_place=True, selected=True)
    assert np.flatnonzero((first_vertices(layer) != before).any(axis=1)).tolist() == [96, 197]
    layer.rollBack()


def test_processing_fits_from_links_and_from_paired_features(desk):
    corners = [(0, 0), (90, 0), (0, 70), (80, 80)]
    links = scratch(
        desk,
        "LineString?crs=EPSG:2100",
        [(f"LINESTRING ({x} {y}, {x + 5} {y - 2})",) for x, y in corners],
    )
    sides = [
        scratch(
            desk,
            "Point?crs=EPSG:2100&field=name:integer",
            [(f"POINT ({x + dx} {y + dy})", i) for i, (x, y) in enumerate(corners)][::order],
        )
        for dx, dy, order in ((0, 0, 1), (5, -2, -1))
    ]
    paired = {
        "SOURCE_FEATURES": sides[0],
        "TARGET_FEATURES": sides[1],
        "SOURCE_FIELD": "name",
        "TARGET_FIELD": "name",
    }
    for given in ({"LINKS": links}, paired):
        fit = tieline.load_fit(
            processing.run("tieline:fit", given | {"OUTPUT": "TEMPORARY_OUTPUT"})["OUTPUT"]
        )
        assert np.allclose(fit.mapping((1, 1)), (6, -1)) and fit.crs == "EPSG:2100"
    try:
        processing.run(
            "tieline:fit", {"LINKS": links, "MODEL": "poly3", "OUTPUT": "TEMPORARY_OUTPUT"}
        )
    except QgsProcessingException as refusal:
        assert "at least 10" in str(refusal)
    else:
        raise AssertionError("too little control was accepted")


def test_processing_chains_in_a_model_and_loads_styled_layers(desk):
    model, fit = QgsProcessingModelAlgorithm("chain"), str(desk.folder / "chain.json")
    steps = {
        "fit": {"CONTROL": str(desk.sample.control), "MODEL": "poly2", "OUTPUT": fit},
        "warpvector": {
            "INPUT": str(desk.sample.old_parcels),
            "OUTPUT": str(desk.folder / "chain.gpkg"),
        },
        "report": {"OUTPUT": str(desk.folder / "chain.html")},
    }
    for name, values in steps.items():
        child = QgsProcessingModelChildAlgorithm(f"tieline:{name}")
        child.setChildId(name)
        for key, value in values.items():
            child.addParameterSources(key, [ChildSource.fromStaticValue(value)])
        if name != "fit":
            child.addParameterSources("FIT", [ChildSource.fromChildOutput("fit", "OUTPUT")])
        assert child.algorithm().shortHelpString()
        model.addChildAlgorithm(child)
    results = processing.run(model, {})["CHILD_RESULTS"]
    assert results["fit"]["FITTED_MODEL"] == "poly2" and results["report"]["OUTPUT"].endswith(
        ".html"
    )
    moved = processing.run(
        "tieline:warpvector",
        {"FIT": fit, "INPUT": str(desk.sample.old_parcels), "OUTPUT": "memory:"},
    )["OUTPUT"]
    assert np.abs(first_vertices(moved) - first_vertices(desk.add(desk.sample.survey))).max() < 1
    outputs = dict.fromkeys(("RESIDUALS", "ELLIPSES", "ERROR_RASTER"), "TEMPORARY_OUTPUT")
    processing.runAndLoadResults(
        "tieline:qualitylayers", {"FIT": fit, "EXAGGERATION": 30} | outputs
    )
    assert desk.named("Residuals ×30").renderer().type() == "categorizedSymbol"


def test_every_algorithm_opens_in_its_dialog_and_in_batch_mode(desk):
    from processing.gui.BatchAlgorithmDialog import BatchAlgorithmDialog

    for algorithm in desk.plugin.provider.algorithms():
        for dialog in (
            processing.createAlgorithmDialog(algorithm.id()),
            BatchAlgorithmDialog(algorithm.create(), desk.iface.mainWindow()),
        ):
            dialog.show()
            desk.pause()
            assert dialog.isVisible()
            if algorithm.name() == "fit" and not isinstance(dialog, BatchAlgorithmDialog):
                values = dialog.createProcessingParameters()
                assert (values["MODEL"], values["SIGMA_TARGET"]) == ("affine", None) and not values[
                    "VARIANCE"
                ], values
            dialog.close()
