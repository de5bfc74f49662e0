"""Type or correct a feature's coordinates, in any CRS and in degrees, minutes and seconds."""

from __future__ import annotations

from typing import Any

import numpy as np
from qgis.gui import QgsProjectionSelectionWidget
from qgis.PyQt.QtWidgets import QDialog, QGridLayout, QLabel, QLineEdit, QWidget

from ...core.errors import InputError, TielineError
from ...core.formats.tables.numbers import is_in_degrees, parse_angle
from ...core.ground import WGS84, degrees_in_unit
from ...core.types import Array
from .. import crs, numbers
from ..canvas.digitiser import Digitiser
from ..common import tr, translated
from ..fields import ok_cancel


class CoordinateDialog(QDialog):
    """Completes the feature being digitised, or else edits the selected one, or adds one."""

    def __init__(self, parent: QWidget, digitiser: Digitiser) -> None:
        super().__init__(parent, windowTitle=tr("Type coordinates"))
        self.digitiser, self.session = digitiser, digitiser.session
        chosen = [f for f in self.session.control if {f.id} == self.session.selection]
        self.feature = chosen[0] if chosen and digitiser.mode == "move" else None
        count = (
            len(self.feature.source)
            if self.feature
            else 1 + (digitiser.mode in ("line", "segment"))
        )
        grid = QGridLayout(self)
        grid.addWidget(QLabel(tr("x, east or longitude")), 0, 1)
        grid.addWidget(QLabel(tr("y, north or latitude")), 0, 2)
        self.fields: dict[str, list[list[QLineEdit]]] = {}
        for side, title in (("source", tr("Source")), ("target", tr("Target"))):
            self.fields[side] = [[QLineEdit(minimumWidth=190) for _ in "xy"] for _ in range(count)]
            self._fill(
                side, getattr(self.feature, side) if self.feature else digitiser.placed[side]
            )
            for end, pair in enumerate(self.fields[side], 1):
                row = grid.rowCount()
                for column, widget in enumerate(
                    (QLabel(f"{title} {end}" if count > 1 else title), *pair)
                ):
                    grid.addWidget(widget, row, column)
        self.crs = QgsProjectionSelectionWidget()
        self.crs.setCrs(self.session.target_crs)
        self.crs.setEnabled(self.session.target_crs.isValid())
        self.crs.crsChanged.connect(self._follow_crs)
        self._shown = self._entries("target")
        self.note = QLabel(
            tr("Angles may be typed like 72°44'30\"W, or 41 45 10 N."), wordWrap=True
        )
        buttons = ok_cancel(self)
        row = grid.rowCount()
        grid.addWidget(QLabel(tr("Target typed in")), row, 0)
        grid.addWidget(self.crs, row, 1, 1, 2)
        grid.addWidget(self.note, row + 1, 0, 1, 3)
        grid.addWidget(buttons, row + 2, 0, 1, 3)

    def _fill(self, side: str, positions: Any) -> None:
        for pair, xy in zip(self.fields[side], positions):
            for field, value in zip(pair, xy):
                field.setText(numbers.show_exact(value))

    def _entries(self, side: str) -> list[list[str]]:
        return [[field.text() for field in pair] for pair in self.fields[side]]

    def _follow_crs(self, new: crs.Crs) -> None:
        """Numbers that the user has not typed stay at the same place on the ground."""
        own = self.feature.target if self.feature else self.digitiser.placed["target"]
        if own and self._entries("target") == self._shown:
            self._fill("target", crs.convert(own, self.session.target_crs, new))
            self._shown = self._entries("target")

    def _read(self, side: str) -> Array:
        rows = []
        for pair in self._entries(side):
            axes = [angle[1] for entry in pair if (angle := parse_angle(entry))]
            if axes and not (side == "target" and self.crs.crs().isGeographic()):
                raise InputError(
                    tr("Degrees need a geographic CRS. Choose one, such as EPSG:4326.")
                )
            xy = [numbers.read(entry, angles=True) / self._unit_of(entry) for entry in pair]
            if len(axes) == 2 and axes[0] == axes[1] != "":
                raise InputError(tr("Give one longitude (E or W) and one latitude (N or S)."))
            rows.append(xy[::-1] if axes == ["y", "x"] else xy)
        return np.array(rows)

    def _unit_of(self, entry: str) -> float:
        """Degrees that are typed as such are converted, if the CRS counts in grads."""
        if not (parse_angle(entry) and is_in_degrees(entry)):
            return 1.0
        return degrees_in_unit(crs.to_text(self.crs.crs()) or WGS84) or 1.0

    def accept(self) -> None:
        try:
            source, typed = self._read("source"), self._read("target")
            target = crs.convert(typed, self.crs.crs(), self.session.target_crs)
            if np.isnan(target).any() or (
                self.crs.crs().isGeographic() and (abs(typed) > (360, 90)).any()
            ):
                raise InputError(
                    tr("That position lies outside its CRS. Check the order of x and y.")
                )
            if self.feature:
                self.session.edit([self.feature.id], source=source, target=target)
            else:
                self.session.add(source.tolist(), target.tolist())
        except TielineError as error:
            self.note.setText("⚠ " + translated(error))
            return
        self.digitiser.cancel()
        super().accept()
