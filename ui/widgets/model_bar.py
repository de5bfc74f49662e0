"""The choice of model, with the reason for it."""

from __future__ import annotations

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QComboBox, QLabel, QWidget

from ...core.models import MODEL_NAMES
from ...core.models.titles import model_title, model_use, plain_title
from ...core.options import ORIENTATIONS
from ..common import tr, translated
from ..fields import Choice, row_of
from ..state.session import Session


class ModelBar(QWidget):
    def __init__(self, session: Session, fold: QWidget) -> None:
        super().__init__()
        self.session = session
        names = ["auto", *(name for name in (*MODEL_NAMES, *ORIENTATIONS) if name != "auto")]
        titles = {
            name: translated((plain_title if name == "auto" else model_title)(name))
            for name in names
        }
        self.model = Choice(
            titles, tr("How the layer may be bent"), lambda name: session.change(model=name)
        )
        self.model.setAccessibleName(tr("Model"))
        self.model.setMaxVisibleItems(len(names))
        self.model.view().setMinimumWidth(self.model.view().sizeHintForColumn(0) + 30)
        self.model.setMinimumContentsLength(12)
        self.model.setSizeAdjustPolicy(
            QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon
        )
        for row, name in enumerate(names):
            self.model.setItemData(row, translated(model_use(name)), Qt.ItemDataRole.ToolTipRole)
        self.reason = QLabel(wordWrap=True)
        small = self.reason.font()
        small.setPointSizeF(0.85 * small.pointSizeF())
        self.reason.setFont(small)
        self.reason.setMinimumHeight(2 * self.reason.fontMetrics().lineSpacing())
        row_of(QLabel(tr("Model")), self.model, self.reason, fold, grow=[self.reason], into=self)
        session.outcome_changed.connect(self._follow)
        session.proposals_changed.connect(self._follow)
        self._follow()

    def _follow(self) -> None:
        chosen, fit = self.session.work.model, self.session.fit
        self.model.set_value(chosen)
        if self.session.proposed_fit:
            self.reason.setText(tr("The model is fitted once you accept the proposals."))
        elif chosen == "auto" and fit:
            self.reason.setText(
                f"<b>{translated(plain_title(fit.model))}.</b> {translated(fit.reason)}"
            )
        elif chosen != "auto" or not self.session.outcome.pending:
            self.reason.setText(translated(model_use(chosen)))
