"""Ask for a file, starting in the folder of the last one."""

from __future__ import annotations

from pathlib import Path

from qgis.core import QgsSettings
from qgis.PyQt.QtWidgets import QFileDialog, QWidget

_LAST_FOLDER = "tieline/last_folder"


def ask_file(parent: QWidget, title: str, patterns: str, save_as: str = "") -> Path | None:
    """A file to open, or to save under a name like ``save_as``."""
    dialog = QFileDialog(parent, title, QgsSettings().value(_LAST_FOLDER, ""), patterns)
    if save_as:
        dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
        # With the ending added here, the dialog asks before replacing the right file.
        dialog.setDefaultSuffix(Path(save_as).suffix)
        dialog.filterSelected.connect(lambda f: dialog.setDefaultSuffix(f.split("*")[-1][:-1]))
        dialog.selectFile(Path(save_as).stem)
    else:
        dialog.setFileMode(QFileDialog.FileMode.ExistingFile)
    chosen = Path(dialog.selectedFiles()[0]) if dialog.exec() else None
    dialog.deleteLater()
    if chosen:
        QgsSettings().setValue(_LAST_FOLDER, str(chosen.parent))
    return chosen
