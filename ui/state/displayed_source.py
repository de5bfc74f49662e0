"""The source layer as the source view and the preview draw it."""

from __future__ import annotations

from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from qgis.core import QgsMapLayer, QgsRasterLayer
from qgis.PyQt.QtCore import QObject, pyqtSignal

from ...core.errors import TielineError
from ...core.warp.raster.viewing import is_auto_warped, needs_overviews, plain_view
from ..common import profile_folder, tr
from .tasks import Tasks


class DisplayedSource(QObject):
    """Mostly the layer itself. A huge scan, or one that QGIS warps, gets a private stand-in."""

    changed = pyqtSignal()

    def __init__(self, parent: QObject, jobs: Tasks) -> None:
        super().__init__(parent)
        self.jobs, self.stand_in, self._layer_id = jobs, None, ""

    def follow(self, layer: QgsMapLayer | None) -> None:
        layer_id = layer.id() if layer is not None else ""
        if layer_id == self._layer_id:
            return
        self._layer_id = layer_id
        self.jobs.abandon()
        self._show(None, None)
        if isinstance(layer, QgsRasterLayer) and layer.isValid():
            path, cache, renderer = (
                layer.source(),
                profile_folder("views"),
                layer.renderer().clone(),
            )
            with suppress(TielineError, OSError):  # QGIS then draws the layer as best it can
                if is_auto_warped(path):
                    self._show(None, plain_view(path, cache))
                if needs_overviews(path):
                    title = tr("Preparing a quick view of {name}", name=layer.name())
                    self.jobs.start(
                        title, partial(plain_view, path, cache), partial(self._show, renderer)
                    )

    def _show(self, renderer: Any, path: Path | None) -> None:
        old, self.stand_in = self.stand_in, None
        if path:
            options = QgsRasterLayer.LayerOptions()
            options.skipCrsValidation = True
            view = self.stand_in = QgsRasterLayer(str(path), "", "gdal", options)
            if renderer is not None and view.isValid():
                view.setRenderer(renderer)
        self.changed.emit()
        del old  # The old layer may be deleted only now that nothing draws it.
