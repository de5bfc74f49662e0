"""After a crash, offer the control that was not saved."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import Any, Callable

from qgis.core import Qgis
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QDateTime, QLocale, QTimer
from qgis.PyQt.QtWidgets import QPushButton

from .common import tr
from .state.autosave import orphans


class RecoveryOffer:
    """Closing the message keeps the copy, and it is offered again at the next start."""

    def __init__(self, iface: Any, show_panel: Callable[[], Any]) -> None:
        self.bar, self.show_panel = iface.messageBar(), show_panel
        self.items: dict[Path, Any] = {}
        # QGIS clears its message bar while it starts.
        self._timer = QTimer(singleShot=True, interval=500, timeout=self._offer)
        self._timer.start()

    def _offer(self) -> None:
        for path in reversed(orphans()):
            saved = QDateTime.fromSecsSinceEpoch(int(path.stat().st_mtime))
            when = QLocale().toString(saved, QLocale.FormatType.ShortFormat)
            item = self.bar.createMessage(
                "Tieline", tr("There is unsaved control from {time}.", time=when)
            )
            for title, recover in ((tr("Recover"), True), (tr("Discard"), False)):
                button = QPushButton(title, objectName="recover" if recover else "discard")
                button.clicked.connect(partial(self._answer, path, recover))
                item.layout().addWidget(button)
            self.items[path] = self.bar.pushWidget(item, Qgis.MessageLevel.Warning, 0)

    def _answer(self, path: Path, recover: bool, *_: object) -> None:
        self.bar.popWidget(self.items.pop(path))
        if not recover:
            path.unlink(missing_ok=True)
        elif path.exists() and (panel := self.show_panel()) is not None:
            from .layers.project import add_source

            with panel.messenger.refusals():
                panel.store.recover(path, add_source)
                panel.main.show_control()

    def withdraw(self) -> None:
        self._timer.stop()
        for item in self.items.values():
            if not sip.isdeleted(item):
                self.bar.popWidget(item)
