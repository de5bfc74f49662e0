"""Conflate the source layer: run it, go through what fails, switch conditions off, and save."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from qgis.core import QgsProcessingUtils, QgsProject
from qgis.PyQt.QtCore import QObject, pyqtSignal

from ...core.errors import InputError
from ...core.fitting.result import Fit
from ...core.jobs.common import checks_beside
from ...core.jobs.conflate import Conflated, conflate, fields_named
from ...core.jobs.field_work import FIELDS
from ...core.types import Progress
from ...core.warp.result import Warped
from .. import crs
from ..canvas.click_tool import ClickTool
from ..canvas.views import MainView
from ..common import tr
from ..dialogs.conflate import ConflateDialog
from ..layers.drafts import Drafts, add_checks, drafts, set_shown, show_draft
from ..layers.parcels import (
    SELECTED,
    Snapshot,
    area_of,
    free_output,
    place_in_layers,
    prepare_saving,
    show_outlines,
)
from ..layers.project import has_polygons
from ..layers.record import record_of
from ..layers.styles import geometry_of
from ..layers.vectors import prepare_file
from ..layers.warping import add_result
from ..state.displayed_source import style_of
from ..state.settings import CONFLATING
from .commands import Commands
from .saver import Saver


class Draft(NamedTuple):
    """A result that is not saved yet, with what it was made from."""

    fit: Fit
    snapshots: list[Snapshot]
    result: Conflated
    #: Whether every feature follows the fit, and none is held or left out.
    is_whole: bool

    @property
    def has_register(self) -> bool:
        return bool(np.isfinite(self.result.adjustment.registered).any())


class Conflater(QObject):
    """The result is shown as temporary layers, the ``draft``, until it is saved or discarded."""

    changed = pyqtSignal()

    def __init__(self, commands: Commands, saver: Saver, main: MainView, shown: Drafts) -> None:
        super().__init__(saver)
        self.shown = shown
        self.saver, self.main, self.session, self.jobs = saver, main, saver.session, saver.jobs
        self.draft: Draft | None = None
        #: Which of the failing parcels is shown, or −1.
        self.place = -1
        #: Whether conditions were switched since the run.
        self.is_stale = False
        #: Whether the result came from switching conditions, which are still shown.
        self.is_again = False
        #: What to say once the result is saved, and the fit for which that holds.
        self.outcome: tuple[Fit | None, str] = (None, "")
        self.tool = ClickTool(main.canvas)
        self.tool.clicked.connect(self._switch)
        shown.cleared.connect(self._forget)

        def has_draft() -> bool:
            return self.draft is not None and not self.jobs.running

        add = commands.add
        add(
            "conflate",
            tr("Conflate parcels") + "…",
            partial(saver.with_crs, self._ask),
            tr("Keep right angles, straight fronts and registered areas"),
            enabled=lambda: self.session.fit and self.has_parcels and not self.jobs.running,
        )
        add("next_parcel", tr("Next failing parcel"), self._next_parcel, enabled=has_draft)
        add(
            "conditions",
            tr("Conditions"),
            self._show_conditions,
            tr("See the conditions, and switch them off"),
            enabled=has_draft,
        )
        add("conflate_again", tr("Conflate again"), self._run, enabled=has_draft)
        add("end_conditions", tr("Done"), self._hide_conditions)
        add("save_conflated", tr("Save the result"), self._save, enabled=has_draft)
        self.session.outcome_changed.connect(self._follow_fit)

    @property
    def has_parcels(self) -> bool:
        return has_polygons(self.session.source_layer)

    def _follow_fit(self) -> None:
        """The result of an earlier fit would be a wrong map."""
        if self.draft and self.draft.fit is not self.session.fit:
            self.shown.clear()
            if self.session.source_layer is not None:
                self.saver.messenger.warning(
                    tr("The layer or its control has changed, so conflate it again.")
                )

    def _forget(self) -> None:
        if self.draft:
            self.draft = None
            self.place = -1
            self.is_stale = False
            self.main.canvas.unsetMapTool(self.tool)
            self.changed.emit()

    def _ask(self) -> None:
        session, saver = self.session, self.saver
        dialog = ConflateDialog(
            saver.window, session.source_layer, session.reference_layer, saver.messenger
        )
        if dialog.exec():
            with saver.messenger.refusals():
                self._run()
        dialog.deleteLater()

    def _run(self) -> None:
        source: Any = self.session.source_layer
        options, find = CONFLATING.of(source), QgsProject.instance().mapLayer
        options.pop("in_place", None)
        others = map(find, options.pop("with", ()))
        layers = [source, *(layer for layer in others if layer is not None)]
        lines, area = find(options.get("lengths") or ""), find(options.get("within") or "")
        is_whole = area is None and not options.get("fixed_field")
        for layer in (*layers, lines, area):
            if layer is not None:  # This refuses a layer to which the fit does not apply.
                fit = self.saver.fit_for(layer, None if is_whole else ())
        has_selection = any(layer.selectedFeatureCount() for layer in layers)
        if options.get("fixed_field") == SELECTED and not has_selection:
            name = source.name()
            raise InputError(tr("Nothing is selected in {name}. Select features first.", name=name))
        options["within"] = None if area is None else area_of(area)
        options["lengths"] = None if lines is None else Snapshot(lines).read(["length", *FIELDS])
        points, onto = (find(options.pop(name, None) or "") for name in ("boundary_points", "onto"))
        if onto is None:
            options["reach"] = None
        # These two are in place, and the job converts them from their own CRSs.
        folder = Path(QgsProcessingUtils.tempFolder())
        in_place = {
            name: prepare_file(layer, folder, "")
            for name, layer in (("boundary_points", points), ("onto", onto))
            if layer is not None
        }
        snapshots = list(map(Snapshot, layers))

        def work(progress: Progress) -> Draft:
            features = [snapshot.read(fields_named(options)) for snapshot in snapshots]
            files = {name: as_file(lambda: progress(0)) for name, as_file in in_place.items()}
            result = conflate(fit, features, progress=progress, **(options | files))
            return Draft(fit, snapshots, result, is_whole)

        self.jobs.start(tr("Conflating {name}", name=source.name()), work, self._show)

    def _show(self, draft: Draft) -> None:
        if draft.fit is not self.session.fit:
            return
        # One part may be conflated after another, so only the result tells what would move twice.
        for snapshot, shapes in zip(draft.snapshots, draft.result.shapes):
            layer = QgsProject.instance().mapLayer(snapshot.id)
            if layer is not None and not draft.is_whole:
                self.saver.fit_for(layer, snapshot.changed_by(shapes))
        was_switching = self.tool.isActive()
        self.shown.clear()
        self.draft = draft
        self.outcome = None, ""
        self._draw(draft)
        # The guide steps through the failing parcels, so they need no warning.
        self.saver.messenger.warn_of(
            n for n in draft.result.warnings if n.code not in ("area-error", "out-of-tolerance")
        )
        if was_switching:
            self._show_conditions()
        self.is_again = was_switching
        self.changed.emit()

    def _draw(self, draft: Draft) -> None:
        target = crs.to_qgis(draft.fit.crs)
        parcels = show_draft(draft.result.areas, target)
        if not draft.has_register:
            parcels.setName(tr("Conflated parcels"))
        self.shown.hide_for_now(old.id for old in draft.snapshots)
        if boundaries := draft.result.adjustment.boundaries():
            show_draft(boundaries, target)
        for name, shapes in zip(draft.result.names[1:], draft.result.shapes[1:]):
            show_outlines(name, shapes, target)
        self.session.show(preview=False)

    def _next_parcel(self) -> None:
        draft: Any = self.draft
        failing = draft.result.adjustment.failing
        self.place = (self.place + 1) % len(failing)
        shapes = [shape for own in draft.result.shapes for shape in own]
        box = geometry_of(shapes[failing[self.place]]).boundingBox()
        box.scale(2.5)
        self.main.zoom_to(np.reshape(crs.bounds(box), (2, 2)))
        self.changed.emit()

    def _show_conditions(self) -> None:
        draft: Any = self.draft
        if "conditions" not in drafts():
            show_draft(draft.result.adjustment.conditions, crs.to_qgis(draft.fit.crs))
        set_shown(drafts()["conditions"].id(), True)
        self.main.canvas.setMapTool(self.tool)

    def _hide_conditions(self) -> None:
        self.is_again = False
        self.main.canvas.unsetMapTool(self.tool)
        if (layer := drafts().get("conditions")) is not None:
            set_shown(layer.id(), False)
        self.changed.emit()

    def _switch(self) -> None:
        """Switch the condition under a click off, or on again."""
        layer = drafts().get("conditions")
        if self.draft is None or layer is None:
            return
        conditions, source = self.draft.result.adjustment.conditions, self.session.source_layer
        row = self.tool.nearest(conditions.vertices, crs.to_qgis(self.draft.fit.crs))
        if row is None:
            return
        id = conditions.columns["id"][row]
        off = set(CONFLATING.of(source).get("off", ())) ^ {id}
        CONFLATING.keep(source, off=sorted(off))
        status = {layer.fields().lookupField("status"): "off" if id in off else "kept"}
        layer.dataProvider().changeAttributeValues({row + 1: status})  # Its ids count from 1.
        layer.triggerRepaint()
        self.is_stale = True
        self.changed.emit()

    def _save(self) -> None:
        draft: Any = self.draft
        try:
            layers = [snapshot.unchanged_layer() for snapshot in draft.snapshots]
        except InputError:
            self.shown.clear()  # Its figures no longer hold.
            raise
        if CONFLATING.of(layers[0]).get("in_place"):
            traces = place_in_layers(layers, draft.snapshots, draft.result)
            self.shown.clear()
            for layer, own in zip(layers, traces):
                self.saver.moved(layer, own, draft.is_whole)
            self.saver.edited.emit(layers[0])
            return
        outputs: list[Path] = []
        for layer in layers:
            outputs.append(free_output(layer, outputs))
        done = partial(self._saved, draft, outputs, list(map(style_of, layers)))
        record = record_of(layers[0], self.session.reference_layer, self.session.target_crs)
        self.jobs.start(
            tr("Saving {name}", name=outputs[0].name),
            prepare_saving(draft.snapshots, draft.result, outputs, record),
            done,
        )

    def _saved(self, draft: Draft, outputs: list[Path], styles: list[Any], _: None) -> None:
        for output, style, name in zip(outputs, styles, draft.result.names):
            add_result(Warped(output, "", layers=(name,)), style, None)
        checks = [layer.name for layer in draft.result.layers()]
        checks = [name for name in checks if draft.has_register or name != "areas"]
        add_checks(checks_beside(outputs[0]), checks, "areas")
        self.saver.messenger.saved(outputs[0])
        self.session.sheet.outputs.append(outputs[0].stem)
        words = tr(
            "Saved as {file}, with its checks and its report beside it.", file=outputs[0].name
        )
        self.outcome = draft.fit, words
        self.shown.clear(is_saved=True)
        self.changed.emit()
