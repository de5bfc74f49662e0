"""The models side by side, worked out only while the page is in sight."""

from __future__ import annotations

from typing import Any

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QFont
from qgis.PyQt.QtWidgets import QTreeWidget, QTreeWidgetItem

from ...core.errors import TielineError
from ...core.formats.figures import candidate_errors
from ...core.jobs.common import Done
from ...core.jobs.fit import run_compare
from ...core.jobs.options import COMPARING, among
from ...core.models import MODEL_NAMES
from ...core.quality.comparison import Candidate, Comparison
from ..common import tr, translated
from ..state.session import Session
from ..state.solving import BackgroundRunner


def _compare(control: Any, options: dict[str, Any]) -> Done[Comparison] | None:
    try:
        return run_compare(control, **options)
    except TielineError:
        return None  # The status line already says why.


class ModelsPage(QTreeWidget):
    def __init__(self, session: Session) -> None:
        super().__init__(
            rootIsDecorated=False, toolTip=tr("Best first. Double-click a model to use it")
        )
        self.session = session
        self.setHeaderLabels(
            [tr("Model"), tr("Leave one out"), tr("Check RMSE"), tr("Extra parameters")]
        )
        self.background = BackgroundRunner(self, None)
        self.background.finished.connect(self._fill)
        self.itemActivated.connect(self._choose)
        session.work_changed.connect(self._request)

    def showEvent(self, event: Any) -> None:
        super().showEvent(event)
        self._request()

    def _choose(self, item: QTreeWidgetItem, _column: int) -> None:
        if item.text(0) in MODEL_NAMES:
            self.session.change(model=item.text(0))

    def _request(self) -> None:
        if self.isVisible():
            options = among(vars(self.session.work), COMPARING)
            options["source_extent"] = self.session.source_extent()
            self.background.request(_compare, self.session.control, options)

    def _fill(self, result: Done[Comparison] | None) -> None:
        self.clear()
        if result is None:
            return
        for notice in result.warnings:
            item = QTreeWidgetItem(self, ["⚠ " + translated(notice.message)])
            item.setFirstColumnSpanned(True)
            item.setFlags(Qt.ItemFlag.ItemIsEnabled)
        for c in result.value.candidates:
            item = QTreeWidgetItem(
                self, [c.model, *map(translated, candidate_errors(c)), _remark(c)]
            )
            if c.model == result.value.choice:
                font = QFont()
                font.setBold(True)
                item.setFont(0, font)
                item.setToolTip(
                    0, tr("The simplest model that is not measurably worse than the best")
                )
            if c.refusal:
                item.setToolTip(3, translated(c.refusal))
                item.setDisabled(True)


def _remark(candidate: Candidate) -> str:
    if candidate.refusal:
        return tr("cannot be fitted")
    if candidate.folds:
        return tr("folds over")
    return {True: tr("significant"), False: tr("not significant"), None: ""}[candidate.significant]
