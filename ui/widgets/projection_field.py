"""The choice of the map projection in whose plane the model is fitted."""

from __future__ import annotations

from qgis.gui import QgsProjectionSelectionDialog
from qgis.PyQt.QtWidgets import QComboBox

from ...core.fitting.projections import projection_name
from .. import crs
from ..common import tr
from ..state.session import Session


class ProjectionField(QComboBox):
    """It shows and sets ``Work.projection``: "auto", "none" for the target CRS, or a CRS's text."""

    def __init__(self, session: Session) -> None:
        super().__init__(toolTip=tr("The projection in which the sheet was drawn"))
        self.session = session
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.activated.connect(self._choose)
        session.work_changed.connect(self._follow)
        self._follow()

    def _follow(self) -> None:
        chosen = self.session.work.projection
        self.clear()
        self.addItem(tr("find it automatically"), "auto")
        self.addItem(tr("that of the target CRS"), "none")
        if chosen not in ("auto", "none"):
            self.addItem(projection_name(chosen), chosen)
        self.addItem(tr("choose a CRS…"), "")
        self.setCurrentIndex(self.findData(chosen))

    def _choose(self) -> None:
        chosen = self.currentData()
        if not chosen:  # The last item has no value, and asks for one.
            dialog = QgsProjectionSelectionDialog(self)
            chosen = crs.to_text(dialog.crs()) if dialog.exec() else None
            dialog.deleteLater()
        if chosen:
            self.session.change(projection=chosen)
        self._follow()  # If the dialog was cancelled, this goes back to the earlier choice.
