"""The source layer as the source view and the preview draw it."""

from __future__ import annotations

import os
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np
from qgis.core import QgsBilinearRasterResampler, QgsMapLayer, QgsProject, QgsRasterLayer
from qgis.PyQt.QtCore import QObject, QSize, pyqtSignal
from qgis.PyQt.QtXml import QDomDocument

from ...core.errors import TielineError
from ...core.types import PathLike
from ...core.warp.raster.viewing import is_auto_warped, is_recoloured, needs_overviews, plain_view
from ..common import profile_folder, tr
from .tasks import Tasks


class DisplayedSource(QObject):
    """A raster gets a private stand-in, which is quick, keeps thin lines and has contrast."""

    changed = pyqtSignal()

    def __init__(self, parent: QObject, jobs: Tasks) -> None:
        super().__init__(parent)
        self.jobs, self._layer_id, self._has_own_style = jobs, "", False
        self._version: object = None
        self.stand_in: Any = None
        #: From 0 for the layer as it is, to 1.
        self.contrast = 0.0

    def shows(self, layer: QgsMapLayer | None) -> bool:
        """Whether it is made from this layer, and from the file that the layer has now."""
        return self._version == _version_of(layer)

    def follow(self, layer: QgsMapLayer | None) -> None:
        if self.shows(layer):
            return
        self._layer_id = layer.id() if layer is not None else ""
        self._version, self.contrast = _version_of(layer), 0.0
        self.jobs.abandon()
        self._show(None, False)
        if isinstance(layer, QgsRasterLayer) and layer.isValid():
            path, cache = layer.source(), profile_folder("views")
            with suppress(TielineError, OSError):  # QGIS then draws the layer as best it can.
                is_warped = is_auto_warped(path)
                self._show(plain_view(path, cache) if is_warped else path, is_warped)
                if needs_overviews(path):
                    title = tr("Preparing a quick view of {name}", name=layer.name())
                    done = partial(self._show, has_own_style=is_warped or is_recoloured(path))
                    self.jobs.start(title, partial(plain_view, path, cache), done)

    def set_contrast(self, contrast: float) -> None:
        self.contrast = contrast
        self.restyle()

    def restyle(self) -> None:
        """Take up the style of the layer itself."""
        view, layer = self.stand_in, QgsProject.instance().mapLayer(self._layer_id)
        if view is not None and layer is not None:
            if not self._has_own_style:
                view.importNamedStyle(style_of(layer), QgsMapLayer.StyleCategory.Symbology)
            keep_thin_lines(view)
            if self._has_own_style or self.contrast:
                _stretch(view, self.contrast)
            view.triggerRepaint()
        self.changed.emit()

    def _show(self, path: PathLike | None, has_own_style: bool) -> None:
        old, self.stand_in, self._has_own_style = self.stand_in, None, has_own_style
        if path:
            options = QgsRasterLayer.LayerOptions()
            options.skipCrsValidation = True
            view = QgsRasterLayer(str(path), "", "gdal", options)
            self.stand_in = view if view.isValid() else None
        self.restyle()
        del old  # The old layer may be deleted only now that nothing draws it.


def _version_of(layer: QgsMapLayer | None) -> object:
    if layer is None:
        return None
    version = layer.id(), layer.source(), layer.isValid()
    if isinstance(layer, QgsRasterLayer):
        with suppress(OSError):
            return version, os.stat(layer.source()).st_mtime_ns
    return version


def style_of(layer: QgsMapLayer) -> QDomDocument:
    """A copy of the layer's style, which outlives the layer."""
    style = QDomDocument()
    layer.exportNamedStyle(style)
    return style


def keep_thin_lines(layer: QgsRasterLayer) -> None:
    """Without this, thin lines break up when the whole sheet shows."""
    layer.resampleFilter().setZoomedOutResampler(QgsBilinearRasterResampler())


def _stretch(view: QgsRasterLayer, contrast: float) -> None:
    """QGIS stretches about middle grey, which would wash pale ink out, so the paper is held."""
    tones, factor = view.brightnessFilter(), 1 + 2 * contrast
    tones.setContrast(0)
    tones.setBrightness(0)
    if contrast:
        small = view.previewAsImage(QSize(24, 24))
        paper = np.median([small.pixelColor(x, y).lightness() for x, y in np.ndindex(24, 24)])
        tones.setContrast(round(100 * factor**0.5 - 100))
        tones.setBrightness(round((1 - factor) * (paper - 127.5)))
