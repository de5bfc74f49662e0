"""The map tool of both views: it digitises, selects, drags and pans."""

from __future__ import annotations

from typing import Any

import numpy as np
from qgis.gui import QgsMapTool
from qgis.PyQt.QtCore import Qt

from ...core.geometry import distance_to_segments
from ...core.types import Array
from .digitiser import Digitiser
from .errors import DraggedResiduals

#: In screen pixels: how near a click must be to take a feature, and how far a drag must go.
GRAB, DRAG = 12, 5


class ControlTool(QgsMapTool):
    def __init__(self, digitiser: Digitiser, side: str, residuals: DraggedResiduals) -> None:
        super().__init__(digitiser.views[side].canvas)
        self.digitiser, self.session, self.side = digitiser, digitiser.session, side
        self.markers, self.residuals = digitiser.markers[side], residuals
        self._pressed: Array | None = None
        self._grabbed: tuple[str, int] | None = None
        self._dragging = False
        self.setCursor(Qt.CursorShape.CrossCursor)

    def abandon(self) -> None:
        """Forget a drag that is under way."""
        if self._dragging and self._grabbed is None:
            self.canvas().panActionEnd(self.canvas().mouseLastXY())
        self.residuals.end()
        self._pressed, self._grabbed, self._dragging = None, None, False

    def canvasPressEvent(self, event: Any) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self._pressed, self._dragging = pixel_of(event), False
            self._grabbed = self._end_at(self._pressed) if self.digitiser.mode == "move" else None

    def canvasMoveEvent(self, event: Any) -> None:
        pixel = pixel_of(event)
        if self._pressed is not None:
            self._dragging |= bool(np.linalg.norm(pixel - self._pressed) >= DRAG)
        if self._dragging and self._grabbed:
            self.markers.sketch = self._dragged_to(pixel)
            self.markers.update()
            if self.markers.sketch:
                self.residuals.follow(self._grabbed[0], self.side, np.array(self.markers.sketch))
        elif self._dragging:
            self.canvas().panAction(event)
        elif self.digitiser.mode != "move":
            self.digitiser.hover(self.side, pixel)
        shapes = Qt.CursorShape
        over_end = self._grabbed or (self.digitiser.mode == "move" and self._end_at(pixel))
        self.setCursor(shapes.SizeAllCursor if over_end else shapes.CrossCursor)

    def canvasReleaseEvent(self, event: Any) -> None:
        pixel, grabbed, dragging = pixel_of(event), self._grabbed, self._dragging
        if event.button() == Qt.MouseButton.RightButton:
            self.abandon()
            self.digitiser.cancel()
        if event.button() != Qt.MouseButton.LeftButton or self._pressed is None:
            return
        if dragging and grabbed:
            ends = self._dragged_to(pixel)
            self.digitiser.cancel()
            self.residuals.end()
            if ends and np.isfinite(ends).all():
                self.session.edit([grabbed[0]], **{self.side: ends})
                self.session.select([grabbed[0]])
        elif dragging:
            self.canvas().panActionEnd(event.pixelPoint())
        elif self.digitiser.mode == "move":
            keys = Qt.KeyboardModifier.ShiftModifier | Qt.KeyboardModifier.ControlModifier
            found = self._feature_at(pixel)
            self.session.select(
                self.session.selection ^ found if event.modifiers() & keys else found
            )
        else:
            self.digitiser.click(self.side, pixel)
        self._pressed, self._grabbed, self._dragging = None, None, False

    def _dragged_to(self, pixel: Array) -> list[Array]:
        name, end = self._grabbed or ("", 0)
        feature = next((f for f in self.session.control if f.id == name), None)
        if feature is None:
            return []
        ends = list(np.array(getattr(feature, self.side)))
        self.markers.snap = self.digitiser.snapped(
            self.side, *self.digitiser.locate(self.side, pixel)
        )
        ends[end] = self.markers.snap.position
        return ends

    def _end_at(self, pixel: Array) -> tuple[str, int] | None:
        gaps = np.nan_to_num(
            np.linalg.norm(self.markers.ends_on_screen() - pixel, axis=2), nan=np.inf
        )
        if gaps.min(initial=np.inf) > GRAB:
            return None
        # Where ends coincide, the selected feature's is the one that is meant.
        ids = self.session.control.pairs.ids
        gaps[[name in self.session.selection for name in ids]] -= 2
        row, end = np.unravel_index(gaps.argmin(), gaps.shape)
        return str(ids[row]), int(end)

    def _feature_at(self, pixel: Array) -> set[str]:
        if end := self._end_at(pixel):
            return {end[0]}
        gaps = np.nan_to_num(distance_to_segments(pixel, self.markers.ends_on_screen()), nan=np.inf)
        return (
            {self.session.control.pairs.ids[gaps.argmin()]}
            if gaps.min(initial=np.inf) <= GRAB
            else set()
        )


def pixel_of(event: Any) -> Array:
    """Where a mouse event happened on the screen."""
    point = event.originalPixelPoint()
    return np.array([point.x(), point.y()], float)
