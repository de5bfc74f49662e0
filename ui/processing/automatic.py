"""Find control, and adjust a block of sheets."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsProcessingOutputNumber,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterFolderDestination,
    QgsProcessingParameterMapLayer,
    QgsProcessingParameterMultipleLayers,
)

from ...core.errors import InputError
from ...core.options import FEATURE_KINDS, MODELS, TRENDS, named_values
from ..common import tr
from ..compat import member
from .base import Algorithm
from .run import Run


class Match(Algorithm):
    key = "match"

    def displayName(self) -> str:
        return tr("Find control")

    def shortHelpString(self) -> str:
        return tr(
            "Finds conjugate points and lines between two vector layers, a scan and a vector "
            "layer (from a rough fit), or two images (with OpenCV). A match that chance could "
            "explain is refused."
        )

    def initAlgorithm(self, _config: object = None) -> None:
        self.addParameter(QgsProcessingParameterMapLayer("SOURCE", tr("Source")))
        self.addParameter(QgsProcessingParameterMapLayer("TARGET", tr("Target")))
        self.add_file("START", tr("A rough fit to start from"), optional=True)
        self.add_choice("MODEL", tr("Model"), MODELS)
        self.add_choice("FEATURES", tr("Kind"), FEATURE_KINDS, "both")
        self.add_number("MOST", tr("Features to keep"), 400)
        self.add_destination("OUTPUT", tr("Control file"), "CSV (*.csv)")

    def execute(self, run: Run) -> dict[str, Any]:
        from ...core.formats.control_files import write_control
        from ..crs import to_qgis
        from ..matching import prepare_match

        output, target = run.output_file("OUTPUT", "START"), run.get("Layer", "TARGET")
        start = run.fit("START") if run.get("File", "START") else None
        wanted = to_qgis(start.crs) if start and start.crs else target.crs()
        options = (
            run.choice("MODEL"),
            run.choice("FEATURES") or "both",
            int(run.get("Double", "MOST")),
        )
        found = prepare_match(run.get("Layer", "SOURCE"), target, wanted, start, *options)(
            run.progress
        )
        run.feedback.pushInfo(found.summary)
        run.warn(write_control(found.control, output, overwrite=True))
        return {"OUTPUT": output}


class AdjustBlock(Algorithm):
    key = "block"

    def displayName(self) -> str:
        return tr("Adjust a block of sheets")

    def shortHelpString(self) -> str:
        return tr(
            "Adjusts many sheets at once, from ground control and from ties between sheets. "
            "Writes a fit for each sheet, the gaps along the seams and the ellipses. Layers that "
            "are named after their sheets can be warped into one mosaic."
        )

    def initAlgorithm(self, _config: object = None) -> None:
        self.add_control()
        self.add_choice("MODEL", tr("Model"), TRENDS, "affine")
        self.add_text("MODELS", tr("Other models, as SHEET=MODEL,…"))
        self.add_weights()
        kind = member("ProcessingSourceType.MapLayer", "QgsProcessing.SourceType.TypeMapLayer")
        self.addParameter(
            QgsProcessingParameterMultipleLayers("SHEETS", tr("Sheets"), kind, optional=True)
        )
        self.add_resampling()
        with self.advanced():
            self.add_text("SHEET_ENCODING", tr("Encoding of shapefiles that do not state it"))
        self.addParameter(QgsProcessingParameterFolderDestination("OUTPUT", tr("Folder")))
        self.addParameter(
            QgsProcessingParameterFileDestination(
                "MOSAIC", tr("Mosaic"), "GeoTIFF (*.tif);;GeoPackage (*.gpkg)", None, True, False
            )
        )
        self.addOutput(QgsProcessingOutputNumber("SIGMA0", "σ̂0"))

    def execute(self, run: Run) -> dict[str, Any]:
        from ...core.block import adjust_block
        from ...core.formats.block_files import save_block
        from ...core.formats.figures import figure
        from ...core.warp.mosaic import sheets_for, warp_mosaic
        from ..apply import file_of

        control, folder = run.get("File", "CONTROL"), run.get("FileOutput", "OUTPUT")
        models = named_values(run.get("String", "MODELS"))
        block = adjust_block(
            run.control(), run.choice("MODEL") or "affine", models=models, **run.weights()
        )
        run.warn(block.warnings)
        save_block(block, folder, overwrite=True, inputs=[control])
        for seam in sorted(block.seams, key=lambda seam: -seam.after)[:20]:
            run.feedback.pushInfo(
                f"{' – '.join(seam.sheets)}: {figure(seam.before)} → {figure(seam.after)}"
            )
        for name in ("ellipses", "residuals"):
            run.load(f"{folder}/quality.gpkg|layername={name}", name)
        results = {"OUTPUT": folder, "SIGMA0": block.sigma0}
        if mosaic := run.get("FileOutput", "MOSAIC"):
            sheets: list[Any] = []
            for layer in run.get("LayerList", "SHEETS"):
                if (file := file_of(layer)) is None:
                    raise InputError(
                        tr("{name} is not a file. Export it to one first.", name=layer.name())
                    )
                named = block.fits.get(layer.name())
                sheets += [(named, file)] if named else sheets_for(block.fits, [file])
            own: dict[str, Any] = {
                "resampling": run.choice("RESAMPLING"),
                "resolution": run.number("RESOLUTION"),
                "sheet_encoding": run.choice("SHEET_ENCODING"),
            }
            run.warn(
                warp_mosaic(sheets, mosaic, overwrite=True, progress=run.progress, **own).warnings
            )
            run.load(mosaic, tr("Mosaic"))
            results["MOSAIC"] = mosaic
        return results
