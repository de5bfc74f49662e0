"""The row with which the preview and the errors are looked at."""

from __future__ import annotations

import numpy as np
from qgis.PyQt.QtWidgets import QLabel, QWidget

from ...core.fitting.appraisal import predicted_reach
from ..common import tr
from ..fields import row_of, set_quietly, slider
from ..layers.results import ResultLayers
from ..state.review import Review
from .commands import Commands

#: The slider's stops, as times life size.
EXAGGERATIONS = [step * 10**power for power in range(5) for step in (1, 2, 5)]


class CheckBar(QWidget):
    def __init__(self, commands: Commands, review: Review, results: ResultLayers) -> None:
        super().__init__()
        self.session, self.results = review.session, results
        self._add_commands(commands, review)
        self.fade = slider(tr("Fade or swipe the preview"), 100, self._fade)
        self.scale = slider(
            tr("How many times larger than life vectors and ellipses are drawn"),
            len(EXAGGERATIONS) - 1,
            lambda stop: self.session.show(exaggeration=EXAGGERATIONS[stop]),
        )
        self.scale.setPageStep(1)
        self.errors = QLabel(" " + tr("Errors"))
        button = commands.button
        row_of(
            button("overlay"),
            self.fade,
            button("swipe"),
            self.errors,
            self.scale,
            button("shade"),
            button("next_worst"),
            grow=(self.fade, self.scale),
            into=self,
        )
        session = self.session
        for signal in (session.outcome_changed, session.display_changed, session.proposals_changed):
            signal.connect(self._follow)
        self._follow()

    def _add_commands(self, commands: Commands, review: Review) -> None:
        session, add = self.session, commands.add
        add(
            "overlay",
            tr("Preview"),
            self._switch_preview,
            tr("Preview the result in the main map. Hold B to blink"),
            enabled=lambda: session.proposed_fit or session.outcome.best,
            checked=lambda: session.display.preview and self._can_preview(),
        )
        add(
            "swipe",
            tr("Swipe"),
            lambda: session.show(swipe=0.5 if session.display.swipe is None else None),
            tr("The slider uncovers the map, instead of fading the preview"),
            enabled=self._can_preview,
            checked=lambda: session.display.swipe is not None,
        )
        add(
            "shade",
            tr("Shade"),
            lambda: session.show(shading=not session.display.shading),
            tr("Colour the sheet by how far off it may be"),
            enabled=self._has_errors,
            checked=lambda: session.display.shading,
        )
        add(
            "next_worst",
            tr("Next worst"),
            review.next,
            tr("Go to the next doubtful feature (N)"),
            enabled=self._has_errors,
        )
        add(
            "switch_off",
            tr("Switch it off"),
            review.switch_off,
            tr("It stays in the table, and can be switched on again"),
        )
        add("end_review", tr("Done"), review.end)

    def _switch_preview(self) -> None:
        session, is_shown = self.session, self.session.display.preview and self._can_preview()
        if not self._can_preview():  # The saved map, which took its place, may be gone.
            session.sheet.saved = None
        session.show(preview=not is_shown)

    def _can_preview(self) -> bool:
        """Whether there is a placement to preview, which no saved map shows already."""
        session = self.session
        return bool(session.proposed_fit or (session.outcome.best and not session.saved_as))

    def _has_errors(self) -> bool:
        return bool(self.session.fit and predicted_reach(self.session.fit))

    def _fade(self, percent: int) -> None:
        if self.session.display.swipe is None:
            self.session.show(opacity=percent / 100)
        else:
            self.session.show(swipe=percent / 100)

    def _follow(self) -> None:
        display = self.session.display
        shown = display.opacity if display.swipe is None else display.swipe
        nearest_stop = np.abs(np.log(np.divide(EXAGGERATIONS, self.results.scale))).argmin()
        set_quietly(self.fade, round(100 * shown))
        set_quietly(self.scale, int(nearest_stop))
        self.fade.setEnabled(self._can_preview())
        for widget in (self.errors, self.scale):
            widget.setEnabled(self._has_errors())
