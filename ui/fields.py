"""Small input widgets."""

from __future__ import annotations

from typing import Any, Callable

from qgis.PyQt.QtWidgets import QComboBox, QDialog, QDialogButtonBox, QLineEdit

from ..core.errors import InputError
from . import numbers
from .common import Messenger, tr


class NumberField(QLineEdit):
    """A number that is not negative, or nothing. ``accept`` gets each finished entry."""

    def __init__(
        self,
        blank: str,
        tip: str,
        messenger: Messenger,
        accept: Callable[[float | None], None] = lambda _: None,
    ) -> None:
        super().__init__(placeholderText=blank, toolTip=tip)
        self._messenger, self._accept, self._shown = messenger, accept, ""
        self.value: float | None = None
        self.editingFinished.connect(self._finish)

    def set_value(self, value: float | None) -> None:
        self.value, self._shown = value, numbers.show_exact(value)
        self.setText(self._shown)

    def _finish(self) -> None:
        entry = self.text()
        if entry == self._shown:
            return
        self.setText(self._shown)
        with self._messenger.refusals():
            value = numbers.read_optional(entry)
            if value is not None and not 0 <= value < 1e15:
                raise InputError(tr("{entry} is impossible here. Give 0 or more.", entry=entry))
            self.set_value(value)
            self._accept(value)


class Choice(QComboBox):
    """Labels with values behind them. ``accept`` gets only what the user picks."""

    def __init__(
        self, labels: dict[Any, str], tip: str = "", accept: Callable[[Any], None] | None = None
    ) -> None:
        super().__init__(toolTip=tip)
        self._values = list(labels)
        self.addItems(labels.values())
        if accept:
            self.activated.connect(lambda _: accept(self.value()))

    def value(self) -> Any:
        return self._values[self.currentIndex()]

    def set_value(self, value: Any) -> None:
        self.setCurrentIndex(self._values.index(value) if value in self._values else 0)


def ok_cancel(dialog: QDialog) -> QDialogButtonBox:
    """The two buttons that accept and reject a dialog."""
    buttons = QDialogButtonBox(
        QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel
    )
    buttons.accepted.connect(dialog.accept)
    buttons.rejected.connect(dialog.reject)
    return buttons
