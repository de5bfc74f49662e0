"""After a click on one side, look for the same feature on the other."""

from __future__ import annotations

from functools import partial
from typing import Callable

import numpy as np
from qgis.core import QgsMapSettings, QgsProject
from qgis.PyQt.QtGui import QColor
from scipy import ndimage

from ...core.fitting.result import Fit
from ...core.geometry import bounds_of
from ...core.matching.spot import find_spot
from ...core.types import Array, Bounds
from ..layers.picture import greys_of
from .rendering import Picture, Renderer, settings_for
from .snapping import Snapper
from .views import View

#: The two sides are compared on so many samples a side, with shifts of up to so many samples.
SAMPLES, SHIFTS = 160, 24
#: As shares of the sheet's diagonal: the least that is searched, and what is if the error is
#: unknown.
LEAST_RADIUS, ROUGH_RADIUS = 0.012, 0.025


class Counterpart:
    """Only what the other side shows is offered. The fit's own guess would be no measurement."""

    def __init__(self, views: dict[str, View], snappers: dict[str, Snapper]) -> None:
        self.views, self.snappers, self.session = views, snappers, views["source"].session
        self._renderers = {side: Renderer(self.session) for side in views}
        self._search: object = None

    @property
    def busy(self) -> bool:
        return any(renderer.busy for renderer in self._renderers.values())

    def cancel(self) -> None:
        self._search = None

    def look(self, fit: Fit, side: str, ends: Array, offer: Callable[[Array], None]) -> None:
        """``ends`` were clicked on the other ``side``. ``offer`` may be called later, or never."""
        source = ends if side == "target" else fit.mapping.inverse(ends)
        if not np.isfinite(source).all():
            return
        middle = source.mean(axis=0)
        radius = _radius(fit, middle)
        grid = middle + radius / SHIFTS * (
            np.moveaxis(np.indices((SAMPLES, SAMPLES))[::-1], 0, -1) - (SAMPLES - 1) / 2
        )
        places, greys = {"source": grid, "target": fit.mapping(grid)}, {}
        self._search = search = object()

        def on_side(xy: Array) -> Array:
            return fit.mapping(xy) if side == "target" else xy

        def take(drawn: str, picture: Picture) -> None:
            pixels = picture.pixels_at(places[drawn]) - 0.5
            grey = ndimage.gaussian_filter(greys_of(picture.image), 1)
            greys[drawn] = ndimage.map_coordinates(
                grey, np.moveaxis(pixels[..., ::-1], -1, 0), order=1, mode="nearest"
            )
            if len(greys) == 2 and search is self._search:
                clicked = greys["source" if side == "target" else "target"]
                shift = find_spot(clicked, greys[side], SHIFTS)
                moved = source if shift is None else source + shift * radius / SHIFTS
                reach = float(
                    np.linalg.norm(on_side(np.add(middle, (radius, 0))) - on_side(middle))
                )
                if (
                    found := self._settle(side, on_side(moved), reach, shift is not None)
                ) is not None:
                    offer(found)

        if np.isfinite(places["target"]).all():
            for drawn, renderer in self._renderers.items():
                renderer.draw(self._settings(drawn, bounds_of(places[drawn])), partial(take, drawn))

    def _settings(self, side: str, window: Bounds) -> QgsMapSettings:
        session = self.session
        layers = [session.shown_layer] if side == "source" else session.reference_layers()
        settings = settings_for(
            layers, window, max(np.subtract(window[2:], window[:2])) / (3 * SAMPLES)
        )
        settings.setBackgroundColor(QColor("white"))
        if side == "target":
            settings.setDestinationCrs(session.target_crs)
            settings.setTransformContext(QgsProject.instance().transformContext())
        return settings

    def _settle(self, side: str, ends: Array, reach: float, is_matched: bool) -> Array | None:
        """A vertex, a segment or a stroke is more exact than the match of two pictures."""
        snapper, near = self.snappers[side], reach / 6
        if len(ends) == 2:
            segment = snapper.segment(ends.mean(axis=0), near)
            if segment is None:
                return snapper.ink(ends, near)
            ours, theirs = ((line[1] - line[0]) @ (1, 1j) for line in (ends, segment))
            return segment if abs(np.sin(np.angle(theirs / ours))) < 0.15 else None
        if not is_matched:
            return None
        snap = snapper.snap(ends[0], near)
        return snap.position[None] if snap.kind == "vertex" else ends


def _radius(fit: Fit, source: Array) -> float:
    """How far from where the fit expects it a feature may be, in source units."""
    diagonal = float(np.linalg.norm(np.subtract(fit.area[2:], fit.area[:2])))
    covariance = fit.transform(fit.mapping(source), inverse=True, prediction=True)[1]
    if not np.isfinite(spread := 3 * np.sqrt(np.trace(covariance) / 2)):
        return ROUGH_RADIUS * diagonal
    return float(np.clip(spread, LEAST_RADIUS * diagonal, ROUGH_RADIUS * diagonal))
