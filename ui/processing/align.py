"""Align layers that are already in place, and link old polygons to new ones."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsProcessingParameterField,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterMultipleLayers,
    QgsProcessingParameterVectorLayer,
)

from ...core.formats.output import scratch_folder
from ...core.jobs.options import ALIGNING, LINKING
from ..common import tr
from .base import Algorithm, source_type
from .run import Run


class Align(Algorithm):
    key = "align"

    def displayName(self) -> str:
        return tr("Align to a reference, or join sheets")

    def shortHelpString(self) -> str:
        return tr(
            "Puts each boundary that survives exactly onto the reference's, and keeps neighbours "
            "together. Several inputs are sheets: their seams are closed, and they become one "
            "layer. The layers must lie within a few metres of their places, unless those are to "
            "be found first."
        )

    def initAlgorithm(self, _config: object = None) -> None:
        kinds = [source_type("Polygon"), source_type("Line")]
        self.addParameter(
            QgsProcessingParameterMultipleLayers(
                "INPUT", tr("The layer to move, or several sheets"), source_type("AnyGeometry")
            )
        )
        self.addParameter(
            QgsProcessingParameterVectorLayer("ONTO", tr("Reference"), kinds, optional=True)
        )
        self.add_options(*ALIGNING)
        self.add_destination("OUTPUT", tr("Aligned"), "GeoPackage (*.gpkg);;Shapefile (*.shp)")
        self.addParameter(
            QgsProcessingParameterFileDestination(
                "CHECKS", tr("Layers to inspect"), "GeoPackage (*.gpkg)", None, True
            )
        )

    def execute(self, run: Run) -> dict[str, Any]:
        from ...core.jobs.align import align
        from ..layers.drafts import titles

        output, reference = run.output(), run.get("VectorLayer", "ONTO")
        layers = list(dict.fromkeys(run.get("LayerList", "INPUT")))
        with scratch_folder() as scratch:
            result = align(
                [run.as_file(layer, scratch, output, layer.name()) for layer in layers],
                output,
                onto=None if reference is None else run.as_file(reference, scratch, output),
                checks=run.output("CHECKS") or None,
                progress=run.progress,
                **run.values(),
            )
        run.show(result)
        # A GeoPackage may hold other layers too.
        table = f"|layername={result.names[0]}" if output.lower().endswith(".gpkg") else ""
        run.load(output + table, tr("Aligned"))
        for name in result.to_inspect:
            run.load(f"{result.checks}|layername={name}", titles()[name], name)
        return {"OUTPUT": output, "CHECKS": str(result.checks)}


class Changes(Algorithm):
    key = "changes"

    def displayName(self) -> str:
        return tr("Link old parcels to new ones")

    def shortHelpString(self) -> str:
        return tr(
            "Says of each parcel or building whether it is the same, reshaped, split, merged, "
            "regrouped, gone or new, after allowing for the local shift between the two layers. "
            "It can carry the old attributes across."
        )

    def initAlgorithm(self, _config: object = None) -> None:
        for name, title in (("OLD", tr("Old features")), ("NEW", tr("New features"))):
            self.addParameter(
                QgsProcessingParameterVectorLayer(name, title, [source_type("Polygon")])
            )
        self.add_options(*LINKING)
        self.addParameter(
            QgsProcessingParameterField(
                "TRANSFER",
                tr("Fields to carry across"),
                None,
                "OLD",
                allowMultiple=True,
                optional=True,
            )
        )
        self.add_destination("OUTPUT", tr("Changes"), "GeoPackage (*.gpkg)")

    def execute(self, run: Run) -> dict[str, Any]:
        from ...core.jobs.changes import changes
        from ..layers.drafts import titles

        output = run.output()
        with scratch_folder() as scratch:
            old, new = (
                run.as_file(run.get("VectorLayer", n), scratch, output) for n in ("OLD", "NEW")
            )
            transfer = run.get("Fields", "TRANSFER")
            result = changes(
                old, new, output, transfer=transfer, progress=run.progress, **run.values()
            )
        run.show(result)
        for name in ("new", "old", "links"):
            run.load(f"{output}|layername={name}", titles()[name], name)
        return {"OUTPUT": output}
