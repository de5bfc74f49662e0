"""Shapefile to shapefile. The table of attributes is copied as it is."""

from __future__ import annotations

import mmap
import shutil
import struct
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ....types import Array
from ..direct import NeedsOgrError
from ..runs import Runs, as_complex, as_pairs, extent_of, spread, view
from ..shapes import BATCH, Moved
from .rewrite import Batch

#: The kinds of shape. With Z a kind is 10 more, and with only M it is 20 more.
_POINTS, _LINES, _POLYGONS = 1, 3, 5


class _Records(NamedTuple):
    content: bytes
    #: The number of the first in the file, from 0.
    first: int
    #: Where each record that has a shape starts.
    starts: Array
    #: Where the Z and then the M of those start, with their range; 0 where a record has none.
    tails: list[Array]


class Shapefile:
    def __init__(self, files: list[str], output: Path, features: int) -> None:
        self.files, self.output = {Path(file).suffix.lower(): Path(file) for file in files}, output
        if not all(self.files.get(ending, Path()).is_file() for ending in (".shp", ".shx", ".dbf")):
            raise NeedsOgrError
        index = self.files[".shx"].read_bytes()
        self.header, self.kind = bytearray(index[:100]), index[32]
        words = np.frombuffer(index, ">u4", (len(index) - 100) // 8 * 2, 100)
        #: Each record's place in the file, and the length of what follows its head, in bytes.
        self.records = 2 * words.reshape(-1, 2).astype(np.int64)
        with open(self.files[".dbf"], "rb") as table:
            rows, start, width = struct.unpack("<IHH", table.read(12)[4:])
        is_known = self.kind % 10 in (_POINTS, _LINES, _POLYGONS) and self.kind < 30
        if not is_known or not features == rows == len(self.records):
            raise NeedsOgrError
        if self.files[".dbf"].stat().st_size < start + rows * width:
            raise NeedsOgrError
        if _has_deleted_rows(self.files[".dbf"], start, rows, width):
            raise NeedsOgrError
        self.is_points = self.kind % 10 == _POINTS

    def batches(self) -> Iterator[Batch]:
        with open(self.files[".shp"], "rb") as stream:
            for first in range(0, len(self.records), BATCH):
                starts, sizes = self.records[first : first + BATCH].T
                stream.seek(low := starts.min())
                content = stream.read(wanted := (starts + sizes).max() + 8 - low)
                kinds = view(content, "<u4")[starts - low + 8]
                rows = np.flatnonzero(kinds)
                if len(content) < wanted or (kinds[rows] != self.kind).any():
                    raise NeedsOgrError
                records = _Records(content.ljust(68), first, starts[rows] - low, [])
                read = self._points if self.is_points else self._paths
                runs, is_needed = read(records, rows, sizes), self.is_points or records.tails
                yield Batch(runs, records if is_needed else records._replace(content=b""))

    def _points(self, records: _Records, rows: Array, sizes: Array) -> Runs:
        if (sizes[rows] < 20).any():
            raise NeedsOgrError
        xy = as_pairs(view(records.content, "<c16")[records.starts + 12])
        return Runs(xy, np.ones_like(rows), rows, np.zeros_like(rows), len(sizes))

    def _paths(self, records: _Records, rows: Array, sizes: Array) -> Runs:
        words, at = view(records.content, "<u4"), records.starts
        parts, points = words[at + 44].astype(int), words[at + 48].astype(int)
        flat, tail = 44 + 4 * parts + 16 * points, 16 + 8 * points
        has_z = self.kind // 10 == 1
        if (flat + has_z * tail > sizes[rows]).any() or not parts.all():
            raise NeedsOgrError
        for before in range(has_z + (self.kind > 10)):
            is_there = flat + (before + 1) * tail <= sizes[rows]
            records.tails.append(is_there * (at + 8 + flat + before * tail))
        firsts = words[spread(at + 52, parts, 4)] + np.repeat(np.cumsum(points) - points, parts)
        places = view(records.content, "<c16")[spread(at + 52 + 4 * parts, points, 16)]
        counts = np.diff(firsts, append=len(places))
        if (counts < 2).any() or words[at + 52].any():
            raise NeedsOgrError
        signs = np.full(len(counts), int(self.kind % 10 == _POLYGONS))
        if signs.any() and len(among := np.flatnonzero(np.repeat(parts > 1, parts))):
            # A hole runs anticlockwise.
            own = counts[among]
            arms = places[spread(firsts[among], own)] - np.repeat(places[firsts[among]], own)
            swept = np.add.reduceat((arms.conj() * np.roll(arms, -1)).imag, np.cumsum(own) - own)
            signs[among[swept > 0]] = -1
        return Runs(as_pairs(places), counts, rows.repeat(parts), signs, len(sizes))

    def write(self, moved: Iterator[tuple[Batch, Moved]]) -> None:
        sizes, boxes = [np.empty(0, int)], []
        with open(self.output, "wb") as stream:
            stream.write(self.header)
            for batch, result in moved:
                content, own = self._records(batch.rest, batch.runs, result)
                stream.write(content)
                sizes.append(own)
                boxes.append(result.boxes)
            length, extent, size = stream.tell(), extent_of(boxes), np.concatenate(sizes)
            if extent is None or length >= 2**31:
                raise NeedsOgrError
            struct.pack_into("<4d", self.header, 36, *extent)
            stream.seek(0)
            stream.write(self._header(length))
        index = np.column_stack([100 + np.cumsum(size) - size, size - 8]) // 2
        self.output.with_suffix(".shx").write_bytes(
            self._header(100 + 8 * len(size)) + index.astype(">u4").tobytes()
        )
        shutil.copyfile(self.files[".dbf"], self.output.with_suffix(".dbf"))

    def _header(self, length: int) -> bytes:
        return bytes(self.header[:24] + struct.pack(">I", length // 2) + self.header[28:])

    def _records(self, old: _Records, before: Runs, moved: Moved) -> tuple[memoryview, Array]:
        """The new records, and the length of each."""
        runs = moved.runs
        parts = np.bincount(runs.owners, minlength=runs.size)
        rows, sizes = np.flatnonzero(parts), np.full(runs.size, 12)
        parts, points = parts[rows], np.bincount(runs.owners, runs.counts)[rows].astype(int)
        flat, tail = 52 + 4 * parts + 16 * points, 16 + 8 * points
        sizes[rows] = flat + tail * sum(starts > 0 for starts in old.tails)
        if self.is_points:
            sizes[rows] = 8 + self.records[old.first + rows, 1]
        starts, content = np.cumsum(sizes) - sizes, bytearray(int(sizes.sum()) + 16)
        big, words, at = view(content, ">u4"), view(content, "<u4"), starts[rows]
        doubles, places = view(content, "<f8"), view(content, "<c16")
        if self.is_points:
            kept = view(old.content, "<u4")[spread(old.starts, sizes[rows] // 4, 4)]
            words[spread(at, sizes[rows] // 4, 4)] = kept
            places[at + 12] = as_complex(runs.xy)
        else:
            words[at + 8], words[at + 44], words[at + 48] = self.kind, parts, points
            doubles[at[:, None] + (12, 28, 20, 36)] = moved.boxes[rows]
            firsts = np.repeat(np.cumsum(points) - points, parts)
            words[spread(at + 52, parts, 4)] = runs.firsts - firsts
            places[spread(at + 52 + 4 * parts, points, 16)] = as_complex(runs.xy)
        had = np.bincount(before.owners, before.counts)[rows].astype(int)
        for number, tails in enumerate(old.tails):
            # Values that are interpolated stay within the range that the record states.
            to, is_there = at + flat + number * tail, tails > 0
            places[to[is_there]] = view(old.content, "<c16")[tails[is_there]]
            values = view(old.content, "<f8")[spread(tails + 16, had, 8) * is_there.repeat(had)]
            values = moved.path.interpolated(values)[is_there.repeat(points)]
            doubles[spread(to + 16, points * is_there, 8)] = values
        big[starts], big[starts + 4] = old.first + 1 + np.arange(runs.size), (sizes - 8) // 2
        return memoryview(content)[:-16], sizes


def _has_deleted_rows(table: Path, start: int, rows: int, width: int) -> bool:
    """An editor may only mark a row as deleted, by a star before it."""
    with open(table, "rb") as stream, mmap.mmap(stream.fileno(), 0, access=mmap.ACCESS_READ) as dbf:
        return b"*" in dbf[start : start + rows * width : width or 1]
