"""Algorithms that write a table: converted points and control, and the ranking of the models."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProcessingOutputString

from ...core.jobs.options import COMPARING, INVERSE, PREDICTION, SOURCE_EXTENT, TABLE_READING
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
        self.add_options(INVERSE, *TABLE_READING, PREDICTION)
        self.add_destination("OUTPUT", tr("Points"), "CSV (*.csv)")

    def execute(self, run: Run) -> dict[str, Any]:
        from ...core.jobs.tables import run_transform

        fit, points, output = run.get("File", "FIT"), run.get("File", "POINTS"), run.output()
        run.show(run_transform(fit, points, output=output, **run.values()))
        return {"OUTPUT": output}


class Locate(Algorithm):
    key = "locate"

    def displayName(self) -> str:
        return tr("Locate pixels of a satellite scene")

    def shortHelpString(self) -> str:
        return tr("Converts the columns col, row and height to longitude, latitude and height.")

    def initAlgorithm(self, _config: object = None) -> None:
        self.add_file("SCENE", tr("Scene"))
        self.add_file("PIXELS", tr("Pixels"))
        self.add_options(*TABLE_READING)
        self.add_destination("OUTPUT", tr("Points"), "CSV (*.csv)")

    def execute(self, run: Run) -> dict[str, Any]:
        from ...core.jobs.scenes import run_locate

        scene, pixels, output = run.get("File", "SCENE"), run.get("File", "PIXELS"), run.output()
        run.show(run_locate(scene, pixels, output=output, **run.values()))
        return {"OUTPUT": output}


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
        from ...core.jobs.tables import run_convert

        output = run.output()
        run.show(run_convert(run.get("File", "CONTROL"), output, **run.values()))
        return {"OUTPUT": output}


class Compare(Algorithm):
    key = "compare"

    def displayName(self) -> str:
        return tr("Compare the models")

    def shortHelpString(self) -> str:
        return tr("Ranks the models by leave-one-out error, and names the one that auto takes.")

    def initAlgorithm(self, _config: object = None) -> None:
        self.add_control()
        self.add_options(*COMPARING, SOURCE_EXTENT)
        self.add_source_layer()
        self.add_destination("OUTPUT", tr("Ranking"), "CSV (*.csv)")
        self.addOutput(QgsProcessingOutputString("CHOICE", tr("Model")))

    def execute(self, run: Run) -> dict[str, Any]:
        from ...core.jobs.fit import run_compare

        output, values = run.output(), run.source_layer() | run.values()
        comparison = run.show(
            run_compare(run.get("File", "CONTROL"), output=output, **values)
        ).value
        return {"OUTPUT": output, "CHOICE": comparison.choice}
