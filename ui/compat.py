"""The names that differ between QGIS 3.22 on Qt 5 and QGIS 4 on Qt 6."""

from __future__ import annotations

from typing import Any

from qgis import core
from qgis.core import Qgis, QgsField
from qgis.PyQt import QtCore, QtGui, QtWidgets

VERSION = Qgis.versionInt()

QAction = getattr(QtGui, "QAction", None) or QtWidgets.QAction
QActionGroup = getattr(QtGui, "QActionGroup", None) or QtWidgets.QActionGroup


def member(new: str, old: str) -> Any:
    """An enum member that has moved into ``Qgis``: its path there, and its path before."""
    try:
        return _follow(Qgis, new)
    except AttributeError:
        return _follow(core, old)


def _follow(owner: Any, path: str) -> Any:
    for name in path.split("."):
        owner = getattr(owner, name)
    return owner


def field(name: str, kind: str) -> QgsField:
    """A field of the kind ``text``, ``flag`` or ``real``."""
    if VERSION >= 33800:
        types = QtCore.QMetaType.Type
        return QgsField(
            name, {"text": types.QString, "flag": types.Bool, "real": types.Double}[kind]
        )
    types = QtCore.QVariant.Type
    return QgsField(name, {"text": types.String, "flag": types.Bool, "real": types.Double}[kind])
