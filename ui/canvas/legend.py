"""The key to the vectors, the ellipses and the shading, in a corner of the main map."""

from __future__ import annotations

from functools import partial
from typing import Callable

import numpy as np
from qgis.PyQt.QtCore import QLineF, QPointF, QRectF, Qt
from qgis.PyQt.QtGui import QColor, QLinearGradient, QPainter, QPen

from ...core.fitting.appraisal import predicted_reach
from ...core.fitting.layers import round_down
from ...core.quality.ellipses import ONE_SIGMA
from ..common import RESULT, mark_of, tr, translated
from ..numbers import show
from .errors import RAMP, Shading
from .markers import COLOURS
from .overlay import CanvasOverlay
from .views import View

#: In screen pixels: the width of a symbol, and the space round things.
SYMBOL, GAP = 60, 6

Row = tuple[Callable[[QPainter, QRectF], None], str]


class Legend(CanvasOverlay):
    def __init__(self, main: View, exaggeration: Callable[[], float], shading: Shading) -> None:
        super().__init__(main, "legend")
        self._exaggeration, self._shading = exaggeration, shading
        for signal in (
            self.session.outcome_changed,
            self.session.display_changed,
            self.session.proposals_changed,
        ):
            signal.connect(self.updatePosition)

    def scale_bar(self) -> tuple[float, float] | None:
        """A round error, in the fit's units, and the screen pixels that it is drawn with."""
        fit, view = self.session.fit, self.view
        if fit is None or not predicted_reach(fit) or self.session.proposed_fit:
            return None
        here, beside = view.from_screen(view.middle + np.array([(0, 0), (1, 0)]))
        step = fit.ground.ruler.vectors(here, beside - here) if fit.ground.ruler else beside - here
        pixel = float(np.linalg.norm(step)) / self._exaggeration()
        if not 0 < pixel < np.inf:
            return None
        length = round_down(SYMBOL * pixel)
        return length, length / pixel

    def rows(self) -> list[Row]:
        fit, display = self.session.fit, self.session.display
        if fit is None or (bar := self.scale_bar()) is None:
            return []
        level = round(20 * (display.confidence or ONE_SIGMA))
        length = translated(fit.units.plain(bar[0]))
        arrow = tr(
            "{length} of error, drawn ×{scale}", length=length, scale=show(self._exaggeration())
        )
        keys: dict[str, Row] = {
            "residuals": (partial(_arrow, bar[1]), arrow),
            "prediction": (
                _ellipse,
                tr("holds a feature's target {level} times in 20", level=level),
            ),
            "ellipses": (_ellipse, tr("holds the true mapping {level} times in 20", level=level)),
        }
        drawn = {mark_of(layer, RESULT) for layer in self.view.canvas.layers()}
        rows = [row for name, row in keys.items() if name in drawn]
        if self._shading.span:
            low, high = (translated(fit.units.plain(end)) for end in self._shading.span)
            rows.append((_ramp, tr("may be off by {low} to {high}", low=low, high=high)))
        return rows

    def paint(self, painter: QPainter, *_: object) -> None:
        self.paint_kept(painter, self._draw)

    def _draw(self, painter: QPainter) -> None:
        if not (rows := self.rows()):
            return
        metrics = painter.fontMetrics()
        line, width = metrics.height(), max(metrics.horizontalAdvance(words) for _, words in rows)
        box = QRectF(0, 0, SYMBOL + width + 3 * GAP, len(rows) * line + GAP)
        box.moveBottomLeft(QPointF(GAP, self._area.height() - GAP))
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        # The symbols are coloured for a pale map, so the key is pale in any theme.
        painter.fillRect(box, QColor(255, 255, 255, 225))
        for number, (draw, words) in enumerate(rows):
            cell = QRectF(box.left() + GAP, box.top() + GAP / 2 + number * line, SYMBOL, line)
            painter.setPen(QPen(QColor(COLOURS["control"]), 1.5))
            draw(painter, cell)
            painter.setPen(QColor("#222222"))
            painter.drawText(
                QRectF(cell.right() + GAP, cell.top(), width + GAP, line),
                Qt.AlignmentFlag.AlignVCenter,
                words,
            )


def _arrow(length: float, painter: QPainter, cell: QRectF) -> None:
    x, y = cell.right(), cell.center().y()
    painter.drawLines(
        [QLineF(x - length, y, x, y), QLineF(x - 6, y - 3, x, y), QLineF(x - 6, y + 3, x, y)]
    )


def _ellipse(painter: QPainter, cell: QRectF) -> None:
    painter.drawEllipse(cell.adjusted(SYMBOL - 24, 3, 0, -3))


def _ramp(painter: QPainter, cell: QRectF) -> None:
    ramp = QLinearGradient(cell.topLeft(), cell.topRight())
    for place, colour in zip((0, 0.5, 1), RAMP.tolist()):
        ramp.setColorAt(place, QColor(*colour))
    painter.fillRect(cell.adjusted(0, 3, 0, -3), ramp)
