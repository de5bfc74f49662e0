"""GeoJSON to GeoJSON. The properties and any foreign members are handed on as they are."""

from __future__ import annotations

import json
from array import array
from collections.abc import Iterator
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np

from ..direct import NeedsOgrError
from ..runs import Runs
from ..shapes import BATCH, Moved
from .rewrite import Batch

#: The file is held in memory, where it takes about eight times these bytes.
LARGEST = 200e6
_SIGNS = {"Point": 0, "LineString": 0, "Polygon": 1}


class GeoJson:
    def __init__(self, files: list[str], output: Path, features: int) -> None:
        source, self.output = Path(files[0]), output
        if not source.is_file() or source.stat().st_size > LARGEST:
            raise NeedsOgrError
        try:
            document = json.loads(source.read_bytes())
            own = {
                name: value
                for name, value in document.items()
                if name not in ("crs", "bbox", "xy_coordinate_resolution")
            }
            self.head, self.features = own | json.loads(output.read_bytes()), document["features"]
            del self.head["features"]
            self._batches = [
                _runs(self.features[at : at + BATCH]) for at in range(0, len(self.features), BATCH)
            ]
        except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
            raise NeedsOgrError from None
        if len(self.features) != features:
            raise NeedsOgrError

    def batches(self) -> Iterator[Batch]:
        return iter(self._batches)

    def write(self, moved: Iterator[tuple[Batch, Moved]]) -> None:
        encode, lead = json.JSONEncoder(ensure_ascii=False, check_circular=False).encode, "\n"
        with open(self.output, "w", encoding="utf-8", newline="") as stream:
            stream.write(encode(self.head)[:-1] + ', "features": [')
            for (_, (features, lines, heights)), result in moved:
                xyz, ends = result.runs.xy, np.cumsum(result.runs.counts).tolist()
                if len(heights):
                    xyz = np.column_stack([xyz, result.path.interpolated(heights)])
                if not np.isfinite(xyz).all():
                    raise NeedsOgrError
                places = xyz.tolist()
                for (line, is_point), start, end in zip(lines, [0, *ends], ends):
                    line[:] = places[start] if is_point else places[start:end]
                stream.write(lead + ",\n".join(map(encode, features)))
                lead = ",\n"
            stream.write("\n]}\n")


def _runs(features: list[Any]) -> Batch:
    lines, owners, signs = [], [], []
    for row, feature in enumerate(features):
        feature.pop("bbox", None)
        if (shape := feature["geometry"]) is None:
            continue
        shape.pop("bbox", None)
        if len(shape) != 2:
            raise NeedsOgrError
        kind = shape["type"].removeprefix("Multi")
        for part in shape["coordinates"] if kind != shape["type"] else [shape["coordinates"]]:
            for number, line in enumerate(part if kind == "Polygon" else [part]):
                lines.append((line, kind == "Point"))
                owners.append(row)
                signs.append(_SIGNS[kind] if not number else -1)
    runs = [[line] if is_point else line for line, is_point in lines]
    places = list(chain.from_iterable(runs))
    widths = set(map(len, places)) or {2}
    if widths not in ({2}, {3}):
        raise NeedsOgrError
    xyz = np.array(array("d", chain.from_iterable(places))).reshape(-1, *widths)
    counts = np.fromiter(map(len, runs), int)
    found = Runs(xyz[:, :2], counts, np.array(owners, int), np.array(signs, int), len(features))
    return Batch(found, (features, lines, xyz[:, 2:].ravel()))
