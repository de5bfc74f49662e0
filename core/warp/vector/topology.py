"""Find what a move of the vertices has spoilt: invalid, distorted and overlapping features."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from ...cadastre.alignment.drawing import Fault
from ...errors import InputError
from ...gdal_access import checked, ogr
from ...geometry import length_of
from ...types import Array
from .audit import Rings, invalid_among
from .overlay import NO_AREA, boxes_that_meet, do_meet, pieces_of, place_in, shared_area, surface_of
from .runs import Runs

#: A polygon or a line that shrinks to less than this share of its size is as good as lost.
_LEAST_SHARE = 1 / 3
#: A polygon that is narrower than the reach is easily pulled onto lines that are not its own. So
#: unless it may change its size, it does not grow or shrink by more than this share.
_MOST_CHANGE = 0.2
#: How GEOS names the place at which a polygon is invalid.
_PLACE = re.compile(r"at or near point (-?[\d.]+(?:e[-+]?\d+)?) (-?[\d.]+(?:e[-+]?\d+)?)")


class Topology:
    """Compares geometries with what they were ``before``, in metres.

    Only polygons of the same one of ``layers`` (features,) must not overlap. No vertex moves
    further than ``reach``.
    """

    def __init__(self, before: Runs, layers: Array, reach: float) -> None:
        self.before, self.sizes = before, _sizes(before)
        self.is_polygon = np.bincount(before.owners, before.signs > 0, before.size) > 0
        self.was_invalid = invalid_among(before, Rings(before).doubtful())
        boxes = np.where(self.is_polygon[:, None], before.boxes(), np.nan)
        pairs = boxes_that_meet(boxes, boxes, 2 * reach)
        first, second = pairs.T
        self.pairs = pairs[(first < second) & (layers[first] == layers[second])]

    def faults(self, now: Runs, changed: Array, may_change_size: Array) -> list[Fault]:
        """What is wrong with the features (k,) that have changed since they were last sound."""
        is_changed, sizes = np.isin(np.arange(now.size), changed), _sizes(now)
        is_distorted = np.abs(sizes - self.sizes) > _MOST_CHANGE * self.sizes
        is_distorted &= self.is_polygon & ~may_change_size
        is_distorted = is_changed & (is_distorted | (sizes < _LEAST_SHARE * self.sizes))
        is_invalid = invalid_among(now, is_changed & ~self.was_invalid & Rings(now).doubtful())
        rows = np.flatnonzero(is_invalid)
        found = [Fault((row,), _flaw_of(blob)) for row, blob in zip(rows, now.polygons(rows))]
        found += [Fault((row,), None) for row in np.flatnonzero(is_distorted & ~is_invalid)]
        # The overlaps of a spoilt feature are looked for once it has been mended.
        is_due = is_changed[self.pairs].any(axis=1)
        is_due &= ~(is_invalid | is_distorted)[self.pairs].any(axis=1)
        pairs, boxes = self.pairs[is_due], now.boxes()
        return found + list(self._overlaps(now, pairs[do_meet(*boxes[pairs.T])]))

    def _overlaps(self, now: Runs, pairs: Array) -> Iterator[Fault]:
        rows = np.unique(pairs)
        shapes = dict(zip(rows.tolist(), map(surface_of, now.polygons(rows))))
        for pair in pairs.tolist():
            shared = pieces_of(shapes[pair[0]].Intersection(shapes[pair[1]]))
            area = sum(piece.GetArea() for piece in shared)
            if area > NO_AREA:
                old = [surface_of(blob) for blob in self.before.polygons(np.array(pair))]
                if area > shared_area(*old) + NO_AREA:
                    yield Fault(tuple(pair), _where_grown(shared, old))


def _sizes(runs: Runs) -> Array:
    """Each polygon's area, and each line's length."""
    at = np.flatnonzero(runs.joined & (runs.signs == 0)[runs.run_of])
    lengths = length_of(runs.xy[at + 1] - runs.xy[at])
    return Rings(runs).areas() + np.bincount(runs.owners[runs.run_of[at]], lengths, runs.size)


def _flaw_of(blob: bytes) -> Array | None:
    with checked(InputError) as messages:
        ogr.CreateGeometryFromWkb(blob).IsValid()
        found = _PLACE.search(" ".join(messages.warnings))
        messages.failures.clear()
    return np.array(found.groups(), float) if found else None


def _where_grown(shared: list[Any], old: list[Any]) -> Array:
    """A place in the largest part of an overlap that the two ``old`` polygons did not both have."""
    new = [part for piece in shared for each in old for part in pieces_of(piece.Difference(each))]
    return place_in(max(new or shared, key=lambda piece: piece.GetArea()))
