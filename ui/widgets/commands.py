"""Everything that the user can ask of the panel, each declared once for buttons, menus and keys."""

from __future__ import annotations

from typing import Any, Callable, NamedTuple

from qgis.PyQt.QtCore import QObject, Qt
from qgis.PyQt.QtWidgets import QMenu, QToolButton

from ..common import RESOURCES, Messenger, icon
from ..compat import QAction


class StandIn(NamedTuple):
    applies: Callable[[], object]
    run: Callable[[], object]
    enabled: Callable[[], object]


class Commands(QObject):
    def __init__(self, parent: QObject, messenger: Messenger) -> None:
        super().__init__(parent)
        self.messenger, self.named = messenger, dict[str, Any]()
        self._rules: list[tuple[Callable[[bool], None], Callable[[], object]]] = []
        self._stand_ins: dict[str, StandIn] = {}

    def add(
        self,
        name: str,
        title: str,
        run: Callable[[], object],
        tip: str = "",
        *,
        enabled: Callable[[], object] | None = None,
        checked: Callable[[], object] | None = None,
    ) -> None:
        """``enabled`` and ``checked`` are asked whenever anything has changed."""
        action = self.named[name] = QAction(title, self, toolTip=tip, objectName=name)
        if (RESOURCES / "icons" / f"{name}.svg").exists():
            action.setIcon(icon(name))
        action.setCheckable(checked is not None)
        action.triggered.connect(lambda *_: self._run(name, run))
        if enabled:
            self._rules.append((action.setEnabled, enabled))
        if checked:
            self._rules.append((action.setChecked, checked))

    def stand_in(self, name: str, other: StandIn) -> None:
        """Have a command do something else for as long as that applies."""
        self._stand_ins[name] = other

    def _run(self, name: str, run: Callable[[], object]) -> None:
        other = self._stand_ins.get(name)
        with self.messenger.refusals():
            other.run() if other and other.applies() else run()
        self.refresh()

    def refresh(self, *_: object) -> None:
        for apply, rule in self._rules:
            apply(bool(rule()))
        for name, other in self._stand_ins.items():
            if other.applies():
                self.named[name].setEnabled(bool(other.enabled()))

    def enabled_among(self, *names: str) -> list[str]:
        return [name for name in names if self.named[name].isEnabled()]

    def button(self, name: str, labelled: bool = True) -> QToolButton:
        button = _tool_button(labelled)
        button.setDefaultAction(self.named[name])
        return button

    def fill(self, menu: QMenu, *names: str) -> QMenu:
        """An empty name makes a separator."""
        menu.setToolTipsVisible(True)
        for name in names:
            if name:
                menu.addAction(self.named[name])
            else:
                menu.addSeparator()
        return menu


def menu_button(title: str, menu: QMenu) -> QToolButton:
    """A labelled button that opens a menu."""
    button = _tool_button(True)
    button.setText(title + " ")  # The arrow is drawn over the end of the text.
    button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextOnly)
    button.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
    button.setMenu(menu)
    return button


def _tool_button(labelled: bool) -> QToolButton:
    button = QToolButton(autoRaise=True, focusPolicy=Qt.FocusPolicy.TabFocus)
    if labelled:
        button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
    return button
