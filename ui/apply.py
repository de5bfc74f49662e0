"""Warp layers of the project to new files, and add the results to it."""

from __future__ import annotations

from pathlib import Path
from typing import Any, Callable

from qgis.core import (
    QgsMapLayer,
    QgsProject,
    QgsProviderRegistry,
    QgsRasterLayer,
    QgsVectorLayer,
)
from qgis.PyQt.QtXml import QDomDocument

from ..core.errors import InputError
from ..core.fit import Fit
from ..core.types import Progress
from ..core.warp.raster import warp_raster
from ..core.warp.result import Warped
from ..core.warp.vector import warp_vector
from .common import tr
from .results import is_result


def file_of(layer: QgsMapLayer) -> Path | None:
    if layer.providerType() not in ("gdal", "ogr", "delimitedtext", "spatialite"):
        return None
    path = (
        QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source()).get("path")
    )
    return Path(path) if path else None


def project_files() -> list[Path]:
    """No output may replace one of these while QGIS has it open."""
    return [
        path for layer in QgsProject.instance().mapLayers().values() if (path := file_of(layer))
    ]


def suggest_output(
    layer: QgsMapLayer, folder: Path | None = None, taken: tuple[Path, ...] = ()
) -> Path:
    """A name beside the layer's file that nothing has yet."""
    own, ending = file_of(layer), ".tif" if isinstance(layer, QgsRasterLayer) else ".gpkg"
    folder = folder or (
        own.parent if own else Path(QgsProject.instance().homePath() or Path.home())
    )
    stem = "".join(c if c.isalnum() or c in "-_." else "_" for c in layer.name()) + "_warped"
    output, number = folder / (stem + ending), 1
    while output.exists() or output in taken:
        number += 1
        output = folder / f"{stem}_{number}{ending}"
    return output


def prepare_warp(
    fit: Fit, layer: QgsMapLayer, output: Path, **options: Any
) -> Callable[[Progress], Warped]:
    """Read what is needed of the layer now, and return a job that needs it no longer."""
    own = file_of(layer)
    if own is None:
        raise InputError(tr("{name} is not a file. Export it to one first.", name=layer.name()))
    if isinstance(layer, QgsRasterLayer):
        return lambda progress: warp_raster(fit, own, output, progress=progress, **options)
    return lambda progress: warp_vector(fit, own, output, progress=progress, **options)


def style_of(layer: QgsMapLayer) -> QDomDocument:
    style = QDomDocument()
    layer.exportNamedStyle(style)
    return style


def add_result(result: Warped, name: str, style: QDomDocument | None) -> QgsMapLayer:
    layer = (
        QgsVectorLayer(str(result.path), name)
        if result.layers
        else QgsRasterLayer(str(result.path), name)
    )
    if style is not None and result.layers:
        layer.importNamedStyle(style)
    project = QgsProject.instance()
    project.addMapLayer(layer, False)
    # Below our own layers, which would otherwise be hidden by a scan.
    root = project.layerTreeRoot()
    ours = [
        i
        for i, node in enumerate(root.children())
        if hasattr(node, "layer") and node.layer() and is_result(node.layer())
    ]
    root.insertLayer(max(ours, default=-1) + 1, layer)
    return layer
