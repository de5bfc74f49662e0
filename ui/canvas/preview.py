"""The source layer, warped live over the main map.

QGIS renders the part of the source that is in sight, at screen resolution and in the background.
That picture is then bent on a mesh, so an edit costs the same whatever the size of the layer.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from qgis.core import QgsMapRendererParallelJob, QgsMapSettings, QgsRectangle
from qgis.PyQt.QtCore import QPointF, QRectF, QSize, Qt, QTimer
from qgis.PyQt.QtGui import QColor, QImage, QPainter, QPolygonF, QTransform

from ...core.geometry import bounds_of, inside, lattice, widened
from ...core.models.mapping import Mapping
from ...core.types import Bounds
from .. import crs
from .markers import CanvasOverlay
from .views import View

CELLS = 20
LARGEST_PICTURE = 3000


@dataclass(frozen=True)
class Picture:
    image: QImage
    extent: Bounds

    @property
    def pixel(self) -> float:
        return float((self.extent[2] - self.extent[0]) / self.image.width())

    def covers(self, window: Bounds) -> bool:
        return bool(inside(widened(self.extent, 1e-6), np.reshape(window, (2, 2))).all())


class Preview(CanvasOverlay):
    def __init__(self, main: View) -> None:
        self._composed: QImage | None = None
        super().__init__(main)
        self.session = session = main.session
        self.setZValue(50)
        self.blinking = False
        #: The whole layer, coarsely, for while the detail is on its way; and that detail.
        self._whole: Picture | None = None
        self._detail: Picture | None = None
        self._job: Any = None
        self._asked: tuple[Bounds, float] | None = None
        self._timer = QTimer(session, singleShot=True, interval=60, timeout=self._render)
        session.outcome_changed.connect(self._refit)
        session.proposals_changed.connect(self.updatePosition)
        session.display_changed.connect(self.update)
        session.displayed_source.changed.connect(self.forget)

    @property
    def busy(self) -> bool:
        return self._job is not None or self._timer.isActive()

    @property
    def mapping(self) -> Mapping | None:
        fit = self.session.proposed_fit or self.session.outcome.best
        return fit.mapping if fit and self.session.display.preview else None

    def blink(self, hidden: bool) -> None:
        self.blinking = hidden
        self.update()

    def updatePosition(self) -> None:
        self._composed = None
        super().updatePosition()

    def _refit(self) -> None:
        if not self.session.outcome.pending:
            self.updatePosition()

    def forget(self) -> None:
        """The layer has changed, or is about to go."""
        self._timer.stop()
        if self._job is not None:
            job, self._job = self._job, None
            job.finished.disconnect()
            job.cancel()
        self._whole = self._detail = self._asked = None
        self.updatePosition()

    def paint(self, painter: QPainter, *_: object) -> None:
        if self.blinking or not self.session.display.preview:
            return
        if self._composed is None and self.mapping:
            self._composed = self._compose(self.mapping)
        if self._composed is not None:
            painter.setOpacity(self.session.display.opacity)
            painter.drawImage(QPointF(0, 0), self._composed)

    def _in_sight(self, mapping: Mapping) -> tuple[Bounds, float] | None:
        """The window of the source that shows, and the size there of a pixel of the screen."""
        sheet, screen = (
            self.session.source_extent(),
            (0, 0, self._area.width(), self._area.height()),
        )
        if sheet is None:
            return None
        seen, nodes = mapping.inverse(self.view.from_screen(lattice(screen, 7))), lattice(sheet, 9)
        if np.isnan(seen).any():  # Part of the screen lies beyond a fold or a horizon.
            seen = np.vstack(
                [seen, nodes[inside(widened(screen, 0.3), self.view.to_screen(mapping(nodes)))]]
            )
        seen = seen[np.isfinite(seen).all(axis=1)].clip(sheet[:2], sheet[2:])
        if not len(seen) or not np.ptp(seen, axis=0).all():
            return None
        window, step = bounds_of(seen), np.ptp(seen, axis=0).max() / 100
        probe = self.view.to_screen(
            mapping(seen.mean(axis=0) + step * np.array([(0, 0), (1, 0), (0, 1)]))
        )
        zoom = (
            np.linalg.norm(probe[1:] - probe[0], axis=1).max()
            * self.view.canvas.devicePixelRatioF()
        )
        return (window, float(step / zoom)) if zoom > 0 else None

    def _compose(self, mapping: Mapping) -> QImage | None:
        if (wanted := self._in_sight(mapping)) is None:
            return None
        window, pixel = wanted
        fitting = [p for p in (self._detail, self._whole) if p and p.covers(window)]
        if not fitting or not 0.6 * pixel < fitting[0].pixel < 1.3 * pixel:
            self._timer.start()
        if not fitting:
            return None
        ratio = self.view.canvas.devicePixelRatioF()
        image = QImage(
            self._area.size().toSize() * ratio, QImage.Format.Format_ARGB32_Premultiplied
        )
        image.setDevicePixelRatio(ratio)
        image.fill(Qt.GlobalColor.transparent)
        painter = QPainter(image)
        try:
            self._bend(painter, fitting[0], window, mapping)
        finally:
            painter.end()
        return image

    def _bend(self, painter: QPainter, picture: Picture, window: Bounds, mapping: Mapping) -> None:
        painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
        painter.setCompositionMode(QPainter.CompositionMode.CompositionMode_Source)
        nodes, side = lattice(window, CELLS + 1), CELLS + 1
        screen = self.view.to_screen(mapping(nodes))
        usable = (mapping.is_regular(nodes) & (np.abs(screen) < 1e5).all(axis=1)).tolist()
        own = (nodes - (picture.extent[0], picture.extent[3])) / (picture.pixel, -picture.pixel)
        before, after = ([QPointF(*xy) for xy in places.tolist()] for places in (own, screen))
        for first in (row * side + column for row in range(CELLS) for column in range(CELLS)):
            corners, transform = (first, first + 1, first + side + 1, first + side), QTransform()
            quads = [QPolygonF([points[i] for i in corners]) for points in (before, after)]
            if all(usable[i] for i in corners) and QTransform.quadToQuad(*quads, transform):
                painter.setTransform(transform)
                # Cells overlap a little, or hairlines would show between them.
                cell = quads[0].boundingRect()
                pad = 0.03 * max(cell.width(), cell.height())
                cell = cell.adjusted(-pad, -pad, pad, pad).intersected(QRectF(picture.image.rect()))
                painter.drawImage(cell, picture.image, cell)

    def _render(self) -> None:
        mapping, sheet = self.mapping, self.session.source_extent()
        wanted = self._in_sight(mapping) if mapping else None
        if self._job is not None or wanted is None or sheet is None or wanted == self._asked:
            return
        if self._whole is None:
            window, pixel = sheet, max(sheet[2] - sheet[0], sheet[3] - sheet[1]) / 1000
        else:
            self._asked = wanted
            window, pixel = widened(wanted[0], 0.08), wanted[1]
        size = np.subtract(window[2:], window[:2])
        width, height = (
            np.ceil(size / max(pixel, size.max() / LARGEST_PICTURE)).astype(int).tolist()
        )
        settings = QgsMapSettings()
        settings.setLayers([self.session.shown_layer])
        settings.setBackgroundColor(QColor(0, 0, 0, 0))
        settings.setOutputDpi(
            self.view.canvas.mapSettings().outputDpi() * self.view.canvas.devicePixelRatioF()
        )
        settings.setOutputSize(QSize(width, height))
        settings.setExtent(QgsRectangle(*window))
        self._job = QgsMapRendererParallelJob(settings)
        # Queued, so that the job is not deleted inside its own signal.
        self._job.finished.connect(self._rendered, Qt.ConnectionType.QueuedConnection)
        self._job.start()

    def _rendered(self) -> None:
        if self._job is None or self._job.isActive():
            return
        job, self._job = self._job, None
        picture = Picture(job.renderedImage(), crs.bounds(job.mapSettings().visibleExtent()))
        self._whole, self._detail = self._whole or picture, picture
        self.updatePosition()
