"""Shapefile to shapefile. The table of attributes is copied as it is."""

from __future__ import annotations

import shutil
import struct
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from ..direct import NeedsOgrError
from ..shapes import BATCH, Moved
from .runs import Runs, spread, view

_LINES, _POLYGONS = 3, 5


class Shapefile:
    def __init__(self, files: list[str], output: Path, features: int) -> None:
        self.files, self.output = {Path(file).suffix.lower(): Path(file) for file in files}, output
        if not all(self.files.get(ending, Path()).is_file() for ending in (".shp", ".shx", ".dbf")):
            raise NeedsOgrError
        index = self.files[".shx"].read_bytes()
        self.header, self.kind = bytearray(index[:100]), index[32]
        self.records = 2 * np.frombuffer(index, ">u4", (len(index) - 100) // 8 * 2, 100).reshape(
            -1, 2
        ).astype(int)
        with open(self.files[".dbf"], "rb") as table:
            rows, start, width = struct.unpack("<IHH", table.read(12)[4:])
        if self.kind not in (_LINES, _POLYGONS) or not features == rows == len(self.records):
            raise NeedsOgrError
        if self.files[".dbf"].stat().st_size < start + rows * width:
            raise NeedsOgrError

    def batches(self) -> Iterator[tuple[Runs, Any]]:
        with open(self.files[".shp"], "rb") as stream:
            for first in range(0, len(self.records), BATCH):
                starts, sizes = self.records[first : first + BATCH].T
                stream.seek(low := starts.min())
                yield (
                    self._runs(stream.read((starts + sizes).max() + 8 - low), starts - low, sizes),
                    first,
                )

    def _runs(self, content: bytes, starts: Any, sizes: Any) -> Runs:
        words = view(content, "<u4")
        rows = np.flatnonzero(words[starts + 8])
        at = starts[rows]
        parts, points = words[at + 44].astype(int), words[at + 48].astype(int)
        if (
            (words[at + 8] != self.kind).any()
            or (44 + 4 * parts + 16 * points > sizes[rows]).any()
            or not parts.all()
        ):
            raise NeedsOgrError
        firsts = words[spread(at + 52, parts, 4)] + np.repeat(np.cumsum(points) - points, parts)
        places, counts = (
            view(content, "<c16")[spread(at + 52 + 4 * parts, points, 16)],
            np.diff(firsts, append=points.sum()),
        )
        signs = np.full(len(counts), int(self.kind == _POLYGONS))
        if self.kind == _POLYGONS and (parts > 1).any():
            # A hole runs anticlockwise.
            arms = places - np.repeat(places[firsts], counts)
            signs[np.add.reduceat((arms.conj() * np.roll(arms, -1)).imag, firsts) > 0] = -1
        return Runs(places.tobytes(), counts, rows.repeat(parts), signs, len(starts))

    def write(self, moved: Iterator[tuple[Runs, Any, Moved]]) -> None:
        sizes, boxes = [np.empty(0, int)], [np.empty((0, 4))]
        with open(self.output, "wb") as stream:
            stream.write(self.header)
            for runs, first, result in moved:
                content, own = self._records(runs, first, result)
                stream.write(content)
                sizes.append(own)
                boxes.append(result.boxes[~np.isnan(result.boxes[:, 0])])
            length, box, size = stream.tell(), np.vstack(boxes), np.concatenate(sizes)
            if not len(box) or length >= 2**31:
                raise NeedsOgrError
            struct.pack_into(
                "<4d", self.header, 36, *box[:, ::2].min(axis=0), *box[:, 1::2].max(axis=0)
            )
            stream.seek(0)
            stream.write(self._header(length))
        index = np.column_stack([100 + np.cumsum(size) - size, size - 8]) // 2
        self.output.with_suffix(".shx").write_bytes(
            self._header(100 + 8 * len(size)) + index.astype(">u4").tobytes()
        )
        self.output.with_suffix(".cpg").unlink(missing_ok=True)
        for ending in {".dbf", ".cpg"} & set(self.files):
            shutil.copyfile(self.files[ending], self.output.with_suffix(ending))

    def _header(self, length: int) -> bytes:
        return bytes(self.header[:24] + struct.pack(">I", length // 2) + self.header[28:])

    def _records(self, runs: Runs, first: int, moved: Moved) -> tuple[bytearray, Any]:
        parts = np.bincount(runs.owners, minlength=runs.features)
        points = np.bincount(runs.owners, moved.counts, runs.features).astype(int)
        sizes = np.where(parts > 0, 52 + 4 * parts + 16 * points, 12)
        starts, content, rows = (
            np.cumsum(sizes) - sizes,
            bytearray(int(sizes.sum()) + 16),
            parts > 0,
        )
        big, words, at = view(content, ">u4"), view(content, "<u4"), starts[rows]
        big[starts], big[starts + 4] = first + 1 + np.arange(runs.features), (sizes - 8) // 2
        words[at + 8], words[at + 44], words[at + 48] = self.kind, parts[rows], points[rows]
        view(content, "<f8")[at[:, None] + (12, 28, 20, 36)] = moved.boxes[rows]
        words[spread(starts + 52, parts, 4)] = (
            np.cumsum(moved.counts) - moved.counts - (np.cumsum(points) - points)[runs.owners]
        )
        view(content, "<c16")[spread(starts + 52 + 4 * parts, points, 16)] = np.ascontiguousarray(
            moved.xy
        ).view(complex)[:, 0]
        return content[:-16], sizes
