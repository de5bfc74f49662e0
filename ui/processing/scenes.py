"""Orient and orthorectify a satellite scene."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsProcessingOutputNumber,
    QgsProcessingParameterRasterDestination,
    QgsProcessingParameterRasterLayer,
)

from ...core.errors import InputError
from ...core.jobs.options import ORIENTING, ORTHORECTIFYING
from ..common import tr
from .base import Algorithm
from .run import Run


class _OverTerrain(Algorithm):
    def add_scene(self, needs_dem: bool) -> None:
        self.add_file("SCENE", tr("Scene"))
        self.addParameter(QgsProcessingParameterRasterLayer("DEM", "DEM", optional=not needs_dem))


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
        self.add_options(*ORIENTING)
        self.add_destination("OUTPUT", tr("Fit"), "JSON (*.json)")
        self.addOutput(QgsProcessingOutputNumber("CHECK_RMSE", tr("Check RMSE")))

    def execute(self, run: Run) -> dict[str, Any]:
        from ...core.jobs.scenes import run_orient

        scene, control, output = run.get("File", "SCENE"), run.get("File", "CONTROL"), run.output()
        dem = None if (layer := run.get("RasterLayer", "DEM")) is None else layer.source()
        fit = run.show(run_orient(scene, control, dem=dem, output=output, **run.values())).value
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
        self.add_options(*ORTHORECTIFYING)
        self.addParameter(QgsProcessingParameterRasterDestination("OUTPUT", tr("Warped")))

    def execute(self, run: Run) -> dict[str, Any]:
        from ...core.jobs.scenes import run_ortho

        values, output = run.values(), run.get("OutputLayer", "OUTPUT")
        if "extent" in values and "crs" not in values:
            raise InputError(tr("An extent needs its CRS. Choose the target CRS too."))
        values["extent"] = run.extent(crs=values.get("crs"))
        image, dem = (run.get("RasterLayer", name).source() for name in ("INPUT", "DEM"))
        run.show(
            run_ortho(run.get("File", "SCENE"), image, dem, output, progress=run.progress, **values)
        )
        return {"OUTPUT": output}
