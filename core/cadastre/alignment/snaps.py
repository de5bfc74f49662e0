"""Decide which nodes and edges of a layer go onto the reference."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...geometry import length_of, pair_keys
from ...types import Array
from ..conflation.network import SAME_PLACE, connected_groups, near_segments, vectors_of
from .corners import pair_corners
from .graph import Graph, directions_of, usual_reach
from .routes import Routes, find_routes
from .stops import Stops, find_stops

#: Nodes at the tip of a spike are drawn back, and the routes found again, at most so many times.
_MOST_RETREATS = 3
#: Lines meet by chance for a short way. So a connected stretch is believed only if it is so many
#: reaches long, where each paired corner on it counts as the second figure.
_LEAST_STRETCH, _CORNER_WORTH = 12, 4
#: A small feature that stands alone need only follow for this share of its own length.
_MOST_OF_IT = 0.8
#: In metres, the reach of a corner that is not to be paired.
_NO_REACH = 1e-6


class Snaps(NamedTuple):
    stops: Stops
    routes: Routes
    #: Where the local shift alone puts the nodes (n, 2), and which (n,) a user has forced.
    shifted: Array
    is_forced: Array

    def half_way(self, xy: Array, firm: Array) -> Snaps:
        """Nodes (n, 2) go half-way to their stops, so that the reference can come the rest.

        They go all the way to a stop on the ``firm`` segments (m, 2, 2). No edge is led anywhere.
        """
        node = np.flatnonzero(self.stops.of_node >= 0)
        goals = self.stops.xy[self.stops.of_node[node]]
        is_firm = np.isin(np.arange(len(node)), near_segments(goals, firm, SAME_PLACE)[0])
        goals[~is_firm] = (goals + xy[node])[~is_firm] / 2
        places, of_node = xy.copy(), np.full(len(xy), -1)
        places[node], of_node[node] = goals, node
        stops = Stops(places, np.zeros(len(xy), bool), np.empty((0, 2), int), of_node)
        no_routes = self.routes.only(np.zeros(len(self.routes.edge), bool))
        return self._replace(stops=stops, routes=no_routes)


def find_snaps(
    layer: Graph,
    reference: Graph,
    reach: Array,
    is_off: Array | None = None,
    is_forced: Array | None = None,
) -> Snaps:
    """Pair corners, place the other nodes, lead the edges between them, and drop what is chance.

    No node goes further than about its ``reach`` (n,). Edges (e,) that are switched off do not
    snap, and those that are forced are never taken for chance.
    """
    # For each end of an edge that is switched off, that edge's direction; and otherwise 0.
    released = np.zeros(layer.xy.shape)
    if is_off is not None:
        layer = replace(layer, is_used=layer.is_used & ~is_off)
        released[layer.edges[is_off]] = directions_of(layer.xy[layer.edges[is_off]])[:, None]
    corners = pair_corners(layer, reference, np.where(released.any(axis=1), _NO_REACH, reach))
    shifted = layer.xy + corners.shift(layer.xy)
    stops = find_stops(layer, reference, corners, shifted, reach, released)
    routes = find_routes(layer, stops, shifted, reach)
    for _ in range(_MOST_RETREATS):
        node, back = _spikes(layer, stops, routes)
        is_allowed = length_of(stops.xy[back] - layer.xy[node]) <= reach[node]
        # A crossing that went back would only have a spike on its other side.
        is_allowed &= np.bincount(layer.edges.ravel())[node] < 4
        if not is_allowed.any():
            break
        stops.of_node[node[is_allowed]] = back[is_allowed]
        routes = find_routes(layer, stops, shifted, reach)
    is_forced = np.zeros(len(layer.edges), bool) if is_forced is None else is_forced
    snaps = Snaps(stops, routes, shifted, np.isin(np.arange(len(reach)), layer.edges[is_forced]))
    return _believed(layer, snaps, corners.twins, usual_reach(reach), is_forced)


def _departures(layer: Graph, stops: Stops, routes: Routes) -> tuple[Array, Array]:
    """Each time that an edge leaves a node (k,) along the reference, the stop (k,) it goes to."""
    rows = np.flatnonzero(routes.is_followed)
    node = layer.edges[routes.edge[rows]]
    here = np.column_stack([routes.stop[rows], routes.stop[rows + 1]])
    is_at_node = stops.of_node[node] == here
    return node[is_at_node], here[:, ::-1][is_at_node]


def _spikes(layer: Graph, stops: Stops, routes: Routes) -> tuple[Array, Array]:
    """The nodes (k,) that two edges leave by the same way, and the next stop (k,) on it."""
    keys = pair_keys(*_departures(layer, stops, routes), len(stops.xy))
    keys, counts = np.unique(keys, return_counts=True)
    return np.divmod(keys[counts > 1], len(stops.xy))


def _believed(layer: Graph, snaps: Snaps, twins: Array, reach: float, is_forced: Array) -> Snaps:
    """The snaps without the stretches that are so short that they may meet by chance."""
    stops, routes = snaps.stops, snaps.routes
    rows, count = np.flatnonzero(routes.is_followed), len(stops.xy)
    links = np.column_stack([routes.stop[rows], routes.stop[rows + 1]])
    stretch = connected_groups(links, count)
    lengths = length_of(vectors_of(stops.xy, links))
    evidence = np.bincount(stretch[links[:, 0]], lengths / reach, count)
    evidence = evidence + _CORNER_WORTH * np.bincount(stretch[twins], minlength=count)
    needed = np.full(count, float(_LEAST_STRETCH))
    group = connected_groups(layer.edges, len(layer.xy))
    of_groups = np.bincount(group[layer.edges[:, 0]], length_of(vectors_of(layer.xy, layer.edges)))
    whole = of_groups[group[layer.edges[routes.edge[rows], 0]]]
    np.minimum.at(needed, stretch[links[:, 0]], _MOST_OF_IT * whole / reach)
    needed[stretch[links[is_forced[routes.edge[rows]], 0]]] = 0
    is_believed = (evidence >= needed)[stretch]
    of_node = np.where((stops.of_node >= 0) & is_believed[stops.of_node], stops.of_node, -1)
    believed = routes.only(is_believed[routes.stop])
    return snaps._replace(stops=stops._replace(of_node=of_node), routes=believed)
