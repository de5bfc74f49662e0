"""Conflate parcels with a saved fit."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterMultipleLayers,
    QgsProcessingParameterVectorLayer,
)

from ...core.formats.output import scratch_folder
from ...core.jobs.options import CONFLATING, REACH
from ..common import tr
from .base import Algorithm, source_type
from .run import Run


class Conflate(Algorithm):
    key = "conflate"

    def displayName(self) -> str:
        return tr("Conflate parcels")

    def shortHelpString(self) -> str:
        return tr(
            "Warps parcels with a saved fit, and adjusts their nodes so that right angles, "
            "straight fronts and registered areas are kept. A second file shows what was done, "
            "and which parcels are out of tolerance."
        )

    def initAlgorithm(self, _config: object = None) -> None:
        self.add_file("FIT", tr("Fit"))
        self.addParameter(QgsProcessingParameterVectorLayer("INPUT", tr("Parcels")))
        self.addParameter(
            QgsProcessingParameterMultipleLayers(
                "WITH",
                tr("Layers that move with them, such as buildings"),
                source_type("AnyGeometry"),
                optional=True,
            )
        )
        self.add_options(*CONFLATING)
        self.addParameter(
            QgsProcessingParameterVectorLayer(
                "ONTO", tr("Reference on which surviving boundaries end"), optional=True
            )
        )
        self.add_options(REACH)
        self.add_destination("OUTPUT", tr("Conflated"), "GeoPackage (*.gpkg);;Shapefile (*.shp)")
        for name, title, kind in (
            ("CHECKS", tr("Layers to inspect"), "GeoPackage (*.gpkg)"),
            ("REPORT", tr("Report"), "HTML (*.html)"),
        ):
            self.addParameter(QgsProcessingParameterFileDestination(name, title, kind, None, True))

    def execute(self, run: Run) -> dict[str, Any]:
        from ...core.jobs.conflate import conflate
        from ..layers.drafts import titles

        output, reference = run.output(), run.get("VectorLayer", "ONTO")
        layers = list(
            dict.fromkeys([run.get("VectorLayer", "INPUT"), *run.get("LayerList", "WITH")])
        )
        with scratch_folder() as scratch:
            sources = [run.as_file(layer, scratch, output) for layer in layers]
            files: dict[str, Any] = {
                name.lower(): run.output(name) or None for name in ("CHECKS", "REPORT")
            }
            result = conflate(
                run.get("File", "FIT"),
                sources[0],
                output,
                with_=sources[1:],
                onto=None if reference is None else run.as_file(reference, scratch, output),
                progress=run.progress,
                **files,
                **run.values(),
            )
        run.show(result)
        for name in result.names:
            run.load(f"{output}|layername={name}" if len(result.names) > 1 else output, name)
        for name in ("areas", "dropped"):
            run.load(f"{result.checks}|layername={name}", titles()[name], name)
        return {"OUTPUT": output, "CHECKS": str(result.checks), "REPORT": files["report"]}
