"""Georeference a scan by naming its sheet and clicking its four corners."""

from __future__ import annotations

from functools import partial
from typing import Callable

from qgis.gui import QgsFileWidget
from qgis.PyQt.QtWidgets import QDialog, QFormLayout, QLabel, QLineEdit, QWidget

from ...core.cadastre.sheets import Division
from ...core.control import ControlSet
from ...core.errors import TielineError
from ...core.jobs.cadastre import run_sheet_control
from ...core.jobs.common import Done, open_fit
from ...core.options import TAIWAN_SHEET
from ...core.types import Array
from .. import numbers
from ..common import tr, translated
from ..fields import ok_cancel


class SheetDialog(QDialog):
    """Once accepted, ``make_control`` turns the four clicks into control."""

    make_control: Callable[[list[Array]], Done[ControlSet]]

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent, windowTitle=tr("Place a cadastral sheet by its corners"))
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
            fit, name = open_fit(self.fit.filePath() or "taiwan-ken"), self.name.text()
            width, height = (numbers.read(field.text()) for field in self.sizes)
            Division(width, height).named(name)
        except TielineError as error:
            self.note.setText("⚠ " + translated(error))
            return
        self.make_control = partial(run_sheet_control, fit, name, size=(width, height))
        super().accept()
