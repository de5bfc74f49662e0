"""Help with control that names no CRS."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from qgis.core import QgsProject
from qgis.PyQt.QtWidgets import QWidget

from ...core.control import ControlSet
from ...core.geometry import bounds_of, outline
from ...core.ground import WGS84, crs_name
from ...core.jobs.crs import Guess, run_guess_crs
from ...core.types import Bounds
from .. import crs
from ..canvas.views import MainView
from ..common import tr
from ..dialogs.target_crs import TargetCrsDialog
from .commands import Commands

#: A reference that is wider than so many degrees, as a web map is, says nothing of the place.
WIDEST = 40


class Advice(NamedTuple):
    guesses: list[Guess]
    #: What the guesses put the control on: ``reference``, ``view``, or nothing that is known.
    lands_on: str = ""


class CrsAdvice:
    """Guesses the CRS in which the targets land on the reference, and asks the user."""

    def __init__(self, parent: QWidget, commands: Commands, main: MainView) -> None:
        self.parent = parent
        self.main = main
        self.session = main.session
        self.messenger = commands.messenger
        #: Guessing is slow, so the last advice is kept with the control and reference it is for.
        self._known: tuple[object, Advice] = None, Advice([])
        commands.add(
            "use_crs", tr("Use it"), lambda: self._declare(crs.to_qgis(self.advice.guesses[0].crs))
        )
        commands.add("choose_crs", tr("Choose the CRS…"), self.ask)

    @property
    def is_missing(self) -> bool:
        session = self.session
        return not (
            session.work.is_empty or crs.is_real(session.target_crs) or session.sheet.needs_no_crs
        )

    @property
    def advice(self) -> Advice:
        key = self.session.control, self.session.sheet.reference_id
        if key != self._known[0]:
            self._known = key, self._advise(self.session.control)
        return self._known[1]

    def _advise(self, control: ControlSet) -> Advice:
        systems = (self.session.target_crs, self.session.default_crs(), QgsProject.instance().crs())
        likely = [name for name in map(crs.to_text, systems) if name]
        for name, place in self._places():
            if guesses := run_guess_crs(control, place, likely):
                return Advice(guesses, name)
        return Advice(run_guess_crs(control, None, likely))

    def _places(self) -> Iterator[tuple[str, Bounds]]:
        reference, canvas = self.session.reference_layer, self.main.canvas
        known = [("view", canvas.extent(), canvas.mapSettings().destinationCrs())]
        if reference is not None:
            known.insert(0, ("reference", reference.extent(), reference.crs()))
        for name, extent, own in known:
            degrees = crs.convert(outline(crs.bounds(extent), 4), own, crs.to_qgis(WGS84))
            is_known = crs.is_real(own) and np.isfinite(degrees).all()
            if is_known and 0 < np.ptp(degrees, axis=0).max() < WIDEST:
                yield name, bounds_of(degrees)

    def assume(self, control: ControlSet, file: str) -> ControlSet:
        """The control with the CRS that is in use, unless that would put it in the wrong place."""
        in_use = crs.to_text(self.session.target_crs) or crs.to_text(self.session.default_crs())
        guesses = self._advise(control).guesses
        if not (in_use and guesses and guesses[0].crs == in_use):
            return control
        self.messenger.warning(
            tr(
                "{file} names no CRS, so its targets are taken as {crs}. "
                "If that is wrong, set the target CRS under Details → Options.",
                file=file,
                crs=crs_name(in_use),
            )
        )
        return replace(control, crs=in_use)

    def ask(self) -> bool:
        """Tells whether the user answered."""
        dialog = TargetCrsDialog(self.parent, self.advice.guesses)
        is_answered = bool(dialog.exec())
        if is_answered:
            self.session.sheet.needs_no_crs = not dialog.chosen.isValid()
            self._declare(dialog.chosen)
        dialog.deleteLater()
        return is_answered

    def _declare(self, chosen: crs.Crs) -> None:
        self.session.set_target_crs(chosen, reproject=False)
        self.session.display_changed.emit()
        self.main.show_control()
