"""Shapefile to shapefile. The table of attributes is copied as it is.

Names and offsets are those of Esri's Shapefile Technical Description. A whole batch of records is
read or written at once, so most variables here are arrays with an item for each record.
"""

from __future__ import annotations

import mmap
import shutil
import struct
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ....geometry import ranges
from ....types import Array
from ..runs import XY_BYTES, Runs, as_complex, as_pairs, at_each_byte, extent_of
from ..shapes import BATCH, Moved
from . import NeedsOgrError
from .rewrite import Batch

#: The shape types. With Z a type is 10 more, and with only M it is 20 more.
_POINT, _POLYLINE, _POLYGON = 1, 3, 5
#: The size of a file's header and the offsets of its fields, in bytes.
_FILE_HEADER, _FILE_LENGTH, _FILE_TYPE, _FILE_BOX = 100, 24, 32, 36
#: The same within a record. A point has its x and y in the place of the box.
_RECORD_HEADER, _LENGTH, _TYPE, _BOX, _NUM_PARTS, _NUM_POINTS, _PARTS = 8, 4, 8, 12, 44, 48, 52
#: The bytes of the least and the greatest value, which come before an array of Z or of M.
_RANGE = 16


class _Records(NamedTuple):
    """A batch as it is in the file. Null shapes are left out of the arrays."""

    content: bytes
    #: The number of its first record in the file, from 0.
    first: int
    #: Each shape's row in the batch, and its start and size in ``content``.
    rows: Array
    starts: Array
    sizes: Array
    #: Where the shapes' arrays of Z and then of M start; 0 where a shape has none.
    z_and_m: list[Array]


