"""Snap to a vector layer's vertices and segments, in its own coordinates: it needs no CRS."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from qgis.core import QgsPointLocator, QgsPointXY, QgsRasterLayer, QgsVectorLayer

from ...core.errors import TielineError
from ...core.types import Array
from ...core.warp.raster.source import Source
from ...core.warp.raster.viewing import snap_line
from .views import MainView, View

#: In screen pixels.
REACH = 10


class Snap(NamedTuple):
    """A position in the view's frame, and what it was snapped to: vertex, segment or nothing."""

    position: Array
    kind: str = ""


def _array(*points: QgsPointXY) -> Array:
    return np.array([(point.x(), point.y()) for point in points])


class Snapper:
    def __init__(self, view: View) -> None:
        self.view = view
        self._key: tuple[str, str] | None = None
        self._locator: QgsPointLocator | None = None
        self._raster: Source | None = None

    def release(self) -> None:
        """Forget the layer, which must happen before QGIS deletes it."""
        self._key = self._locator = self._raster = None

    def _find(self, method: str, position: Array, reach: float) -> Any:
        layer = self.view.layer
        if not isinstance(layer, QgsVectorLayer) or not layer.isValid():
            return None
        if self._locator is None or self._key != (layer.id(), layer.subsetString()):
            self._key, self._locator = (layer.id(), layer.subsetString()), QgsPointLocator(layer)
        here, *around = self.view.to_layer(position + reach * np.array([(0, 0), (1, 0), (0, 1)]))
        tolerance = float(np.linalg.norm(around - here, axis=1).max())
        if not np.isfinite(tolerance):
            return None
        match = getattr(self._locator, method)(QgsPointXY(*here), tolerance)
        return match if match.isValid() else None

    def snap(self, position: Array, reach: float) -> Snap:
        """``reach`` is in the view's frame. A vertex wins over a segment."""
        for method, kind in (("nearestVertex", "vertex"), ("nearestEdge", "segment")):
            if match := self._find(method, position, reach):
                return Snap(self.view.from_layer(_array(match.point()))[0], kind)
        if isinstance(self.view, MainView):  # The project's own snapping covers other layers.
            match = self.view.canvas.snappingUtils().snapToMap(
                QgsPointXY(*self.view.to_map(position))
            )
            if match.isValid() and match.layer() != self.view.session.source_layer:
                kind = "vertex" if match.hasVertex() else "segment"
                return Snap(self.view.from_map(_array(match.point()))[0], kind)
        return Snap(position)

    def ink(self, ends: Array, reach: float) -> Array | None:
        """A line drawn on a raster file, moved onto the stroke or the edge beneath it."""
        layer = self.view.layer
        if not isinstance(layer, QgsRasterLayer) or layer.providerType() != "gdal":
            return None
        *own, aside = self.view.to_layer([*ends, np.add(ends[1], (reach, 0))])
        try:
            if self._raster is None or self._raster.path != layer.source():
                self._raster = Source(layer.source())
            snapped = snap_line(self._raster, np.array(own), float(np.linalg.norm(aside - own[1])))
        except TielineError:
            return None
        return None if snapped is None else self.view.from_layer(snapped)

    def segment(self, position: Array, reach: float) -> Array | None:
        """The two ends of the nearest segment."""
        match = self._find("nearestEdge", position, reach)
        return self.view.from_layer(_array(*match.edgePoints())) if match else None
