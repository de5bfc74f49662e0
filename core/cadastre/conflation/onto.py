"""A network whose boundaries have been put onto a reference, before its nodes are adjusted."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Callable, Optional

import numpy as np

from ...geometry import dot, length_of
from ...types import Array
from .conditions import CLEARANCE, Conditions
from .network import SAME_PLACE, Network, vectors_of
from .plane import MetricPlane


@dataclass(frozen=True, eq=False)
class OnReference:
    """The network keeps its nodes, and the reference's vertices that it passes follow them."""

    network: Network
    #: Which nodes (n,) are on the reference, and what takes places (k, 2) on it to the target CRS.
    is_on: Array
    back: Callable[[Array], Array]
    #: Each node that can slide along the reference, after its two neighbours there (r, 3).
    rails: Array
    #: Each added node lies a share ``along`` (a,) the way between two ``ends`` (a, 2).
    ends: Array
    along: Array
    #: Which vertices of the network can be left out of the result.
    is_needless: Array
    #: Which edges (e,) lie on the reference, and the share of the outlines' length that does.
    is_along: Array
    share: float

    @property
    def is_fixed(self) -> Array:
        """Which nodes (n,) cannot move at all."""
        return self.is_on & ~np.isin(np.arange(len(self.is_on)), self.rails[:, 2])

    def rail_conditions(self) -> Conditions:
        """A sliding node has a clearance of 0 from the line through its neighbours."""
        return Conditions.of(CLEARANCE, self.rails[:, [0, 1, 2, 2]])

    def exactly_on(self, xy: Array) -> Array:
        """Adjusted nodes (n, 2), of which the sliding ones lose the slack of their conditions."""
        drawn, xy, node = self.network.drawn, xy.copy(), self.rails[:, 2]
        way = vectors_of(drawn, self.rails)
        xy[node] = drawn[node] + way * (dot(xy[node] - drawn[node], way) / dot(way, way))[:, None]
        return xy

    def extended(self, values: Array) -> Array:
        """Values (n, ...) of the nodes that there were, interpolated at the added ones."""
        first, second = values[self.ends.T]
        return np.concatenate([values, first + ((second - first).T * self.along).T])

    def still_open(self, shapes: Conditions) -> Conditions:
        """The shapes that the reference has not settled, and whose sides it has not shrunk away."""
        sides = [
            length_of(vectors_of(self.network.drawn, two)) for two in np.hsplit(shapes.nodes, 2)
        ]
        return shapes[~self.is_fixed[shapes.nodes].all(axis=1) & (np.minimum(*sides) > SAME_PLACE)]


#: It takes the warped network in a plane, each node's reach (n,) in metres, which nodes (n,) are
#: held, and how many metres of room a node needs to slide. It gives ``None`` if the network is not
#: in place on the reference.
Snapper = Callable[[Network, MetricPlane, Array, Array, float], Optional[OnReference]]
