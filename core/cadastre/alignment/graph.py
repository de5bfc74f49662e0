"""Boundaries as bare nodes and edges, with the directions in which they leave each node."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...geometry import length_of
from ...types import Array
from ..conflation.network import SAME_PLACE, Network, near_segments, vectors_of

#: Two lines run the same way if they differ by less than this angle.
SAME_WAY = np.radians(20)
#: A node is described by so many of its edges, the longest first. Few corners have more.
_MOST_ARMS = 4
#: An edge lies on other lines if it does so at each of these shares of its length.
_PROBES = np.array([0.02, 0.35, 0.65, 0.98])


class Arms(NamedTuple):
    """The edges at each node (nodes, 4). Where a node has fewer, the rest are NaN."""

    #: Anticlockwise from east, in radians.
    angles: Array
    lengths: Array


@dataclass(frozen=True, eq=False)
class Graph:
    xy: Array
    #: The two nodes (e, 2) of each edge, and whether it takes part in the snapping (e,).
    edges: Array
    is_used: Array
    #: Whether those that take no part lie within a sheet whose border does.
    is_border: bool = False

    @classmethod
    def of(cls, network: Network, is_used: Array | None = None) -> Graph:
        """A network as it is drawn. By default all its edges take part."""
        every = np.ones(len(network.edges), bool)
        return cls(network.drawn, network.edges, every if is_used is None else is_used)

    @cached_property
    def segments(self) -> Array:
        """The ends (m, 2, 2) of the edges that take part."""
        return self.xy[self.edges[self.is_used]]

    @cached_property
    def used_nodes(self) -> Array:
        return np.unique(self.edges[self.is_used])

    def arms(self, inner_sense: int = 0) -> Arms:
        """A border's inner edges are left out, or point inwards (1), or point outwards (−1).

        At a seam, such an edge runs into its sheet, and its sequel runs into the neighbour.
        """
        senses = np.where(self.is_used, 1, inner_sense if self.is_border else 0)
        edges, senses = self.edges[senses != 0], np.tile(senses[senses != 0], 2)
        both_ways = np.vstack([edges, edges[:, ::-1]])
        vectors, node = senses[:, None] * vectors_of(self.xy, both_ways), both_ways[:, 0]
        lengths = length_of(vectors)
        order = np.lexsort((-lengths, node))
        rank = np.arange(len(order)) - np.searchsorted(node[order], node[order])
        rows, rank = order[rank < _MOST_ARMS], rank[rank < _MOST_ARMS]
        arms = Arms(*np.full((2, len(self.xy), _MOST_ARMS), np.nan))
        arms.angles[node[rows], rank] = np.arctan2(vectors[rows, 1], vectors[rows, 0])
        arms.lengths[node[rows], rank] = lengths[rows]
        return arms


def usual_reach(reach: Array) -> float:
    """One figure for the reaches (n,) of the nodes, of which those that are held have none."""
    return float(np.median(reach[reach > reach.max() / 100]))


def directions_of(segments: Array) -> Array:
    """The unit vectors (m, 2) along segments (m, 2, 2)."""
    vectors = segments[:, 1] - segments[:, 0]
    return vectors / length_of(vectors).clip(1e-12)[:, None]


def lie_on(segments: Array, others: Array) -> Array:
    """Which segments (m, 2, 2) lie along some others (k, 2, 2)."""
    if not len(others):
        return np.zeros(len(segments), bool)
    probes = segments[:, :1] + _PROBES[:, None] * (segments[:, 1:] - segments[:, :1])
    met = np.unique(near_segments(probes.reshape(-1, 2), others, SAME_PLACE)[0])
    return np.bincount(met // len(_PROBES), minlength=len(segments)) == len(_PROBES)
