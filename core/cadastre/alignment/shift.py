"""The local shift from a layer to its reference, and how unsnapped nodes follow the rest."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_matrix, diags
from scipy.spatial import cKDTree

from ...adjustment.sparse import solve_sparse
from ...geometry import length_of
from ...types import Array
from ..conflation.network import vectors_of
from .graph import Graph

#: A shift fades out over so many reaches, which bends lines by about 1°, and over at least so many
#: metres, which span a few lots. It fades because no shift at all has this weight against the ties.
_FADE, _LEAST_FADE, _NO_SHIFT = 60, 60.0, 0.25
#: Within so many reaches, ties count about equally. Beyond, they count by the inverse square.
_NEAR = 4
#: The shift at a place is a mean of so many ties.
_TIES = 10
#: A tie counts half if it misses its neighbours' shift by so many times the median miss.
_HALF_WEIGHT = 2
#: A node follows its snapped neighbours over so many reaches, and the local shift beyond that.
_STIFFNESS = 10
#: A node is not moved by less than so many metres, so that far features stay exactly as they are.
_LEAST_MOVE = 0.001


@dataclass(frozen=True, eq=False)
class LocalShift:
    """A smooth field through ties, each of which is a place (k, 2) with its shift (k, 2)."""

    places: Array
    shifts: Array
    weights: Array
    reach: float

    @classmethod
    def through(cls, places: Array, shifts: Array, reach: float) -> LocalShift:
        """The field in which ties that disagree with their neighbours count little."""
        field = cls(places, shifts, np.ones(len(places)), reach)
        for _ in range(2 if len(places) else 0):
            misses = length_of(shifts - field(places))
            usual = max(_HALF_WEIGHT * float(np.median(misses)), _LEAST_MOVE)
            field = cls(places, shifts, 1 / (1 + (misses / usual) ** 2), reach)
        return field

    def __call__(self, xy: Array) -> Array:
        """The shifts (n, 2) at some places, by Shepard's weights. Far from any tie they are 0."""
        if not len(self.places):
            return np.zeros(xy.shape)
        ranks = np.arange(1, min(_TIES, len(self.places)) + 1)
        distances, ties = cKDTree(self.places).query(xy, ranks)
        fade = max(_FADE * self.reach, _LEAST_FADE)
        nearness = ((fade - distances).clip(0) / np.hypot(distances, _NEAR * self.reach)) ** 2
        weights = nearness * self.weights[ties]
        shifts = np.einsum("nk,nkd->nd", weights, self.shifts[ties])
        return shifts / (_NO_SHIFT + weights.sum(axis=1))[:, None]


def following_moves(
    graph: Graph, is_tied: Array, is_forced: Array, moves: Array, reach: float
) -> Array:
    """For each node, the move (n, 2) that it takes if it is not tied to one of ``moves`` (n, 2).

    It is a least-squares adjustment in which each edge keeps its length and bearing, with a
    variance in proportion to its length, and each node is drawn weakly towards the local shift.
    A node that a user has forced to snap says nothing of that shift.
    """
    count, (first, second) = len(graph.xy), graph.edges.T
    ties = is_tied & ~is_forced
    field = LocalShift.through(graph.xy[ties], moves[ties], reach)(graph.xy)
    lengths = length_of(vectors_of(graph.xy, graph.edges)).clip(_LEAST_MOVE)
    links = csr_matrix((1 / lengths, (first, second)), (count, count))
    links = links + links.T
    own_length = np.bincount(graph.edges.ravel(), np.repeat(lengths / 2, 2), count)
    pull = own_length.clip(_LEAST_MOVE) / (_STIFFNESS * reach) ** 2
    totals = pull + links @ np.ones(count)

    solved, free = np.where(is_tied[:, None], moves, 0), np.flatnonzero(~is_tied)
    right = pull[:, None] * field + links @ solved
    solved[free] = solve_sparse((diags(totals) - links).tocsr()[free][:, free], right[free])
    # This changes no free node, and gives a tied one the move that it would have if it were freed.
    found = (pull[:, None] * field + links @ solved) / totals[:, None]
    return np.where(length_of(found)[:, None] < _LEAST_MOVE, 0, found)
