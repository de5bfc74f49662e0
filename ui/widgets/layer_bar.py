"""The choice of the layer to move and of the reference layer."""

from __future__ import annotations

from typing import Any, Callable

from qgis.core import QgsProject
from qgis.PyQt.QtWidgets import QComboBox, QHBoxLayout, QLabel, QToolButton, QWidget

from ..common import icon, tr
from ..layers.project import can_move, project_layers
from ..layers.results import is_result
from ..state.session import Session


class LayerBar(QWidget):
    """Plain combo boxes: QGIS's own jump to another layer when one is added or removed."""

    def __init__(self, session: Session, open_layer: Callable[[], None]) -> None:
        super().__init__()
        self.session = session
        self.source = self._box(
            tr("The scan or vector layer that is to be moved"), session.set_source
        )
        self.reference = self._box(
            tr("The layer that is already in the right place"), session.set_reference
        )
        self.browse = QToolButton(
            icon=icon("open"), toolTip=tr("Open the layer to move"), autoRaise=True
        )
        self.browse.clicked.connect(lambda: open_layer())
        row = QHBoxLayout(self)
        row.setContentsMargins(0, 0, 0, 0)
        for widget in (
            QLabel(tr("Move")),
            self.source,
            self.browse,
            QLabel(tr("onto")),
            self.reference,
        ):
            row.addWidget(widget, isinstance(widget, QComboBox))
        session.layers_changed.connect(self.refresh)
        self.refresh()

    def _box(self, tip: str, choose: Callable[[Any], None]) -> QComboBox:
        box = QComboBox(toolTip=tip, minimumContentsLength=6)
        box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        box.activated.connect(lambda _: choose(QgsProject.instance().mapLayer(box.currentData())))
        return box

    def refresh(self, *_: object) -> None:
        sheet, layers = self.session.sheet, project_layers()
        references = [
            x for x in layers if x.isSpatial() and not is_result(x) and x.id() != sheet.layer_id
        ]
        for box, blank, offered, chosen in (
            (self.source, tr("(choose a layer)"), filter(can_move, layers), sheet.layer_id),
            (self.reference, tr("(the main map)"), references, sheet.reference_id),
        ):
            box.clear()
            box.addItem(blank, "")
            for layer in offered:
                box.addItem(layer.name(), layer.id())
            box.setCurrentIndex(max(0, box.findData(chosen)))
