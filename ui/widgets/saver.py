"""Write the moved layer, or move it in place."""

from __future__ import annotations

from collections.abc import Collection
from functools import cached_property, partial
from pathlib import Path
from typing import Any, Callable

from qgis.core import QgsMapLayer, QgsProject
from qgis.PyQt.QtCore import QObject, pyqtSignal

from ...core.control import ControlSet
from ...core.errors import InputError
from ...core.fitting.result import Fit
from ...core.warp.result import Warped
from .. import crs
from ..common import tr
from ..dialogs.apply import ApplyDialog
from ..layers.moves import Traces, move_in_force, note_move, refuse_second_move
from ..layers.record import record_of
from ..layers.vectors import move_in_place
from ..layers.warping import add_result, prepare_warp, suggest_output, with_report
from ..state.displayed_source import style_of
from ..state.doubts import doubt_of, follow_reference, keep_control
from ..state.tasks import Tasks
from ..state.work import Move, Sheet, Work
from .commands import Commands
from .crs_advice import CrsAdvice


class Saver(QObject):
    """Every save asks ``fit_for``, which refuses a fit that would make a wrong map."""

    #: A layer was moved in place.
    edited = pyqtSignal(object)

    def __init__(self, commands: Commands, advice: CrsAdvice, jobs: Tasks) -> None:
        super().__init__(advice.session)
        self.session = advice.session
        self.messenger = commands.messenger
        self.window = advice.parent
        self.advice, self.jobs = advice, jobs
        session = self.session
        commands.add("keep_control", tr("Keep the control"), partial(keep_control, session))
        commands.add("follow_reference", tr("Move the control too"), self._follow_reference)
        commands.add(
            "clear_control",
            tr("Remove the control"),
            lambda: session.change(control=ControlSet(), placement=None),
        )
        for signal in (session.work_changed, session.displayed_source.changed):
            signal.connect(self._forget_move)
        commands.add(
            "save",
            tr("Save the map"),
            partial(self.with_crs, self._save),
            tr(
                "Write the moved layer and its report to new files beside it, and add it to the map"
            ),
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

    @cached_property
    def source_move(self) -> Move | None:
        """The move in place, with this control, by which the source layer lies as it does."""
        layer = self.session.source_layer
        return None if layer is None else move_in_force(self.session.sheet, layer)

    def _forget_move(self) -> None:
        self.__dict__.pop("source_move", None)  # This empties the property's cache.

    def _follow_reference(self) -> None:
        follow_reference(self.session)
        self.advice.main.show_control()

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

    def fit_for(self, layer: QgsMapLayer, among: Collection[int] | None = None) -> Fit:
        """The fit, unless it would make a wrong map of a layer, or of those ``among`` its ids."""
        fit, source = self.session.outcome.savable, self.session.source_layer
        if fit is None:
            raise InputError(tr("There is no fit yet. Add control first."))
        if doubt := doubt_of(self.session):
            raise InputError(doubt.words)
        refuse_second_move(self.session.sheet, layer, among)
        own = crs.Crs() if source is None else source.crs()
        if crs.is_real(own) and crs.is_real(layer.crs()) and own != layer.crs():
            message = tr(
                "{name} is in another CRS than the source layer, so the fit does not apply to it. "
                "Reproject it first.",
                name=layer.name(),
            )
            raise InputError(message)
        return fit

    def _fit_for_job(self, layer: Any, options: dict[str, Any]) -> Fit:
        return self.fit_for(layer, layer.selectedFeatureIds() if options.get("selected") else None)

    def _move_in_place(self, layer: QgsMapLayer, **options: Any) -> None:
        traces, notices = move_in_place(self._fit_for_job(layer, options), layer, **options)
        self.messenger.warn_of(notices)
        self.moved(layer, traces, not options["selected"])
        self.edited.emit(layer)
        moved = tr("{name} has been moved.", name=layer.name())
        self.messenger.success(f"{moved} {tr('Save its edits, or undo them.')}")

    def moved(self, layer: Any, traces: Traces, is_whole: bool) -> None:
        """Take note of a layer that has been moved in place, and show it."""
        session = self.session
        note_move(session.sheet, layer, traces, is_whole and not layer.subsetString())
        self._forget_move()
        if layer.subsetString():
            self.messenger.warning(
                tr(
                    "{name} has a filter, so the features that it hides have stayed behind.",
                    name=layer.name(),
                )
            )
        if node := QgsProject.instance().layerTreeRoot().findLayer(layer):
            node.setItemVisibilityCheckedParentRecursive(True)
        # The preview would show the source moved twice.
        session.show(preview=session.display.preview and layer is not session.source_layer)

    def start(self, layer: QgsMapLayer, output: Path, **options: Any) -> None:
        session, fit = self.session, self._fit_for_job(layer, options)
        job = prepare_warp(fit, layer, output, **options)
        if not session.outcome.by_hand:  # A placement by hand has no error to report.
            record = record_of(layer, session.reference_layer, session.target_crs)
            job = with_report(job, fit, layer, record, options.get("to_crs"))
        sheet = session.sheet if layer is session.source_layer else None
        done = partial(self._finish, style_of(layer), sheet, session.work)
        self.jobs.start(tr("Saving {name}", name=output.name), job, done)

    def _finish(self, style: Any, sheet: Sheet | None, work: Work, result: Warped) -> None:
        add_result(result, style, self.session.reference_layer)
        if sheet is not None:
            sheet.saved = work, result.path
            sheet.outputs.append(result.path.stem)
            self.session.display_changed.emit()
        self.messenger.saved(result.path)
        self.messenger.warn_of(result.warnings)
