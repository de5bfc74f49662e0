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
from ...core.options import COMPRESSIONS, SOURCE_UNITS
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
        self.add_resampling()
        self.add_extent("EXTENT", tr("Extent, in target units"))
        self.add_choice("COMPRESS", tr("Compression"), COMPRESSIONS, "deflate")
        self.add_switch("COG", tr("Cloud-optimised GeoTIFF"))
        self.add_number("DPI", tr("Render the PDF at (dpi)"))
        self.add_choice("SOURCE_UNITS", tr("Units of the control's sources"), SOURCE_UNITS)
        self.addParameter(QgsProcessingParameterRasterDestination("OUTPUT", tr("Warped")))

    def execute(self, run: Run) -> dict[str, Any]:
        from ...core.warp.raster import warp_raster

        fit, output = run.fit(), run.get("OutputLayer", "OUTPUT")
        result = warp_raster(
            fit,
            run.get("RasterLayer", "INPUT").source(),
            output,
            resampling=run.choice("RESAMPLING"),
            resolution=run.number("RESOLUTION") or None,
            extent=run.extent(crs=fit.crs),
            compress=run.choice("COMPRESS") or "deflate",
            cog=run.get("Boolean", "COG"),
            dpi=run.number("DPI") or None,
            source_units=run.choice("SOURCE_UNITS"),
            overwrite=True,
            progress=run.progress,
        )
        run.warn(result.warnings)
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
        self.add_number("DENSIFY", tr("Densify: how far a bent edge may stray, in target units"))
        self.add_switch("KEEP_VERTICES", tr("Keep the vertices: add none, even if gaps open"))
        self.addParameter(QgsProcessingParameterFeatureSink("OUTPUT", tr("Warped")))

    def execute(self, run: Run) -> dict[str, Any]:
        from ...core.warp.shapes import Mover
        from .. import crs
        from ..vector_layers import moved

        fit, source = run.fit(), run.get("Source", "INPUT")
        mover = Mover(
            fit.mapping,
            source.sourceName(),
            run.number("DENSIFY") or None,
            run.get("Boolean", "KEEP_VERTICES"),
        )
        total = max(1, source.featureCount())
        unchecked = member(
            "ProcessingFeatureSourceFlag.SkipGeometryValidityChecks",
            "QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks",
        )
        # Processing opens its output at once, so all that can fail or be cancelled comes first.
        features: list[Any] = []
        for feature in moved(lambda: source.getFeatures(QgsFeatureRequest(), unchecked), mover):
            run.progress(len(features) / total)
            features.append(feature)
        sink, output = run.sink("OUTPUT", source.fields(), source.wkbType(), crs.to_qgis(fit.crs))
        if not sink.addFeatures(features):
            raise OutputError(tr("Cannot write the features: {error}", error=sink.lastError()))
        run.feedback.pushInfo(mover.summary())
        run.warn(mover.notices())
        return {"OUTPUT": output}
