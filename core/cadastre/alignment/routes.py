"""Lead each edge along the reference wherever that runs beside it.

It is one search for shortest paths. An edge can travel along its own line, or more cheaply from
stop to stop, and pays to change between the two. So it may follow the reference all the way, in
parts, or not at all.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import dijkstra

from ...geometry import distance_to_segments, dot, equal_pairs, length_of, pair_keys
from ...types import Array
from ..conflation.network import near_segments
from .graph import Graph, directions_of
from .stops import Stops

#: A metre along the reference costs so many along the edge's own line, so that a way which is half
#: as long again is still taken. At a whole reach from the edge it costs the second figure more.
_FOLLOWING, _FAR = 0.6, 0.3
#: To join or leave the reference costs so many reaches, beside the step to it.
_CHANGING = 0.5
#: A piece of the reference belongs to another edge if that is nearer by this share of the reach.
#: It then costs so much more a metre, which keeps the two sides of a narrow strip apart.
_NEARER, _BORROWING = 0.25, 1.0
#: The search takes no cost of 0.
_FREE = 1e-9


class Routes(NamedTuple):
    """The stops (k,) that edges (k,) pass, from each edge's first node to its second."""

    edge: Array
    stop: Array
    #: Whether the way to the next row runs along the reference.
    is_followed: Array

    def only(self, is_kept: Array) -> Routes:
        is_followed = self.is_followed & np.roll(is_kept, -1)
        return Routes(self.edge[is_kept], self.stop[is_kept], is_followed[is_kept])


class _Candidates(NamedTuple):
    """The stops (c,) near each edge (c,), in their order along it."""

    edge: Array
    stop: Array
    #: In metres, along the edge and from it.
    along: Array
    off: Array


def find_routes(layer: Graph, stops: Stops, shifted: Array, reach: Array) -> Routes:
    """The route of every edge that takes part. One begins and ends at its nodes' stops, if any."""
    placed = np.where(stops.of_node[:, None] >= 0, stops.xy[stops.of_node], shifted)
    edge_reach = reach[layer.edges].max(axis=1)
    near = _candidates(layer, stops, placed, edge_reach)
    tails, heads, link = _links_among(near, stops)
    middles = stops.xy[stops.links[link]].mean(axis=1)
    distances = distance_to_segments(middles, shifted[layer.edges[near.edge[tails]]])
    nearest = np.full(len(stops.links), np.inf)
    np.minimum.at(nearest, link, distances)
    reaches = edge_reach[near.edge[tails]]
    is_borrowed = distances > nearest[link] + _NEARER * reaches
    farness = (near.off[tails] + near.off[heads]) / (2 * reaches)
    # An edge whose ends have gone onto that piece's line would only leave a sliver beside it.
    is_tied = (stops.of_node[layer.edges[near.edge[tails]]] >= 0).all(axis=1)
    is_borrowed &= ~(is_tied & (farness < _NEARER))
    rates = _FOLLOWING + _FAR * farness**2 + _BORROWING * is_borrowed
    costs = rates * length_of(stops.xy[near.stop[tails]] - stops.xy[near.stop[heads]])
    ends = stops.of_node[layer.edges]
    return _cheapest(near, (tails, heads, costs), ends, _CHANGING * edge_reach)


def _candidates(layer: Graph, stops: Stops, placed: Array, reach: Array) -> _Candidates:
    used, linked = np.flatnonzero(layer.is_used), np.unique(stops.links)
    row, segment = near_segments(stops.xy[linked], layer.segments, float(reach.max()))
    edge, stop = used[segment], linked[row]
    is_near = distance_to_segments(stops.xy[stop], layer.segments[segment]) <= reach[edge]
    keys, ends = [pair_keys(edge, stop, len(stops.xy))[is_near]], stops.of_node[layer.edges]
    for own in ends[used].T:
        keys.append(pair_keys(used, own, len(stops.xy))[own >= 0])
    edge, stop = np.divmod(np.unique(np.concatenate(keys)), len(stops.xy))
    chords = placed[layer.edges[edge]]
    along = dot(stops.xy[stop] - chords[:, 0], directions_of(chords))
    along = along.clip(0, length_of(chords[:, 1] - chords[:, 0]))
    rank = np.select([stop == ends[edge, 0], stop == ends[edge, 1]], [-np.inf, np.inf], along)
    order = np.lexsort((rank, edge))
    off = distance_to_segments(stops.xy[stop], chords)
    return _Candidates(edge[order], stop[order], along[order], off[order])


def _links_among(near: _Candidates, stops: Stops) -> tuple[Array, Array, Array]:
    """The two candidates (l,) of one edge that a link of the reference joins, and that link."""
    tails, link = equal_pairs(near.stop, stops.links[:, 0])
    keys = pair_keys(near.edge, near.stop, len(stops.xy))
    wanted = pair_keys(near.edge[tails], stops.links[link, 1], len(stops.xy))
    row, heads = equal_pairs(wanted, keys)
    return tails[row], heads, link[row]


def _cheapest(
    near: _Candidates, links: tuple[Array, Array, Array], ends: Array, changing: Array
) -> Routes:
    """Each candidate is two places of the search: its stop, and the spot abreast on the edge."""
    count, (tails, heads, costs) = len(near.edge), links
    if not count:
        return Routes(near.edge, near.stop, np.empty(0, bool))
    on_reference, on_edge = np.arange(count), count + np.arange(count)
    before, change = np.flatnonzero(np.diff(near.edge) == 0), near.off + changing[near.edge]
    ways = [
        (tails, heads, costs),
        (heads, tails, costs),
        (on_reference, on_edge, change),
        (on_edge, on_reference, change),
        (on_edge[before], on_edge[before + 1], np.diff(near.along)[before]),
    ]
    origins, targets, prices = map(np.concatenate, zip(*ways))
    edges, first = np.unique(near.edge, return_index=True)
    last, (start_stop, end_stop) = np.append(first[1:], count) - 1, ends[edges].T
    starts = np.where(start_stop >= 0, first, on_edge[first])
    goals = np.where(end_stop >= 0, last, on_edge[last])
    goals = np.where((start_stop >= 0) & (start_stop == end_stop), starts, goals)
    # SciPy's search takes only indices of 32 bits.
    places = origins.astype(np.int32), targets.astype(np.int32)
    matrix = csr_matrix((prices.clip(_FREE), places), (2 * count, 2 * count))
    previous = dijkstra(matrix, indices=starts, return_predecessors=True, min_only=True)[1]

    steps, here = [goals], goals
    while len(here):
        here = previous[here]
        here = here[here >= 0]
        steps.append(here)
    passed = np.concatenate(steps[::-1])
    passed = passed[np.argsort(near.edge[passed % count], kind="stable")]
    edge, stop, is_stop = near.edge[passed % count], near.stop[passed % count], passed < count
    return Routes(edge, stop, np.diff(edge, append=-1) == 0).only(is_stop)
