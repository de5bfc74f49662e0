"""Work shared among the cores of one process."""

from __future__ import annotations

import os
from collections import deque
from collections.abc import Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Callable, TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")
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
    function: Callable[[Item], Result], items: Iterable[Item], most: int
) -> Iterator[tuple[Item, Result]]:
    """Each item with its result, from up to ``most`` threads, with only a few in memory."""
    workers = min(cores(), most)
    pending: deque[tuple[Item, Future[Result]]] = deque()
    with ThreadPoolExecutor(workers) as pool:
        for item in items:
            pending.append((item, pool.submit(function, item)))
            if len(pending) > 2 * workers + 1:
                item, future = pending.popleft()
                yield item, future.result()
        while pending:
            item, future = pending.popleft()
            yield item, future.result()
