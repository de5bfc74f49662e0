"""What the formats share: lines and rings as arrays, and their way through the warper."""

from __future__ import annotations

import struct
from collections import deque
from collections.abc import Iterator
from typing import Any, NamedTuple, Protocol

import numpy as np

from ....types import Array, Progress
from ..direct import NeedsOgrError
from ..shapes import GeometryWarper, Moved

_HEAD = struct.Struct("<BII")


class Runs(NamedTuple):
    """The lines or rings of some features, in order."""

    #: Their x and y, as little-endian doubles.
    coordinates: bytes
    #: For each run: its vertices, its feature, and 0 for a line, 1 for a ring or −1 for a hole.
    counts: Array
    owners: Array
    signs: Array
    features: int

    def blobs(self) -> list[bytes]:
        """Each feature as WKB."""
        if (self.counts < 2).any():
            raise NeedsOgrError
        ends, sizes = (16 * np.cumsum(self.counts)).tolist(), self.counts.astype("<u4").tobytes()
        runs = [
            sizes[4 * i : 4 * i + 4] + self.coordinates[a:b]
            for i, (a, b) in enumerate(zip([0, *ends], ends))
        ]
        limits, signs = (
            np.searchsorted(self.owners, np.arange(self.features + 1)).tolist(),
            self.signs.tolist(),
        )
        lone = {0: b"\1\2\0\0\0", 1: _HEAD.pack(1, 3, 1), -1: _HEAD.pack(1, 3, 1)}
        return [
            lone[signs[a]] + runs[a] if b - a == 1 else _of_many(runs[a:b], signs[a:b])
            for a, b in zip(limits, limits[1:])
        ]


def _of_many(runs: list[bytes], signs: list[int]) -> bytes:
    if not runs:
        return b""
    if not signs[0]:
        return _HEAD.pack(1, 5, len(runs)) + b"".join(b"\1\2\0\0\0" + run for run in runs)
    starts = [at for at, sign in enumerate(signs) if sign > 0 or not at]
    polygons = (
        _HEAD.pack(1, 3, b - a) + b"".join(runs[a:b])
        for a, b in zip(starts, [*starts[1:], len(runs)])
    )
    return _HEAD.pack(1, 6, len(starts)) + b"".join(polygons)


class Format(Protocol):
    """It is made from the input, and from an output to which OGR has given its header."""

    def batches(self) -> Iterator[tuple[Runs, Any]]:
        """The runs of some features, and whatever is needed to write those."""

    def write(self, moved: Iterator[tuple[Runs, Any, Moved]]) -> None: ...


def rewrite(file: Format, warper: GeometryWarper, report: Progress) -> None:
    """``report`` is told the rows done."""
    waiting = deque[tuple[Runs, Any]]()

    def places() -> Iterator[Array]:
        for runs, _ in file.batches():
            report(0)
            yield np.frombuffer(runs.coordinates, "<f8").reshape(-1, 2)

    def batches() -> Iterator[tuple[range, list[bytes]]]:
        start = 0
        for batch in file.batches():
            waiting.append(batch)
            yield range(start, start := start + batch[0].features), batch[0].blobs()

    def moved() -> Iterator[tuple[Runs, Any, Moved]]:
        for _, result in warper.move_all(batches()):
            report(warper.count)
            yield (*waiting.popleft(), result)

    try:
        warper.survey_places(places())
        file.write(moved())
    except (LookupError, ValueError, TypeError, AttributeError, struct.error):
        # OGR reads a damaged or an unusual file, or says what is wrong with it.
        raise NeedsOgrError from None


def view(content: Any, kind: str) -> Array:
    """The number of that kind that starts at each byte, since records are not aligned."""
    return np.ndarray(len(content) - np.dtype(kind).itemsize + 1, kind, content, strides=(1,))


def spread(starts: Array, counts: Array, step: int) -> Array:
    """The place of each item of some vectors, whose items are ``step`` bytes long."""
    return np.repeat(starts - step * (np.cumsum(counts) - counts), counts) + step * np.arange(
        counts.sum()
    )
