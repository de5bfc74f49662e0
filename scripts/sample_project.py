"""Make the sample, georeference it, and leave a QGIS project and a picture of the result."""

from __future__ import annotations

import os
import sys
from pathlib import Path

from qgis.core import (
    QgsApplication,
    QgsFillSymbol,
    QgsMapRendererSequentialJob,
    QgsMapSettings,
    QgsProject,
    QgsRasterLayer,
    QgsReferencedRectangle,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QSize

from tieline.cli import main as tieline
from tieline.core.sample import write_tutorials

EXAGGERATION = 25


def georeference(folder: Path) -> None:
    sample, fit = write_tutorials(folder, overwrite=True), folder / "fit.json"
    layers = ["--layers", folder / "quality.gpkg", "--exaggeration", EXAGGERATION]
    for command in (
        ["fit", sample.control, "--model", "poly2", "-o", fit, *layers],
        ["warp", fit, sample.scan, folder / "sheet.tif"],
        ["warp", fit, sample.old_parcels, folder / "parcels.gpkg"],
    ):
        if status := tieline([*map(str, command), "--overwrite"]):
            sys.exit(status)


def outlines(path: Path, name: str, colour: str, style: str) -> QgsVectorLayer:
    layer = QgsVectorLayer(str(path), name)
    looks = {"style": "no", "outline_color": colour, "outline_width": "0.2", "outline_style": style}
    layer.renderer().setSymbol(QgsFillSymbol.createSimple(looks))
    return layer


def show(folder: Path) -> None:
    quality = folder / "quality.gpkg"
    layers = [
        QgsVectorLayer(f"{quality}|layername=residuals", f"Residuals ×{EXAGGERATION}"),
        QgsVectorLayer(
            f"{quality}|layername=prediction", f"Prediction ellipses 95 % ×{EXAGGERATION}"
        ),
        outlines(folder / "parcels.gpkg", "Old parcels, warped", "#e8830c", "dash"),
        outlines(folder / "survey.gpkg", "Survey", "#c2185b", "solid"),
        sheet := QgsRasterLayer(str(folder / "sheet.tif"), "Old sheet, warped"),
    ]
    project = QgsProject.instance()
    project.setCrs(sheet.crs())
    for layer in reversed(layers):
        project.addMapLayer(layer)
    project.viewSettings().setDefaultViewExtent(QgsReferencedRectangle(sheet.extent(), sheet.crs()))

    settings = QgsMapSettings()
    settings.setLayers(layers)
    settings.setDestinationCrs(sheet.crs())
    settings.setOutputSize(QSize(1400, 1130))
    settings.setExtent(sheet.extent())
    job = QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    saved = project.write(str(folder / "sample.qgz"))
    if not (saved and job.renderedImage().save(str(folder / "result.png"))):
        sys.exit(f"Cannot write to {folder}.")
    project.clear()


if __name__ == "__main__":
    os.environ["QT_QPA_PLATFORM"] = "offscreen"
    target = Path(sys.argv[1]).resolve()
    georeference(target)
    application = QgsApplication([], False)
    application.initQgis()
    show(target)
    application.exitQgis()
    print(f"\nLook at {target / 'result.png'}, or open {target / 'sample.qgz'} in QGIS.")
