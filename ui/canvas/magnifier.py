"""A lens beside the cursor, with the layers drawn anew at a larger scale."""

from __future__ import annotations

from functools import partial

import numpy as np
from qgis.core import QgsMapSettings, QgsRectangle
from qgis.PyQt.QtCore import QLineF, QPointF, QSize
from qgis.PyQt.QtGui import QPainter, QPainterPath, QPen

from ...core.types import Array
from .overlay import SKETCH, CanvasOverlay
from .rendering import Picture, Renderer
from .views import View

#: The radius is in screen pixels. So many radii are drawn, and small moves need no new picture.
ZOOM, RADIUS, DRAWN = 4, 64, 8


class Magnifier(CanvasOverlay):
    def __init__(self, view: View) -> None:
        super().__init__(view, "magnifier")
        self.is_on, self._renderer = False, Renderer(view.session)
        self._cursor: Array | None = None

    def updatePosition(self) -> None:
        #: The screen pixel in the middle of the picture, and the picture.
        self._drawn: tuple[Array, Picture] | None = None
        self._asked: Array | None = None
        super().updatePosition()

    def aim(self, pixel: Array | None) -> None:
        self._cursor = pixel = pixel if self.is_on else None
        if pixel is not None and (
            self._asked is None or np.abs(pixel - self._asked).max() > RADIUS / ZOOM
        ):
            self._draw_round(pixel)
        self.update()

    def _draw_round(self, pixel: Array) -> None:
        self._asked, settings = pixel, QgsMapSettings(self.view.canvas.mapSettings())
        x, y = self.view.to_map(self.view.from_screen(pixel)).tolist()
        half = settings.mapUnitsPerPixel() * DRAWN * RADIUS / 2 / ZOOM
        settings.setOutputSize(QSize(DRAWN * RADIUS, DRAWN * RADIUS))
        settings.setExtent(QgsRectangle(x - half, y - half, x + half, y + half))
        self._renderer.draw(settings, partial(self._take, pixel))

    def _take(self, middle: Array, picture: Picture) -> None:
        if middle is self._asked:
            self._drawn = middle, picture
            self.update()

    def paint(self, painter: QPainter, *_: object) -> None:
        if self._cursor is None or self._drawn is None:
            return
        middle, picture = self._drawn
        lens = self._cursor + np.where(self._cursor > 2 * RADIUS + 10, -1, 1) * (RADIUS + 6)
        corner, (x, y) = lens - ZOOM * (self._cursor - middle) - DRAWN * RADIUS / 2, lens.tolist()
        rim = QPainterPath()
        rim.addEllipse(QPointF(x, y), RADIUS, RADIUS)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setClipPath(rim)
        painter.drawImage(QPointF(*corner), picture.image)
        painter.setClipping(False)
        painter.setPen(QPen(SKETCH, 1.2))
        painter.drawPath(rim)
        arms = ((1, 0), (-1, 0), (0, 1), (0, -1))
        painter.drawLines([QLineF(x + 3 * a, y + 3 * b, x + 14 * a, y + 14 * b) for a, b in arms])
