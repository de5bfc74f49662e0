"""Work shared among the cores of one process."""

from __future__ import annotations

import os
import threading
from collections import deque
from collections.abc import Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Callable, TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")
_TICK_SECONDS = 0.2
_SHARE: ContextVar[int] = ContextVar("share", default=0)


def cores() -> int:
    """How many cores this thread's work may use."""
    if share := _SHARE.get():
        return share
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@contextmanager
def using_cores(count: int) -> Iterator[None]:
    """Limit this thread's work, where other jobs run beside it."""
    token = _SHARE.set(count)
    try:
        yield
    finally:
        _SHARE.reset(token)


def map_in_threads(
    function: Callable[[Item], Result],
    items: Iterable[Item],
    most: int,
    tick: Callable[[], object] = bool,
    given_up: threading.Event | None = None,
) -> Iterator[tuple[Item, Result]]:
    """Each item with its result, from up to ``most`` threads, with only a few in memory.

    ``tick`` is called while a result is waited for, and may raise. ``given_up`` is set on any
    failure, so that a slow ``function`` can end early.
    """

    def first_done() -> tuple[Item, Result]:
        item, future = pending.popleft()
        while wait([future], _TICK_SECONDS).not_done:
            tick()
        return item, future.result()

    workers = min(cores(), most)
    pending: deque[tuple[Item, Future[Result]]] = deque()
    with ThreadPoolExecutor(workers) as pool:
        try:
            for item in items:
                pending.append((item, pool.submit(function, item)))
                if len(pending) > 2 * workers + 1:
                    yield first_done()
            while pending:
                yield first_done()
        except BaseException:
            for _, future in pending:
                future.cancel()
            if given_up:
                given_up.set()
            raise
