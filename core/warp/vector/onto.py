"""Put the warped network of a conflation onto a reference."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

import numpy as np

from ...cadastre.alignment.drawing import ON_LINE, Drawing
from ...cadastre.alignment.graph import Graph, usual_reach
from ...cadastre.alignment.reach import is_in_place
from ...cadastre.alignment.snaps import find_snaps
from ...cadastre.conflation.network import Network, vectors_of
from ...cadastre.conflation.onto import OnReference
from ...cadastre.conflation.plane import MetricPlane
from ...errors import Notice
from ...geometry import length_of
from ...types import Array, unreported
from .alignment import edges_near, lie_on, not_in_place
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
        self, network: Network, plane: MetricPlane, reach: Array, is_held: Array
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

        # A stop that an edge passes is one node for all the features that have that edge.
        added, node = np.flatnonzero(redrawn.row >= 0), network.node[redrawn.vertex]
        _, first, each = np.unique(redrawn.row[added], return_index=True, return_inverse=True)
        node[added], added = len(network.drawn) + each, added[first]
        after = redrawn.vertex[added]
        grown = replace(
            network,
            vertex=np.append(network.vertex, network.original[after]),
            drawn=np.vstack([drawing.nodes, redrawn.xy[added]]),
            node=node,
            original=vertices.original,
            fraction=vertices.fraction,
        )
        is_on = np.append(drawing.is_snapped, np.ones(len(added), bool))
        return OnReference(
            grown,
            is_on,
            metres.back(grown.drawn[is_on]),
            np.column_stack([network.node[after], network.node[after + 1]]),
            redrawn.along[added],
            drawing.is_needless(redrawn, vertices.joined),
            self._share_on(grown, target),
        )

    def _share_on(self, network: Network, target: Graph) -> float:
        edge = network.edge_of_step[network.linework.layers[network.feature_of_step] < self.layers]
        lengths = length_of(vectors_of(network.drawn, network.edges))[edge]
        return float(lengths @ lie_on(network.drawn[network.edges], target)[edge] / lengths.sum())
