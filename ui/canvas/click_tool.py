"""A map tool that reports clicks on marks, and pans with a drag."""

from __future__ import annotations

from typing import Any

import numpy as np
from qgis.gui import QgsMapTool
from qgis.PyQt.QtCore import Qt, pyqtSignal

from ...core.geometry import distance_to_segments
from ...core.types import Array
from .. import crs
from .tools import DRAG, GRAB, pixel_of


class ClickTool(QgsMapTool):
    clicked = pyqtSignal()

    def __init__(self, canvas: Any) -> None:
        super().__init__(canvas)
        self._pressed: Array | None = None
        self._dragging, self._last = False, np.zeros(2)
        self.setCursor(Qt.CursorShape.PointingHandCursor)

    def canvasPressEvent(self, event: Any) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self._pressed, self._dragging = pixel_of(event), False

    def canvasMoveEvent(self, event: Any) -> None:
        if self._pressed is not None:
            self._dragging |= bool(np.linalg.norm(pixel_of(event) - self._pressed) >= DRAG)
        if self._dragging:
            self.canvas().panAction(event)

    def canvasReleaseEvent(self, event: Any) -> None:
        if event.button() != Qt.MouseButton.LeftButton or self._pressed is None:
            return
        was_dragging, self._pressed, self._dragging = self._dragging, None, False
        if was_dragging:
            self.canvas().panActionEnd(event.pixelPoint())
        else:
            self._last = pixel_of(event)
            self.clicked.emit()

    def nearest(self, lines: Array, own: crs.Crs) -> int | None:
        """The row of the line (n, vertices, 2), in a CRS, that the last click was on, if any."""
        to_map = self.canvas().getCoordinateTransform().toMapCoordinates
        x, y = self._last.astype(int).tolist()
        places = [(point.x(), point.y()) for point in (to_map(x, y), to_map(x + GRAB, y))]
        here, aside = crs.convert(places, self.canvas().mapSettings().destinationCrs(), own)
        segments = np.stack([lines[:, :-1], lines[:, 1:]], axis=2)
        gaps = distance_to_segments(here, segments).min(axis=1)
        return int(gaps.argmin()) if (gaps <= np.linalg.norm(aside - here)).any() else None
