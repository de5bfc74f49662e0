"""Going through the doubtful features, worst first."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

from qgis.PyQt.QtCore import QObject, pyqtSignal

from ...core.control import Feature
from ...core.fitting.doubts import Omission, doubtful, omission
from .session import Session
from .solving import BackgroundRunner, Outcome


class Review(QObject):
    changed = pyqtSignal()
    #: The review has come to this feature.
    visited = pyqtSignal(object)
    ended = pyqtSignal()

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.session = session
        self.name: str | None = None
        #: The fit without the feature.
        self.without = Outcome(pending=True)
        #: The feature that was switched off just now.
        self.dismissed: str | None = None
        self._seen: set[str] = set()
        self.solver = BackgroundRunner(self, Outcome(pending=True))
        self.solver.finished.connect(self._take)
        session.outcome_changed.connect(self._weigh)
        session.layers_changed.connect(self.end)

    @property
    def feature(self) -> Feature | None:
        return next((f for f in self.session.control if f.id == self.name), None)

    @property
    def omission(self) -> Omission | None:
        fit, without = self.session.fit, self.without.fit
        return omission(fit, self.name, without) if fit and without and self.name else None

    def next(self, dismissed: str | None = None) -> None:
        """After the last of them, the worst comes again."""
        names, self.dismissed = doubtful(self.session.fit) if self.session.fit else [], dismissed
        if self._seen >= set(names):
            self._seen.clear()
        self.name = next((name for name in names if name not in self._seen), None)
        if self.name is not None:
            self._seen.add(self.name)
            self.session.select([self.name])
            self.visited.emit(self.feature)
        self._weigh()

    @property
    def position(self) -> tuple[int, int]:
        """Which of the doubtful features this is, from 1, and how many there are."""
        names = doubtful(self.session.fit) if self.session.fit else []
        return (names.index(self.name) + 1 if self.name in names else len(names)), len(names)

    def switch_off(self) -> None:
        """The review goes on if there are more suspects."""
        name, self.name = self.name or "", None
        self.session.edit([name], role="off")
        self.session.when_solved(partial(self._go_on, name))

    def _go_on(self, dismissed: str) -> None:
        fit = self.session.fit
        if fit and set(fit.control.pairs.ids[fit.flagged & fit.used]) - self._seen:
            self.next(dismissed)
        else:
            self.end()

    def end(self) -> None:
        self.name = None
        self._seen.clear()
        self.ended.emit()
        self.changed.emit()

    def _weigh(self) -> None:
        session, feature, self.without = self.session, self.feature, Outcome(pending=True)
        if self.name is None or session.outcome.pending:
            return self.changed.emit()
        if session.fit is None or feature is None or feature.role == "off":
            return self.end()
        others = [replace(f, role="off") if f is feature else f for f in session.control]
        work = replace(session.work, control=replace(session.control, features=others))
        self.solver.request(*session.solving(work))

    def _take(self, outcome: Outcome) -> None:
        is_current = outcome.fit is None or len(outcome.fit.control) == len(self.session.control)
        self.without = outcome if is_current else Outcome(pending=True)
        self.changed.emit()
