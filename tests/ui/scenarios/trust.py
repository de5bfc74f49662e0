import numpy as np
import processing
from qgis.core import QgsFeature, QgsGeometry
from qgis.PyQt.QtCore import Qt


def test_a_blunder_is_marked_and_the_robust_fit_leaves_it_out(desk):
    desk.begin(desk.sample.scan, desk.sample.survey, control=desk.sample.control)
    desk.choose_model("poly2")
    desk.session.edit(["7"], target=np.add(desk.session.control.features[6].target, 4))
    assert desk.panel.details.table.model().index(6, 0).data() == "⚠ 7"
    assert "suspects: 1" in desk.status
    assert [f["id"] for f in desk.named("Residuals").getFeatures("status = 'suspect'")] == ["7"]
    desk.press(desk.panel.details.options.robust)
    desk.settle()
    assert not desk.session.fit.used[6] and desk.session.fit.global_test.passed
    desk.panel.details.show_page(desk.panel.details.figures)
    assert "left out 7" in desk.panel.details.figures.toPlainText()
    desk.photograph("suspect")


def test_the_models_page_ranks_and_applies_a_model(desk):
    desk.begin(desk.sample.scan, desk.sample.survey, control=desk.sample.control)
    page = desk.panel.details.models
    desk.panel.details.show_page(page)
    desk.wait(page.rowCount)
    rows = {name: page.item(row, 0).text() for row, name in enumerate(page.names)}
    assert rows["poly2"].startswith("Gentle bend") and "% less than any simpler" in rows["poly2"]
    assert "Not ranked" in rows["tps"] and "and there are 20" in rows["collocation"]
    desk.photograph("models")
    page.setCurrentCell(0, 0)
    desk.key(page, Qt.Key.Key_Return)
    assert desk.session.fit.model == "poly2"


def test_weak_places_the_error_raster_and_the_report(desk):
    desk.begin(desk.sample.scan, desk.sample.survey, control=desk.sample.control)
    desk.choose_model("auto")
    desk.settle()
    desk.panel.details.options.planning.click()
    assert desk.named("The mapping's own error 95 %").featureCount() == 80
    assert desk.named("Best next line").featureCount() == 1
    for action, file in (("error_raster", "error.tif"), ("report", "report.html")):
        desk.answer_file(desk.folder / file)
        desk.press(action)
    assert desk.named("error").renderer().type() == "singlebandpseudocolor"
    legend = desk.named("error").renderer().legendSymbologyItems()
    assert all(" m (" in label and " px)" in label for label, _ in legend)
    report = (desk.folder / "report.html").read_text("utf-8")
    assert "old_sheet" in report and "data:image/jpeg" in report
    desk.photograph("planning")
    desk.panel.details.options.planning.click()
    assert not desk.project.mapLayersByName("Best next line")


def test_the_plane_algorithm(desk):
    layer = desk.add("PointZ?crs=EPSG:32633", "memory")
    for x, y in np.ndindex(4, 4):
        feature = QgsFeature()
        feature.setGeometry(QgsGeometry.fromWkt(f"POINT Z ({x} {y} {x + 0.01 * (-1) ** (x + y)})"))
        layer.dataProvider().addFeatures([feature])
    result = processing.run(
        "tieline:plane", {"INPUT": layer, "METHOD": "gauss-markov", "OUTPUT": "memory:"}
    )
    assert abs(result["DIP"] - 45) < 1e-6 and abs(result["DIP_DIRECTION"] - 270) < 1e-6
    assert abs(sum(f["redundancy"] for f in result["OUTPUT"].getFeatures()) - 13) < 1e-9
