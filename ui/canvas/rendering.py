"""Pictures of layers, drawn by QGIS in the background, and bent onto the screen."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Callable

import numpy as np
from qgis.core import QgsMapRendererParallelJob, QgsMapSettings, QgsRectangle
from qgis.PyQt.QtCore import QObject, QPointF, QRectF, QSize, Qt
from qgis.PyQt.QtGui import QColor, QImage, QPainter, QPainterPath, QPolygonF, QTransform

from ...core.control import Mask
from ...core.geometry import inside, lattice, widened
from ...core.types import Array, Bounds
from .. import crs
from ..state.session import Session

CELLS = 20


@dataclass(frozen=True)
class Picture:
    image: QImage
    extent: Bounds

    @property
    def pixel(self) -> float:
        return float((self.extent[2] - self.extent[0]) / self.image.width())

    def covers(self, window: Bounds) -> bool:
        return bool(inside(widened(self.extent, 1e-6), np.reshape(window, (2, 2))).all())

    def pixels_at(self, xy: Array) -> Array:
        """The (column, row) of positions (..., 2)."""
        return (xy - (self.extent[0], self.extent[3])) / (self.pixel, -self.pixel)

    def cut(self, mask: Mask | None) -> Picture:
        """The picture, clear outside a mask."""
        if mask is None:
            return self
        image = self.image.convertToFormat(QImage.Format.Format_ARGB32_Premultiplied)
        painter = QPainter(image)
        painter.setCompositionMode(QPainter.CompositionMode.CompositionMode_Clear)
        painter.fillPath(
            margin_of([self.pixels_at(ring) for ring in mask.closed], QRectF(image.rect())),
            QColor(0, 0, 0),
        )
        painter.end()
        return Picture(image, self.extent)

    def bend(self, painter: QPainter, window: Bounds, land: Callable[[Array], Array]) -> None:
        """Paint a ``window`` of it on a mesh. ``land`` gives screen pixels, or NaN for none."""
        painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
        painter.setCompositionMode(QPainter.CompositionMode.CompositionMode_Source)
        nodes, side = lattice(window, CELLS + 1), CELLS + 1
        screen = land(nodes)
        usable = (np.abs(screen) < 1e5).all(axis=1).tolist()
        before, after = (
            [QPointF(*xy) for xy in places.tolist()] for places in (self.pixels_at(nodes), screen)
        )
        for first in (row * side + column for row in range(CELLS) for column in range(CELLS)):
            corners, transform = (first, first + 1, first + side + 1, first + side), QTransform()
            quads = [QPolygonF([points[i] for i in corners]) for points in (before, after)]
            if all(usable[i] for i in corners) and QTransform.quadToQuad(*quads, transform):
                painter.setTransform(transform)
                # Cells overlap a little, or hairlines would show between them.
                cell = quads[0].boundingRect()
                pad = 0.03 * max(cell.width(), cell.height())
                cell = cell.adjusted(-pad, -pad, pad, pad).intersected(QRectF(self.image.rect()))
                painter.drawImage(cell, self.image, cell)


def margin_of(rings: list[Array], whole: QRectF) -> QPainterPath:
    """What lies outside closed rings (n, 2), within a rectangle."""
    path = QPainterPath()
    path.addRect(whole.adjusted(-1e6, -1e6, 1e6, 1e6))
    for ring in rings:
        path.addPolygon(QPolygonF([QPointF(*xy) for xy in ring.tolist()]))
    return path


def settings_for(layers: list[Any], window: Bounds, pixel: float) -> QgsMapSettings:
    """The layers in their own coordinates, on a clear background."""
    size = np.ceil(np.subtract(window[2:], window[:2]) / pixel).astype(int)
    settings = QgsMapSettings()
    settings.setLayers(layers)
    settings.setBackgroundColor(QColor(0, 0, 0, 0))
    settings.setOutputSize(QSize(*size.tolist()))
    settings.setExtent(QgsRectangle(*window))
    return settings


class Renderer(QObject):
    """Draws one picture at a time. Of those that are asked for meanwhile, only the last follows."""

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._job: Any = None
        self._done: Callable[[Picture], None] = lambda _: None
        self._next: tuple[QgsMapSettings, Callable[[Picture], None]] | None = None
        session.layer_leaving.connect(self.stop)

    @property
    def busy(self) -> bool:
        return self._job is not None

    def draw(self, settings: QgsMapSettings, done: Callable[[Picture], None]) -> None:
        if self.busy:
            self._next = settings, done
            return
        self._job, self._done = QgsMapRendererParallelJob(settings), done
        # Queued, so that the job is not deleted inside its own signal.
        self._job.finished.connect(self._finish, Qt.ConnectionType.QueuedConnection)
        self._job.start()

    def stop(self) -> None:
        job, self._job, self._next = self._job, None, None
        if job is not None:
            job.finished.disconnect()
            job.cancel()

    def _finish(self) -> None:
        if self._job is None or self._job.isActive():
            return
        job, done, waiting = self._job, self._done, self._next
        self._job = self._next = None
        if waiting:
            self.draw(*waiting)
        done(Picture(job.renderedImage(), crs.bounds(job.mapSettings().visibleExtent())))


def image_of(colours: Array) -> QImage:
    """From red, green and blue bytes (rows, columns, 3)."""
    height, width, _ = colours.shape
    return QImage(colours.tobytes(), width, height, 3 * width, QImage.Format.Format_RGB888).copy()
