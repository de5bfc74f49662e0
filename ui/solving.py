"""Refit after every edit, without ever freezing the interface."""

from __future__ import annotations

from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, Callable

from qgis.PyQt.QtCore import QObject, QTimer, pyqtSignal

from ..core.control import ControlSet
from ..core.errors import TielineError, UnsolvableError
from ..core.fit import Fit
from ..core.fitting import fit
from ..core.options import LOCAL_OPTIONS, ORIENTATIONS, TRENDS
from .scenes import SCENE_OPTIONS, orient_scene

#: Work that takes longer than this many seconds finishes in the background.
PATIENCE = 0.25


@dataclass(frozen=True)
class Outcome:
    """The fit of the chosen model, or the reason why there is none."""

    fit: Fit | None = None
    problem: TielineError | None = None
    pending: bool = False
    #: With too little control for the chosen model, the richest simpler one that solves.
    fallback: Fit | None = None

    @property
    def best(self) -> Fit | None:
        return self.fit or self.fallback


def solve(control: ControlSet, model: str, options: dict[str, Any]) -> Outcome:
    if not len(control):
        return Outcome()
    if model in ORIENTATIONS:
        try:
            return Outcome(orient_scene(control, model, options))
        except TielineError as problem:
            return Outcome(problem=problem)
    # The panel remembers every model's options, and each model gets only its own.
    local = {name for names in LOCAL_OPTIONS.values() for name in names} | {*SCENE_OPTIONS, "image"}
    own = {name: options[name] for name in LOCAL_OPTIONS.get(model, ())}
    options = {name: value for name, value in options.items() if name not in local}
    try:
        return Outcome(fit(control, model, **options, **own))
    except UnsolvableError as problem:
        for simpler in reversed(TRENDS[: TRENDS.index(model) if model in TRENDS else 4]):
            with suppress(TielineError):
                return Outcome(problem=problem, fallback=fit(control, simpler, **options))
        return Outcome(problem=problem)
    except TielineError as problem:
        return Outcome(problem=problem)


class Background(QObject):
    """Delivers the result of the latest request only, and ``interim`` while that takes long."""

    finished = pyqtSignal(object)

    def __init__(self, parent: QObject, interim: object) -> None:
        super().__init__(parent)
        self._pool, self._interim = ThreadPoolExecutor(1), interim
        self._latest: Future[Any] | None = None
        self._timer = QTimer(self, interval=40, timeout=self._collect)

    def request(self, function: Callable[..., Any], *arguments: Any) -> None:
        busy = self._latest is not None and not self._latest.cancel() and not self._latest.done()
        self._latest = self._pool.submit(function, *arguments)
        if not wait([self._latest], 0 if busy else PATIENCE).done:
            self.finished.emit(self._interim)
        self._timer.start()
        self._collect()

    def _collect(self) -> None:
        if self._latest is not None and self._latest.done():
            self._timer.stop()
            done, self._latest = self._latest, None
            self.finished.emit(done.result())

    def shut_down(self) -> None:
        self._timer.stop()
        self._pool.shutdown(wait=False, cancel_futures=True)
