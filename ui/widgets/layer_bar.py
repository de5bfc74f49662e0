"""The choice of the layer to move and of the reference layer."""

from __future__ import annotations

from typing import Any, Callable

from qgis.core import QgsProject
from qgis.PyQt.QtWidgets import QComboBox, QLabel, QWidget

from ..common import is_result, tr
from ..fields import row_of
from ..layers.project import can_move, project_layers
from .commands import Commands
from .opener import Opener


class LayerBar(QWidget):
    """Plain combo boxes: QGIS's own jump to another layer when one is added or removed."""

    def __init__(self, commands: Commands, opener: Opener, more: QWidget) -> None:
        super().__init__()
        self.session = opener.session
        self.source = self._box(tr("The scan or vector layer that is to be moved"), opener.move)
        self.reference = self._box(tr("The layer that is already in the right place"), opener.onto)
        row_of(
            QLabel(tr("Move")), self.source, commands.button("open", False),
            QLabel(tr("onto")), self.reference, commands.button("open_reference", False),
            more, grow=(self.source, self.reference), into=self,
        )  # fmt: skip
        self.session.layers_changed.connect(self.refresh)
        self.refresh()

    def _box(self, tip: str, choose: Callable[[Any], None]) -> QComboBox:
        box = QComboBox(toolTip=tip, accessibleName=tip, minimumContentsLength=6)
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
