"""Choose a page of a PDF or a TIFF by its picture."""

from __future__ import annotations

from contextlib import suppress
from pathlib import Path

from qgis.PyQt.QtCore import QSize, QTimer
from qgis.PyQt.QtGui import QIcon, QPixmap
from qgis.PyQt.QtWidgets import QDialog, QFormLayout, QLabel, QListWidget, QSpinBox, QWidget

from ...core.errors import TielineError
from ...core.warp.raster.pages import thumbnail
from ..canvas.rendering import image_of
from ..common import tr
from ..fields import ok_cancel

SIDE = 170


class PagesDialog(QDialog):
    def __init__(self, parent: QWidget, path: Path, count: int) -> None:
        super().__init__(parent, windowTitle=path.name, minimumWidth=420)
        self.path, self._drawn = path, 0
        self.pages = QListWidget(iconSize=QSize(SIDE, SIDE), gridSize=QSize(SIDE + 16, SIDE + 32))
        self.pages.setViewMode(QListWidget.ViewMode.IconMode)
        self.pages.setMovement(QListWidget.Movement.Static)
        self.pages.setResizeMode(QListWidget.ResizeMode.Adjust)
        self.pages.setMinimumSize(min(count, 3) * (SIDE + 16) + 30, (1 + (count > 3)) * (SIDE + 36))
        self.pages.addItems([str(number + 1) for number in range(count)])
        self.pages.setCurrentRow(0)
        self.pages.itemDoubleClicked.connect(self.accept)
        self.dpi = QSpinBox(minimum=10, maximum=4800, value=300, singleStep=50)
        self.dpi.setToolTip(
            tr("Control that was made elsewhere needs the resolution that it was made at")
        )
        form = QFormLayout(self)
        if count > 1:
            form.addRow(QLabel(tr("Which page?")))
        form.addRow(self.pages)
        if self._is_pdf:  # A PDF has no pixels until a resolution is chosen.
            form.addRow(tr("Render the PDF at (dpi)"), self.dpi)
        form.addRow(
            QLabel(
                tr("The page is written as a GeoTIFF beside the file, to work on."), wordWrap=True
            )
        )
        form.addRow(ok_cancel(self))
        # One page at a time, so that an atlas can be chosen from before all of it is drawn.
        self._timer = QTimer(self, interval=10, timeout=self._draw_next)
        self._timer.start()
        self.finished.connect(self._timer.stop)

    @property
    def _is_pdf(self) -> bool:
        return self.path.suffix.lower() == ".pdf"

    def choice(self) -> tuple[int | None, int | None]:
        """The dpi and the page from 1, each ``None`` where the file leaves no choice."""
        page = self.pages.currentRow() + 1 if self.pages.count() > 1 else None
        return self.dpi.value() if self._is_pdf else None, page

    def _draw_next(self) -> None:
        self._drawn += 1
        if self._drawn == self.pages.count():
            self._timer.stop()
        with suppress(TielineError):  # Choosing that page will say what is wrong with it.
            picture = QPixmap.fromImage(image_of(thumbnail(self.path, self._drawn, 2 * SIDE)))
            untinted = QIcon(picture)
            untinted.addPixmap(picture, QIcon.Mode.Selected)
            self.pages.item(self._drawn - 1).setIcon(untinted)
            self.pages.doItemsLayout()