class Shapefile:
    """The ``files`` of a shapefile, of which OGR has counted the ``features``."""

    def __init__(self, files: list[str], output: Path, features: int) -> None:
        self.files, self.output = {Path(file).suffix.lower(): Path(file) for file in files}, output
        if not all(self.files.get(ending, Path()).is_file() for ending in (".shp", ".shx", ".dbf")):
            raise NeedsOgrError
        index = self.files[".shx"].read_bytes()
        self.header, self.type = bytearray(index[:_FILE_HEADER]), index[_FILE_TYPE]
        # The index has two numbers for each record, which count words of two bytes.
        words = np.frombuffer(index, ">u4", (len(index) - _FILE_HEADER) // 8 * 2, _FILE_HEADER)
        self.starts, lengths = 2 * words.reshape(-1, 2).astype(np.int64).T
        self.sizes = _RECORD_HEADER + lengths
        self.flat_type = self.type % 10
        self.has_z = self.type // 10 == 1
        self.has_m = self.type > 10
        is_known = self.flat_type in (_POINT, _POLYLINE, _POLYGON) and self.type < 30
        if not (is_known and features == len(lengths) and _is_whole(self.files[".dbf"], features)):
            raise NeedsOgrError

    def batches(self) -> Iterator[Batch]:
        with open(self.files[".shp"], "rb") as stream:
            for first in range(0, len(self.starts), BATCH):
                starts = self.starts[first : first + BATCH]
                sizes = self.sizes[first : first + BATCH]
                stream.seek(starts.min())
                starts = starts - starts.min()
                content = stream.read((starts + sizes).max())
                types = at_each_byte(content, "<u4")[starts + _TYPE]
                rows = np.flatnonzero(types)
                if len(content) < (starts + sizes).max() or (types[rows] != self.type).any():
                    raise NeedsOgrError
                # A batch of null shapes is padded, to be long enough for every view of it.
                records = _Records(
                    content.ljust(_PARTS), first, rows, starts[rows], sizes[rows], []
                )
                read = self._read_points if self.flat_type == _POINT else self._read_parts
                yield read(records, len(sizes))

    def _read_points(self, records: _Records, size: int) -> Batch:
        if (records.sizes < _BOX + XY_BYTES).any():
            raise NeedsOgrError
        xy = as_pairs(at_each_byte(records.content, "<c16")[records.starts + _BOX])
        rows = records.rows
        return Batch(Runs(xy, np.ones_like(rows), rows, np.zeros_like(rows), size), records)

    def _read_parts(self, records: _Records, size: int) -> Batch:
        words, at = at_each_byte(records.content, "<u4"), records.starts
        parts, points = words[at + _NUM_PARTS].astype(int), words[at + _NUM_POINTS].astype(int)
        xy_at, z_at, array_size = _layout(parts, points)
        # A type with Z must have its Z, but the M are optional.
        if (z_at + self.has_z * array_size > records.sizes).any() or not parts.all():
            raise NeedsOgrError
        for number in range(self.has_z + self.has_m):
            start = z_at + number * array_size
            records.z_and_m.append(np.where(start + array_size <= records.sizes, at + start, 0))
        firsts = words[ranges(at + _PARTS, parts, 4)] + np.repeat(np.cumsum(points) - points, parts)
        places = at_each_byte(records.content, "<c16")[ranges(at + xy_at, points, XY_BYTES)]
        counts = np.diff(firsts, append=len(places))
        if (counts < 2).any() or words[at + _PARTS].any():
            raise NeedsOgrError
        signs = np.full(len(counts), 1 if self.flat_type == _POLYGON else 0)
        among_several = np.flatnonzero(np.repeat(parts > 1, parts) & (signs > 0))
        signs[among_several[_is_hole(places, firsts[among_several], counts[among_several])]] = -1
        runs = Runs(as_pairs(places), counts, records.rows.repeat(parts), signs, size)
        # Without Z and M, nothing more is needed of the bytes, and batches may be held for long.
        return Batch(runs, records if records.z_and_m else records._replace(content=b""))

    def write(self, moved: Iterator[tuple[Batch, Moved]]) -> None:
        each_size, boxes = [np.empty(0, int)], []
        with open(self.output, "wb") as stream:
            stream.write(self.header)
            for batch, result in moved:
                content, sizes = self._new_records(batch, result)
                stream.write(content)
                each_size.append(sizes)
                boxes.append(result.boxes)
            length, extent, sizes = stream.tell(), extent_of(boxes), np.concatenate(each_size)
            if extent is None or length >= 2**31:
                raise NeedsOgrError
            struct.pack_into("<4d", self.header, _FILE_BOX, *extent)
            stream.seek(0)
            stream.write(self._header(length))
        starts = _FILE_HEADER + np.cumsum(sizes) - sizes
        index = (np.column_stack([starts, sizes - _RECORD_HEADER]) // 2).astype(">u4").tobytes()
        self.output.with_suffix(".shx").write_bytes(self._header(_FILE_HEADER + len(index)) + index)
        shutil.copyfile(self.files[".dbf"], self.output.with_suffix(".dbf"))

    def _header(self, length: int) -> bytes:
        struct.pack_into(">I", self.header, _FILE_LENGTH, length // 2)
        return bytes(self.header)

    def _new_records(self, batch: Batch, moved: Moved) -> tuple[memoryview, Array]:
        """The bytes of a moved batch, and the size of each of its records."""
        old, runs = batch.rest, moved.runs
        parts, points = _counts(runs, old.rows)
        _, z_at, array_size = _layout(parts, points)
        new_sizes = z_at + array_size * sum(starts > 0 for starts in old.z_and_m)
        sizes = np.full(runs.size, _BOX)  # A null shape ends after its type.
        sizes[old.rows] = old.sizes if self.flat_type == _POINT else new_sizes
        starts, content = np.cumsum(sizes) - sizes, bytearray(int(sizes.sum()) + XY_BYTES)
        at = starts[old.rows]
        if self.flat_type == _POINT:  # Any Z and M are copied with the rest of the record.
            words = at_each_byte(old.content, "<u4")[ranges(old.starts, old.sizes // 4, 4)]
            at_each_byte(content, "<u4")[ranges(at, old.sizes // 4, 4)] = words
            at_each_byte(content, "<c16")[at + _BOX] = as_complex(runs.xy)
        else:
            self._put_parts(content, at, batch, moved)
        at_each_byte(content, ">u4")[starts] = old.first + 1 + np.arange(runs.size)
        at_each_byte(content, ">u4")[starts + _LENGTH] = (sizes - _RECORD_HEADER) // 2
        return memoryview(content)[:-XY_BYTES], sizes

    def _put_parts(self, content: bytearray, at: Array, batch: Batch, moved: Moved) -> None:
        old, runs = batch.rest, moved.runs
        parts, points = _counts(runs, old.rows)
        xy_at, z_at, array_size = _layout(parts, points)
        words, doubles, pairs = (at_each_byte(content, kind) for kind in ("<u4", "<f8", "<c16"))
        words[at + _TYPE] = self.type
        words[at + _NUM_PARTS] = parts
        words[at + _NUM_POINTS] = points
        doubles[ranges(at + _BOX, np.full(len(at), 4), 8)] = moved.boxes[old.rows][
            :, [0, 2, 1, 3]
        ].ravel()
        first_points = np.repeat(np.cumsum(points) - points, parts)
        words[ranges(at + _PARTS, parts, 4)] = runs.firsts - first_points
        pairs[ranges(at + xy_at, points, XY_BYTES)] = as_complex(runs.xy)
        for number, old_at in enumerate(old.z_and_m):
            new_at, is_there = at + z_at + number * array_size, old_at > 0
            # Values that are interpolated stay within the range that the record states.
            pairs[new_at[is_there]] = at_each_byte(old.content, "<c16")[old_at[is_there]]
            had = _counts(batch.runs, old.rows)[1]
            places = np.where(is_there.repeat(had), ranges(old_at + _RANGE, had, 8), 0)
            values = moved.vertices.interpolated(at_each_byte(old.content, "<f8")[places])
            doubles[ranges(new_at[is_there] + _RANGE, points[is_there], 8)] = values[
                is_there.repeat(points)
            ]


def _layout(parts: Array, points: Array) -> tuple[Array, Array, Array]:
    """Where records have their points and their first array of Z or M, and the size of that."""
    xy_at = _PARTS + 4 * parts
    return xy_at, xy_at + XY_BYTES * points, _RANGE + 8 * points


def _counts(runs: Runs, rows: Array) -> tuple[Array, Array]:
    """The numbers of parts and of points of some geometries."""
    points = np.bincount(runs.owners, runs.counts, runs.size).astype(int)
    return np.bincount(runs.owners, minlength=runs.size)[rows], points[rows]


def _is_hole(places: Array, firsts: Array, counts: Array) -> Array:
    """Which rings of complex ``places`` run anticlockwise, as a shapefile's holes do."""
    arms = places[ranges(firsts, counts)] - np.repeat(places[firsts], counts)
    return np.add.reduceat((arms.conj() * np.roll(arms, -1)).imag, np.cumsum(counts) - counts) > 0


def _is_whole(table: Path, features: int) -> bool:
    """Whether a .dbf has all its rows. An editor may only mark one as deleted, by a star."""
    with open(table, "rb") as stream, mmap.mmap(stream.fileno(), 0, access=mmap.ACCESS_READ) as dbf:
        rows, start, width = struct.unpack_from("<IHH", dbf, 4)
        end = start + rows * width
        return rows == features and len(dbf) >= end and b"*" not in dbf[start : end : width or 1]
