"""A result that is not saved yet, as layers in memory. Only one such result shows at a time."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from pathlib import Path

from qgis.core import QgsProject, QgsVectorLayer
from qgis.PyQt.QtCore import QObject, pyqtSignal

from ...core.fitting.layers import Layer
from .. import crs
from ..common import mark, mark_of, tr
from .project import insert_layer
from .results import find_results
from .styles import apply_style, features_of, fields_of, memory_layer

_DRAFT = "tieline/conflation"


def titles() -> dict[str, str]:
    """What the layers to inspect are called in the legend."""
    return {
        "areas": tr("Areas against the register"),
        "dropped": tr("Dropped conditions"),
        "conditions": tr("Conditions"),
        "shifts": tr("Shifts of the nodes"),
        "node_ellipses": tr("95 % ellipses of the nodes"),
        "area_changes": tr("Changes of area"),
        "before": tr("Boundaries before"),
        "boundaries": tr("What snapped"),
        "doubts": tr("Doubtful places"),
        "patches": tr("Patches at the seams"),
        "links": tr("Links from old to new"),
        "old": tr("Old features"),
        "new": tr("New features"),
    }


class Drafts(QObject):
    #: The result is gone, so whoever made it must forget it.
    cleared = pyqtSignal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._hidden: list[str] = []

    def hide_for_now(self, layer_ids: Iterable[str]) -> None:
        """Hide these, and the fit's own errors, which would only clutter the result."""
        root = QgsProject.instance().layerTreeRoot()
        for id in [*layer_ids, *(layer.id() for layer in find_results().values())]:
            node = root.findLayer(id)
            if node and node.itemVisibilityChecked():
                node.setItemVisibilityChecked(False)
                self._hidden.append(id)

    def clear(self, is_saved: bool = False) -> None:
        """Remove the result. What it has hidden shows again, unless a saved map takes its place."""
        hidden, self._hidden = self._hidden, []
        self.cleared.emit()
        if shown := drafts():
            QgsProject.instance().removeMapLayers([layer.id() for layer in shown.values()])
        for id in () if is_saved else hidden:
            set_shown(id, True)


def show_draft(content: Layer, target: crs.Crs) -> QgsVectorLayer:
    """A layer in memory, above those that are there."""
    layer = memory_layer(content.geometry, titles().get(content.name, content.name))
    layer.setCrs(target)
    mark(layer, _DRAFT, content.name)
    layer.dataProvider().addAttributes(fields_of(content).toList())
    layer.updateFields()
    layer.dataProvider().addFeatures(features_of(content))
    layer.dataProvider().createSpatialIndex()
    if content.name in titles():
        apply_style(layer, content.name)
    insert_layer(layer, unfolded=True)
    return layer


def drafts() -> dict[str, QgsVectorLayer]:
    """Those layers in the project, by their names in ``core``."""
    layers = QgsProject.instance().mapLayers().values()
    return {name: layer for layer in layers if (name := mark_of(layer, _DRAFT))}


def set_shown(layer_id: str, shown: bool) -> None:
    """Tick or untick a layer in the legend, if it is still there."""
    if node := QgsProject.instance().layerTreeRoot().findLayer(layer_id):
        node.setItemVisibilityChecked(shown)


def add_checks(path: Path, names: Sequence[str], shown: str) -> None:
    """Add some of the saved layers to inspect, of which only one is shown at first."""
    for name in names:
        layer = QgsVectorLayer(f"{path}|layername={name}", titles()[name])
        insert_layer(layer).setItemVisibilityChecked(name == shown)
