"""Residual vectors and error ellipses as layers of the project, updated in place."""

from __future__ import annotations

from qgis.core import QgsMapLayer, QgsProject, QgsVectorLayer
from qgis.PyQt.QtCore import QObject

from ..core.quality.layers import Layer, result_layers, suggest_exaggeration
from . import numbers
from .common import tr
from .layers import apply_style, features_of, fields_of
from .session import Session

#: The custom property that marks a layer as ours, and says which one it is.
MARK = "tieline/result"


def is_result(layer: QgsMapLayer) -> bool:
    return bool(layer.customProperty(MARK))


def find_results() -> dict[str, QgsVectorLayer]:
    layers = QgsProject.instance().mapLayers().values()
    return {layer.customProperty(MARK): layer for layer in layers if is_result(layer)}


class ResultLayers(QObject):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.session = session
        session.outcome_changed.connect(self.update)
        session.display_changed.connect(self.update)

    def update(self) -> None:
        fit, display, stale = self.session.fit, self.session.display, find_results()
        if fit is not None:
            scale = display.exaggeration or suggest_exaggeration(fit, display.confidence)
            level = f"{100 * display.confidence:g} %" if display.confidence else "1σ"
            titles = {
                "residuals": tr("Residuals ×{scale}", scale=numbers.show(scale)),
                "ellipses": tr(
                    "Error ellipses {level} ×{scale}", level=level, scale=numbers.show(scale)
                ),
            }
            for content in reversed(result_layers(fit, scale, display.confidence)):
                self._show(stale.pop(content.name, None), content, titles[content.name])
        # Results of an earlier fit would be a wrong map.
        for layer in stale.values():
            layer.dataProvider().truncate()
            layer.triggerRepaint()

    def _show(self, existing: QgsVectorLayer | None, content: Layer, title: str) -> None:
        layer = existing if existing is not None else self._create(content)
        provider, fields = layer.dataProvider(), fields_of(content)
        provider.truncate()
        if provider.fields().names() != fields.names():
            provider.deleteAttributes(provider.attributeIndexes())
            provider.addAttributes(fields.toList())
            layer.updateFields()
        provider.addFeatures(features_of(content))
        layer.updateExtents()
        layer.setName(title)
        if layer.crs() != self.session.target_crs:
            layer.setCrs(self.session.target_crs)
        if existing is None:
            project = QgsProject.instance()
            project.addMapLayer(layer, False)
            project.layerTreeRoot().insertLayer(0, layer).setExpanded(content.name == "residuals")
        layer.triggerRepaint()

    def _create(self, content: Layer) -> QgsVectorLayer:
        options = QgsVectorLayer.LayerOptions()
        options.skipCrsValidation = True
        layer = QgsVectorLayer(content.geometry, content.name, "memory", options)
        layer.setCustomProperty(MARK, content.name)
        # The features are rebuilt from the control, so QGIS need not warn of losing them.
        layer.setCustomProperty("skipMemoryLayersCheck", 1)
        layer.setReadOnly(True)
        apply_style(layer, content.name)
        return layer
