"""Control that matching has found, for the user to accept or reject."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from qgis.core import QgsProject
from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import (
    QAbstractItemView,
    QCheckBox,
    QComboBox,
    QGridLayout,
    QPushButton,
    QTreeWidget,
    QTreeWidgetItem,
    QWidget,
)

from ...core.control import ControlSet, Feature
from ...core.errors import listed
from ...core.fitting.result import Fit
from ...core.geometry import bounds_of, outline
from ...core.jobs.fit import run_fit
from ...core.jobs.match import run_match, searched_round
from ...core.jobs.match_scan import in_crs
from ...core.matching.evidence import Matches, NoMatchError, Proposal
from ...core.models import GLOBAL_MODEL_NAMES
from ...core.quality.residuals import residuals_of
from ...core.types import Bounds, Progress
from .. import crs
from ..canvas.views import View
from ..common import Messenger, tr, translated
from ..layers.matching import match_inputs
from ..layers.results import is_result
from ..state.session import Session
from ..state.tasks import Tasks
from ..state.work import Sheet
from .table_model import word


class ProposalsPage(QWidget):
    arrived = pyqtSignal()
    visited = pyqtSignal(object)

    def __init__(self, session: Session, main: View, jobs: Tasks, messenger: Messenger) -> None:
        super().__init__()
        self.session, self.main, self.jobs, self.messenger = session, main, jobs, messenger
        self._offered: Sequence[Proposal] = ()
        self._misses: dict[str, str] = {}
        self.list = QTreeWidget(rootIsDecorated=False)
        self.list.setHeaderLabels([tr("Id"), tr("Kind"), tr("Residual")])
        self.list.setSelectionMode(QAbstractItemView.SelectionMode.ExtendedSelection)
        self.list.currentItemChanged.connect(self._visit)
        self.search = QPushButton(tr("Find control"), clicked=self._search)
        self.search.setToolTip(tr("Match the two layers, from the control so far or from nothing"))
        self.in_view = QCheckBox(tr("Only in view"))
        self.in_view.setToolTip(tr("With no control yet, search only what the main map shows"))
        self.places = QComboBox(visible=False, activated=self._show_place)
        self.places.setPlaceholderText(tr("Look at the best places…"))
        self.accept = QPushButton(tr("Accept"), clicked=lambda: self._decide(True))
        self.reject = QPushButton(tr("Reject"), clicked=lambda: self._decide(False))
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 2, 0, 0)
        grid.addWidget(self.places, 0, 0)
        grid.addWidget(self.list, 1, 0, 4, 1)
        for row, button in enumerate((self.search, self.in_view, self.accept, self.reject)):
            grid.addWidget(button, row, 1)
        grid.setColumnStretch(0, 1)
        for button in (self.accept, self.reject):
            button.setToolTip(tr("The selected proposals, or all if none is selected"))
        session.proposals_changed.connect(self._fill)
        session.layers_changed.connect(lambda: self._offer(()))
        self._fill()

    def _search(self) -> None:
        session, rough = self.session, self.session.outcome.best
        # A stand-in without a scale is no start.
        start = None if rough is None or rough.model in ("translation", "rigid") else rough
        with self.messenger.refusals():
            targets, sheet = self._targets(), session.source_extent()
            area = searched_round(start, sheet) if start and sheet else self._area_in_view()
            context = QgsProject.instance().transformContext()
            values = match_inputs(session.source_layer, targets, session.target_crs, area, context)
            if not start and self.in_view.isChecked():
                values["area"] = self._area_in_view(values.get("raster_crs"))

            def work(progress: Progress) -> Matches | NoMatchError:
                try:
                    # The matches stay in an image's CRS, since QGIS knows the datum shifts.
                    return run_match(
                        model="auto", start=start, convert=False, progress=progress, **values
                    )
                except NoMatchError as refusal:
                    return refusal

            self.jobs.start(tr("Find control"), work, partial(self._arrive, session.sheet))

    def _targets(self) -> list[Any]:
        """The reference layer, or else all that the main map draws."""
        if (reference := self.session.reference_layer) is not None:
            return [reference]
        shown = self.main.canvas.layers()
        return [x for x in shown if not is_result(x) and x is not self.session.source_layer]

    def _area_in_view(self, wanted: str | None = None) -> Bounds:
        canvas, into = self.main.canvas, crs.to_qgis(wanted) if wanted else self.session.target_crs
        corners = outline(crs.bounds(canvas.extent()), 4)
        return bounds_of(crs.convert(corners, canvas.mapSettings().destinationCrs(), into))

    def _arrive(self, sheet: Sheet, found: Matches | NoMatchError) -> None:
        if sheet is not self.session.sheet:
            return
        self.session.propose(ControlSet())
        if isinstance(found, NoMatchError):
            self.messenger.error(found)
            self._offer(found.places)
        else:
            misses = map(found.fit.units.show, found.fit.ground.residuals.distance[found.fit.used])
            self._misses = dict(zip(found.control.pairs.ids, misses))
            self._propose(found.control, found.fit.model)
            self.messenger.success(found.summary)
            self.messenger.warn_of(found.warnings)
        self.arrived.emit()

    def _propose(self, control: ControlSet, model: str) -> None:
        """Show the control in the session's CRS, with the layer previewed where it would put it."""
        wanted = self.session.target_crs
        targets = crs.convert(control.pairs.target, crs.to_qgis(control.crs), wanted)
        control = in_crs(control, crs.to_text(wanted)).with_targets(targets, crs.to_text(wanted))
        # A quick stand-in serves for the preview of a local model.
        model = model if model in GLOBAL_MODEL_NAMES else "affine"
        self.session.propose(control, run_fit(control, model=model, projection="auto").value)

    def _offer(self, places: Sequence[Proposal]) -> None:
        self._offered = places
        self.places.clear()
        for number, place in enumerate(places, 1):
            self.places.addItem(
                tr("Place {number}: score {score} %", number=number, score=round(100 * place.share))
            )
        self.places.setVisible(bool(places))
        self.places.setCurrentIndex(-1)

    def _show_place(self, number: int) -> None:
        self._misses = {}
        self._propose(self._offered[number].control, "affine")
        self.main.zoom_to(self.session.proposals.pairs.target[:, 0])

    def _fill(self) -> None:
        self.list.clear()
        for feature in self.session.proposals:
            QTreeWidgetItem(
                self.list,
                [feature.id, word(feature.kind), translated(self._misses.get(feature.id, "–"))],
            )
        for button in (self.accept, self.reject):
            button.setEnabled(bool(len(self.session.proposals)))

    def _visit(self, item: QTreeWidgetItem | None, _previous: object) -> None:
        for feature in self.session.proposals if item is not None else ():
            if feature.id == item.text(0):  # type: ignore[union-attr]
                self.visited.emit(feature)

    def _decide(self, accepted: bool) -> None:
        session, proposals, fit = self.session, self.session.proposals, self.session.proposed_fit
        ids = {item.text(0) for item in self.list.selectedItems()} or set(proposals.pairs.ids)
        session.propose(ControlSet([f for f in proposals if f.id not in ids], proposals.crs), fit)
        if accepted:
            chosen = enumerate((f for f in proposals if f.id in ids), session.next_number())
            new = [replace(f, id=str(n)) for n, f in chosen]
            session.set_features([*self._without_rough(fit, len(new)), *new])
            self._offer(())

    def _without_rough(self, fit: Fit | None, accepted: int) -> list[Feature]:
        """The control, with the rough clicks switched off that would spoil so many matches."""
        control = self.session.control
        if fit is None or not fit.noise or not len(control) or 2 * accepted < len(fit.control):
            return list(control)
        misses = residuals_of(fit.mapping, control.pairs).distance
        rough = control.pairs.ids[(misses > 4 * fit.noise) & (control.roles == "control")]
        if len(rough):
            self.messenger.warning(
                tr(
                    "Features {ids} were only a rough start, and are now switched off.",
                    ids=listed(rough),
                )
            )
        return [replace(f, role="off") if f.id in rough else f for f in control]
