"""Keep the project from showing what an earlier run made as if it were the latest."""

from __future__ import annotations

import os
from collections.abc import Iterable
from typing import Any

from qgis.core import QgsDataProvider, QgsRasterLayer, QgsVectorLayer

from ...core.formats.destination import file_behind
from ..common import ROLE, tr
from ..layers.project import file_of
from ..layers.results import set_results_aside
from ..layers.styles import LayerStyler


def reopen_layers(project: Any, written: Iterable[str]) -> None:
    """QGIS would go on drawing a replaced file from its memory, or with its old size."""
    files = [file for file in map(file_behind, written) if os.path.isfile(file)]
    for layer in project.mapLayers().values() if files else ():
        own = file_of(layer)
        if own is None or not own.is_file() or not any(map(own.samefile, files)):
            continue
        if isinstance(layer, QgsRasterLayer):
            options = QgsDataProvider.ProviderOptions()
            layer.setDataSource(layer.source(), layer.name(), layer.providerType(), options)
        elif isinstance(layer, QgsVectorLayer) and not layer.isEditable():
            layer.reload()
            layer.updateExtents(True)
        layer.triggerRepaint()


class Successor(LayerStyler):
    """It also hides any layer that an earlier run made in the same ``role``."""

    def __init__(self, role: str, title: str, style: str = "") -> None:
        super().__init__(style, title)
        self.role, self.is_quality = role, style in ("residuals", "ellipses")

    def postProcessLayer(self, layer: Any, context: Any = None, *_: object) -> None:
        project = context.project()
        for other in project.mapLayers().values():
            if other is not layer and other.customProperty(ROLE) == self.role:
                other.removeCustomProperty(ROLE)
                other.setName(tr("{name} (earlier run)", name=other.name()))
                if node := project.layerTreeRoot().findLayer(other):
                    node.setItemVisibilityChecked(False)
        layer.setCustomProperty(ROLE, self.role)
        if self.is_quality:
            set_results_aside()
        super().postProcessLayer(layer)
