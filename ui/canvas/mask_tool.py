"""Draw and edit the mask in the source view. Each change is one step that can be undone."""

from __future__ import annotations

from typing import Any

import numpy as np
from qgis.gui import QgsMapTool
from qgis.PyQt.QtCore import QPointF, Qt
from qgis.PyQt.QtGui import QColor, QPainter, QPen, QPolygonF

from ...core.control import Mask
from ...core.geometry import distance_to_segments, solve_2x2
from ...core.types import Array
from .digitiser import Digitiser
from .overlay import HALO, CanvasOverlay
from .rendering import margin_of
from .tools import DRAG, GRAB, pixel_of

_COLOUR = QColor("#00897b")


class MaskTool(QgsMapTool):
    """Clicks make a new ring. A drag moves a corner, adds one on an edge, or else pans."""

    def __init__(self, digitiser: Digitiser) -> None:
        self.view, self.snapper = digitiser.views["source"], digitiser.snappers["source"]
        super().__init__(self.view.canvas)
        self.digitiser, self.session = digitiser, digitiser.session
        #: The corners of the ring that is being drawn, and all rings while a corner is dragged.
        self.sketch: list[Array] = []
        self.dragged: list[Array] | None = None
        self._pressed: Array | None = None
        self._corner: tuple[int, int] | None = None
        self._moving = False
        self.overlay = _MaskOverlay(self)
        self.setCursor(Qt.CursorShape.CrossCursor)
        self.session.work_changed.connect(self.overlay.update)
        self.session.layers_changed.connect(self.abandon)

    @property
    def rings(self) -> list[Array]:
        mask = self.session.control.mask
        return self.dragged or [np.array(ring) for ring in (mask.rings if mask else ())]

    def _part_at(self, pixel: Array) -> tuple[int, int, bool] | None:
        """The ring and the corner at a pixel, or the edge that follows that corner."""
        for is_corner in (True, False):
            for number, ring in enumerate(map(self.view.to_screen, self.rings)):
                gaps = distance_to_segments(
                    pixel, np.stack([ring, np.roll(ring, is_corner - 1, axis=0)], axis=1)
                )
                if gaps.min() < GRAB / 1.5:
                    return number, int(gaps.argmin()), is_corner
        return None

    def _snapped(self, pixel: Array) -> Array:
        """To a control point, or to the edge of the scan."""
        position, reach = self.digitiser.locate("source", pixel)
        if not self.digitiser.snapping or (sheet := self.session.source_extent()) is None:
            return position
        points = self.session.control.pairs.source.reshape(-1, 2)
        if len(points) and (gaps := np.linalg.norm(points - position, axis=1)).min() < reach:
            return points[gaps.argmin()]
        # From within, the edge pulls only a little, since a neatline often runs close to it.
        for edge, outwards in zip(np.reshape(sheet, (2, 2)), (-1, 1)):
            beyond = outwards * (position - edge)
            position = np.where((beyond > -reach / 4) & (beyond < reach), edge, position)
        return position

    def _on_ink(self, ring: Array, corner: int) -> Array:
        """Where the printed lines under a corner's two edges meet, if there are such lines."""
        here, reach = ring[corner], self.digitiser.locate("source", self.view.middle)[1]
        is_taken = (self.session.control.pairs.source == here).all(axis=-1).any()
        if is_taken or not self.digitiser.snapping:
            return here
        arms = [ring[(corner + step) % len(ring)] - here for step in (-1, 1)]
        first, second = (
            self.snapper.ink(
                np.array([here, here + arm * min(1, 12 * reach / np.linalg.norm(arm))]), reach
            )
            for arm in arms
        )
        if first is None or second is None:
            return here
        along = solve_2x2(
            np.column_stack([first[1] - first[0], second[0] - second[1]]), second[0] - first[0]
        )[0]
        met = first[0] + along * (first[1] - first[0])
        return met if np.linalg.norm(met - here) < 1.5 * reach else here

    def _keep(self, rings: list[Array]) -> None:
        self.abandon()
        rings = [ring for ring in rings if len(np.unique(ring, axis=0)) > 2]
        self.session.set_mask(Mask([ring.tolist() for ring in rings]) if rings else None)

    def finish(self) -> None:
        """Close the ring that is being drawn."""
        if len(ring := np.array(self.sketch)) > 2:
            self._keep(
                [*self.rings, np.array([self._on_ink(ring, corner) for corner in range(len(ring))])]
            )

    def step_back(self) -> None:
        self.sketch.pop()
        self._changed()

    def abandon(self) -> None:
        if self._moving and self._corner is None:
            self.canvas().panActionEnd(self.canvas().mouseLastXY())
        self.sketch = []
        self.dragged = None
        self._pressed = None
        self._corner = None
        self._moving = False
        self._changed()

    def _changed(self) -> None:
        self.overlay.update()
        self.digitiser.changed.emit()

    def canvasPressEvent(self, event: Any) -> None:
        self._pressed = pixel_of(event) if event.button() == Qt.MouseButton.LeftButton else None

    def canvasMoveEvent(self, event: Any) -> None:
        pixel = pixel_of(event)
        if self._pressed is None or not (
            self._moving or np.linalg.norm(pixel - self._pressed) >= DRAG
        ):
            return
        if not self._moving and not self.sketch and (part := self._part_at(self._pressed)):
            (number, corner, is_corner), self.dragged = part, self.rings
            if not is_corner:
                self.dragged[number] = np.insert(self.dragged[number], corner + 1, 0, axis=0)
            self._corner = number, corner + (not is_corner)
        self._moving = True
        if self._corner is None or self.dragged is None:
            return self.canvas().panAction(event)
        self.dragged[self._corner[0]][self._corner[1]] = self._snapped(pixel)
        self.overlay.update()

    def canvasReleaseEvent(self, event: Any) -> None:
        pixel = pixel_of(event)
        rings = self.rings
        was_pressed = self._pressed is not None
        self._pressed = None
        if event.button() == Qt.MouseButton.RightButton:
            if self.sketch:
                self.finish()
            elif (part := self._part_at(pixel)) and part[2]:
                rings[part[0]] = np.delete(rings[part[0]], part[1], axis=0)
                self._keep(rings)
        elif self._corner is not None:
            number, corner = self._corner
            rings[number][corner] = self._on_ink(rings[number], corner)
            self._keep(rings)
        elif self._moving:
            self.canvas().panActionEnd(event.pixelPoint())
            self._moving = False
        elif was_pressed:
            self._click(pixel)

    def _click(self, pixel: Array) -> None:
        gaps = np.linalg.norm(self.view.to_screen(np.reshape(self.sketch, (-1, 2))) - pixel, axis=1)
        if len(gaps) and gaps[[0, -1]].min() < GRAB / 1.5:
            return self.finish()
        self.sketch.append(self._snapped(pixel))
        self._changed()


class _MaskOverlay(CanvasOverlay):
    def __init__(self, tool: MaskTool) -> None:
        super().__init__(tool.view, "mask")
        self.tool = tool

    def paint(self, painter: QPainter, *_: object) -> None:
        rings = [self.view.to_screen(np.vstack([ring, ring[:1]])) for ring in self.tool.rings]
        sketch = self.view.to_screen(np.reshape(self.tool.sketch, (-1, 2)))
        if not all((np.abs(line) < 1e6).all() for line in (*rings, sketch)):
            return
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        if rings:
            painter.fillPath(margin_of(rings, self._area), QColor(60, 60, 60, 90))
        painter.setPen(QPen(_COLOUR, 1.5))
        for line in (*rings, sketch):
            points = [QPointF(*xy) for xy in line.tolist()]
            painter.setBrush(HALO)
            painter.drawPolyline(QPolygonF(points))
            for point in points if self.tool.isActive() else ():
                painter.drawEllipse(point, 3.5, 3.5)
