"""The place of the source view, which can leave for its own window, and the menu of the views."""

from __future__ import annotations

from functools import partial

from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtWidgets import QDialog, QMenu, QStackedWidget

from ..canvas.link import Link
from ..canvas.magnifier import Magnifier
from ..common import tr
from ..fields import column_of
from .commands import Commands
from .welcome import Welcome


class Stage(QStackedWidget):
    #: The source view has left for its own window, or has come back.
    floated = pyqtSignal(bool)

    def __init__(self, commands: Commands, link: Link, magnifiers: list[Magnifier]) -> None:
        super().__init__()
        self.commands, self.link, self.magnifiers = commands, link, magnifiers
        self.source, self.session = link.source, link.source.session
        self.welcome, self._holder = Welcome(commands), column_of(self.source.canvas)
        self.addWidget(self.welcome)
        self.addWidget(self._holder)
        self.own_window = QDialog(self, windowTitle="Tieline")
        self.own_window.setWindowFlags(Qt.WindowType.Window)
        self.own_window.resize(900, 700)
        column_of(into=self.own_window)
        self.own_window.finished.connect(lambda _: self._float(False))
        self._add_commands()
        self.menu = self._make_menu()
        self.session.layers_changed.connect(self._follow)

    @property
    def is_floating(self) -> bool:
        return self.source.canvas.parent() is self.own_window

    def _add_commands(self) -> None:
        add, source, link = self.commands.add, self.source, self.link

        def is_placed() -> object:
            return self.session.outcome.best

        add("zoom", tr("Show the whole source layer"), source.zoom_full)
        add(
            "zoom_map",
            tr("Show the sheet in the main map"),
            link.main.show_control,
            enabled=is_placed,
        )
        add("turn_left", tr("Turn the source view left"), partial(source.turn, -90))
        add("turn_right", tr("Turn the source view right"), partial(source.turn, 90))
        add("turn_alike", tr("Turn it as the main map is"), link.turn_source, enabled=is_placed)
        add(
            "link",
            tr("Link the two views"),
            lambda: link.switch(not link.is_on),
            tr("They then pan and zoom together"),
            enabled=is_placed,
            checked=lambda: link.is_on,
        )
        add(
            "magnify",
            tr("Magnify at the cursor (M)"),
            self._magnify,
            checked=lambda: self.magnifiers[0].is_on,
        )
        add(
            "float",
            tr("Source view in its own window"),
            lambda: self._float(not self.is_floating),
            tr("For a second screen"),
            checked=lambda: self.is_floating,
        )
        add(
            "contrast_up",
            tr("More contrast"),
            partial(self._add_contrast, 0.25),
            enabled=partial(self._can_change_contrast, 1),
        )
        add(
            "contrast_down",
            tr("Less contrast"),
            partial(self._add_contrast, -0.25),
            enabled=partial(self._can_change_contrast, 0),
        )

    def _make_menu(self) -> QMenu:
        menu = self.commands.fill(QMenu(self), "zoom", "zoom_map", "link", "magnify", "")
        self.commands.fill(menu, "turn_left", "turn_right", "turn_alike", "")
        return self.commands.fill(menu, "contrast_up", "contrast_down", "", "float")

    def _can_change_contrast(self, limit: float) -> bool:
        shown = self.session.displayed_source
        return shown.stand_in is not None and shown.contrast != limit

    def _add_contrast(self, step: float) -> None:
        shown = self.session.displayed_source
        shown.set_contrast(shown.contrast + step)

    def _magnify(self) -> None:
        for magnifier in self.magnifiers:
            magnifier.is_on = not magnifier.is_on
            magnifier.aim(None)

    def _float(self, away: bool) -> None:
        (self.own_window if away else self._holder).layout().addWidget(self.source.canvas)
        self.own_window.setVisible(away)
        self._follow()
        self.commands.refresh()
        self.floated.emit(away)

    def _follow(self) -> None:
        has_source = self.session.source_layer is not None
        self.setCurrentWidget(self._holder if has_source else self.welcome)
        self.setHidden(has_source and self.is_floating)
