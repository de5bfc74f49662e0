"""While ties are digitised, the main map shows the neighbouring sheet in place of the ground."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProject

from ...core.geometry import inside, widened
from ...core.types import Array
from .. import crs
from ..layers.project import can_move
from .views import MainView


class Ties:
    def __init__(self, main: MainView) -> None:
        self.main, self.session = main, main.session
        #: The sheet and its neighbour, by their layers' ids, while ties are being made.
        self._between: tuple[str, str] | None = None
        #: Whether each layer that was shown or hidden for that had been shown before.
        self._before: dict[str, bool] = {}

    @property
    def is_on(self) -> bool:
        return self._between is not None

    @property
    def is_possible(self) -> bool:
        neighbour = self.session.reference_layer
        return (
            neighbour is not None and can_move(neighbour) and self.session.source_layer is not None
        )

    def switch(self, on: bool) -> None:
        root, session = QgsProject.instance().layerTreeRoot(), self.session
        for layer_id, was_shown in self._before.items():
            if node := root.findLayer(layer_id):
                node.setItemVisibilityChecked(was_shown)
        self._between, self._before = None, {}
        if not on:
            return self.main.show_control()
        neighbour: Any = session.reference_layer
        self._between = session.sheet.layer_id, neighbour.id()
        if not crs.is_real(neighbour.crs()):
            # Sheets that have no place all lie on top of each other, and in no CRS but the map's.
            for layer in root.checkedLayers():
                if layer is not neighbour and can_move(layer) and not crs.is_real(layer.crs()):
                    root.findLayer(layer).setItemVisibilityChecked(False)
                    self._before[layer.id()] = True
            if crs.is_real(session.target_crs):
                QgsProject.instance().setCrs(session.target_crs)
        self._before[neighbour.id()] = root.findLayer(neighbour).itemVisibilityChecked()
        root.findLayer(neighbour).setItemVisibilityCheckedParentRecursive(True)
        self.show_neighbour()

    def follow_layers(self) -> None:
        """What is clicked on any other layer is no tie."""
        sheet = self.session.sheet
        if self.is_on and not (
            self.is_possible and self._between == (sheet.layer_id, sheet.reference_id)
        ):
            self.switch(False)

    def show_neighbour(self) -> None:
        self.main.show_layer(self.session.reference_layer)

    def holds(self, xy: Array) -> bool:
        """Whether a position of the main view is on the neighbour, or just beyond its edge."""
        neighbour: Any = self.session.reference_layer
        return bool(inside(widened(crs.bounds(neighbour.extent()), 0.1), self.main.to_layer(xy)))
