"""Read a shapefile or a GeoJSON in batches, move them, and hand them back to be written."""

from __future__ import annotations

import struct
from collections import deque
from collections.abc import Iterator
from typing import Any, NamedTuple, Protocol

from ....types import Progress
from ..replay import Replay
from ..runs import Runs
from ..shapes import GeometryWarper, Moved
from . import NeedsOgrError

#: A file of up to so many vertices is read once and held. A larger one is read twice.
HELD = 1_500_000


class Batch(NamedTuple):
    """Some features of a file, and whatever else its format needs to write them again."""

    runs: Runs
    rest: Any


class Format(Protocol):
    def batches(self) -> Iterator[Batch]: ...

    def write(self, moved: Iterator[tuple[Batch, Moved]]) -> None: ...


def rewrite(file: Format, warper: GeometryWarper, report: Progress) -> None:
    """Write a file's features with moved geometries. ``report`` is told the rows done."""
    batches = Replay(file.batches, lambda batch: len(batch.runs.xy), HELD)
    # The warper reads ahead, and gives its results in order.
    being_moved: deque[Batch] = deque()

    def geometries() -> Iterator[Runs]:
        for batch in batches:
            report(0)
            yield batch.runs

    def with_feature_ids() -> Iterator[tuple[range, Runs]]:
        first = 0
        for batch in batches:
            being_moved.append(batch)
            yield range(first, first + batch.runs.size), batch.runs
            first += batch.runs.size

    def moved() -> Iterator[tuple[Batch, Moved]]:
        for _, result in warper.move_all(with_feature_ids()):
            report(warper.count)
            yield being_moved.popleft(), result

    try:
        warper.survey(geometries())
        file.write(moved())
    except (LookupError, ValueError, TypeError, AttributeError, struct.error):
        raise NeedsOgrError from None
