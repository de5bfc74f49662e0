"""FlatGeobuf to FlatGeobuf. Each feature's bytes are kept, with new coordinates among them."""

from __future__ import annotations

import struct
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ....types import Array
from ..direct import NeedsOgrError
from ..runs import Runs, as_complex, as_pairs, extent_of, spread, view, with_gaps
from ..shapes import BATCH, Moved
from .rewrite import Batch

#: The slots of the header, and those of a geometry.
_ENVELOPE, _KIND, _HAS_Z, _HAS_M, _COLUMNS, _COUNT, _NODE_SIZE = 1, 2, 3, 4, 7, 8, 9
_ENDS, _XY, _Z, _M, _TYPE, _PARTS = 0, 1, 2, 3, 6, 7
_POINT, _LINE, _POLYGON, _LINES, _POLYGONS = 1, 2, 3, 5, 6
#: How many bytes are read ahead.
_BLOCK = 2**20


class _Buffer:
    """Reads many of FlatBuffers' tables at once. The place 0 stands for what is absent."""

    def __init__(self, content: Any) -> None:
        self.bytes, self.shorts, self.words = (view(content, kind) for kind in ("u1", "<u2", "<i4"))

    def field(self, tables: Any, slot: int) -> Array:
        layout = tables - self.words[tables]
        is_listed = 4 + 2 * slot < self.shorts[layout]
        offset = np.where(is_listed, self.shorts[layout + (4 + 2 * slot) * is_listed], 0)
        return np.where(offset > 0, tables + offset, 0)

    def follow(self, places: Array) -> Array:
        return np.where(places > 0, places + self.words[places], 0)

    def vector(self, tables: Any, slot: int) -> tuple[Array, Array]:
        """Where its items start, and how many there are."""
        at = self.follow(self.field(tables, slot))
        return at + 4, np.where(at > 0, self.words[at], 0).astype(int)

    def byte(self, tables: Any, slot: int) -> Array:
        return np.where((at := self.field(tables, slot)) > 0, self.bytes[at], 0)


class _Features(NamedTuple):
    content: bytes
    starts: Array
    #: For each geometry that has coordinates: its feature, its table, and its number of runs.
    owners: Array
    tables: Array
    runs: Array


def _header_of(path: Path) -> tuple[bytearray, _Buffer, Array]:
    with open(path, "rb") as stream:
        content = bytearray(stream.read(12))
        content += stream.read(struct.unpack("<I", content[8:])[0])
    buffer = _Buffer(content)
    return content, buffer, buffer.follow(np.array([12]))


