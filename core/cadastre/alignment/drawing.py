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
#: A spike is folded in if it has at most so many edges.
_LONGEST_SPIKE = 6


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
    #: The vertex whose place it has. That is itself, unless it was the tip of a spike.
    source: Array


class Paths(NamedTuple):
    """The pieces (m, 2, 2) that the edges have become."""

    segments: Array
    #: The edge (m,) of each, and how far (m,) it lies from where the local shift puts that edge.
    edge: Array
    strains: Array

    @classmethod
    def unmoved(cls, segments: Array) -> Paths:
        return cls(segments, np.arange(len(segments)), np.zeros(len(segments)))


class Drawing:
    """Each node is on its stop, or follows its neighbours, or is held where it was drawn."""

    def __init__(self, network: Network, snaps: Snaps, is_held: Array, reach: float) -> None:
        self.network, self.stops, self.reach = network, snaps.stops, reach
        self.shifted, self.is_forced, stop = snaps.shifted, snaps.is_forced, snaps.stops.of_node
        ends = stop[network.edges[snaps.routes.edge]]
        #: The stops between each edge's ends, and which of them are still passed.
        self.routes = snaps.routes.only((ends != snaps.routes.stop[:, None]).all(axis=1))
        self.is_passed = np.ones(len(self.routes.edge), bool)
        self.is_snapped = stop >= 0
        moves = np.where(self.is_snapped[:, None], self.stops.xy[stop] - network.drawn, 0)
        is_tied = self.is_snapped | is_held
        following = following_moves(Graph.of(network), is_tied, snaps.is_forced, moves, reach)
        #: Where each node (n, 2) lies unless it is snapped.
        self.loose = network.drawn + following * ~is_held[:, None]
        #: The places (k, 2) of the snaps that were taken back.
        self.undone = np.empty((0, 2))

    @property
    def nodes(self) -> Array:
        """Where the nodes (n, 2) now lie."""
        return np.where(self.is_snapped[:, None], self.stops.xy[self.stops.of_node], self.loose)

    def paths(self) -> Paths:
        edges, passed = self.network.edges, self.routes.only(self.is_passed)
        (tails, heads), every = self.nodes[edges.T], np.arange(len(edges))
        edge = np.concatenate([every, passed.edge, every])
        order = np.argsort(edge, kind="stable")
        edge, xy = edge[order], np.vstack([tails, self.stops.xy[passed.stop], heads])[order]
        at = np.flatnonzero((np.diff(edge) == 0) & np.diff(xy, axis=0).any(axis=1))
        segments = np.stack([xy[at], xy[at + 1]], axis=1)
        strains = distance_to_segments(segments.mean(axis=1), self.shifted[edges[edge[at]]])
        return Paths(segments, edge[at], strains)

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
        vertex, linework = np.insert(np.arange(len(own)), after + 1, after), network.linework
        run = linework.run_of[network.original[vertex]]
        source = _without_spikes(place, run, (place >= count) & (linework.signs != 0)[run])
        return Redrawn(
            np.vstack([self.loose, self.stops.xy])[place[source]],
            vertex,
            np.insert(np.zeros(len(own)), after + 1, along.clip(0, 1)),
            np.insert(np.full(len(own), -1), after + 1, rows),
            place[source],
            source,
        )

    def undo(self, redrawn: Redrawn, faults: Sequence[Fault], count: int) -> Array:
        """Take back the ``count`` likeliest causes of each fault. Returns the features changed."""
        network, owner = self.network, self._owners(redrawn)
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

    def _owners(self, redrawn: Redrawn) -> Array:
        """The feature that each vertex (v,) belongs to."""
        linework = self.network.linework
        return linework.owners[linework.run_of[self.network.original[redrawn.vertex]]]

    def _strains(self, redrawn: Redrawn) -> Array:
        """How far each vertex (v,) lies from where it would be without its snap."""
        node = self.network.node
        start = self.loose[node[redrawn.vertex]]
        end = self.loose[node[redrawn.vertex + (redrawn.row >= 0)]]
        return distance_to_segments(redrawn.xy, np.stack([start, end], axis=1))

    def may_change_size(self, redrawn: Redrawn, joined: Array) -> Array:
        """Which features (f,) lie wholly on the reference, or have a side that a user has forced.

        ``joined`` (v,) says whether an edge leads from a vertex to the next.
        """
        owner, count = self._owners(redrawn), len(self.loose)
        size, at = count + len(self.stops.xy), np.flatnonzero(joined)
        low, high = np.sort([redrawn.place[at], redrawn.place[at + 1]], axis=0)
        ends = np.sort(count + self.stops.links, axis=1)
        links = pair_keys(ends[:, 0], ends[:, 1], size)
        is_free = (low != high) & ~np.isin(pair_keys(low, high, size), links)
        is_on = np.bincount(owner[at], is_free, len(self.network.linework.layers)) == 0
        return is_on | (self.network.nodes_by_feature @ self.is_forced > 0)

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


def _without_spikes(place: Array, run: Array, can_fold: Array) -> Array:
    """For each vertex (v,), the one whose place it takes when the rings' spikes are folded in.

    Where a crossing of four lots has become two junctions, one lot's ring runs from the first to
    the second and back. Folding that in leaves it the first, and its neighbours both.
    """
    source = np.arange(len(place))
    for _ in range(_LONGEST_SPIKE):
        # Vertices that follow one another at one place are a group, and go together.
        is_first = np.append(True, (np.diff(place[source]) != 0) | (np.diff(run) != 0))
        firsts, group = np.flatnonzero(is_first), np.cumsum(is_first) - 1
        at, runs, places = np.arange(len(firsts)), run[firsts], place[source[firsts]]
        start, end = np.searchsorted(runs, runs), np.searchsorted(runs, runs, "right") - 1
        # A ring's last vertex repeats its first, and five are the fewest for a spiked triangle.
        before, after = np.where(at == start, end, at) - 1, np.where(at == end, start, at) + 1
        is_tip = can_fold[source[firsts]] & (end - start >= 5)
        is_tip[is_tip] = places[before[is_tip]] == places[after[is_tip]]
        if not is_tip.any():
            break
        source = np.where(is_tip[group], source[firsts[before]][group], source)
    return source


def _remoteness(xy: Array, place: Array) -> Array:
    """How far from a place each vertex (k, 2) of some rings is, chiefly by its nearer edge."""
    of_edges = distance_to_segments(place, np.stack([xy[:-1], xy[1:]], axis=1))
    nearer = np.minimum(np.append(of_edges, np.inf), np.append(np.inf, of_edges))
    return nearer + _OWN_DISTANCE * length_of(xy - place)
