"""GeoJSON to GeoJSON. The properties and any foreign members are handed on as they are."""

from __future__ import annotations

import json
from array import array
from collections.abc import Iterator
from itertools import chain, starmap
from pathlib import Path
from typing import Any

import numpy as np

from ..audit import Rings
from ..geojson_text import encode, fill_collection, forget_place
from ..metadata import OWN_MEMBERS
from ..runs import Runs
from ..shapes import BATCH, Moved
from . import NeedsOgrError
from .rewrite import Batch

#: The file is held in memory, where it takes about eight times these bytes.
LARGEST = 200e6
#: The ``Runs.signs`` of each type's first list of positions. Any others are holes.
_SIGNS = {"Point": 0, "LineString": 0, "Polygon": 1}


class GeoJson:
    """A file of which OGR has counted the ``features``. A mirrored fit ``rewinds`` its rings."""

    def __init__(self, files: list[str], output: Path, features: int, rewinds: bool) -> None:
        source, self.output, self.rewinds = Path(files[0]), output, rewinds
        if not source.is_file() or source.stat().st_size > LARGEST:
            raise NeedsOgrError
        try:
            document = json.loads(source.read_bytes())
            self.members = {key: v for key, v in document.items() if key not in OWN_MEMBERS}
            every = document["features"]
            self._batches = [_runs(every[at : at + BATCH]) for at in range(0, len(every), BATCH)]
        except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
            raise NeedsOgrError from None
        if len(every) != features:
            raise NeedsOgrError

    def batches(self) -> Iterator[Batch]:
        return iter(self._batches)

    def write(self, moved: Iterator[tuple[Batch, Moved]]) -> None:
        fill_collection(self.output, self.members, starmap(self._text, moved))

    def _text(self, batch: Batch, moved: Moved) -> str:
        """The features as JSON. Their own lists of coordinates are edited in place for that."""
        features, lines, heights = batch.rest
        xyz, ends = moved.runs.xy, np.cumsum(moved.runs.counts).tolist()
        if len(heights):
            xyz = np.column_stack([xyz, moved.vertices.interpolated(heights)])
        if not np.isfinite(xyz).all():
            raise NeedsOgrError
        places = xyz.tolist()
        for (line, is_point), start, end in zip(lines, [0, *ends], ends):
            line[:] = places[start] if is_point else places[start:end]
        if self.rewinds:
            for run in Rings(moved.runs).backward_runs().tolist():
                lines[run][0].reverse()
        return ",\n".join(map(encode, features))


def _runs(features: list[Any]) -> Batch:
    lines, owners, signs = [], [], []
    for row, feature in enumerate(features):
        forget_place(feature)
        shape = feature["geometry"]
        if shape is None:
            continue
        forget_place(shape)
        if shape.keys() != {"type", "coordinates"}:
            raise NeedsOgrError
        kind = shape["type"].removeprefix("Multi")
        for part in shape["coordinates"] if kind != shape["type"] else [shape["coordinates"]]:
            for number, line in enumerate(part if kind == "Polygon" else [part]):
                lines.append((line, kind == "Point"))
                owners.append(row)
                signs.append(-1 if number else _SIGNS[kind])
    runs = [[line] if is_point else line for line, is_point in lines]
    places = list(chain.from_iterable(runs))
    widths = set(map(len, places)) or {2}
    if widths not in ({2}, {3}):
        raise NeedsOgrError
    xyz = np.array(array("d", chain.from_iterable(places))).reshape(-1, widths.pop())
    counts = np.fromiter(map(len, runs), int)
    found = Runs(xyz[:, :2], counts, np.array(owners, int), np.array(signs, int), len(features))
    return Batch(found, (features, lines, xyz[:, 2:].ravel()))