class FlatGeobuf:
    """The output needs one feature, so that its header has a count and an extent to correct."""

    def __init__(self, files: list[str], output: Path, features: int) -> None:
        self.source, self.output, self.features = Path(files[0]), output, features
        if not self.source.is_file():
            raise NeedsOgrError
        (content, old, table), (self.header, new, own) = _header_of(self.source), _header_of(output)
        self.kind = int(old.byte(table, _KIND)[0])
        columns = [
            b.byte(b.follow(spread(*b.vector(t, _COLUMNS), 4)), 1).tolist()
            for b, t in ((old, table), (new, own))
        ]
        self.count_at, (self.extent_at, corners) = (
            new.field(own, _COUNT),
            new.vector(own, _ENVELOPE),
        )
        is_flat = not (old.byte(table, _HAS_Z) or old.byte(table, _HAS_M))
        is_alike = columns[0] == columns[1] and self.kind == new.byte(own, _KIND)
        if not (is_flat and is_alike and self.count_at and corners == 4):
            raise NeedsOgrError
        node = int(old.shorts[at][0]) if (at := old.field(table, _NODE_SIZE)) else 16
        self.start = len(content) + (
            40 * _nodes(features, node) if node and old.field(table, _COUNT) else 0
        )

    def batches(self) -> Iterator[Batch]:
        size_at, content = struct.Struct("<I").unpack_from, b""
        with open(self.source, "rb") as stream:
            stream.seek(self.start)
            for first in range(0, self.features, BATCH):
                starts, at = [], 0
                for _ in range(min(BATCH, self.features - first)):
                    if at + 4 > len(content):
                        content += stream.read(at + _BLOCK - len(content))
                    starts.append(at)
                    at += size_at(content, at)[0] + 4
                content += stream.read(max(at - len(content), 0))
                if len(content) < at:
                    raise NeedsOgrError
                yield self._runs(content[:at], np.array(starts))
                content = content[at:]
            if content or stream.read(1):
                raise NeedsOgrError

    def _runs(self, content: bytes, starts: Array) -> Batch:
        buffer = _Buffer(content)
        shapes = buffer.follow(buffer.field(buffer.follow(starts + 4), 0))
        rows = np.flatnonzero(shapes)
        shapes = shapes[rows]
        kinds = np.full(len(rows), self.kind) if self.kind else buffer.byte(shapes, _TYPE)
        first, parts = buffer.vector(shapes, _PARTS)
        if (
            not np.isin(kinds, (_POINT, _LINE, _POLYGON, _LINES, _POLYGONS)).all()
            or ((parts > 0) != (kinds == _POLYGONS)).any()
        ):
            raise NeedsOgrError
        each = parts.clip(1)
        tables = np.where(
            np.repeat(parts > 0, each), buffer.follow(spread(first, each, 4)), shapes.repeat(each)
        )
        if buffer.field(tables, _Z).any() or buffer.field(tables, _M).any():
            raise NeedsOgrError
        (xy, numbers), (ends, listed) = buffer.vector(tables, _XY), buffer.vector(tables, _ENDS)
        points, runs = numbers // 2, listed.clip(1)
        if 16 * points.sum() > len(content):
            raise NeedsOgrError
        limits = np.where(
            np.repeat(listed > 0, runs), buffer.words[spread(ends, runs, 4)], points.repeat(runs)
        )
        counts = np.diff(limits + np.repeat(np.cumsum(points) - points, runs), prepend=0)
        if counts.sum() != points.sum() or (counts < 1).any():
            raise NeedsOgrError
        is_first = spread(0 * runs, runs, 1) == 0
        signs = np.isin(kinds, (_POLYGON, _POLYGONS)).repeat(each).repeat(runs) * np.where(
            is_first, 1, -1
        )
        places, owners = view(content, "<c16")[spread(xy, points, 16)], rows.repeat(each)
        return Batch(
            Runs(as_pairs(places), counts, owners.repeat(runs), signs, len(starts)),
            _Features(content, starts, owners, tables, runs),
        )

    def write(self, moved: Iterator[tuple[Batch, Moved]]) -> None:
        boxes = []
        with open(self.output, "wb") as stream:
            stream.write(self.header)
            for batch, result in moved:
                stream.write(_with_coordinates(batch.rest, result.runs))
                boxes.append(result.boxes)
            if (extent := extent_of(boxes)) is None:
                raise NeedsOgrError
            struct.pack_into("<4d", self.header, self.extent_at[0], *extent)
            struct.pack_into("<Q", self.header, self.count_at[0], self.features)
            stream.seek(0)
            stream.write(self.header)


def _nodes(features: int, size: int) -> int:
    """How many nodes the packed index has."""
    total = level = features
    while True:
        level = -(-level // max(size, 2))
        total += level
        if level <= 1:
            return total


def _with_coordinates(batch: _Features, moved: Runs) -> bytearray:
    """A vector that has grown moves to its feature's end, and zeros take its old place."""
    old, run_starts = _Buffer(batch.content), np.cumsum(batch.runs) - batch.runs
    (xy, numbers), (ends, listed) = old.vector(batch.tables, _XY), old.vector(batch.tables, _ENDS)
    points = np.add.reduceat(moved.counts, run_starts) if len(run_starts) else run_starts
    has_grown, sizes = 2 * points != numbers, np.diff(batch.starts, append=len(batch.content))
    # Doubles lie on multiples of 8 within their feature, as the old ones do.
    room = (16 + 16 * points) * has_grown
    added = np.bincount(batch.owners, room, len(sizes)).astype(int)
    shift = np.cumsum(added) - added
    content = with_gaps(batch.content, (batch.starts + sizes)[added > 0], added[added > 0])
    words, places, by = view(content, "<i4"), view(content, "<c16"), shift[batch.owners]
    words[batch.starts + shift] = sizes + added - 4
    places[spread((xy + by)[has_grown], numbers[has_grown] // 2, 16)] = 0
    start = (batch.starts + sizes)[batch.owners] + np.cumsum(room) - room + 4
    at = np.where(has_grown, start + (xy + by - start) % 8, xy + by)
    field = old.field(batch.tables, _XY) + by
    words[field], words[at - 4] = at - 4 - field, 2 * points
    places[spread(at, points, 16)] = as_complex(moved.xy)
    limits = np.cumsum(moved.counts) - np.repeat(np.cumsum(points) - points, batch.runs)
    words[spread(ends + by, listed, 4)] = limits[np.repeat(listed > 0, batch.runs)]
    return content
