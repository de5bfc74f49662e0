"""Find the areas that an adjustment has put out of tolerance, and the node most to blame."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...geometry import dot
from ...types import Array
from .conditions import Conditions, Equations


class Harm(NamedTuple):
    feature: int
    #: The node that has done the most, and the area in m² that the feature would have had.
    node: int
    area: float


def find_harms(
    equations: Equations,
    areas: Conditions,
    tolerances: Array,
    before: Array,
    after: Array,
    is_surveyed: Array,
) -> list[Harm]:
    """The ``areas`` that pass with the nodes (n, 2) as they were ``before``, and fail ``after``.

    A surveyed node is blamed before any other, since it is that which drags its neighbours.
    """
    if not len(areas):
        return []
    (old, _), (new, jacobian) = equations(areas, before), equations(areas, after)
    limits, moves, harms = tolerances[areas.feature], after - before, []
    for row in np.flatnonzero((np.abs(old) <= limits) & (np.abs(new) > limits)).tolist():
        own = jacobian[row]
        nodes = np.unique(own.indices // 2)
        slopes = own[:, (2 * nodes[:, None] + (0, 1)).ravel()].toarray().reshape(-1, 2)
        parts = np.sign(new[row]) * dot(slopes, moves[nodes])
        has_moved = moves[nodes].any(axis=1)
        worst = np.lexsort((parts, is_surveyed[nodes] & (parts > 0), has_moved))[-1]
        harms.append(Harm(int(areas.feature[row]), int(nodes[worst]), areas.value[row] + new[row]))
    return harms
