"""Put the warped network of a conflation onto a reference."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

import numpy as np

from ...cadastre.alignment.drawing import ON_LINE, Drawing
from ...cadastre.alignment.graph import Graph, lie_on, usual_reach
from ...cadastre.alignment.reach import is_in_place
from ...cadastre.alignment.snaps import find_snaps
from ...cadastre.conflation.network import Network, vectors_of
from ...cadastre.conflation.onto import OnReference
from ...cadastre.conflation.plane import MetricPlane
from ...errors import Notice
from ...geometry import dot, length_of
from ...types import Array, unreported
from .alignment import edges_near, not_in_place
from .placed import Metres, Placed
from .runs import Runs
from .snapping import Guard


@dataclass
class Onto:
    """A ``Snapper`` for some geometries, of which the first so many ``layers`` are to snap."""

    reference: Placed
    geometries: Runs
    layers: int
    name: str
    notices: list[Notice] = field(default_factory=list)

    def __call__(
        self, network: Network, plane: MetricPlane, reach: Array, is_held: Array, room: float
    ) -> OnReference | None:
        metres, usual, most = Metres(plane), usual_reach(reach), float(reach.max())
        guard = Guard(self.geometries, network, most)
        target = edges_near(metres.boundaries(self.reference), guard.topology.before.boxes(), most)
        self.notices += [*self.reference.notices, *metres.notices]
        is_own = network.linework.layers[network.feature_of_step] < self.layers
        graph = Graph.of(network, np.bincount(network.edge_of_step, is_own) > 0)
        if target is None or not is_in_place(graph, target, usual):
            self.notices += not_in_place([self.name], usual, plane.crs)
            return None
        snaps = find_snaps(graph, target, np.where(is_held, ON_LINE, reach))
        drawing = Drawing(network, snaps, is_held, usual)
        redrawn, vertices = guard.settle(drawing, unreported)

        # A stop that edges pass is one node for all the features that have them.
        added, node = np.flatnonzero(redrawn.row >= 0), network.node[redrawn.vertex]
        stops = drawing.routes.stop[redrawn.row[added]]
        stops, first, each = np.unique(stops, return_index=True, return_inverse=True)
        node[added], added = len(network.drawn) + each, added[first]
        after = redrawn.vertex[added]
        grown = replace(
            network,
            vertex=np.append(network.vertex, network.original[after]),
            drawn=np.vstack([drawing.nodes, drawing.stops.xy[stops]]),
            node=node[redrawn.source],
            original=vertices.original,
            fraction=vertices.fraction,
        )
        is_on = np.append(drawing.is_snapped, np.ones(len(added), bool))
        is_foot = drawing.is_snapped & drawing.stops.is_foot[drawing.stops.of_node] & ~is_held
        is_along = lie_on(grown.drawn[grown.edges], target.segments)
        return OnReference(
            grown,
            is_on,
            metres.back,
            _rails(grown, is_along, np.flatnonzero(is_foot), room),
            np.column_stack([network.node[after], network.node[after + 1]]),
            redrawn.along[added],
            drawing.is_needless(redrawn, vertices.joined),
            is_along,
            self._share_on(grown, is_along),
        )

    def _share_on(self, network: Network, is_along: Array) -> float:
        edge = network.edge_of_step[network.linework.layers[network.feature_of_step] < self.layers]
        lengths = length_of(vectors_of(network.drawn, network.edges))[edge]
        return float(lengths @ is_along[edge] / lengths.sum())


def _rails(network: Network, is_along: Array, feet: Array, room: float) -> Array:
    """As ``OnReference.rails``: the feet at which a boundary branches off the reference's edge."""
    count, along = len(network.drawn), network.edges[is_along]
    degrees = np.bincount(network.edges.ravel(), minlength=count)
    feet = feet[(degrees[feet] > 2) & (np.bincount(along.ravel(), minlength=count)[feet] == 2)]
    arms = np.vstack([along, along[:, ::-1]])
    arms = arms[np.isin(arms[:, 0], feet)]
    arms = arms[np.argsort(arms[:, 0], kind="stable")]
    back, on = (vectors_of(network.drawn, arms[start::2]) for start in (0, 1))
    has_room = (np.minimum(length_of(back), length_of(on)) > room) & (dot(back, on) < 0)
    return np.column_stack([arms[::2, 1], arms[1::2, 1], feet])[has_room]
