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
from ..shapes import BATCH, Moved
from .runs import Runs

#: The file is held in memory, where it takes about eight times these bytes.
LARGEST = 200e6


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

    def batches(self) -> Iterator[tuple[Runs, Any]]:
        return iter(self._batches)

    def write(self, moved: Iterator[tuple[Runs, Any, Moved]]) -> None:
        encode, lead = json.JSONEncoder(ensure_ascii=False, check_circular=False).encode, "\n"
        with open(self.output, "w", encoding="utf-8", newline="") as stream:
            stream.write(encode(self.head)[:-1] + ', "features": [')
            for _, (features, lines), result in moved:
                if not np.isfinite(result.xy).all():
                    raise NeedsOgrError
                xy, ends = result.xy.tolist(), np.cumsum(result.counts).tolist()
                for line, start, end in zip(lines, [0, *ends], ends):
                    line[:] = xy[start:end]
                stream.write(lead + ",\n".join(map(encode, features)))
                lead = ",\n"
            stream.write("\n]}\n")


def _runs(features: list[Any]) -> tuple[Runs, Any]:
    lines, owners, signs = [], [], []
    for row, feature in enumerate(features):
        feature.pop("bbox", None)
        if (shape := feature["geometry"]) is None:
            continue
        if set(shape) - {"bbox"} != {"type", "coordinates"}:
            raise NeedsOgrError
        shape.pop("bbox", None)
        kind = shape["type"].removeprefix("Multi")
        for part in shape["coordinates"] if kind != shape["type"] else [shape["coordinates"]]:
            own = {"Polygon": part, "LineString": [part]}[kind]
            lines += own
            owners += [row] * len(own)
            signs += [int(kind == "Polygon"), *[-1] * len(own)][: len(own)]
    if set(map(len, chain.from_iterable(lines))) - {2}:
        raise NeedsOgrError
    coordinates = np.asarray(
        array("d", chain.from_iterable(chain.from_iterable(lines))), "<f8"
    ).tobytes()
    return Runs(
        coordinates,
        np.fromiter(map(len, lines), int),
        np.array(owners, int),
        np.array(signs, int),
        len(features),
    ), (features, lines)
