"""The panel states what the command and the report state, and keeps a record beside the map."""

import json
import re
from contextlib import redirect_stdout
from io import StringIO

import processing
from qgis.core import QgsProject

import tieline
from support.reports import checksum, words_of
from tieline.cli.summary import show_fit
from tieline.core.jobs.fit import run_fit
from tieline.core.sample import town


def test_the_panel_the_command_and_the_report_beside_the_map_agree(desk):
    desk.begin(desk.sample.scan, desk.sample.survey, control=desk.sample.control)
    desk.choose_model("auto")
    desk.settle()
    with redirect_stdout(StringIO()) as printed:
        show_fit(run_fit(desk.sample.control, model="auto", source=desk.sample.scan), False)
    verdict = re.search(r"A feature on this map.*", printed.getvalue())[0]
    left_out = re.search(r"Leave-one-out RMSE (.*?px\))", printed.getvalue())[1]
    assert verdict in desk.line and f"Leave one out {left_out}" in desk.status

    table = desk.panel.details.table.model()
    row = next(r for r in range(table.rowCount()) if table.index(r, 1).data() == "line")
    keys = ("id", "kind", "role", "residual_x", "residual_y", "distance")
    cells = " ".join(table.index(row, table.keys.index(key)).data() for key in keys)
    assert cells in " ".join(printed.getvalue().split())

    desk.go_on("Save the map")
    desk.settle()
    saved = desk.session.saved_as
    words = words_of(saved.with_name(f"{saved.stem}_report.html"))
    assert all(figure in words for figure in (verdict, left_out, cells))
    for file in (saved, desk.sample.scan, desk.sample.survey):
        assert checksum(file) in words


def test_clicked_and_matched_control_say_so_and_come_back_with_the_project(desk):
    desk.begin(desk.sample.scan, desk.sample.survey)
    desk.press("point")
    for corner in town.parcels()[[0, 35, 140], 0]:
        desk.click(desk.panel.source, corner)
        desk.click(desk.panel.main, town.to_ground(corner))

    def stored():
        return json.loads(QgsProject.instance().readEntry("Tieline", "work")[0])

    assert set(desk.session.control.origins) == {"clicked"} and stored()["format_version"] == 3
    desk.press("find")
    desk.settle()
    desk.photograph("chances")
    desk.go_on("Accept")
    assert "of its place on the reference" in desk.line and stored()["format_version"] == 4
    desk.panel.details.show_page(desk.panel.details.figures)
    assert "measured on the matches" in desk.panel.details.figures.toPlainText()
    desk.photograph("matched")
    features = desk.session.control.features
    assert desk.project.write(str(desk.folder / "matched.qgz"))
    desk.iface.newProject()
    desk.iface.addProject(str(desk.folder / "matched.qgz"))
    desk.settle()
    assert desk.session.control.features == features


def test_processing_writes_a_maps_report_only_if_it_is_asked_to(desk):
    fit = desk.folder / "recorded.json"
    tieline.save_fit(tieline.fit(tieline.read_control(desk.sample.control), "poly2"), fit)
    for algorithm, layer, ending in (
        ("warpraster", desk.sample.scan, "tif"),
        ("warpvector", desk.sample.old_parcels, "gpkg"),
    ):
        output, report = (desk.folder / f"{algorithm}.{end}" for end in (ending, "html"))
        values = {"FIT": str(fit), "INPUT": str(layer), "OUTPUT": str(output)}
        assert not processing.run(f"tieline:{algorithm}", values).get("REPORT")
        output.unlink()
        processing.run(f"tieline:{algorithm}", values | {"REPORT": str(report)})
        for file in (fit, output):
            assert checksum(file) in words_of(report)
