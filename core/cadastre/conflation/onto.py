"""A network whose boundaries have been put onto a reference, before its nodes are adjusted."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Callable, Optional

import numpy as np

from ...geometry import length_of
from ...types import Array
from .conditions import Conditions
from .network import SAME_PLACE, Network, vectors_of
from .plane import MetricPlane


@dataclass(frozen=True, eq=False)
class OnReference:
    """The network keeps its nodes, and the reference's vertices that it passes follow them."""

    network: Network
    #: Which nodes (n,) are on the reference, and those nodes (k, 2) in the target CRS.
    is_on: Array
    exact: Array
    #: Each added node lies a share ``along`` (a,) the way between two ``ends`` (a, 2).
    ends: Array
    along: Array
    #: Which vertices of the network can be left out of the result.
    is_needless: Array
    #: The share of the outlines' length that lies on the reference.
    share: float

    def extended(self, values: Array) -> Array:
        """Values (n, ...) of the nodes that there were, interpolated at the added ones."""
        first, second = values[self.ends.T]
        return np.concatenate([values, first + ((second - first).T * self.along).T])

    def still_open(self, shapes: Conditions) -> Conditions:
        """The shapes that the reference has not settled, and whose sides it has not shrunk away."""
        sides = [
            length_of(vectors_of(self.network.drawn, two)) for two in np.hsplit(shapes.nodes, 2)
        ]
        return shapes[~self.is_on[shapes.nodes].all(axis=1) & (np.minimum(*sides) > SAME_PLACE)]


#: It takes the warped network in a plane, each node's reach (n,) in metres, and which nodes (n,)
#: are held. It gives ``None`` if the network is not in place on the reference.
Snapper = Callable[[Network, MetricPlane, Array, Array], Optional[OnReference]]
