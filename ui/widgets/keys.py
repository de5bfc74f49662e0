"""The workbench's keys, which must win over QGIS's own only while it is in use."""

from __future__ import annotations

from typing import Any, Callable

from qgis.PyQt.QtCore import QEvent, QObject, Qt

from ..canvas.preview import Preview
from .toolbar import Toolbar

Key, Modifier = Qt.Key, Qt.KeyboardModifier


class Keys(QObject):
    """An event filter for both canvases and the table."""

    def __init__(self, toolbar: Toolbar, preview: Preview) -> None:
        super().__init__(toolbar)
        self.toolbar, self.preview, self.session = toolbar, preview, toolbar.session

    def _command(self, event: Any) -> Callable[[], None] | None:
        key, held = event.key(), event.modifiers()
        if held & Modifier.ControlModifier:
            redo = key == Key.Key_Y or (key == Key.Key_Z and held & Modifier.ShiftModifier)
            return self.session.redo if redo else self._undo if key == Key.Key_Z else None
        if held & Modifier.AltModifier:
            return None
        if key in (Key.Key_Delete, Key.Key_Backspace):
            return self._cancel if self.toolbar.digitiser.busy else self.session.remove_selected
        if key == Key.Key_B:
            return lambda: self.preview.blink(True)
        return self._cancel if key == Key.Key_Escape else None

    def _undo(self) -> None:
        (self._cancel if self.toolbar.digitiser.busy else self.session.undo)()

    def _cancel(self) -> None:
        for tool in self.toolbar.tools.values():
            tool.abandon()
        self.toolbar.digitiser.cancel()

    def eventFilter(self, watched: Any, event: Any) -> bool:
        kind, types = event.type(), QEvent.Type
        released = (
            kind == types.KeyRelease and event.key() == Key.Key_B and not event.isAutoRepeat()
        )
        if released or kind == types.FocusOut:
            self.preview.blink(False)
        if kind not in (types.ShortcutOverride, types.KeyPress):
            return False
        ours = watched is not self.toolbar.main_canvas or self.toolbar.in_hand
        blink = event.key() == Key.Key_B and self.preview.isVisible() and self.preview.mapping
        if not (ours or blink) or (command := self._command(event)) is None:
            return False
        if kind == types.KeyPress:
            command()
        event.accept()
        return True
