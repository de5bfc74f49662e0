"""Go through a file's features more than once, and read it only once if it is small."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Callable, Generic, TypeVar

Item = TypeVar("Item")


@dataclass
class Replay(Generic[Item]):
    """What ``read`` gives. It is held for the next pass if its sizes add up to ``most`` or less."""

    read: Callable[[], Iterable[Item]]
    size_of: Callable[[Item], int]
    most: int
    _held: list[Item] | None = None

    def __iter__(self) -> Iterator[Item]:
        return self._reading() if self._held is None else iter(self._held)

    def _reading(self) -> Iterator[Item]:
        held, size = list[Item](), 0
        for item in self.read():
            held.append(item)
            size += self.size_of(item)
            if size > self.most:
                held.clear()
            yield item
        if size <= self.most:
            self._held = held
