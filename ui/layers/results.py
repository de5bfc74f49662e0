"""Residual vectors and error ellipses as layers of the project, updated in place."""

from __future__ import annotations

from qgis.core import QgsProject, QgsVectorLayer
from qgis.PyQt.QtCore import QObject

from ...core.fitting.layers import Layer, planning_layers, result_layers, suggest_exaggeration
from ..common import RESULT, mark, mark_of
from ..state.session import Session
from .styles import apply_style, features_of, fields_of, memory_layer, title_of


def find_results() -> dict[str, QgsVectorLayer]:
    """The panel's quality layers in the project, by their names in ``core``."""
    layers = QgsProject.instance().mapLayers().values()
    return {name: layer for layer in layers if (name := mark_of(layer, RESULT))}


class ResultLayers(QObject):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.session = session
        self._drawn: object = None
        #: How many times larger than life the vectors are drawn now.
        self.scale = 1.0
        session.outcome_changed.connect(self.update)
        session.display_changed.connect(self.update)

    def update(self) -> None:
        fit, display, stale = self.session.fit, self.session.display, find_results()
        wanted = (
            fit,
            display.exaggeration,
            display.confidence,
            display.planning,
            display.prediction,
        )
        if wanted == self._drawn:
            return
        self._drawn = wanted
        if fit is not None:
            kind = display.confidence, display.prediction
            self.scale = display.exaggeration or suggest_exaggeration(fit, *kind)
            contents = result_layers(fit, self.scale, *kind)
            if display.planning:
                contents += planning_layers(fit, display.exaggeration, display.confidence)
            for content in reversed(contents):
                self._show(stale.pop(content.name, None), content, title_of(content))
        # Results of an earlier fit would be a wrong map.
        for layer in stale.values():
            if fit is not None:  # The user has switched this layer off.
                QgsProject.instance().removeMapLayer(layer.id())
                continue
            layer.dataProvider().truncate()
            layer.triggerRepaint()

    def _show(self, existing: QgsVectorLayer | None, content: Layer, title: str) -> None:
        layer = existing if existing is not None else self._create(content)
        mark(layer, RESULT, content.name)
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
        layer = memory_layer(content.geometry, content.name)
        apply_style(layer, content.name)
        return layer
