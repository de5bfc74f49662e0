"""Write the moved layer, or move it in place."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import Any, Callable

from qgis.core import QgsMapLayer
from qgis.PyQt.QtCore import QObject, pyqtSignal

from ...core.errors import InputError
from ...core.fitting.result import Fit
from ...core.warp.result import Warped
from .. import crs
from ..common import tr
from ..dialogs.apply import ApplyDialog
from ..layers.vectors import move_in_place
from ..layers.warping import add_result, prepare_warp, suggest_output
from ..state.displayed_source import style_of
from ..state.tasks import Tasks
from ..state.work import Sheet, Work
from .commands import Commands
from .crs_advice import CrsAdvice


class Saver(QObject):
    #: A layer was moved in place.
    edited = pyqtSignal(object)

    def __init__(self, commands: Commands, advice: CrsAdvice, jobs: Tasks) -> None:
        super().__init__(advice.session)
        self.session, self.messenger, self.window = (
            advice.session,
            commands.messenger,
            advice.parent,
        )
        self.advice, self.jobs = advice, jobs
        session = self.session
        commands.add(
            "save",
            tr("Save the map"),
            partial(self.with_crs, self._save),
            tr("Write the moved layer to a new file beside it, and add it to the map"),
            enabled=lambda: session.outcome.savable
            and session.source_layer is not None
            and not jobs.running,
        )
        commands.add(
            "save_as",
            tr("Save as…"),
            partial(self.with_crs, self._apply),
            tr("Several layers, other formats, or in place"),
            enabled=lambda: session.outcome.savable and not jobs.running,
        )

    def with_crs(self, save: Callable[[], None]) -> None:
        """No map is written without a CRS, unless the user says that it has none."""
        if not self.advice.is_missing or self.advice.ask():
            self.session.when_solved(save)

    def _save(self) -> None:
        layer: Any = self.session.source_layer
        with self.messenger.refusals():
            self.start(layer, suggest_output(layer, name=self.session.sheet.title(layer.name())))

    def _apply(self) -> None:
        dialog = ApplyDialog(self.window, self.session.source_layer, self.messenger)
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

    def fit_for(self, layer: QgsMapLayer) -> Fit:
        """The fit, unless applying it to this layer would give a wrong map."""
        fit, source = self.session.outcome.savable, self.session.source_layer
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
        self.messenger.warn_of(move_in_place(self.fit_for(layer), layer, **options))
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
        session, job = self.session, prepare_warp(self.fit_for(layer), layer, output, **options)
        sheet = session.sheet if layer is session.source_layer else None
        done = partial(self._finish, style_of(layer), sheet, session.work)
        self.jobs.start(tr("Saving {name}", name=output.name), job, done)

    def _finish(self, style: Any, sheet: Sheet | None, work: Work, result: Warped) -> None:
        add_result(result, style, self.session.reference_layer)
        if sheet is not None:
            sheet.saved = work, result.path
            self.session.display_changed.emit()
        self.messenger.saved(result.path)
        self.messenger.warn_of(result.warnings)
