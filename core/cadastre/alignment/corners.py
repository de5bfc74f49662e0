"""Pair the corners of a layer with those of the reference, each at most once."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from ...geometry import length_of
from ...types import Array
from ..conflation.network import least_of_each
from .graph import SAME_WAY, Arms, Graph, usual_reach
from .shift import LocalShift

#: The end of an edge is drawn to about this share of the reach, which turns a short edge a lot.
#: Yet no edges agree at more than the angle given.
_ROUGHNESS, _MOST_TURN = 0.2, np.radians(45)
#: What a pair costs, against 1 for each radian by which its edges differ on average: a miss of one
#: reach; an edge that the reference lacks; and an edge that only the reference has, which is
#: cheaper because parcels are split more often than they are merged.
_MISS, _LOST_ARM, _NEW_ARM = 2.0, 0.3, 0.15
#: Corners are paired, and the local shift is worked out from them, so many times.
_ROUNDS = 3
#: A corner on a seam may miss the local shift by so many times the median miss.
_SEAM_MISSES = 3
_PAIRS_AT_ONCE = 100_000


class CornerPairs(NamedTuple):
    #: The layer's nodes (k,), and the reference's (k,).
    nodes: Array
    twins: Array
    shift: LocalShift


def pair_corners(layer: Graph, reference: Graph, reach: Array) -> CornerPairs:
    """Corners pair up if they are within the node's ``reach`` (n,) and two of their edges agree."""
    ours, theirs = layer.used_nodes, reference.used_nodes
    near = cKDTree(layer.xy[ours]).sparse_distance_matrix(
        cKDTree(reference.xy[theirs]), reach.max(), output_type="ndarray"
    )
    near = near[near["v"] <= reach[ours[near["i"]]]]
    node, twin = ours[near["i"]], theirs[near["j"]]
    costs, arms, twin_arms = np.empty(len(node)), layer.arms(-1), reference.arms(1)
    for start in range(0, len(node), _PAIRS_AT_ONCE):
        part = slice(start, start + _PAIRS_AT_ONCE)
        own = Arms(*(column[node[part]] for column in arms))
        other = Arms(*(column[twin[part]] for column in twin_arms))
        costs[part] = _cost_of_arms(own, other, reach[node[part]])
    node, twin, costs = (column[np.isfinite(costs)] for column in (node, twin, costs))

    shifts, expected = reference.xy[twin] - layer.xy[node], np.zeros((len(node), 2))
    for _ in range(_ROUNDS):
        misses = length_of(shifts - expected) / reach[node]
        rows = _best_first(node, twin, costs + _MISS * misses)
        shift = LocalShift.through(layer.xy[node[rows]], shifts[rows], usual_reach(reach))
        expected = shift(layer.xy[node])
    # At a seam, the boundaries that run into two sheets are often near each other by chance. So
    # those corners must also agree with the local shift.
    misses = length_of(shifts - expected)[rows]
    limit = _SEAM_MISSES * np.median(misses) if len(rows) else 0
    inner_nodes = layer.edges[~layer.is_used & layer.is_border]
    rows = rows[(misses <= limit) | ~np.isin(node[rows], inner_nodes)]
    return CornerPairs(node[rows], twin[rows], shift)


def _cost_of_arms(ours: Arms, theirs: Arms, reach: Array) -> Array:
    """How unlike two corners (k,) are. It is infinite unless they share a real bend."""
    turns = ours.angles[:, :, None] - theirs.angles[:, None]
    with np.errstate(invalid="ignore"):  # Older NumPy warns of the NaN of each missing arm.
        turns = np.abs((turns + np.pi) % (2 * np.pi) - np.pi)
    allowed = (SAME_WAY + _ROUGHNESS * reach[:, None] / ours.lengths).clip(max=_MOST_TURN)
    agrees = turns < allowed[:, :, None]
    is_met, is_twin_met = agrees.any(axis=2), agrees.any(axis=1)
    turn = np.where(agrees, turns, np.inf).min(axis=2)
    mean_turn = np.where(is_met, turn, 0).sum(axis=1) / is_met.sum(axis=1).clip(1)
    lost = (np.isfinite(ours.angles) & ~is_met).sum(axis=1)
    new = (np.isfinite(theirs.angles) & ~is_twin_met).sum(axis=1)
    is_corner = _bends(ours.angles, is_met) & _bends(theirs.angles, is_twin_met)
    return np.where(is_corner, mean_turn + _LOST_ARM * lost + _NEW_ARM * new, np.inf)


def _bends(angles: Array, is_met: Array) -> Array:
    """Whether any two of each node's arms (k, 4) that are met lie on different lines."""
    crosses = np.abs(np.sin(angles[:, :, None] - angles[:, None])) > np.sin(SAME_WAY)
    return (crosses & is_met[:, :, None] & is_met[:, None]).any(axis=(1, 2))


def _best_first(node: Array, twin: Array, costs: Array) -> Array:
    """The rows that are taken if the cheapest go first, and no node or twin serves twice."""
    taken, rows = [np.empty(0, int)], np.arange(len(node))
    while len(rows):
        of_nodes, of_twins = (least_of_each(side[rows], costs[rows]) for side in (node, twin))
        taken.append(rows[np.intersect1d(of_nodes, of_twins)])
        rows = rows[~np.isin(node[rows], node[taken[-1]]) & ~np.isin(twin[rows], twin[taken[-1]])]
    return np.concatenate(taken)
