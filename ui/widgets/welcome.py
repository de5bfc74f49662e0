"""What the source view shows until there is a layer to move."""

from __future__ import annotations

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QHBoxLayout, QLabel, QPushButton, QVBoxLayout, QWidget

from ..common import icon, tr
from .files import FileCommands


class Welcome(QWidget):
    def __init__(self, files: FileCommands) -> None:
        super().__init__()
        steps = (
            tr("Choose the layer to move, and the layer to move it onto."),
            tr("Click the same points or straight lines in both views."),
            tr("Check the residuals, then press Warp."),
        )
        words = QLabel(
            "<ol>" + "".join(f"<li>{step}</li>" for step in steps) + "</ol>", wordWrap=True
        )
        self.open = QPushButton(
            icon("open"), tr("Open a layer…"), clicked=lambda: files.open_layer()
        )
        self.sample = QPushButton(
            icon("tieline"), tr("Open the sample"), clicked=lambda: files.open_sample()
        )
        buttons, column = QHBoxLayout(), QVBoxLayout(self)
        buttons.addWidget(self.open)
        buttons.addWidget(self.sample)
        column.setAlignment(Qt.AlignmentFlag.AlignCenter)
        column.addWidget(words)
        column.addLayout(buttons)
