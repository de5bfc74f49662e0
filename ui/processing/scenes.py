"""Orient and orthorectify a satellite scene."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsProcessingOutputNumber,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterCrs,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterRasterDestination,
    QgsProcessingParameterRasterLayer,
    QgsProcessingParameterString,
)

from ...core.options import COMPRESSIONS, ORIENTATIONS, RESAMPLINGS
from ..common import tr
from .base import Algorithm, Run


class _OverTerrain(Algorithm):
    def add_scene(self, needs_dem: bool) -> None:
        self.add_file("SCENE", tr("Scene"))
        self.addParameter(QgsProcessingParameterRasterLayer("DEM", "DEM", optional=not needs_dem))
        self.addParameter(
            QgsProcessingParameterString(
                "GEOID", tr("The geoid's height in metres, or a geoid grid"), optional=True
            )
        )
        self.addParameter(QgsProcessingParameterCrs("CRS", tr("Target CRS"), optional=True))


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
        self.add_file("CONTROL", tr("Control file"))
        self.add_scene(needs_dem=False)
        self.add_choice("METHOD", tr("Method"), ORIENTATIONS)
        self.add_number("SIGMA_SOURCE", tr("σ source"))
        self.add_number("SIGMA_TARGET", tr("σ target"))
        for name, title in (("FILTER", tr("Least-squares filtering")), ("ROBUST", tr("Robust"))):
            self.addParameter(QgsProcessingParameterBoolean(name, title, False))
        self.addParameter(
            QgsProcessingParameterFileDestination("OUTPUT", tr("Fit"), "JSON (*.json)")
        )
        self.addOutput(QgsProcessingOutputNumber("CHECK_RMSE", tr("Check RMSE")))

    def execute(self, run: Run) -> dict[str, Any]:
        from ...core.formats.control_files import read_control
        from ...core.formats.saved_fit import save_fit
        from ...core.sensors.orientation import orient
        from ...core.sensors.readers import read_scene
        from ..crs import to_text

        output, dem = run.output_file("OUTPUT", "SCENE", "CONTROL"), run.get("RasterLayer", "DEM")
        fit = orient(
            read_scene(run.get("File", "SCENE")),
            read_control(run.get("File", "CONTROL"), crs=to_text(run.get("Crs", "CRS"))),
            run.choice("METHOD"),
            filter=run.get("Boolean", "FILTER"),
            dem=None if dem is None else dem.source(),
            geoid=run.get("String", "GEOID") or None,
            sigma_source=run.number("SIGMA_SOURCE"),
            sigma_target=run.number("SIGMA_TARGET"),
            robust=run.get("Boolean", "ROBUST"),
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
        self.add_number("VOID_HEIGHT", tr("Height where the DEM has none"))
        self.add_number("RESOLUTION", tr("Pixel size, in target units"))
        self.add_choice("RESAMPLING", tr("Resampling"), RESAMPLINGS)
        self.add_choice("COMPRESS", tr("Compression"), COMPRESSIONS, "deflate")
        self.addParameter(QgsProcessingParameterRasterDestination("OUTPUT", tr("Warped")))

    def execute(self, run: Run) -> dict[str, Any]:
        from ...core.sensors.readers import read_scene
        from ...core.warp.ortho import orthorectify
        from ..crs import to_text

        output = run.get("OutputLayer", "OUTPUT")
        result = orthorectify(
            read_scene(run.get("File", "SCENE")),
            run.get("RasterLayer", "INPUT").source(),
            run.get("RasterLayer", "DEM").source(),
            output,
            crs=to_text(run.get("Crs", "CRS")),
            geoid=run.get("String", "GEOID") or None,
            void_height=run.number("VOID_HEIGHT"),
            resolution=run.number("RESOLUTION") or None,
            resampling=run.choice("RESAMPLING"),
            compress=run.choice("COMPRESS") or "deflate",
            overwrite=True,
            progress=run.progress,
        )
        run.warn(result.warnings)
        return {"OUTPUT": output}
