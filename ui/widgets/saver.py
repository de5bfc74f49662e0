"""The button that warps, with its progress and its cancel button."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import Any

from qgis.core import QgsMapLayer
from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QHBoxLayout, QProgressBar, QPushButton, QWidget

from ...core.errors import InputError
from ...core.fitting.result import Fit
from ...core.warp.result import Warped
from .. import crs
from ..common import Messenger, icon, tr
from ..dialogs.apply import ApplyDialog
from ..layers.vectors import move_in_place
from ..layers.warping import add_result, prepare_warp, style_of, suggest_output
from ..state.session import Session
from ..state.tasks import Tasks


class WarpBar(QWidget):
    #: A layer was moved in place.
    edited = pyqtSignal(object)

    def __init__(self, session: Session, messenger: Messenger) -> None:
        super().__init__()
        self.session, self.messenger = session, messenger
        self.jobs = Tasks(messenger, self._follow)
        self.warp = QPushButton(icon("warp"), tr("Warp"), clicked=self._warp_source)
        self.warp.setToolTip(
            tr("Write the moved layer to a new file beside it, and add it to the map")
        )
        self.more = QPushButton(tr("Apply…"), clicked=self._apply)
        self.more.setToolTip(tr("Several layers, other formats, or in place"))
        self.progress = QProgressBar()
        self.cancel = QPushButton(tr("Cancel"), clicked=self.jobs.cancel)
        self.row = QHBoxLayout(self)
        self.row.setContentsMargins(0, 0, 0, 0)
        for widget in (self.progress, self.cancel, self.warp, self.more):
            self.row.addWidget(widget)
        session.outcome_changed.connect(self._follow)
        session.layers_changed.connect(self._follow)
        self._follow()

    def _follow(self) -> None:
        progress = self.jobs.progress()
        self.progress.setVisible(progress is not None)
        self.cancel.setVisible(progress is not None)
        self.progress.setValue(int(progress or 0))
        ready = self.session.fit is not None and self.session.source_layer is not None
        self.warp.setEnabled(ready and progress is None)
        self.more.setEnabled(self.session.fit is not None and progress is None)

    def _warp_source(self) -> None:
        layer = self.session.source_layer
        with self.messenger.refusals():
            self.start(layer, suggest_output(layer))

    def _apply(self) -> None:
        dialog = ApplyDialog(self, self.session.source_layer, self.messenger)
        outputs: list[Path] = []
        for layer in dialog.chosen() if dialog.exec() else ():
            ending, options = dialog.plan(layer)
            with self.messenger.refusals():
                if ending is None:
                    self._move_in_place(layer, **options)
                else:
                    outputs.append(suggest_output(layer, ending, dialog.output_folder(), outputs))
                    self.start(layer, outputs[-1], **options)
        dialog.deleteLater()

    def _fit_for(self, layer: QgsMapLayer) -> Fit:
        """The fit, unless applying it to this layer would give a wrong map."""
        fit, source = self.session.fit, self.session.source_layer
        if fit is None:
            raise InputError(tr("There is no fit yet. Add control first."))
        if (
            source is not None
            and all(map(crs.is_real, (source.crs(), layer.crs())))
            and source.crs() != layer.crs()
        ):
            raise InputError(
                tr(
                    "{name} is in another CRS than the source layer, so the fit does not apply "
                    "to it. Reproject it first.",
                    name=layer.name(),
                )
            )
        return fit

    def _move_in_place(self, layer: QgsMapLayer, **options: Any) -> None:
        self.messenger.warn_of(move_in_place(self._fit_for(layer), layer, **options))
        if layer is self.session.source_layer:
            self.session.show(preview=False)  # The preview would show the layer moved twice.
        self.edited.emit(layer)
        self.messenger.success(
            tr(
                "{name} has been moved. Save its edits, or undo them; applying the fit again "
                "would move it twice.",
                name=layer.name(),
            )
        )

    def start(self, layer: QgsMapLayer, output: Path, **options: Any) -> None:
        work = prepare_warp(self._fit_for(layer), layer, output, **options)
        done = partial(self._finish, style_of(layer), layer is self.session.source_layer)
        self.jobs.start(tr("Warping {name}", name=layer.name()), work, done)

    def _finish(self, style: Any, is_source: bool, result: Warped) -> None:
        add_result(result, style)
        if is_source:
            self.session.show(preview=False)  # The preview would hide the warped layer.
        self.messenger.success(f"{result.path}: {result.summary}")
        self.messenger.warn_of(result.warnings)
