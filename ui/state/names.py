"""A tie knows its neighbour by name, so the ties follow when the user renames a layer."""

from __future__ import annotations

from dataclasses import replace

from qgis.core import QgsProject

from ..common import is_result
from .session import Session
from .work import Work


class LayerNames:
    def __init__(self, session: Session) -> None:
        self.session, self._known = session, _names()

    def follow(self, *_: object) -> None:
        """Call this when layers have been added or renamed."""
        before, self._known = self._known, (now := _names())
        renamed = {old: now[id] for id, old in before.items() if now.get(id, old) != old}
        if not renamed:
            return
        # If another layer bears the old name too, the ties stay with that one.
        renamed = {old: new for old, new in renamed.items() if old and old not in now.values()}
        session, work = self.session, self.session.work
        for sheet in session.sheets:
            sheet.name = now.get(sheet.layer_id, sheet.name)
            sheet.work = _retied(sheet.work, renamed)
            for steps in (sheet.undo, sheet.redo):
                steps[:] = [_retied(step, renamed) for step in steps]
        if session.work is work:
            session.layers_changed.emit()
        else:
            session.open_sheet(session.sheet)


def _names() -> dict[str, str]:
    layers = QgsProject.instance().mapLayers()
    return {id: layer.name() for id, layer in layers.items() if not is_result(layer)}


def _retied(work: Work, renamed: dict[str, str]) -> Work:
    if not any(feature.target_sheet in renamed for feature in work.control):
        return work
    features = [
        replace(f, target_sheet=renamed.get(f.target_sheet, f.target_sheet)) for f in work.control
    ]
    return replace(work, control=replace(work.control, features=features))
