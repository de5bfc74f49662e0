"""Georeference a scan by naming its sheet and clicking its four corners."""

from __future__ import annotations

from typing import Callable

from qgis.gui import QgsFileWidget
from qgis.PyQt.QtWidgets import QDialog, QFormLayout, QLabel, QLineEdit, QWidget

from ..core.control import ControlSet
from ..core.errors import TielineError
from ..core.formats.saved_fit import load_fit
from ..core.sheets import TAIWAN_SHEET, Division, sheet_control
from ..core.types import Array
from . import numbers
from .common import tr, translated
from .fields import ok_cancel


class SheetDialog(QDialog):
    """Once accepted, ``make_control`` turns the four clicks into control."""

    make_control: Callable[[list[Array]], ControlSet]

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent, windowTitle=tr("Georeference a sheet by its corners"))
        self.fit = QgsFileWidget()
        self.fit.lineEdit().setPlaceholderText("taiwan-ken")
        self.name = QLineEdit(placeholderText="14000,-15600")
        self.sizes = [QLineEdit(numbers.show_exact(size)) for size in TAIWAN_SHEET]
        self.note = QLabel(
            tr(
                "taiwan-ken converts Taiwan's cadastral ken to TWD67 TM2. Its standard error is "
                "7.36 m, and it does not hold for Penghu or Lanyu."
            ),
            wordWrap=True,
        )
        form = QFormLayout(self)
        form.addRow(tr("South-west corner"), self.name)
        form.addRow(tr("Sheet width"), self.sizes[0])
        form.addRow(tr("Sheet height"), self.sizes[1])
        form.addRow(tr("Fit"), self.fit)
        form.addRow(self.note)
        form.addRow(ok_cancel(self))

    def accept(self) -> None:
        try:
            fit, name = load_fit(self.fit.filePath() or "taiwan-ken"), self.name.text()
            width, height = (numbers.read(field.text()) for field in self.sizes)
            Division(width, height).named(name)
        except TielineError as error:
            self.note.setText("⚠ " + translated(error))
            return
        self.make_control = lambda clicks: sheet_control(fit, name, clicks, (width, height))
        super().accept()
