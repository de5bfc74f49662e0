"""The sides of features, which are what a user names to switch a snap off or on."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...geometry import dot
from ...types import Array
from ..conflation.network import Network, connected_groups
from .graph import directions_of

#: A boundary that turns by more than this angle has a corner, at which a side ends.
_CORNER = np.radians(30)
#: A side that is switched on may go so many times the reach.
_FORCED_REACH = 3


class Switches(NamedTuple):
    """The segments (m, 2, 2) that are not to snap, and those that are to if they can."""

    off: Array
    on: Array
    #: How many metres those that are switched on may go.
    reach: float

    @classmethod
    def of(cls, segments: Array, is_off: Array, is_on: Array, reach: float) -> Switches:
        """For some of the segments (m, 2, 2), where the others have this ``reach``."""
        return cls(segments[is_off], segments[is_on], _FORCED_REACH * reach if is_on.any() else 0)


NO_SWITCHES = Switches(np.empty((0, 2, 2)), np.empty((0, 2, 2)), 0)


@dataclass(frozen=True, eq=False)
class Sides:
    """A *side* is a run of edges from one corner or junction to the next."""

    #: Each side's id (s,): the first feature that has it, and its number there, as in ``17:2``.
    ids: Array
    #: The side of each edge (e,), and where the edge is drawn (e, 2, 2).
    of_edge: Array
    segments: Array

    @classmethod
    def of(cls, network: Network, names: Array) -> Sides:
        """``names`` (features,) are what the features are called."""
        edges, count = network.edges, len(network.edges)
        arms = np.vstack([edges, edges[:, ::-1]])
        rows = np.flatnonzero(np.bincount(arms[:, 0])[arms[:, 0]] == 2)
        pairs = rows[np.argsort(arms[rows, 0], kind="stable")].reshape(-1, 2)
        back, on = (directions_of(network.drawn[arms[own]]) for own in pairs.T)
        group = connected_groups(pairs[-dot(back, on) > np.cos(_CORNER)] % count, count)

        first_step = np.unique(group[network.edge_of_step], return_index=True)[1]
        order = np.argsort(first_step)
        feature = network.feature_of_step[first_step[order]]
        numbers = 1 + np.arange(len(order)) - np.searchsorted(feature, feature)
        ids = [f"{name}:{number}" for name, number in zip(names[feature], numbers.tolist())]
        return cls(np.array(ids, object), np.argsort(order)[group], network.drawn[edges])

    def edges_of(self, ids: Collection[str]) -> Array:
        """Which edges (e,) belong to the sides with these ids."""
        return np.array([id in ids for id in self.ids], bool)[self.of_edge]
