"""Ask which column of a table is which."""

from __future__ import annotations

from qgis.PyQt.QtWidgets import (
    QDialog,
    QGridLayout,
    QLabel,
    QTableWidget,
    QTableWidgetItem,
    QWidget,
)

from ...core.formats.control.table import OPTIONAL, REQUIRED, SECOND_ENDS
from ...core.formats.tables.columns import ColumnsError
from ..common import tr
from ..fields import Choice, ok_cancel


class ColumnsDialog(QDialog):
    def __init__(self, parent: QWidget, problem: ColumnsError) -> None:
        super().__init__(parent, windowTitle=tr("Which column is which?"))
        grid, header = QGridLayout(self), problem.header
        sample = QTableWidget(len(problem.sample), len(header))
        sample.setHorizontalHeaderLabels(header)
        sample.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
        for row, cells in enumerate(problem.sample):
            for column, cell in enumerate(cells[: len(header)]):
                sample.setItem(row, column, QTableWidgetItem(cell))
        grid.addWidget(sample, 0, 0, 1, 6)
        self.choices: dict[str, Choice] = {}
        for place, key in enumerate((*REQUIRED, *SECOND_ENDS, *OPTIONAL[:4])):
            self.choices[key] = Choice({None: "–", **dict(enumerate(header, 1))})
            self.choices[key].set_value(problem.recognised.get(key, -1) + 1)
            grid.addWidget(QLabel(key), 1 + place % 4, 2 * (place // 4))
            grid.addWidget(self.choices[key], 1 + place % 4, 2 * (place // 4) + 1)
        grid.addWidget(ok_cancel(self), 5, 0, 1, 6)

    def columns(self) -> dict[str, int]:
        return {key: box.value() for key, box in self.choices.items() if box.value()}
