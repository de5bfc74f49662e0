"""The way through the warper that the formats share."""

from __future__ import annotations

import struct
from collections import deque
from collections.abc import Iterator
from typing import Any, NamedTuple, Protocol

from ....types import Progress
from ..direct import NeedsOgrError
from ..replay import Replay
from ..runs import Runs
from ..shapes import GeometryWarper, Moved

#: A file of up to so many vertices is read once and held. A larger one is read twice.
HELD = 1_500_000


class Batch(NamedTuple):
    """Some features of a file, and whatever its format needs to write them again."""

    runs: Runs
    rest: Any


class Format(Protocol):
    """It is made from the input, and from an output to which OGR has given its header."""

    def batches(self) -> Iterator[Batch]: ...

    def write(self, moved: Iterator[tuple[Batch, Moved]]) -> None: ...


def rewrite(file: Format, warper: GeometryWarper, report: Progress) -> None:
    """``report`` is told the rows done."""
    batches, waiting = Replay(file.batches, lambda batch: len(batch.runs.xy), HELD), deque[Batch]()

    def surveyed() -> Iterator[Runs]:
        for batch in batches:
            report(0)
            yield batch.runs

    def numbered() -> Iterator[tuple[range, Runs]]:
        start = 0
        for batch in batches:
            waiting.append(batch)
            yield range(start, start := start + batch.runs.size), batch.runs

    def moved() -> Iterator[tuple[Batch, Moved]]:
        for _, result in warper.move_all(numbered()):
            report(warper.count)
            yield waiting.popleft(), result

    try:
        warper.survey(surveyed())
        file.write(moved())
    except (LookupError, ValueError, TypeError, AttributeError, struct.error):
        # OGR reads a damaged or an unusual file, or says what is wrong with it.
        raise NeedsOgrError from None
