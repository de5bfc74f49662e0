"""Keep the two views on the same place, at the same scale and the same way up."""

from __future__ import annotations

import numpy as np

from ...core.types import Array
from .views import MainView, SourceView, View


class Link:
    def __init__(self, source: SourceView, main: MainView) -> None:
        self.source, self.main, self.is_on, self._following = source, main, False, False

    def switch(self, on: bool) -> None:
        self.is_on = on
        self.follow(self.main)

    def _comparison(self, xy: Array) -> complex:
        """The turn and scale from the source view to the main map, at a source place."""
        fit, pixel = self.main.session.outcome.best, self.source.to_screen(xy)
        if fit is None:
            return complex(np.nan)
        near = self.source.from_screen(pixel + np.array([(0, 0), (1, 0), (0, 1)]))
        here, right, down = self.main.to_screen(fit.mapping(near)) @ (1, 1j)
        # Of a mapping that also shears, this is the nearest similarity.
        return complex((right - here) - 1j * (down - here)) / 2

    def turn_source(self) -> None:
        """Turn the source view to lie as the main map does."""
        if np.isfinite(change := self._comparison(self.source.from_screen(self.source.middle))):
            self.source.turn(float(np.angle(change, deg=True)))

    def follow(self, leader: View) -> None:
        fit = self.main.session.outcome.best
        if self._following or not self.is_on or fit is None:
            return
        middle = leader.from_screen(leader.middle)
        place = middle if leader is self.source else fit.mapping.inverse(middle)
        if not 0 < (zoom := abs(self._comparison(place))) < np.inf:
            return
        self._following = True
        try:
            if leader is self.source:
                self.main.centre_on(fit.mapping(place))
                self.main.canvas.zoomByFactor(zoom)
            else:
                self.source.centre_on(place)
                self.turn_source()
                self.source.canvas.zoomByFactor(1 / zoom)
        finally:
            self._following = False
