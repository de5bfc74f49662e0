"""Algorithms that write a table: converted points and control, and the ranking of the models."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProcessingOutputString

from ..common import tr
from .base import Algorithm
from .run import Run


class Transform(Algorithm):
    key = "transform"

    def displayName(self) -> str:
        return tr("Transform a table of points")

    def shortHelpString(self) -> str:
        return tr("Converts the columns x and y with a saved fit, and adds their precision.")

    def initAlgorithm(self, _config: object = None) -> None:
        self.add_file("FIT", tr("Fit"))
        self.add_file("POINTS", tr("Points"))
        self.add_switch("INVERSE", tr("Inverse: from target to source"))
        self.add_table_options()
        self.add_destination("OUTPUT", tr("Points"), "CSV (*.csv)")

    def execute(self, run: Run) -> dict[str, Any]:
        from ...core.formats.converted import transformed_table

        table, notices = transformed_table(
            run.fit(), run.get("File", "POINTS"), run.get("Boolean", "INVERSE"), **run.reading()
        )
        run.warn(notices)
        return {"OUTPUT": run.write_text(table, "FIT", "POINTS")}


class Locate(Algorithm):
    key = "locate"

    def displayName(self) -> str:
        return tr("Locate pixels of a satellite scene")

    def shortHelpString(self) -> str:
        return tr("Converts the columns col, row and height to longitude, latitude and height.")

    def initAlgorithm(self, _config: object = None) -> None:
        self.add_file("SCENE", tr("Scene"))
        self.add_file("PIXELS", tr("Pixels"))
        self.add_table_options()
        self.add_destination("OUTPUT", tr("Points"), "CSV (*.csv)")

    def execute(self, run: Run) -> dict[str, Any]:
        from ...core.formats.converted import located_table
        from ...core.sensors.readers import read_scene

        scene = read_scene(run.get("File", "SCENE"))
        table, notices = located_table(scene, run.get("File", "PIXELS"), **run.reading())
        run.warn(notices)
        return {"OUTPUT": run.write_text(table, "SCENE", "PIXELS")}


class Convert(Algorithm):
    key = "convert"

    def displayName(self) -> str:
        return tr("Convert control")

    def shortHelpString(self) -> str:
        return tr("Reads control in any known format, and writes CSV, QGIS points or GeoPackage.")

    def initAlgorithm(self, _config: object = None) -> None:
        self.add_control()
        patterns = "CSV (*.csv);;QGIS (*.points);;GeoPackage (*.gpkg)"
        self.add_destination("OUTPUT", tr("Control file"), patterns)

    def execute(self, run: Run) -> dict[str, Any]:
        from ...core.formats.control_files import write_control

        output, control = run.output_file("OUTPUT", "CONTROL"), run.control()
        run.warn([*control.notices, *write_control(control, output, overwrite=True)])
        return {"OUTPUT": output}


class Compare(Algorithm):
    key = "compare"

    def displayName(self) -> str:
        return tr("Compare the models")

    def shortHelpString(self) -> str:
        return tr("Ranks the models by leave-one-out error, and names the one that auto takes.")

    def initAlgorithm(self, _config: object = None) -> None:
        self.add_control()
        self.add_weights(variance=False)
        self.add_sheet()
        self.add_destination("OUTPUT", tr("Ranking"), "CSV (*.csv)")
        self.addOutput(QgsProcessingOutputString("CHOICE", tr("Model")))

    def execute(self, run: Run) -> dict[str, Any]:
        from ...core.fitting import compare
        from ...core.formats.table import format_csv

        control = run.control()
        comparison = compare(control, source_extent=run.sheet(), **run.weights())
        run.warn(control.notices)
        rows = comparison.records()
        table = format_csv([list(rows[0]), *(list(row.values()) for row in rows)])
        return {"OUTPUT": run.write_text(table, "CONTROL"), "CHOICE": comparison.choice}
