"""The layer with its snaps made, and the taking back of those that do harm."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...geometry import cross, distance_to_segments, dot, length_of, pair_keys, ranges
from ...types import Array
from ..conflation.network import Network
from .graph import Graph
from .shift import following_moves
from .snaps import Snaps

#: A vertex within so many metres of a line is on it, but for rounding.
ON_LINE = 1e-6
#: A fault is blamed on the nearest edges. Of an edge's two ends, this weight picks the nearer.
_OWN_DISTANCE = 0.2


class Fault(NamedTuple):
    """One feature that has become invalid, or two that overlap; and where (2,), if known."""

    features: tuple[int, ...]
    place: Array | None


class Redrawn(NamedTuple):
    """The vertices (v,) of all features in order, with the reference's vertices put in."""

    xy: Array
    #: Each is a vertex of the network, or lies a share ``along`` the edge that starts at one.
    vertex: Array
    along: Array
    #: Its row in the routes, or −1 for a node. Equal places have equal numbers.
    row: Array
    place: Array


class Drawing:
    """Each node is on its stop, or follows its neighbours, or is held where it was drawn."""

    def __init__(self, network: Network, snaps: Snaps, is_held: Array, reach: float) -> None:
        self.network, self.stops, self.reach = network, snaps.stops, reach
        stop = snaps.stops.of_node
        ends = stop[network.edges[snaps.routes.edge]]
        #: The stops between each edge's ends, and which of them are still passed.
        self.routes = snaps.routes.only((ends != snaps.routes.stop[:, None]).all(axis=1))
        self.is_passed = np.ones(len(self.routes.edge), bool)
        self.is_snapped = stop >= 0
        moves = np.where(self.is_snapped[:, None], self.stops.xy[stop] - network.drawn, 0)
        following = following_moves(Graph.of(network), self.is_snapped | is_held, moves, reach)
        #: Where each node (n, 2) lies unless it is snapped.
        self.loose = network.drawn + following * ~is_held[:, None]
        #: The places (k, 2) of the snaps that were taken back.
        self.undone = np.empty((0, 2))

    @property
    def nodes(self) -> Array:
        """Where the nodes (n, 2) now lie."""
        return np.where(self.is_snapped[:, None], self.stops.xy[self.stops.of_node], self.loose)

    def redrawn(self) -> Redrawn:
        network, passed = self.network, np.flatnonzero(self.is_passed)
        of_edge = np.bincount(self.routes.edge[passed], minlength=len(network.edges))
        counts = of_edge[network.edge_of_step]
        step, number = np.repeat(np.arange(len(counts)), counts), ranges(0 * counts, counts)
        is_forward = (network.steps.tail < network.steps.head)[step]
        first = (np.cumsum(of_edge) - of_edge)[network.edge_of_step[step]]
        rows = passed[first + np.where(is_forward, number, counts[step] - 1 - number)]
        after, stop, count = network.step_starts[step], self.routes.stop[rows], len(self.loose)
        chords = self.nodes[np.column_stack([network.steps.tail, network.steps.head])[step]]
        way = chords[:, 1] - chords[:, 0]
        along = dot(self.stops.xy[stop] - chords[:, 0], way) / dot(way, way).clip(ON_LINE)

        own = np.where(self.is_snapped, count + self.stops.of_node, np.arange(count))[network.node]
        place = np.insert(own, after + 1, count + stop)
        return Redrawn(
            np.vstack([self.loose, self.stops.xy])[place],
            np.insert(np.arange(len(own)), after + 1, after),
            np.insert(np.zeros(len(own)), after + 1, along.clip(0, 1)),
            np.insert(np.full(len(own), -1), after + 1, rows),
            place,
        )

    def undo(self, redrawn: Redrawn, faults: Sequence[Fault], count: int) -> Array:
        """Take back the ``count`` likeliest causes of each fault. Returns the features changed."""
        network, linework = self.network, self.network.linework
        owner = linework.owners[linework.run_of[network.original[redrawn.vertex]]]
        node, is_node = network.node[redrawn.vertex], redrawn.row < 0
        is_snap = ~is_node | self.is_snapped[node]
        has_moved = is_snap | (self.loose != network.drawn).any(axis=1)[node]
        # A snap is suspected before a node that only follows, and the more the further it went.
        suspicion = np.where(is_snap, self._strains(redrawn), -self.reach)
        blamed = []
        for features, place in faults:
            limits = np.searchsorted(owner, np.add.outer(features, (0, 1)))
            own = ranges(limits[:, 0], limits[:, 1] - limits[:, 0])
            doubts = suspicion[own] - (0 if place is None else _remoteness(redrawn.xy[own], place))
            blamed.append(own[has_moved[own]][np.argsort(-doubts[has_moved[own]])[:count]])
        at = np.concatenate(blamed)

        rows, nodes = redrawn.row[at[~is_node[at]]], node[at[is_node[at]]]
        following = nodes[~self.is_snapped[nodes]]
        self.is_passed[rows] = self.is_snapped[nodes] = False
        self.loose[following] = network.drawn[following]
        self.undone = np.vstack([self.undone, redrawn.xy[at[is_snap[at]]]])
        return np.unique(owner[np.isin(redrawn.row, rows) | is_node & np.isin(node, nodes)])

    def _strains(self, redrawn: Redrawn) -> Array:
        """How far each vertex (v,) lies from where it would be without its snap."""
        node = self.network.node
        start = self.loose[node[redrawn.vertex]]
        end = self.loose[node[redrawn.vertex + (redrawn.row >= 0)]]
        return distance_to_segments(redrawn.xy, np.stack([start, end], axis=1))

    def is_needless(self, redrawn: Redrawn, joined: Array) -> Array:
        """Which vertices (v,) are feet that no boundary turns or branches at.

        ``joined`` (v,) says whether an edge leads from a vertex to the next.
        """
        size, at = len(self.loose) + len(self.stops.xy), np.flatnonzero(joined)
        tail, head = redrawn.place[at], redrawn.place[at + 1]
        keys = np.concatenate([pair_keys(tail, head, size), pair_keys(head, tail, size)])
        place, neighbour = np.divmod(np.unique(keys[np.tile(tail != head, 2)]), size)
        is_foot = np.append(np.zeros(len(self.loose), bool), self.stops.is_foot)
        rows = np.flatnonzero((is_foot & (np.bincount(place, minlength=size) == 2))[place])
        xy, foot = np.vstack([self.loose, self.stops.xy]), place[rows[::2]]
        back, on = xy[neighbour[rows[::2]]] - xy[foot], xy[neighbour[rows[1::2]]] - xy[foot]
        is_straight = np.abs(cross(back, on)) < ON_LINE * length_of(on - back)
        return np.isin(redrawn.place, foot[is_straight & (dot(back, on) < 0)])


def _remoteness(xy: Array, place: Array) -> Array:
    """How far from a place each vertex (k, 2) of some rings is, chiefly by its nearer edge."""
    of_edges = distance_to_segments(place, np.stack([xy[:-1], xy[1:]], axis=1))
    nearer = np.minimum(np.append(of_edges, np.inf), np.append(np.inf, of_edges))
    return nearer + _OWN_DISTANCE * length_of(xy - place)
