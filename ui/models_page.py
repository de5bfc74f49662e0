"""The models side by side, worked out only while the page is in sight."""

from __future__ import annotations

from typing import Any

from qgis.PyQt.QtGui import QFont
from qgis.PyQt.QtWidgets import QTreeWidget, QTreeWidgetItem

from ..core.errors import TielineError
from ..core.fitting import compare
from ..core.quality.comparison import Candidate, Comparison
from .common import tr, translated
from .numbers import show
from .session import Session
from .solving import Background


def _compare(control: Any, options: dict[str, Any]) -> Comparison | None:
    try:
        return compare(control, **options)
    except TielineError:
        return None  # the status line already says why


class ModelsPage(QTreeWidget):
    def __init__(self, session: Session) -> None:
        super().__init__(
            rootIsDecorated=False, toolTip=tr("Best first. Double-click a model to use it")
        )
        self.session = session
        self.setHeaderLabels(
            [tr("Model"), tr("Leave one out"), tr("Check RMSE"), tr("Extra parameters")]
        )
        self.background = Background(self, None)
        self.background.finished.connect(self._fill)
        self.itemActivated.connect(lambda item, _: session.change(model=item.text(0)))
        session.work_changed.connect(self._request)

    def showEvent(self, event: Any) -> None:
        super().showEvent(event)
        self._request()

    def _request(self) -> None:
        if self.isVisible():
            options = self.session.fit_options()
            shared = ("sigma_source", "sigma_target", "robust", "source_extent")
            self.background.request(_compare, self.session.control, {k: options[k] for k in shared})

    def _fill(self, comparison: Comparison | None) -> None:
        self.clear()
        for c in comparison.candidates if comparison else ():
            item = QTreeWidgetItem(
                self, [c.model, show(c.leave_one_out), show(c.check_rmse), _remark(c)]
            )
            if comparison and c.model == comparison.choice:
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
