"""Refit after every edit, without ever freezing the interface."""

from __future__ import annotations

from concurrent.futures import Future, ThreadPoolExecutor, wait
from dataclasses import dataclass

from qgis.PyQt.QtCore import QObject, QTimer, pyqtSignal

from ..core.errors import TielineError
from ..core.fit import Fit
from ..core.fitting import fit
from .work import Work

#: A fit that takes longer than this many seconds finishes in the background.
PATIENCE = 0.25


@dataclass(frozen=True)
class Outcome:
    """The fit of the chosen model, or the reason why there is none."""

    fit: Fit | None = None
    problem: TielineError | None = None
    pending: bool = False


def solve(work: Work) -> Outcome:
    if not len(work.control):
        return Outcome()
    try:
        return Outcome(fit(work.control, work.model, **work.fit_options()))
    except TielineError as problem:
        return Outcome(problem=problem)


class Solver(QObject):
    solved = pyqtSignal(object)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._pool = ThreadPoolExecutor(1)
        self._latest: Future[Outcome] | None = None
        self._timer = QTimer(self, interval=40, timeout=self._collect)

    def request(self, work: Work) -> None:
        busy = self._latest is not None and not self._latest.cancel() and not self._latest.done()
        self._latest = self._pool.submit(solve, work)
        if not wait([self._latest], 0 if busy else PATIENCE).done:
            self.solved.emit(Outcome(pending=True))
        self._timer.start()
        self._collect()

    def _collect(self) -> None:
        if self._latest is not None and self._latest.done():
            self._timer.stop()
            finished, self._latest = self._latest, None
            self.solved.emit(finished.result())

    def shut_down(self) -> None:
        self._timer.stop()
        self._pool.shutdown(wait=False, cancel_futures=True)
