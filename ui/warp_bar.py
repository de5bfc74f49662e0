"""The button that warps, with its progress and its cancel button."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import Any

from qgis.core import QgsMapLayer
from qgis.PyQt.QtWidgets import QHBoxLayout, QProgressBar, QPushButton, QWidget

from ..core.warp.result import Warped
from .apply import add_result, prepare_warp, style_of, suggest_output
from .common import Messenger, icon, tr
from .session import Session
from .tasks import Jobs


class WarpBar(QWidget):
    def __init__(self, session: Session, messenger: Messenger) -> None:
        super().__init__()
        self.session, self.messenger = session, messenger
        self.jobs = Jobs(messenger, self._follow)
        self.warp = QPushButton(icon("warp"), tr("Warp"), clicked=self._warp_source)
        self.warp.setToolTip(
            tr("Write the moved layer to a new file beside it, and add it to the map")
        )
        self.progress = QProgressBar()
        self.cancel = QPushButton(tr("Cancel"), clicked=self.jobs.cancel)
        self.row = QHBoxLayout(self)
        self.row.setContentsMargins(0, 0, 0, 0)
        for widget in (self.progress, self.cancel, self.warp):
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

    def _warp_source(self) -> None:
        layer = self.session.source_layer
        self.start(layer, suggest_output(layer))

    def start(self, layer: QgsMapLayer, output: Path, **options: Any) -> None:
        if self.session.fit is None:
            return
        with self.messenger.refusals():
            work = prepare_warp(self.session.fit, layer, output, **options)
            done = partial(self._finish, output.stem, style_of(layer))
            self.jobs.start(tr("Warping {name}", name=layer.name()), work, done)

    def _finish(self, name: str, style: Any, result: Warped) -> None:
        add_result(result, name, style)
        self.messenger.success(f"{result.path}: {result.summary}")
        for notice in result.warnings:
            self.messenger.warning(notice.message)
