"""Turns clicks in the two views into features."""

from __future__ import annotations

from typing import Any

import numpy as np
from qgis.PyQt.QtCore import QObject, pyqtSignal

from ..core.types import Array
from .common import tr
from .markers import Markers
from .session import Session
from .snapping import REACH, Snap, Snapper
from .views import View

OTHER = {"source": "target", "target": "source"}


class Digitiser(QObject):
    """``mode`` is ``point``, ``line``, ``segment`` (a line in one click) or ``move``.

    Either side of a feature may be placed first. Positions come in as screen pixels.
    """

    changed = pyqtSignal()

    def __init__(self, session: Session, views: list[View]) -> None:
        super().__init__(session)
        self.session, self.mode, self.snapping = session, "move", True
        self.views = {view.side: view for view in views}
        self.markers = {view.side: Markers(view) for view in views}
        self.snappers = {view.side: Snapper(view) for view in views}
        self.placed: dict[str, list[Array]] = {"source": [], "target": []}
        self._frame: Any = None
        session.layers_changed.connect(self.cancel)
        session.work_changed.connect(self._drop_if_reframed)
        for signal in (session.work_changed, session.outcome_changed, session.selection_changed):
            signal.connect(self.redraw)

    @property
    def needed(self) -> int:
        return 1 if self.mode == "point" else 2

    @property
    def busy(self) -> bool:
        return any(self.placed.values())

    def set_mode(self, mode: str) -> None:
        # A line may be clicked as a segment on one side and drawn on the other.
        keep = {mode, self.mode} <= {"line", "segment"}
        self.mode = mode
        self._refresh() if keep else self.cancel()

    def cancel(self) -> None:
        self.placed = {"source": [], "target": []}
        self._refresh()

    def redraw(self) -> None:
        for markers in self.markers.values():
            markers.updatePosition()

    def _drop_if_reframed(self) -> None:
        if self.placed["target"] and self._frame != self.session.target_crs:
            self.cancel()

    def _refresh(self) -> None:
        for side, markers in self.markers.items():
            markers.sketch, markers.snap = list(self.placed[side]), None
            markers.update()
        self.changed.emit()

    def locate(self, side: str, pixel: Array) -> tuple[Array, float]:
        """The position under a pixel, and the snapping reach there, in that side's frame."""
        here, aside = self.views[side].from_screen([pixel, np.add(pixel, (REACH, 0))])
        return here, float(np.linalg.norm(aside - here))

    def snapped(self, side: str, position: Array, reach: float) -> Snap:
        return self.snappers[side].snap(position, reach) if self.snapping else Snap(position)

    def _proposal(
        self, side: str, position: Array, reach: float
    ) -> tuple[list[Array], Snap | None]:
        """What that side would hold after a click here."""
        held = self.placed[side] if len(self.placed[side]) < self.needed else []
        if self.mode == "segment" and not held:
            ends = self.snappers[side].segment(position, reach)
            if ends is not None:
                return list(ends), None
        snap = self.snapped(side, position, reach)
        return [*held, snap.position], snap

    def hover(self, side: str, pixel: Array) -> None:
        position, reach = self.locate(side, pixel)
        if np.isfinite(reach):
            markers = self.markers[side]
            ends, markers.snap = self._proposal(side, position, reach)
            complete = len(self.placed[side]) == self.needed
            markers.sketch = ends if len(ends) == 2 and not complete else list(self.placed[side])
            markers.update()

    def click(self, side: str, pixel: Array) -> None:
        position, reach = self.locate(side, pixel)
        if not np.isfinite(reach):
            return
        ends, _ = self._proposal(side, position, reach)
        if len(ends) == 2 and np.linalg.norm(ends[1] - ends[0]) < 1e-3 * reach:
            return  # a double click would make a line of no length
        self.placed[side], self._frame = ends, self.session.target_crs
        if all(len(held) == self.needed for held in self.placed.values()):
            source, target = ([(x, y) for x, y in self.placed[s]] for s in ("source", "target"))
            self.cancel()
            self.session.add(source, target)
        else:
            self._refresh()

    def hint(self) -> str:
        """What to do next."""
        if self.mode == "move":
            return tr("Click a feature to select it, or drag one of its ends.")
        source, target = (len(self.placed[side]) for side in ("source", "target"))
        if self.needed == 2 and 1 in (source, target):
            return tr("Click the other end of the line. Esc cancels.")
        if source:
            return tr("Now click the same feature in the main map. Esc cancels.")
        if target:
            return tr("Now click the same feature in the source view. Esc cancels.")
        return {
            "point": tr("Click a point in either view."),
            "line": tr("Click two places along a straight line, in either view."),
            "segment": tr("Click a segment of a vector layer, in either view."),
        }[self.mode]
