"""Decide which nodes and edges of a layer go onto the reference."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...geometry import length_of, pair_keys
from ...types import Array
from ..conflation.network import SAME_PLACE, connected_groups, near_segments, vectors_of
from .corners import pair_corners
from .graph import Graph, usual_reach
from .routes import Routes, find_routes
from .stops import Stops, find_stops

#: Nodes at the tip of a spike are drawn back, and the routes found again, at most so many times.
_MOST_RETREATS = 3
#: Lines meet by chance for a short way. So a connected stretch is believed only if it is so many
#: reaches long, where each paired corner on it counts as the second figure.
_LEAST_STRETCH, _CORNER_WORTH = 12, 4
#: A small feature that stands alone need only follow for this share of its own length.
_MOST_OF_IT = 0.8


class Snaps(NamedTuple):
    stops: Stops
    routes: Routes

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
        return Snaps(stops, self.routes.only(np.zeros(len(self.routes.edge), bool)))


def find_snaps(layer: Graph, reference: Graph, reach: Array) -> Snaps:
    """Pair corners, place the other nodes, lead the edges between them, and drop what is chance.

    No node goes further than about its ``reach`` (n,).
    """
    corners = pair_corners(layer, reference, reach)
    shifted = layer.xy + corners.shift(layer.xy)
    stops = find_stops(layer, reference, corners, shifted, reach)
    routes = find_routes(layer, stops, shifted, reach)
    for _ in range(_MOST_RETREATS):
        node, back = _spikes(layer, stops, routes)
        is_allowed = length_of(stops.xy[back] - layer.xy[node]) <= reach[node]
        if not is_allowed.any():
            break
        stops.of_node[node[is_allowed]] = back[is_allowed]
        routes = find_routes(layer, stops, shifted, reach)
    return _believed(layer, stops, routes, corners.twins, usual_reach(reach))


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


def _believed(layer: Graph, stops: Stops, routes: Routes, twins: Array, reach: float) -> Snaps:
    rows, count = np.flatnonzero(routes.is_followed), len(stops.xy)
    links = np.column_stack([routes.stop[rows], routes.stop[rows + 1]])
    stretch = connected_groups(links, count)
    lengths = length_of(vectors_of(stops.xy, links))
    evidence = np.bincount(stretch[links[:, 0]], lengths / reach, count)
    evidence = evidence + _CORNER_WORTH * np.bincount(stretch[twins], minlength=count)
    needed, group = (
        np.full(count, float(_LEAST_STRETCH)),
        connected_groups(layer.edges, len(layer.xy)),
    )
    of_groups = np.bincount(group[layer.edges[:, 0]], length_of(vectors_of(layer.xy, layer.edges)))
    whole = of_groups[group[layer.edges[routes.edge[rows], 0]]]
    np.minimum.at(needed, stretch[links[:, 0]], _MOST_OF_IT * whole / reach)
    is_believed = (evidence >= needed)[stretch]
    of_node = np.where((stops.of_node >= 0) & is_believed[stops.of_node], stops.of_node, -1)
    return Snaps(stops._replace(of_node=of_node), routes.only(is_believed[routes.stop]))
