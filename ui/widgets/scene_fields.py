"""The fields that a satellite scene needs, in the panel's options."""

from __future__ import annotations

from qgis.gui import QgsFileWidget
from qgis.PyQt.QtWidgets import QCheckBox, QFormLayout, QLineEdit, QWidget

from ...core.options import ORIENTATIONS
from ..common import tr
from ..state.session import Session


class SceneFields(QWidget):
    """Shown while the model is one of the orientations."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session, self._following = session, False
        self.scene, self.dem, self.geoid = QgsFileWidget(), QgsFileWidget(), QLineEdit()
        self.scene.lineEdit().setPlaceholderText(tr("the image's own RPC"))
        self.geoid.setToolTip(tr("The geoid's height in metres, or a geoid grid"))
        self.filter = QCheckBox(tr("Least-squares filtering"))
        form = QFormLayout(self)
        form.setContentsMargins(0, 0, 0, 0)
        form.addRow(tr("Scene"), self.scene)
        form.addRow("DEM", self.dem)
        form.addRow(tr("Geoid"), self.geoid)
        form.addRow("", self.filter)
        self.scene.fileChanged.connect(self._change)
        self.dem.fileChanged.connect(self._change)
        self.geoid.editingFinished.connect(self._change)
        self.filter.clicked.connect(self._change)
        session.work_changed.connect(self._follow)
        self._follow()

    def _change(self, *_: object) -> None:
        if not self._following:
            self.session.change(
                scene=self.scene.filePath() or None,
                dem=self.dem.filePath() or None,
                geoid=self.geoid.text().strip() or None,
                filter=self.filter.isChecked(),
            )

    def _follow(self) -> None:
        work = self.session.work
        self._following = True  # The signals that this causes are not the user's doing.
        self.setVisible(work.model in ORIENTATIONS)
        for widget, path in ((self.scene, work.scene), (self.dem, work.dem)):
            if widget.filePath() != (path or ""):
                widget.setFilePath(path or "")
        self.geoid.setText(work.geoid or "")
        self.filter.setChecked(work.filter)
        self._following = False
