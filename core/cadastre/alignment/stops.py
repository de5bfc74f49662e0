"""Give each node that lies along the reference a place on it."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...geometry import distance_to_segments, dot, length_of
from ...types import Array
from ..conflation.network import SAME_PLACE, least_of_each, near_segments
from .corners import CornerPairs
from .graph import Graph, directions_of

#: A node goes to a vertex that is within this share of the reach from its foot.
_AT_VERTEX = 0.25
#: A node lies along an edge if one of its own differs from it by less than this angle.
_ALONG = np.radians(30)


class Stops(NamedTuple):
    #: The reference's vertices, followed by the feet of nodes on its edges (s, 2).
    xy: Array
    is_foot: Array
    #: The reference's edges (m, 2), cut at those feet.
    links: Array
    #: The stop of each node (n,), or −1.
    of_node: Array


def find_stops(
    layer: Graph,
    reference: Graph,
    corners: CornerPairs,
    shifted: Array,
    reach: Array,
    released: Array,
) -> Stops:
    """A paired corner stops at its twin, and another node at the nearest edge that runs its way.

    ``shifted`` (n, 2) are the nodes after the local shift. A node that is ``released`` (n, 2)
    from an edge of that direction goes to no vertex, and only slides onto a line across it.
    """
    of_node, edges = np.full(len(layer.xy), -1), reference.edges[reference.is_used]
    of_node[corners.nodes] = corners.twins
    unpaired = np.flatnonzero(of_node < 0)
    node, edge = _nearest_along(layer, reference, unpaired, shifted, reach, released)
    starts, ends = reference.xy[edges[edge].T]
    lengths, ways = length_of(ends - starts), directions_of(reference.segments[edge])
    along = dot(shifted[node] - starts, ways).clip(0, lengths)

    nearness = np.where(released[node].any(axis=1), SAME_PLACE, _AT_VERTEX * reach[node])
    is_at_vertex = np.minimum(along, lengths - along) <= nearness
    nearer_end = np.where(along < lengths / 2, edges[edge, 0], edges[edge, 1])
    of_node[node[is_at_vertex]] = nearer_end[is_at_vertex]
    rows = np.flatnonzero(~is_at_vertex)
    feet = starts[rows] + along[rows, None] * ways[rows]
    of_node[node[rows]] = foot_stops = len(reference.xy) + np.arange(len(rows))
    xy = np.vstack([reference.xy, feet])
    links = _cut_at(edges, edge[rows], along[rows], foot_stops)
    return Stops(xy, np.arange(len(xy)) >= len(reference.xy), links, of_node)


def _nearest_along(
    layer: Graph, reference: Graph, nodes: Array, shifted: Array, reach: Array, released: Array
) -> tuple[Array, Array]:
    """Those of the nodes that lie along a segment of the reference, and that segment (k,)."""
    nodes = np.intersect1d(nodes, layer.used_nodes)
    row, edge = near_segments(layer.xy[nodes], reference.segments, float(reach.max()))
    node, segments = nodes[row], reference.segments[edge]
    east, north = directions_of(segments).T
    turns = layer.arms().angles[node] - np.arctan2(north, east)[:, None]
    is_along = (np.abs(np.sin(turns)) < np.sin(_ALONG)).any(axis=1)
    is_along &= np.abs(dot(released[node], directions_of(segments))) < np.cos(_ALONG)
    is_along &= distance_to_segments(layer.xy[node], segments) <= reach[node]
    node, edge = node[is_along], edge[is_along]
    best = least_of_each(node, distance_to_segments(shifted[node], segments[is_along]))
    return node[best], edge[best]


def _cut_at(edges: Array, edge: Array, along: Array, stop: Array) -> Array:
    """The pieces (m, 2) of edges that are cut at each ``stop``, so far ``along`` an ``edge``."""
    every = np.arange(len(edges))
    owner = np.concatenate([every, edge, every])
    place = np.concatenate([np.full(len(edges), -np.inf), along, np.full(len(edges), np.inf)])
    order = np.lexsort((place, owner))
    stops = np.concatenate([edges[:, 0], stop, edges[:, 1]])[order]
    return np.column_stack([stops[:-1], stops[1:]])[np.diff(owner[order]) == 0]
