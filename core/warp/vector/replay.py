"""Go through a file's features more than once, and read it only once if it is small."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Callable, Generic, TypeVar

Item = TypeVar("Item")


class Replay(Generic[Item]):
    """What ``read`` gives. It is held for the next pass if its sizes stay within ``most``."""

    def __init__(
        self, read: Callable[[], Iterable[Item]], size_of: Callable[[Item], int], most: int
    ) -> None:
        self._read, self._size_of, self._most = read, size_of, most
        self._held: list[Item] | None = None

    def __iter__(self) -> Iterator[Item]:
        return self._reading() if self._held is None else iter(self._held)

    def _reading(self) -> Iterator[Item]:
        held, size = list[Item](), 0
        for item in self._read():
            held.append(item)
            size += self._size_of(item)
            if size > self._most:
                held.clear()
            yield item
        if size <= self._most:
            self._held = held
