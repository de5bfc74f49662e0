"""The workbench's keys, which must win over QGIS's own only while it is in use."""

from __future__ import annotations

from typing import Any, Callable

from qgis.gui import QgsMapCanvas
from qgis.PyQt.QtCore import QEvent, QObject, Qt

from ..canvas.preview import Preview
from .toolbar import Toolbar

Key, Modifier = Qt.Key, Qt.KeyboardModifier


#: The keys that stand for a command.
_LETTERS = {
    Key.Key_P: "point", Key.Key_L: "line", Key.Key_S: "move", Key.Key_H: "hand", Key.Key_F: "find",
    Key.Key_N: "next_worst", Key.Key_M: "magnify", Key.Key_Return: "take", Key.Key_Enter: "take",
}  # fmt: skip


class Keys(QObject):
    """An event filter for both canvases and the table. ``go_on`` presses the guide's button."""

    def __init__(self, toolbar: Toolbar, preview: Preview, go_on: Callable[[], None]) -> None:
        super().__init__(toolbar)
        self.toolbar, self.preview, self.session, self.go_on = (
            toolbar,
            preview,
            toolbar.session,
            go_on,
        )

    def _command(self, event: Any, is_map: bool) -> Callable[[], None] | None:
        key, held, toolbar = event.key(), event.modifiers(), self.toolbar
        if (tool := toolbar.mask_tool).sketch:
            keys = {
                Key.Key_Return: tool.finish,
                Key.Key_Enter: tool.finish,
                Key.Key_Backspace: tool.step_back,
                Key.Key_Delete: tool.step_back,
            }
            if key in keys or (key == Key.Key_Z and held & Modifier.ControlModifier):
                return keys.get(key, tool.step_back)
        if held & Modifier.ControlModifier:
            if key in (Key.Key_Return, Key.Key_Enter):
                return self.go_on
            redo = key == Key.Key_Y or (key == Key.Key_Z and held & Modifier.ShiftModifier)
            return self.session.redo if redo else self._undo if key == Key.Key_Z else None
        if held & Modifier.AltModifier:
            return None
        if key in (Key.Key_Delete, Key.Key_Backspace):
            return toolbar.cancel if toolbar.digitiser.busy else self.session.remove_selected
        if key == Key.Key_B:
            return lambda: self.preview.blink(True)
        if key == Key.Key_Escape:
            return toolbar.cancel
        if is_map and key in _LETTERS:
            action = toolbar.commands.named[_LETTERS[key]]
            return action.trigger if action.isEnabled() else None
        return toolbar.hand.command(key) if is_map else None

    def _undo(self) -> None:
        (self.toolbar.cancel if self.toolbar.digitiser.busy else self.session.undo)()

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
        if (
            not (ours or blink)
            or (command := self._command(event, isinstance(watched, QgsMapCanvas))) is None
        ):
            return False
        if kind == types.KeyPress:
            command()
        event.accept()
        return True
