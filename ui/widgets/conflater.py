"""Conflate the source layer: run it, go through what fails, switch conditions off, and save."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from qgis.core import QgsProject
from qgis.gui import QgsMapToolEmitPoint
from qgis.PyQt.QtCore import QObject, pyqtSignal

from ...core.errors import InputError
from ...core.fitting.result import Fit
from ...core.geometry import distance_to_segments
from ...core.jobs.common import checks_beside
from ...core.jobs.conflate import Conflated, conflate, fields_named
from ...core.types import Array, Progress
from ...core.warp.result import Warped
from .. import crs
from ..canvas.tools import GRAB
from ..canvas.views import MainView
from ..common import tr
from ..dialogs.conflate import ConflateDialog, keep_settings, settings_of
from ..layers.parcels import (
    SELECTED,
    Snapshot,
    add_checks,
    area_of,
    drafts,
    free_output,
    place_in_layers,
    prepare_saving,
    show_draft,
    show_outlines,
)
from ..layers.project import has_polygons
from ..layers.record import record_of
from ..layers.results import find_results
from ..layers.styles import geometry_of
from ..layers.warping import add_result
from ..state.displayed_source import style_of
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

    def __init__(self, commands: Commands, saver: Saver, main: MainView) -> None:
        super().__init__(saver)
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
        #: The ids of the layers that are hidden while the draft shows.
        self._hidden: list[str] = []
        self.tool = QgsMapToolEmitPoint(main.canvas)
        self.tool.canvasClicked.connect(self._switch)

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
        add("discard_conflated", tr("Discard the result"), self.discard, enabled=has_draft)
        self.session.outcome_changed.connect(self._follow_fit)

    @property
    def has_parcels(self) -> bool:
        return has_polygons(self.session.source_layer)

    def _follow_fit(self) -> None:
        """The result of an earlier fit would be a wrong map."""
        if self.draft and self.draft.fit is not self.session.fit:
            self.discard()
            if self.session.source_layer is not None:
                self.saver.messenger.warning(
                    tr("The layer or its control has changed, so conflate it again.")
                )

    def discard(self) -> None:
        if self.draft is None and not drafts():
            return
        self.draft = None
        self.place = -1
        self.is_stale = False
        self.main.canvas.unsetMapTool(self.tool)
        QgsProject.instance().removeMapLayers([layer.id() for layer in drafts().values()])
        for id in self._hidden:
            _set_shown(id, True)
        self._hidden = []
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
        options, find = settings_of(source), QgsProject.instance().mapLayer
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
        options["within"] = options["lengths"] = None
        if area is not None:
            options["within"] = area_of(area)
        if lines is not None:
            options["lengths"] = Snapshot(lines).read(["length", "sigma", "id"])
        snapshots = list(map(Snapshot, layers))

        def work(progress: Progress) -> Draft:
            features = [snapshot.read(fields_named(options)) for snapshot in snapshots]
            result = conflate(fit, features, progress=progress, **options)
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
        self.discard()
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
        target, root = crs.to_qgis(draft.fit.crs), QgsProject.instance().layerTreeRoot()
        parcels = show_draft(draft.result.areas, target)
        if not draft.has_register:
            parcels.setName(tr("Conflated parcels"))
        # The plain warp, the old parcels and the fit's own errors would only clutter the result.
        for id in [old.id for old in draft.snapshots] + [r.id() for r in find_results().values()]:
            node = root.findLayer(id)
            if node and node.itemVisibilityChecked():
                node.setItemVisibilityChecked(False)
                self._hidden.append(id)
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
        _set_shown(drafts()["conditions"].id(), True)
        self.main.canvas.setMapTool(self.tool)

    def _hide_conditions(self) -> None:
        self.is_again = False
        self.main.canvas.unsetMapTool(self.tool)
        if (layer := drafts().get("conditions")) is not None:
            _set_shown(layer.id(), False)
        self.changed.emit()

    def _switch(self, point: Any, _button: object) -> None:
        """Switch the condition under a click off, or on again."""
        layer = drafts().get("conditions")
        if self.draft is None or layer is None:
            return
        conditions, source = self.draft.result.adjustment.conditions, self.session.source_layer
        row = self._mark_at(point, conditions.vertices)
        if row is None:
            return
        id = conditions.columns["id"][row]
        off = set(settings_of(source).get("off", ())) ^ {id}
        keep_settings(source, off=sorted(off))
        status = {layer.fields().lookupField("status"): "off" if id in off else "kept"}
        layer.dataProvider().changeAttributeValues({row + 1: status})  # Its ids count from 1.
        layer.triggerRepaint()
        self.is_stale = True
        self.changed.emit()

    def _mark_at(self, point: Any, marks: Array) -> int | None:
        """The row of the nearest of some lines (n, 3, 2), if it is within reach of a click."""
        pixel = self.main.canvas.getCoordinateTransform().transform(point)
        on_screen = np.array([(pixel.x(), pixel.y()), (pixel.x() + GRAB, pixel.y())])
        here, aside = self.main.from_screen(on_screen)
        segments = np.stack([marks[:, :2], marks[:, 1:]], axis=1)
        gaps = distance_to_segments(here, segments).min(axis=1)
        return int(gaps.argmin()) if (gaps <= np.linalg.norm(aside - here)).any() else None

    def _save(self) -> None:
        draft: Any = self.draft
        try:
            layers = [snapshot.unchanged_layer() for snapshot in draft.snapshots]
        except InputError:
            self.discard()  # Its figures no longer hold.
            raise
        if settings_of(layers[0]).get("in_place"):
            traces = place_in_layers(layers, draft.snapshots, draft.result)
            self.discard()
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
        self._hidden = []
        for output, style, name in zip(outputs, styles, draft.result.names):
            add_result(Warped(output, "", layers=(name,)), style, None)
        add_checks(checks_beside(outputs[0]), draft.has_register)
        self.saver.messenger.saved(outputs[0])
        self.session.sheet.outputs.append(outputs[0].stem)
        words = tr(
            "Saved as {file}, with its checks and its report beside it.", file=outputs[0].name
        )
        self.outcome = draft.fit, words
        self.discard()


def _set_shown(layer_id: str, shown: bool) -> None:
    if node := QgsProject.instance().layerTreeRoot().findLayer(layer_id):
        node.setItemVisibilityChecked(shown)
