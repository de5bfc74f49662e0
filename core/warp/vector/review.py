"""What became of each boundary in an alignment, and the places that a person should look at."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...cadastre.alignment.graph import directions_of, lie_on
from ...cadastre.alignment.reach import to_parallel
from ...cadastre.conflation.network import SAME_PLACE, least_of_each, near_segments
from ...control import lengths
from ...gdal_access import wkb_of
from ...geometry import distance_to_segments, in_pieces
from ...types import Array
from .alignment import Alignment
from .patches import Patch
from .seams import part_near
from .wkb import Geometries

#: A side is doubtful if it snapped further than this share of the reach from where its neighbours'
#: shift puts it; or if it stayed free within so many reaches of a line that nothing else took.
_FAR, _NEAR = 0.5, 1.5
#: It must do so for this share of its length.
_MOST_OF_IT = 0.7
#: A free edge is compared with those lines in so many pieces.
_PIECES = 3


class Doubt(NamedTuple):
    """A side that went ``far``, stayed ``near`` a line or was ``taken-back``; or an overlap of two
    sheets that was ``cut`` or ``left``."""

    reason: str
    #: In metres, how far the side moved or would move; and the area in m² that is at stake.
    distance: float
    area: float
    segments: Array
    #: The side's id; or the overlap's feature, counted through all the sheets.
    side: str = ""
    feature: int = -1


class Edges(NamedTuple):
    """The edges (e, 2, 2) of one aligned sheet."""

    segments: Array
    #: Whether each lies on the ``reference``, on a ``seam``, or is ``free``.
    statuses: Array
    #: The side that it came from, or −1; and its length, once for each feature that has it.
    side: Array
    lengths: Array


@dataclass(frozen=True, eq=False)
class Review:
    alignment: Alignment

    @cached_property
    def edges(self) -> list[Edges]:
        return [self._edges_of(number) for number in range(len(self.alignment.after))]

    def share_on(self, status: str) -> float:
        """The share of the features' outlines, by length, that has this status."""
        own = sum(edges.lengths[edges.statuses == status].sum() for edges in self.edges)
        return float(own / sum(edges.lengths.sum() for edges in self.edges))

    @cached_property
    def doubts(self) -> list[Doubt]:
        """Those with the largest area at stake come first."""
        found = [_of_patch(patch) for patch in self.alignment.patches if patch.is_doubtful]
        for number, reach in enumerate(self.alignment.reaches):
            if reach:
                found += self._far(number, reach)
            if reach := reach or self.alignment.seam_reach:
                found += self._near(number, reach)
        return sorted(found, key=lambda doubt: -doubt.area)

    def _edges_of(self, number: int) -> Edges:
        result = self.alignment
        own, paths = result.after[number], result.paths[number]
        others = part_near(own, [sheet for sheet in result.after if sheet is not own], 0)
        ends, nothing = own.whole.segments, np.empty((0, 2, 2))
        is_on = [
            lie_on(ends, self._reference),
            lie_on(ends, others.border.segments if others else nothing),
        ]
        uses = np.bincount(own.network.edge_of_step, minlength=len(ends))
        # The paths are those to the reference. Only the closing of seams has moved them since.
        path = _nearest(ends.mean(axis=1), paths.segments, result.seam_reach or SAME_PLACE)
        side = np.where(path < 0, -1, result.sheets[number].sides.of_edge[paths.edge[path]])
        statuses = np.select(is_on, ["reference", "seam"], "free")
        return Edges(ends, statuses, side, uses * lengths(ends))

    def _far(self, number: int, reach: float) -> list[Doubt]:
        paths, sides = self.alignment.paths[number], self.alignment.sheets[number].sides
        is_on = lie_on(paths.segments, self._reference)
        strains = np.where(is_on, paths.strains, np.inf)
        found = self._sides("far", number, paths.segments, sides.of_edge[paths.edge], strains)
        return [doubt for doubt in found if doubt.distance > _FAR * reach and doubt.area > reach**2]

    def _near(self, number: int, reach: float) -> list[Doubt]:
        edges = self.edges[number]
        pieces, owner = in_pieces(edges.segments, np.where(edges.statuses == "free", _PIECES, 1))
        is_free, distances = edges.statuses[owner] == "free", np.full(len(pieces), np.inf)
        middles, ways = pieces[is_free].mean(axis=1), directions_of(pieces[is_free])
        distances[is_free] = to_parallel(middles, ways, self._open_to(number), _NEAR * reach)
        rows = edges.side[owner] >= 0
        found = self._sides("near", number, pieces[rows], edges.side[owner[rows]], distances[rows])

        paths, sides = self.alignment.paths[number], self.alignment.sheets[number].sides
        path = _nearest(self.alignment.undone, paths.segments, reach)
        taken_back = set(sides.ids[sides.of_edge[paths.edge[path[path >= 0]]]])
        return [
            doubt._replace(reason="taken-back") if doubt.side in taken_back else doubt
            for doubt in found
            if doubt.area > reach**2
        ]

    def _sides(
        self, reason: str, number: int, segments: Array, side: Array, distances: Array
    ) -> list[Doubt]:
        """The sides of a sheet most of whose segments (m, 2, 2) have a finite distance (m,)."""
        sheet, own = self.alignment.sheets[number], lengths(segments)
        sides = sheet.sides
        is_met, count = np.isfinite(distances), len(sides.ids)
        met = np.bincount(side[is_met], own[is_met], count)
        areas = np.bincount(side[is_met], own[is_met] * distances[is_met], count)
        is_doubtful = met > _MOST_OF_IT * np.bincount(side, own, count)
        is_doubtful[sides.of_edge[sheet.is_off | sheet.is_on]] = False  # The user has decided.
        rows = np.flatnonzero(is_doubtful)
        order = np.argsort(side, kind="stable")
        starts = np.searchsorted(side[order], np.arange(count + 1))
        ordered = segments[order]
        return [
            Doubt(reason, areas[row] / met[row], areas[row], ordered[start:end], sides.ids[row])
            for row, start, end in zip(rows, starts[rows], starts[rows + 1])
        ]

    @property
    def _reference(self) -> Array:
        reference = self.alignment.reference
        return reference.segments if reference else np.empty((0, 2, 2))

    def _open_to(self, number: int) -> Array:
        """The lines (m, 2, 2) that a sheet could still snap to, and that it does not lie on."""
        result, lines = self.alignment, []
        if result.reaches[number]:
            lines.append(self._reference)
        # Of two equal sheets, only the later one counts, so that an open seam is listed once.
        rank = result.sheets[number].is_better, -number
        for other, sheet in enumerate(result.sheets):
            if (sheet.is_better, -other) > rank:
                edges, border = self.edges[other], result.after[other].border
                lines.append(edges.segments[border.is_used & (edges.statuses == "free")])
        segments = np.vstack([np.empty((0, 2, 2)), *lines])
        return segments[~lie_on(segments, self.edges[number].segments)]


def _nearest(places: Array, segments: Array, reach: float) -> Array:
    """For each place (n, 2), the nearest of the segments (m, 2, 2) within the reach, or −1."""
    place, segment = near_segments(places, segments, reach)
    rows = least_of_each(place, distance_to_segments(places[place], segments[segment]))
    found = np.full(len(places), -1)
    found[place[rows]] = segment[rows]
    return found


def _of_patch(patch: Patch) -> Doubt:
    rings = Geometries([wkb_of(patch.shape)])
    starts = np.flatnonzero(rings.joined)
    outline = np.stack([rings.xy[starts], rings.xy[starts + 1]], axis=1)
    reason = "left" if patch.kind == "left" else "cut"
    return Doubt(reason, np.nan, patch.shape.GetArea(), outline, feature=patch.feature)
