"""Warp a raster or a vector layer with a saved fit."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsFeatureRequest,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterRasterDestination,
    QgsProcessingParameterRasterLayer,
)

from ...core.errors import OutputError
from ...core.jobs.options import BENDING, RASTER_WARPING, among
from ..common import tr
from ..compat import member
from .base import Algorithm
from .run import Run


class WarpRaster(Algorithm):
    key = "warpraster"

    def displayName(self) -> str:
        return tr("Warp a raster")

    def shortHelpString(self) -> str:
        return tr(
            "Warps a raster with a saved fit, to a tiled GeoTIFF that is transparent outside the "
            "sheet. Resampling is cubic by default, and nearest for a palette."
        )

    def initAlgorithm(self, _config: object = None) -> None:
        self.add_file("FIT", tr("Fit"))
        self.addParameter(QgsProcessingParameterRasterLayer("INPUT", tr("Raster")))
        self.add_options(*RASTER_WARPING)
        self.addParameter(QgsProcessingParameterRasterDestination("OUTPUT", tr("Warped")))

    def execute(self, run: Run) -> dict[str, Any]:
        from ...core.jobs.common import open_fit
        from ...core.jobs.warp import run_warp

        fit, output = open_fit(run.get("File", "FIT")), run.get("OutputLayer", "OUTPUT")
        source, values = run.get("RasterLayer", "INPUT").source(), run.values()
        values["extent"] = run.extent(crs=fit.crs)
        run.show(run_warp(fit, source, output, progress=run.progress, **values))
        return {"OUTPUT": output}


class WarpVector(Algorithm):
    key = "warpvector"

    def displayName(self) -> str:
        return tr("Warp a vector layer")

    def shortHelpString(self) -> str:
        return tr("Moves every vertex of a layer with a saved fit. Attributes, Z and M are kept.")

    def initAlgorithm(self, _config: object = None) -> None:
        self.add_file("FIT", tr("Fit"))
        self.add_features("INPUT", tr("Vector layer"), ["AnyGeometry"])
        self.add_options(*BENDING)
        self.addParameter(QgsProcessingParameterFeatureSink("OUTPUT", tr("Warped")))

    def execute(self, run: Run) -> dict[str, Any]:
        from ...core.jobs.common import open_fit
        from ..crs import to_qgis
        from ..layers.vectors import warp_features

        fit, source = open_fit(run.get("File", "FIT")), run.get("Source", "INPUT")
        unchecked = member(
            "ProcessingFeatureSourceFlag.SkipGeometryValidityChecks",
            "QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks",
        )
        # Processing opens its output at once, so all that can fail or be cancelled comes first.
        result = warp_features(
            fit,
            source.sourceName(),
            lambda: source.getFeatures(QgsFeatureRequest(), unchecked),
            report_count=lambda count: run.progress(count / max(1, source.featureCount())),
            **among(run.values(), BENDING),
        )
        sink, output = run.sink("OUTPUT", source.fields(), source.wkbType(), to_qgis(fit.crs))
        if not sink.addFeatures(run.show(result).value):
            raise OutputError(tr("Cannot write the features: {error}", error=sink.lastError()))
        return {"OUTPUT": output}
