"""Where the job stands, and what to do next."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

from qgis.core import QgsProject

from ...core.fitting.appraisal import gravest_warning, is_thin, misses_of, quality_of
from ...core.fitting.result import Fit
from ...core.ground import crs_name
from .. import crs
from ..common import tr, translated
from ..state.review import Review
from ..state.session import Session
from .crs_advice import CrsAdvice
from .finder import Finder
from .toolbar import Toolbar

CHOOSE, PLACE, CHECK, SAVE = range(4)


class Step(NamedTuple):
    stage: int
    words: str
    #: The names of commands, of which the first is the one to take.
    commands: tuple[str, ...] = ()


@dataclass
class Steps:
    toolbar: Toolbar
    finder: Finder
    review: Review
    advice: CrsAdvice

    @property
    def session(self) -> Session:
        return self.toolbar.session

    def now(self) -> Step:
        """The first of the things that may be going on, the most pressing first."""
        rules = (self._unfinished, self._found, self._choosing, self._reviewing, self._placing)
        return next((step for rule in rules if (step := rule())), None) or self._checking()

    def _unfinished(self) -> Step | None:
        digitiser = self.toolbar.digitiser
        if hint := digitiser.hint():
            return Step(PLACE, hint, ("take", "drop") if digitiser.offered_side else ("drop",))
        return None

    def _found(self) -> Step | None:
        finder, fit, count = self.finder, self.session.proposed_fit, len(self.session.proposals)
        if count and finder.place >= 0:
            words = tr(
                "This is place {number} of {count}, and it is only a guess. If the preview lies "
                "right, accept it, and the search goes on from there.",
                number=finder.place + 1,
                count=len(finder.places),
            )
            return Step(PLACE, words, ("accept", "next_place", "reject"))
        if count:
            words = tr(
                "Found {count} features, in orange. If the preview lies right on the map, accept "
                "them.",
                count=count,
            )
            return Step(PLACE, f"{words} {_quality(fit)}" if fit else words, ("accept", "reject"))
        if finder.refusal:
            return Step(
                PLACE,
                translated(finder.refusal),
                ("next_place", "hand") if finder.places else ("point", "hand"),
            )
        return None

    def _choosing(self) -> Step | None:
        session = self.session
        if session.source_layer is None:
            return Step(
                CHOOSE,
                tr("Choose what to move: drop a file here, or pick a layer above."),
                ("open",),
            )
        if session.work.is_empty and not session.reference_layers():
            words = tr(
                "Now choose what to move it onto: parcels, roads, or any map that is in the "
                "right place. Drop its file here, or add a web map to the project."
            )
            return Step(CHOOSE, words, ("open_reference", "open_control"))
        if not self.advice.is_missing:
            return None
        guesses, lands_on = self.advice.advice
        if lands_on:
            values = {"crs": crs_name(guesses[0].crs), "name": guesses[0].name}
            words = (
                tr(
                    "The control names no CRS. In {crs} ({name}) it lands on the reference.",
                    **values,
                )
                if lands_on == "reference"
                else tr(
                    "The control names no CRS. In {crs} ({name}) it lands in the map's view.",
                    **values,
                )
            )
            return Step(PLACE, words, ("use_crs", "choose_crs"))
        if crs.is_real(QgsProject.instance().crs()):
            return Step(
                PLACE,
                tr("The control names no CRS, and does not seem to be in the project's."),
                ("choose_crs",),
            )
        return None

    def _reviewing(self) -> Step | None:
        review, fit = self.review, self.session.fit
        if (feature := review.feature) is None or fit is None:
            return None
        row, length = list(fit.control.pairs.ids).index(feature.id), partial(_length, fit)
        values = {"name": feature.id, "miss": length(misses_of(fit)[row])}
        if not fit.used[row]:
            return Step(
                CHECK,
                tr("Feature {name} misses by {miss}. It does not shape the fit.", **values),
                ("next_worst", "end_review"),
            )
        is_suspect = fit.flagged[row]
        words = [
            tr(
                "Feature {name} is {miss} from where the others put it, more than chance allows.",
                **values,
            )
            if is_suspect
            else tr(
                "Feature {name} is {miss} from where the others put it, which chance can explain.",
                **values,
            )
        ]
        if (change := review.omission) and change.reach_without is not None:
            words.append(
                tr(
                    "Without it, the map would move by up to {shift}, and its error would go "
                    "from {now} to {then}.",
                    shift=length(change.shift),
                    now=length(change.reach),
                    then=length(change.reach_without),
                )
            )
        elif not review.without.pending:
            words.append(tr("Without it, too little control would be left to tell the error."))
        order = ("switch_off", "next_worst") if is_suspect else ("next_worst", "switch_off")
        return Step(CHECK, " ".join(words), (*order, "end_review"))

    def _placing(self) -> Step | None:
        session, outcome = self.session, self.session.outcome
        if outcome.pending:
            return Step(CHECK if len(session.control) > 3 else PLACE, tr("Fitting…"))
        if outcome.by_hand and (path := session.saved_as):
            words = tr(
                "Saved as {file}. It was placed by hand, so its error is not known.", file=path.name
            )
            return Step(SAVE, words, ("find",))
        if outcome.by_hand:
            words = (
                tr(
                    "Drag the sheet into place. Drag a corner to turn and scale it. Then let "
                    "Tieline find the exact fit."
                )
                if self.toolbar.hand.isActive()
                else tr(
                    "The sheet is placed by hand, so its error is not known. Let Tieline find "
                    "the exact fit, or click points."
                )
            )
            return Step(PLACE, words, ("find", "save"))
        if session.work.is_empty:
            words = tr(
                "Let Tieline look for the sheet's place. Or give it a start: click the same "
                "point in both views, three times, or place it by hand."
            )
            return Step(PLACE, words, ("find", "open_control"))
        if outcome.fit is None:
            return Step(
                PLACE,
                translated(outcome.problem or ""),
                ("find",) if outcome.fallback else ("point",),
            )
        if is_thin(outcome.fit) and not session.saved_as:
            words = tr(
                "{count} features place it roughly, but are too few to tell the error well. Let "
                "Tieline find more, or click more yourself.",
                count=int(outcome.fit.used.sum()),
            )
            return Step(PLACE, words, ("find", "save"))
        return None

    def _checking(self) -> Step:
        fit: Any = self.session.fit
        if path := self.session.saved_as:
            words = tr("Saved as {file}, which is now in the map.", file=path.name)
            return Step(SAVE, f"{words} {_quality(fit)}", ("report", "save_as"))
        if warning := gravest_warning(fit):
            return Step(CHECK, translated(warning.message), ("next_worst", "save"))
        if suspects := int((fit.flagged & fit.used).sum()):
            words = tr(
                "Features that disagree with the rest: {count}. Look at them before you save.",
                count=suspects,
            )
            return Step(CHECK, f"{_quality(fit)} {words}", ("next_worst", "save"))
        words = tr("If that is close enough, save it.")
        return Step(SAVE, f"{_quality(fit)} {words}", ("save", "save_as"))


def _length(fit: Fit, length: float | None) -> str:
    return translated(fit.units.plain(length))


def _quality(fit: Fit) -> str:
    return translated(quality_of(fit))
