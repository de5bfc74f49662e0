"""Control that matching has found, for the user to accept or reject."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

from qgis.core import QgsProject
from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import (
    QAbstractItemView,
    QGridLayout,
    QPushButton,
    QTreeWidget,
    QTreeWidgetItem,
    QWidget,
)

from ...core.control import ControlSet
from ...core.jobs.match import run_match
from ...core.matching.evidence import Matches
from .. import crs
from ..common import Messenger, tr, translated
from ..layers.matching import match_inputs
from ..state.session import Session
from ..state.tasks import Tasks
from ..state.work import Sheet
from .table_model import word


class ProposalsPage(QWidget):
    arrived = pyqtSignal()
    visited = pyqtSignal(object)

    def __init__(self, session: Session, jobs: Tasks, messenger: Messenger) -> None:
        super().__init__()
        self.session, self.jobs, self.messenger = session, jobs, messenger
        self._misses: dict[str, str] = {}
        self.list = QTreeWidget(rootIsDecorated=False)
        self.list.setHeaderLabels([tr("Id"), tr("Kind"), tr("Residual")])
        self.list.setSelectionMode(QAbstractItemView.SelectionMode.ExtendedSelection)
        self.list.currentItemChanged.connect(self._visit)
        self.search = QPushButton(tr("Find control"), clicked=self._search)
        self.search.setToolTip(tr("Match the two layers. A scan needs two or three points first"))
        self.accept = QPushButton(tr("Accept"), clicked=lambda: self._decide(True))
        self.reject = QPushButton(tr("Reject"), clicked=lambda: self._decide(False))
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 2, 0, 0)
        grid.addWidget(self.list, 0, 0, 4, 1)
        for row, button in enumerate((self.search, self.accept, self.reject)):
            grid.addWidget(button, row, 1)
        for button in (self.accept, self.reject):
            button.setToolTip(tr("The selected proposals, or all if none is selected"))
        session.proposals_changed.connect(self._fill)
        self._fill()

    def _search(self) -> None:
        session, rough = self.session, self.session.outcome.best
        # A stand-in without a scale is no start.
        start = None if rough is None or rough.model in ("translation", "rigid") else rough
        with self.messenger.refusals():
            context = QgsProject.instance().transformContext()
            layers = match_inputs(
                session.source_layer, session.reference_layer, session.target_crs, context
            )
            if start and "raster_crs" in layers:
                # The matches stay in the image's CRS, since QGIS knows the project's datum shifts.
                start = replace(start, control=start.control.stating(None, ()))
            self.jobs.start(
                tr("Find control"),
                lambda progress: run_match(model="auto", start=start, progress=progress, **layers),
                partial(self._arrive, session.sheet),
            )

    def _arrive(self, sheet: Sheet, found: Matches) -> None:
        if sheet is self.session.sheet:
            misses = map(found.fit.units.show, found.fit.ground.residuals.distance[found.fit.used])
            self._misses = dict(zip(found.control.pairs.ids, misses))
            control, wanted = found.control, self.session.target_crs
            targets = crs.convert(control.pairs.target, crs.to_qgis(control.crs), wanted)
            self.session.propose(control.with_targets(targets, crs.to_text(wanted)))
            self.messenger.success(found.summary)
            self.messenger.warn_of(found.warnings)
            self.arrived.emit()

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
        session, proposals = self.session, self.session.proposals
        ids = {item.text(0) for item in self.list.selectedItems()} or set(proposals.pairs.ids)
        session.propose(ControlSet([f for f in proposals if f.id not in ids], proposals.crs))
        if accepted:
            chosen = enumerate((f for f in proposals if f.id in ids), session.next_number())
            session.set_features([*session.control, *(replace(f, id=str(n)) for n, f in chosen)])
