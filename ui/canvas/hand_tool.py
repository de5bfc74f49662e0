"""The map tool with which the whole sheet is dragged, turned and scaled on the main map."""

from __future__ import annotations

from functools import partial
from typing import Any, Callable

import numpy as np
from qgis.gui import QgsMapTool
from qgis.PyQt.QtCore import QPointF, Qt
from qgis.PyQt.QtGui import QPainter, QPen, QPolygonF

from ...core.control import ControlSet
from ...core.fitting import by_hand
from ...core.geometry import bounds_of, has_area, intersection, outline
from ...core.types import Array
from .. import crs
from .overlay import HALO, SKETCH, CanvasOverlay
from .preview import Preview
from .tools import GRAB, pixel_of
from .views import View

Key, Modifier = Qt.Key, Qt.KeyboardModifier
#: What a key does: a shift in screen pixels, or a turn and scale.
_NUDGES = {Key.Key_Left: (-4, 0), Key.Key_Right: (4, 0), Key.Key_Up: (0, -4), Key.Key_Down: (0, 4)}
_FACTORS = {
    Key.Key_BracketLeft: np.exp(1j * np.radians(1)),
    Key.Key_BracketRight: np.exp(-1j * np.radians(1)),
    Key.Key_Plus: 1.02,
    Key.Key_Equal: 1.02,
    Key.Key_Minus: 1 / 1.02,
}


class HandTool(QgsMapTool):
    def __init__(self, main: View, preview: Preview) -> None:
        super().__init__(main.canvas)
        self.view, self.session, self.preview = main, main.session, preview
        self.handles = _Handles(self)
        #: What is being dragged (``sheet``, ``corner`` or ``map``), and from which target position.
        self._grip: tuple[str, Array] | None = None
        self._held: ControlSet | None = None
        self.session.outcome_changed.connect(self._refit)

    @property
    def placement(self) -> ControlSet | None:
        """Where the sheet lies now, unless the control has taken over."""
        work, outcome = self.session.work, self.session.outcome
        is_laid = work.placement and (outcome.by_hand or outcome.pending)
        return self._held or (
            by_hand.pinned(work.placement, work.control) if work.placement and is_laid else None
        )

    def lay_down(self) -> None:
        """Put the sheet in view, if it is not there yet."""
        session, sheet = self.session, self.session.source_extent()
        if sheet is None or session.source_layer is None:
            return
        area = self.view.area_in_view(session.target_crs)
        target = session.target_crs
        own = session.source_layer.crs()
        laid = self.placement
        if laid is None and crs.is_real(own):  # A layer that has a place starts from there.
            corners = np.reshape(sheet, (2, 2))
            if np.isfinite(there := crs.convert(corners, own, target)).all():
                laid = ControlSet.from_points(corners, there, crs.to_text(target))
        if laid is None or not has_area(
            intersection(bounds_of(by_hand.landing(laid, outline(sheet, 1))), area)
        ):
            laid = by_hand.laid_within(sheet, area, crs.to_text(target))
        session.change(placement=laid)
        session.show(preview=True)

    def corners(self) -> Array:
        """On the screen, as (4, 2); none if the sheet is not laid by hand."""
        sheet, placement = self.session.source_extent(), self.placement
        if not (sheet and placement):
            return np.empty((0, 2))
        return self.view.to_screen(by_hand.landing(placement, outline(sheet, 1)[:4]))

    def _part_at(self, pixel: Array) -> str:
        corners = self.corners()
        if len(corners) and np.linalg.norm(corners - pixel, axis=1).min() < GRAB:
            return "corner"
        ring = QPolygonF([QPointF(*xy) for xy in corners.tolist()])
        return "sheet" if ring.containsPoint(QPointF(*pixel), Qt.FillRule.OddEvenFill) else "map"

    def _pivot(self, placement: ControlSet) -> Array:
        """A first point pins the sheet, which then turns about it."""
        control = self.session.control
        pins = control.pairs.target[(control.roles == "control") & ~control.pairs.is_line]
        return pins[0, 0] if len(pins) else placement.pairs.target[:, 0].mean(axis=0)

    def canvasPressEvent(self, event: Any) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self._grip = self._part_at(pixel_of(event)), self.view.from_screen(pixel_of(event))

    def canvasMoveEvent(self, event: Any) -> None:
        shapes, pixel = Qt.CursorShape, pixel_of(event)
        if self._grip is None:
            cursors = {"corner": shapes.CrossCursor, "sheet": shapes.SizeAllCursor}
            return self.setCursor(cursors.get(self._part_at(pixel), shapes.OpenHandCursor))
        (part, start), self._held = self._grip, None
        placement, end = self.placement, self.view.from_screen(pixel)
        if part == "map":
            return self.canvas().panAction(event)
        if placement is None or not np.isfinite(end).all():
            return
        if part == "sheet":
            self._held = by_hand.pinned(
                by_hand.shifted(placement, end - start), self.session.control
            )
        elif factor := by_hand.factor_between(
            placement, pivot := self._pivot(placement), start, end
        ):
            if event.modifiers() & Modifier.ShiftModifier:
                factor /= abs(factor)
            elif event.modifiers() & Modifier.ControlModifier:
                factor = abs(factor) + 0j
            self._held = by_hand.turned(placement, pivot, factor)
        self.preview.hold(partial(by_hand.landing, self._held) if self._held else None)
        self.handles.update()

    def canvasReleaseEvent(self, event: Any) -> None:
        held = self._held if event.button() == Qt.MouseButton.LeftButton else None
        self.abandon()
        if held:
            self.session.change(placement=held)

    def abandon(self) -> None:
        """Forget a drag that is under way."""
        if self._grip and self._grip[0] == "map":
            self.canvas().panActionEnd(self.canvas().mouseLastXY())
        self._grip = self._held = None
        self.preview.hold(None)
        self.handles.update()

    def command(self, key: Any) -> Callable[[], None] | None:
        """What a key does to the sheet, if anything."""
        placement, view = self.placement, self.view
        if placement is None or not self.isActive() or key not in (*_NUDGES, *_FACTORS):
            return None
        if key in _NUDGES:
            start, end = view.from_screen([view.middle, view.middle + _NUDGES[key]])
            moved = by_hand.shifted(placement, end - start)
        else:
            moved = by_hand.turned(placement, self._pivot(placement), complex(_FACTORS[key]))
        return partial(self.session.change, placement=moved)

    def deactivate(self) -> None:
        self.abandon()
        super().deactivate()

    def _refit(self) -> None:
        self.handles.update()


class _Handles(CanvasOverlay):
    def __init__(self, tool: HandTool) -> None:
        super().__init__(tool.view, "dragging")
        self.tool = tool

    def paint(self, painter: QPainter, *_: object) -> None:
        corners = self.tool.corners() if self.tool.isActive() else np.empty((0, 2))
        if len(corners) and (np.abs(corners) < 1e5).all():
            points = [QPointF(*xy) for xy in corners.tolist()]
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(QPen(SKETCH, 2))
            painter.drawPolygon(QPolygonF(points))
            painter.setBrush(HALO)
            for point in points:
                painter.drawEllipse(point, 7, 7)
