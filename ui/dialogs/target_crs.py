"""Ask which CRS the targets are in."""

from __future__ import annotations

from collections.abc import Sequence

from qgis.gui import QgsProjectionSelectionWidget
from qgis.PyQt.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QLabel,
    QTreeWidget,
    QTreeWidgetItem,
    QVBoxLayout,
    QWidget,
)

from ...core.ground import crs_name
from ...core.jobs.crs import Guess
from .. import crs, numbers
from ..common import tr
from ..fields import ok_cancel


class TargetCrsDialog(QDialog):
    """Once accepted, ``chosen`` is the answer, which is invalid for no CRS at all."""

    def __init__(self, parent: QWidget, guesses: Sequence[Guess]) -> None:
        super().__init__(parent, windowTitle=tr("Which CRS are the targets in?"), minimumWidth=560)
        self.guesses, self.chosen = guesses, crs.Crs()
        self.list = QTreeWidget(rootIsDecorated=False)
        self.list.setHeaderLabels([tr("CRS"), tr("Name"), tr("The map would lie at")])
        for guess in guesses:
            QTreeWidgetItem(self.list, [crs_name(guess.crs), guess.name, _in_words(*guess.place)])
        for column in range(2):
            self.list.resizeColumnToContents(column)
        self.field = QgsProjectionSelectionWidget()
        self.field.setOptionVisible(QgsProjectionSelectionWidget.CrsOption.CrsNotSet, True)
        self.field.setCrs(crs.Crs())
        buttons = ok_cancel(self)
        self.ok = buttons.button(QDialogButtonBox.StandardButton.Ok)
        self.none = buttons.addButton(
            tr("They have no CRS"), QDialogButtonBox.ButtonRole.ActionRole
        )
        self.none.clicked.connect(lambda: QDialog.accept(self))
        column = QVBoxLayout(self)
        words = tr("The control names no CRS. Without one, a saved map cannot be laid over others.")
        for widget in (QLabel(words, wordWrap=True), self.list, self.field, buttons):
            column.addWidget(widget)
        self.list.setVisible(bool(guesses))
        self.ok.setEnabled(False)
        self.field.crsChanged.connect(lambda new: self.ok.setEnabled(new.isValid()))
        self.list.currentItemChanged.connect(self._take_guess)
        self.list.itemDoubleClicked.connect(self.accept)
        self.list.setCurrentItem(self.list.topLevelItem(0))

    def _take_guess(self, item: QTreeWidgetItem, _previous: object) -> None:
        self.field.setCrs(crs.to_qgis(self.guesses[self.list.indexOfTopLevelItem(item)].crs))
        self.ok.setEnabled(True)

    def accept(self) -> None:
        self.chosen = self.field.crs()
        super().accept()


def _in_words(longitude: float, latitude: float) -> str:
    north, east = (numbers.show_fixed(abs(angle), 2) for angle in (latitude, longitude))
    return f"{north}° {'N' if latitude >= 0 else 'S'}, {east}° {'E' if longitude >= 0 else 'W'}"
