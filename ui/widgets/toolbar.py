"""The panel's tools and menu."""

from __future__ import annotations

from functools import partial
from typing import Any, Callable

from qgis.core import QgsProject
from qgis.PyQt.QtCore import QSize, Qt
from qgis.PyQt.QtWidgets import QMenu, QSlider, QToolBar, QToolButton

from ..canvas.digitiser import Digitiser
from ..canvas.tools import ControlTool
from ..common import icon, tr
from ..compat import QAction
from ..dialogs.coordinates import CoordinateDialog
from ..dialogs.sheet import SheetDialog
from ..processing.batch import RunBatch
from ..processing.cadastre import (
    BakeGrid,
    ChainFits,
    CommonPoints,
    Export,
    SheetCorners,
    VectorField,
)
from .files import FileCommands


class Toolbar(QToolBar):
    def __init__(
        self, digitiser: Digitiser, files: FileCommands, zoom_full: Callable[[], None]
    ) -> None:
        super().__init__(iconSize=QSize(20, 20))
        self.layout().setSpacing(0)
        self.digitiser, self.session, self.files = digitiser, digitiser.session, files
        self.tools = {side: ControlTool(digitiser, side) for side in digitiser.views}
        self.main_canvas = digitiser.views["target"].canvas
        digitiser.views["source"].canvas.setMapTool(self.tools["source"])
        self.named: dict[str, Any] = {}
        self._add_menu()
        self._add_tools(zoom_full)
        self._add_preview_controls()
        self.session.display_changed.connect(self._follow)
        self.tools["target"].deactivated.connect(self._put_down)
        for signal in (
            self.session.outcome_changed,
            self.session.selection_changed,
            digitiser.changed,
        ):
            signal.connect(self._follow)
        self._follow()

    def _add_menu(self) -> None:
        files, digitiser = self.files, self.digitiser
        self.menu = QMenu(self)
        button = QToolButton(icon=icon("menu"), toolTip=tr("Open, save and more"))
        button.setMenu(self.menu)
        button.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        self.addWidget(button)
        self.entry("open_control", tr("Open control…"), files.open_control)
        self.entry("save_control", tr("Save control…"), files.save_control)
        self.entry("save_fit", tr("Save the fit…"), files.save_fit)
        self.entry("report", tr("Write a report…"), files.write_report)
        self.entry(
            "error_raster", tr("Write a raster of predicted error…"), files.write_error_raster
        )
        self.menu.addSeparator()
        self.entry("sheet", tr("Georeference a sheet by its corners") + "…", self._take_sheet)
        for algorithm in (
            CommonPoints(),
            BakeGrid(),
            VectorField(),
            ChainFits(),
            SheetCorners(),
            Export(),
        ):
            self.entry(
                algorithm.key,
                algorithm.displayName() + "…",
                partial(files.open_algorithm, algorithm.key),
            )
        self.menu.addSeparator()
        self.entry(
            "tie",
            tr("Tie to the reference sheet"),
            lambda: setattr(digitiser, "tying", self.named["tie"].isChecked()),
        )
        self.named["tie"].setCheckable(True)
        self.entry("block", tr("Adjust a block of sheets") + "…", files.open_block)
        self.entry("batch", RunBatch().displayName() + "…", partial(files.open_algorithm, "batch"))
        self.menu.addSeparator()
        self.entry("sample", tr("Open the sample"), files.open_sample)
        self.orphans = self.menu.addMenu(tr("Control of removed layers"))
        self.menu.aboutToShow.connect(self._list_orphans)

    def _add_tools(self, zoom_full: Callable[[], None]) -> None:
        self.addSeparator()
        self.modes = {
            "point": tr("Add a point: click it in both views"),
            "line": tr(
                "Add a line: click two places along it in both views. The ends need not match"
            ),
            "segment": tr("Add a line by clicking a whole segment of a vector layer"),
            "move": tr("Select features and drag their ends"),
        }
        for mode, tip in self.modes.items():
            self.button(mode, tip, partial(self.choose, mode)).setCheckable(True)
        self.addSeparator()
        self.switch(
            "snap",
            tr("Snap to vertices, segments and ink lines"),
            partial(setattr, self.digitiser, "snapping"),
            True,
        )
        self.button("type", tr("Type coordinates"), self._type_coordinates)
        self.button("zoom", tr("Show the whole source layer"), zoom_full)
        self.addSeparator()
        self.button("undo", tr("Undo (Ctrl+Z)"), self.session.undo)
        self.button("redo", tr("Redo (Ctrl+Shift+Z)"), self.session.redo)
        self.button(
            "delete", tr("Remove the selected features (Delete)"), self.session.remove_selected
        )

    def _add_preview_controls(self) -> None:
        self.addSeparator()
        self.switch(
            "overlay",
            tr("Preview the result in the main map. Hold B to blink"),
            lambda on: self.session.show(preview=on),
            True,
        )
        self.opacity = QSlider(
            Qt.Orientation.Horizontal,
            maximum=100,
            minimumWidth=44,
            toolTip=tr("Opacity of the preview"),
        )
        self.opacity.valueChanged.connect(lambda percent: self.session.show(opacity=percent / 100))
        self.addWidget(self.opacity)
        self.switch(
            "pick",
            tr("Digitise on the preview: both sides in the main map"),
            self._pick_on_preview,
            False,
        )

    def _action(self, name: str, title: str, run: Callable[[], None]) -> Any:
        action = self.named[name] = QAction(title, self)
        action.triggered.connect(lambda *_: run())
        return action

    def entry(self, name: str, title: str, run: Callable[[], None]) -> None:
        self.menu.addAction(self._action(name, title, run))

    def button(self, name: str, tip: str, run: Callable[[], None]) -> Any:
        action = self._action(name, tip, run)
        action.setIcon(icon(name))
        self.addAction(action)
        return action

    def switch(self, name: str, tip: str, run: Callable[[bool], None], on: bool) -> None:
        action = self.button(name, tip, lambda: run(self.named[name].isChecked()))
        action.setCheckable(True)
        action.setChecked(on)

    @property
    def in_hand(self) -> bool:
        return bool(self.main_canvas.mapTool() is self.tools["target"])

    def choose(self, mode: str) -> None:
        if not self.in_hand:
            self.main_canvas.setMapTool(self.tools["target"])
        self.digitiser.set_mode(mode)

    def _type_coordinates(self) -> None:
        dialog = CoordinateDialog(self, self.digitiser)
        dialog.exec()
        dialog.deleteLater()

    def _take_sheet(self) -> None:
        dialog = SheetDialog(self)
        if dialog.exec():
            self.choose("point")
            self.digitiser.take_corners = partial(self.files.take_sheet, dialog.make_control)
            self.digitiser.changed.emit()
        dialog.deleteLater()

    def _pick_on_preview(self, on: bool) -> None:
        self.digitiser.on_preview = on
        self.digitiser.cancel()

    def _list_orphans(self) -> None:
        """Control whose layer has left the project can still be opened and saved."""
        self.orphans.clear()
        for sheet in self.session.sheets:
            if len(sheet.work.control) and QgsProject.instance().mapLayer(sheet.layer_id) is None:
                title = f"{sheet.name or '–'} ({len(sheet.work.control)})"
                self.orphans.addAction(title, partial(self.session.open_sheet, sheet))
        self.orphans.menuAction().setVisible(not self.orphans.isEmpty())

    def _put_down(self) -> None:
        # A half-made feature survives, since people change tools to pan or to zoom.
        for mode in self.modes:
            self.named[mode].setChecked(False)

    def _follow(self) -> None:
        session = self.session
        for mode in self.modes:
            self.named[mode].setChecked(self.in_hand and mode == self.digitiser.mode)
        self.named["overlay"].setChecked(session.display.preview)
        self.opacity.blockSignals(True)
        self.opacity.setValue(round(100 * session.display.opacity))
        self.opacity.blockSignals(False)
        enabled = {
            "pick": session.outcome.best and session.display.preview,
            **dict.fromkeys(
                ("point", "line", "segment", "zoom", "sheet"), session.source_layer is not None
            ),
            "undo": session.sheet.undo,
            "redo": session.sheet.redo,
            "delete": session.selection,
            "save_control": len(session.control),
            **dict.fromkeys(("save_fit", "report", "error_raster"), session.fit),
        }
        for name, condition in enabled.items():
            self.named[name].setEnabled(bool(condition))
