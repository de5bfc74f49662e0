"""The two maps that control is digitised on, behind one interface."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike
from qgis.core import QgsMapLayer, QgsPointXY, QgsRectangle
from qgis.gui import QgsMapCanvas

from ...core.geometry import apply_matrix, bounds_of, widened
from ...core.types import Array
from .. import crs
from ..state.session import Session


class View:
    """A canvas with the frame (``source`` or ``target``) that its side of the control is in."""

    side: str

    def __init__(self, canvas: QgsMapCanvas, session: Session) -> None:
        self.canvas, self.session = canvas, session

    @property
    def layer(self) -> QgsMapLayer | None:
        """The layer to snap to."""
        raise NotImplementedError

    def to_map(self, xy: ArrayLike) -> Array:
        return np.asarray(xy, float)

    def from_map(self, xy: ArrayLike) -> Array:
        return np.asarray(xy, float)

    def from_layer(self, xy: ArrayLike) -> Array:
        return np.asarray(xy, float)

    def to_layer(self, xy: ArrayLike) -> Array:
        return np.asarray(xy, float)

    def _screen_matrix(self) -> Array:
        """From screen pixels to the map. The canvas may be rotated."""
        to_map = self.canvas.getCoordinateTransform().toMapCoordinates
        origin, right, down = (
            np.array([p.x(), p.y()]) for p in (to_map(0, 0), to_map(1000, 0), to_map(0, 1000))
        )
        top = np.column_stack([(right - origin) / 1000, (down - origin) / 1000, origin])
        return np.vstack([top, [0, 0, 1]])

    def to_screen(self, xy: ArrayLike) -> Array:
        matrix = self._screen_matrix()
        if not np.isfinite(matrix).all() or not np.linalg.det(matrix):
            return np.full(np.shape(xy), np.nan)  # The canvas shows nothing yet.
        return apply_matrix(np.linalg.inv(matrix), self.to_map(xy))

    def from_screen(self, pixels: ArrayLike) -> Array:
        return self.from_map(apply_matrix(self._screen_matrix(), np.asarray(pixels, float)))

    def centre_on(self, xy: ArrayLike) -> None:
        centre = self.to_map(xy)
        if np.isfinite(centre).all():
            self.canvas.setCenter(QgsPointXY(*centre))
            self.canvas.refresh()

    def reveal(self, xy: Array) -> None:
        """Bring a position into sight, without moving a map that already shows it well."""
        size = np.array([self.canvas.width(), self.canvas.height()])
        if not (np.abs(self.to_screen(xy) - size / 2) < 0.4 * size).all():
            self.centre_on(xy)

    def zoom_to(self, xy: ArrayLike) -> None:
        places = self.to_map(xy).reshape(-1, 2)
        places = places[np.isfinite(places).all(axis=1)]
        if len(places) and np.ptp(places, axis=0).all():
            self.canvas.setExtent(QgsRectangle(*widened(bounds_of(places), 0.06)))
            self.canvas.refresh()


class MainView(View):
    """QGIS's own map, whose CRS may differ from the target's."""

    side = "target"

    @property
    def layer(self) -> QgsMapLayer | None:
        return self.session.reference_layer

    @property
    def _map_crs(self) -> crs.Crs:
        return self.canvas.mapSettings().destinationCrs()

    def to_map(self, xy: ArrayLike) -> Array:
        return crs.convert(xy, self.session.target_crs, self._map_crs)

    def from_map(self, xy: ArrayLike) -> Array:
        return crs.convert(xy, self._map_crs, self.session.target_crs)

    # A layer is drawn through the map's CRS, and one that has no CRS is drawn as it is.

    def from_layer(self, xy: ArrayLike) -> Array:
        own = self.layer.crs() if self.layer is not None else crs.Crs()
        direct = crs.is_real(own) and crs.is_real(self.session.target_crs)
        if direct and self._map_crs.isValid():
            return crs.convert(xy, own, self.session.target_crs)
        return self.from_map(crs.convert(xy, own, self._map_crs))

    def to_layer(self, xy: ArrayLike) -> Array:
        return crs.convert(
            self.to_map(xy),
            self._map_crs,
            self.layer.crs() if self.layer is not None else crs.Crs(),
        )


class SourceView(View):
    """The layer to move, in its own coordinates. Its canvas has no CRS, so nothing reprojects."""

    side = "source"

    def __init__(self, canvas: QgsMapCanvas, session: Session) -> None:
        super().__init__(canvas, session)
        canvas.enableAntiAliasing(True)
        canvas.setCachingEnabled(True)
        canvas.setParallelRenderingEnabled(True)
        self._shown = ""
        session.displayed_source.changed.connect(self.follow_layer)

    @property
    def layer(self) -> QgsMapLayer | None:
        return self.session.source_layer

    def follow_layer(self) -> None:
        layer, session = self.session.shown_layer, self.session
        self.canvas.stopRendering()
        self.canvas.setLayers([] if layer is None else [layer])
        if (shown := repr((session.sheet.layer_id, session.source_extent()))) != self._shown:
            self._shown = shown
            self.zoom_full()

    def zoom_full(self) -> None:
        if extent := self.session.source_extent():
            self.zoom_to(np.reshape(extent, (2, 2)))
        self.canvas.refresh()
