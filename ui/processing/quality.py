"""A saved fit's quality, as layers and as a report."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterRasterDestination,
)

from ..common import tr
from .base import Algorithm, source_type
from .run import Run


class QualityLayers(Algorithm):
    key = "qualitylayers"

    def displayName(self) -> str:
        return tr("Quality layers")

    def shortHelpString(self) -> str:
        return tr(
            "Makes residual vectors, error ellipses, a grid of ellipses over the sheet, the best "
            "next point and line, and a raster of predicted error from a saved fit. Geometry is "
            "exaggerated; the attributes are true size."
        )

    def initAlgorithm(self, _config: object = None) -> None:
        self.add_file("FIT", tr("Fit"))
        self.add_number("EXAGGERATION", tr("Exaggeration"))
        self.add_number("CONFIDENCE", tr("Confidence, such as 0.95 (1σ if not set)"))
        for name, title, kind, usual in (
            ("RESIDUALS", tr("Residuals"), "Line", True),
            ("ELLIPSES", tr("Ellipses"), "Polygon", True),
            ("PRECISION", tr("Grid of ellipses"), "Polygon", False),
            ("NEXT_POINT", tr("Best next point"), "Point", False),
            ("NEXT_LINE", tr("Best next line"), "Line", False),
        ):
            self.addParameter(
                QgsProcessingParameterFeatureSink(name, title, source_type(kind), None, True, usual)
            )
        self.addParameter(
            QgsProcessingParameterRasterDestination(
                "ERROR_RASTER", tr("Predicted error"), None, True, False
            )
        )

    def execute(self, run: Run) -> dict[str, Any]:
        from ...core.formats.image import write_error_raster
        from ...core.quality.layers import all_layers

        fit, confidence, results = run.fit(), run.number("CONFIDENCE") or None, dict[str, str]()
        for layer in all_layers(fit, run.number("EXAGGERATION") or None, confidence):
            results |= run.write_layer(layer.name.upper(), layer, fit.crs, confidence)
        if raster := run.get("OutputLayer", "ERROR_RASTER"):
            write_error_raster(fit, raster, overwrite=True)
            results["ERROR_RASTER"] = raster
        return results


class Report(Algorithm):
    key = "report"

    def displayName(self) -> str:
        return tr("Write a report")

    def shortHelpString(self) -> str:
        return tr(
            "Writes a saved fit's parameters, tests, residuals and ellipses as one HTML page."
        )

    def initAlgorithm(self, _config: object = None) -> None:
        self.add_file("FIT", tr("Fit"))
        self.add_destination("OUTPUT", tr("Report"), "HTML (*.html)")

    def execute(self, run: Run) -> dict[str, Any]:
        from ...core.formats.report import write_report

        output, inputs = (
            run.output_file("OUTPUT", "FIT"),
            {"Fit": Path(run.get("File", "FIT")).name},
        )
        write_report(run.fit(), output, inputs=inputs, overwrite=True)
        return {"OUTPUT": output}
