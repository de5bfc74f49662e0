"""Orient and orthorectify a satellite scene."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsProcessingOutputNumber,
    QgsProcessingParameterRasterDestination,
    QgsProcessingParameterRasterLayer,
)

from ...core.errors import InputError
from ...core.options import COMPRESSIONS, ORIENTATIONS
from ..common import tr
from .base import Algorithm
from .run import Run


class _OverTerrain(Algorithm):
    def add_scene(self, needs_dem: bool) -> None:
        self.add_file("SCENE", tr("Scene"))
        self.addParameter(QgsProcessingParameterRasterLayer("DEM", "DEM", optional=not needs_dem))
        self.add_text("GEOID", tr("The geoid's height in metres, or a geoid grid"))


class Orient(_OverTerrain):
    key = "orient"

    def displayName(self) -> str:
        return tr("Orient a satellite scene")

    def shortHelpString(self) -> str:
        return tr(
            "Corrects a scene (vendor XML, scene JSON, or an image with an RPC) from control "
            "points and lines. Heights come from the control or from the DEM."
        )

    def initAlgorithm(self, _config: object = None) -> None:
        self.add_control()
        self.add_scene(needs_dem=False)
        self.add_choice("METHOD", tr("Method"), ORIENTATIONS)
        self.add_switch("FILTER", tr("Least-squares filtering"))
        self.add_weights()
        self.add_destination("OUTPUT", tr("Fit"), "JSON (*.json)")
        self.addOutput(QgsProcessingOutputNumber("CHECK_RMSE", tr("Check RMSE")))

    def execute(self, run: Run) -> dict[str, Any]:
        from ...core.formats.saved_fit import save_fit
        from ...core.sensors.orientation import orient
        from ...core.sensors.readers import read_scene

        output, dem = run.output_file("OUTPUT", "SCENE", "CONTROL"), run.get("RasterLayer", "DEM")
        fit = orient(
            read_scene(run.get("File", "SCENE")),
            run.control(),
            run.choice("METHOD"),
            filter=run.get("Boolean", "FILTER"),
            dem=None if dem is None else dem.source(),
            geoid=run.get("String", "GEOID") or None,
            **run.weights(),
        )
        run.warn(fit.warnings)
        save_fit(fit, output, overwrite=True)
        return {"OUTPUT": output, "CHECK_RMSE": fit.accuracy("check").rmse}


class Ortho(_OverTerrain):
    key = "ortho"

    def displayName(self) -> str:
        return tr("Orthorectify a satellite scene")

    def shortHelpString(self) -> str:
        return tr(
            "Removes the relief from an image, with its raw or oriented scene and a DEM in any CRS."
        )

    def initAlgorithm(self, _config: object = None) -> None:
        self.addParameter(QgsProcessingParameterRasterLayer("INPUT", tr("Raster")))
        self.add_scene(needs_dem=True)
        self.add_crs("CRS", tr("Target CRS"))
        self.add_number("VOID_HEIGHT", tr("Height where the DEM has none"))
        self.add_resampling()
        self.add_extent("EXTENT", tr("Extent, in target units"))
        self.add_number("TOLERANCE", tr("Tolerance, in pixels"), 0.1)
        self.add_choice("COMPRESS", tr("Compression"), COMPRESSIONS, "deflate")
        self.addParameter(QgsProcessingParameterRasterDestination("OUTPUT", tr("Warped")))

    def execute(self, run: Run) -> dict[str, Any]:
        from ...core.sensors.readers import read_scene
        from ...core.warp.ortho import orthorectify

        output = run.get("OutputLayer", "OUTPUT")
        if run.extent() and not run.crs():
            raise InputError(tr("An extent needs its CRS. Choose the target CRS too."))
        result = orthorectify(
            read_scene(run.get("File", "SCENE")),
            run.get("RasterLayer", "INPUT").source(),
            run.get("RasterLayer", "DEM").source(),
            output,
            crs=run.crs(),
            geoid=run.get("String", "GEOID") or None,
            void_height=run.number("VOID_HEIGHT"),
            resolution=run.number("RESOLUTION") or None,
            resampling=run.choice("RESAMPLING"),
            extent=run.extent(crs=run.crs()),
            tolerance=run.get("Double", "TOLERANCE"),
            compress=run.choice("COMPRESS") or "deflate",
            overwrite=True,
            progress=run.progress,
        )
        run.warn(result.warnings)
        return {"OUTPUT": output}
