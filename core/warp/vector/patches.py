"""Cut the overlaps and fill the slivers that snapping has left between sheets."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ...cadastre.alignment.drawing import ON_LINE
from ...cadastre.conflation.network import SAME_PLACE, near_segments
from ...fitting.layers import Layer
from ...gdal_access import ogr, wkb_of
from ...geometry import dot, length_of
from ...types import Array
from .audit import invalid_among
from .overlay import NO_AREA, boxes_that_meet, do_meet, is_wider, joined, pieces_of, surface_of
from .snapping import Boundaries
from .wkb import Geometries

#: A polygon keeps at least this share of its area. One that would not is drawn on both sheets.
_LEAST_KEPT = 0.5
#: A hole is part of a seam if each of two sheets has at least this share of its outline.
_LEAST_SIDE = 0.25


class Patch(NamedTuple):
    """An ``overlap`` that was cut, a ``gap`` that was filled, or an overlap that was ``left``."""

    kind: str
    shape: Any
    #: The feature that lost or gained it, counted through all the sheets.
    feature: int
    #: Whether it is wider than the reach, and so more than a misfit.
    is_wide: bool

    @property
    def is_doubtful(self) -> bool:
        return self.is_wide or self.kind == "left"


class Patchwork:
    """The polygons of all the sheets, of which those that are ``is_better`` change last.

    No gap is filled along the segments (m, 2, 2) that are to be ``kept``.
    """

    def __init__(
        self, sheets: Sequence[Boundaries], is_better: Sequence[bool], reach: float, kept: Array
    ) -> None:
        middles = Layer("", "Point", kept.mean(axis=1, keepdims=True), {}).shapes()
        self.kept = list(map(ogr.CreateGeometryFromWkb, middles))
        self.sheet_of = np.repeat(np.arange(len(sheets)), [len(each.blobs) for each in sheets])
        self.is_better, self.reach = np.array(is_better)[self.sheet_of], reach
        self.blobs = [blob for sheet in sheets for blob in sheet.blobs]
        self.boxes = np.vstack([sheet.polygon_boxes for sheet in sheets])
        pairs = boxes_that_meet(self.boxes, self.boxes, reach)
        self.pairs = pairs[self.sheet_of[pairs[:, 0]] < self.sheet_of[pairs[:, 1]]]
        self.patches = list[Patch]()
        self._surfaces: dict[int, Any] = {}

    def mended(self) -> list[Boundaries]:
        """The sheets with no overlap and no sliver between them, but for the patches ``left``."""
        if len(self.pairs):
            self._share_vertices()
            for pair in self.pairs.tolist():
                self._cut(*pair)
            self._share_vertices()
            for gap in self._gaps():
                self._fill(gap)
            self._share_vertices()
        ends = np.cumsum(np.bincount(self.sheet_of)).tolist()
        return [Boundaries(self.blobs[start:end]) for start, end in zip([0, *ends], ends)]

    def _surface(self, row: int) -> Any:
        if row not in self._surfaces:
            self._surfaces[row] = surface_of(self.blobs[row])
        return self._surfaces[row]

    def _replace(self, row: int, pieces: list[Any]) -> None:
        was_single = ogr.CreateGeometryFromWkb(self.blobs[row]).GetGeometryName() == "POLYGON"
        self.blobs[row] = wkb_of(pieces[0] if was_single and len(pieces) == 1 else joined(pieces))
        self._surfaces.pop(row, None)

    def _cut(self, first: int, second: int) -> None:
        shared = _real_pieces(self._surface(first).Intersection(self._surface(second)))
        if not shared:
            return
        choices = [(first, second), (second, first)]
        if self.is_better[first] or not self.is_better[second]:
            choices.reverse()
        kind, loser = "left", choices[0][0]
        for own, other in choices:
            rest = _real_pieces(self._surface(own).Difference(self._surface(other)))
            if joined(rest).GetArea() >= _LEAST_KEPT * self._surface(own).GetArea():
                self._replace(own, rest)
                kind, loser = "overlap", own
                break
        self.patches += [Patch(kind, piece, loser, is_wider(piece, self.reach)) for piece in shared]

    def _gaps(self) -> list[Any]:
        """The narrow holes among the polygons along the seams."""
        along = [p for row in np.unique(self.pairs).tolist() for p in pieces_of(self._surface(row))]
        holes = []
        for piece in pieces_of(joined(along).UnionCascaded()):
            for ring in range(1, piece.GetGeometryCount()):
                holes.append(ogr.Geometry(ogr.wkbPolygon))
                holes[-1].AddGeometry(piece.GetGeometryRef(ring))
        return [
            hole for hole in holes if hole.GetArea() > NO_AREA and not is_wider(hole, self.reach)
        ]

    def _fill(self, gap: Any) -> None:
        """Give a gap to the polygon that has the longest side on it."""
        if any(gap.Distance(middle) < SAME_PLACE for middle in self.kept):
            return
        near = np.flatnonzero(do_meet(self.boxes, np.array([gap.GetEnvelope()]), self.reach))
        surfaces, rim = [self._surface(row) for row in near.tolist()], gap.Buffer(SAME_PLACE, 1)
        if any(_real_pieces(gap.Intersection(surface)) for surface in surfaces):
            return  # The hole holds a small parcel.
        sides = np.array([joined(pieces_of(rim.Intersection(s))).GetArea() for s in surfaces])
        if (np.bincount(self.sheet_of[near], sides) >= _LEAST_SIDE * sides.sum()).sum() < 2:
            return
        for at in np.lexsort((-sides, self.is_better[near])).tolist():
            grown = pieces_of(surfaces[at].Union(gap))
            if sides[at] and len(grown) <= len(pieces_of(surfaces[at])):
                self._replace(near[at], grown)
                self.patches.append(Patch("gap", gap, near[at], False))
                return

    def _share_vertices(self) -> None:
        """Put each vertex that lies on a neighbour's edge into that edge, to leave no hairline."""
        rows = np.unique(self.pairs)
        rows = np.unique(boxes_that_meet(self.boxes, self.boxes[rows])[:, 0]).tolist()
        old = Geometries([self.blobs[row] for row in rows])
        new = Geometries(old.rebuilt(old.vertices().with_more(*_on_edges(old))))
        is_changed = np.array([before != after for before, after in zip(old.blobs, new.blobs)])
        for at in np.flatnonzero(is_changed & ~invalid_among(new, is_changed)).tolist():
            self.blobs[rows[at]] = new.blobs[at]
            self._surfaces.pop(rows[at], None)


def _real_pieces(shape: Any) -> list[Any]:
    return [piece for piece in pieces_of(shape) if piece.GetArea() > NO_AREA]


def _on_edges(own: Geometries) -> tuple[Array, Array, Array]:
    """The vertices that lie within an edge, in the form that ``Vertices.with_more`` takes."""
    places, starts = np.unique(own.xy, axis=0), np.flatnonzero(own.joined)
    place, edge = near_segments(places, np.stack([own.xy[starts], own.xy[starts + 1]], 1), ON_LINE)
    xy, after = places[place], starts[edge]
    back, on = own.xy[after] - xy, own.xy[after + 1] - xy
    rows = np.flatnonzero((np.minimum(length_of(back), length_of(on)) > 0) & (dot(back, on) < 0))
    along = length_of(back[rows]) / length_of((on - back)[rows])
    order = np.lexsort((along, after[rows]))
    return after[rows[order]], along[order], xy[rows[order]]
