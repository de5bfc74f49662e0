"""The source layer, warped live over the main map.

QGIS renders the part of the source that is in sight, at screen resolution and in the background.
That picture is then bent on a mesh, so an edit costs the same whatever the size of the layer.
"""

from __future__ import annotations

from functools import partial
from typing import Callable

import numpy as np
from qgis.PyQt.QtCore import QRectF, QTimer
from qgis.PyQt.QtGui import QPainter

from ...core.control import Mask
from ...core.geometry import bounds_of, inside, lattice, widened
from ...core.models.mapping import Mapping
from ...core.options import ORIENTATIONS
from ...core.types import Array, Bounds
from .overlay import SKETCH, CanvasOverlay
from .rendering import Picture, Renderer, settings_for
from .views import View

LARGEST_PICTURE = 3000


class Preview(CanvasOverlay):
    def __init__(self, main: View) -> None:
        super().__init__(main, "preview")
        self.blinking = False
        #: While the sheet is dragged: from source positions to where they would land.
        self.held: Callable[[Array], Array] | None = None
        #: The whole layer, coarsely, for while the detail is on its way; and that detail.
        self._whole: Picture | None = None
        self._detail: Picture | None = None
        self._asked: tuple[Bounds, float] | None = None
        self._renderer = Renderer(session := self.session)
        self._timer = QTimer(session, singleShot=True, interval=60, timeout=self._render)
        self._mapping: Mapping | None = None
        self._mask: Mask | None = None
        for signal in (session.outcome_changed, session.proposals_changed):
            signal.connect(self._refit)
        session.display_changed.connect(self.updatePosition)
        session.layer_leaving.connect(self.forget)

    @property
    def busy(self) -> bool:
        return self._renderer.busy or self._timer.isActive()

    @property
    def mapping(self) -> Mapping | None:
        """``None`` if nothing is shown. A map that has been saved takes the preview's place."""
        session = self.session
        is_wanted = session.display.preview and (session.proposed_fit or not session.saved_as)
        return self._mapping if is_wanted else None

    def blink(self, hidden: bool) -> None:
        self.blinking = hidden
        self.update()

    def hold(self, land: Callable[[Array], Array] | None) -> None:
        self.held = land
        self.updatePosition()

    def _refit(self) -> None:
        # An orthoimage is made of the whole scene.
        mask = None if self.session.work.model in ORIENTATIONS else self.session.control.mask
        if mask != self._mask:
            self._mask = mask
            self.forget()
        if not self.session.outcome.pending:  # Until then, the last fit is the best there is.
            fit = self.session.proposed_fit or self.session.outcome.best
            self._mapping = fit.mapping if fit else None
            self.updatePosition()

    def forget(self) -> None:
        """The layer has changed, or is about to go."""
        self._timer.stop()
        self._whole = self._detail = self._asked = None
        self.updatePosition()

    def paint(self, painter: QPainter, *_: object) -> None:
        if self.blinking or not self.mapping:
            return
        if (swipe := self.session.display.swipe) is None:
            painter.setOpacity(self.session.display.opacity)
        else:
            edge = QRectF(0, 0, swipe * self._area.width(), self._area.height())
            painter.fillRect(QRectF(edge.right(), 0, 2, edge.height()), SKETCH)
            painter.setClipRect(edge)
        self.paint_kept(painter, self._compose)

    def _in_sight(self, mapping: Mapping) -> tuple[Bounds, float] | None:
        """The window of the source that shows, and the size there of a pixel of the screen."""
        sheet = self.session.source_extent()
        screen = (0, 0, self._area.width(), self._area.height())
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

    def _compose(self, painter: QPainter) -> None:
        if (held := self.held) and self._whole:
            return self._whole.bend(
                painter, self._whole.extent, lambda xy: self.view.to_screen(held(xy))
            )
        if not (mapping := self.mapping) or (wanted := self._in_sight(mapping)) is None:
            return
        window, pixel = wanted
        fitting = [p for p in (self._detail, self._whole) if p and p.covers(window)]
        if not fitting or not 0.6 * pixel < fitting[0].pixel < 1.3 * pixel:
            self._timer.start()
        if fitting:
            fitting[0].bend(painter, window, partial(self.view.landing, mapping))

    def _render(self) -> None:
        mapping, sheet = self.mapping, self.session.source_extent()
        wanted = self._in_sight(mapping) if mapping else None
        if self._renderer.busy or wanted is None or sheet is None or wanted == self._asked:
            return
        if self._whole is None:
            window, pixel = sheet, max(sheet[2] - sheet[0], sheet[3] - sheet[1]) / 1000
        else:
            self._asked = wanted
            window, pixel = widened(wanted[0], 0.08), wanted[1]
        longest, canvas = np.subtract(window[2:], window[:2]).max(), self.view.canvas
        settings = settings_for(
            [self.session.shown_layer], window, max(pixel, longest / LARGEST_PICTURE)
        )
        settings.setOutputDpi(canvas.mapSettings().outputDpi() * canvas.devicePixelRatioF())
        self._renderer.draw(settings, self._take)

    def _take(self, picture: Picture) -> None:
        picture = picture.cut(self._mask)
        self._whole, self._detail = self._whole or picture, picture
        self.updatePosition()
