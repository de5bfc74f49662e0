"""Make T-junctions part of the network, so that a corner stays on its neighbour's edge."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...geometry import equal_pairs, length_of, pair_keys
from ...types import Array
from .network import (
    SAME_PLACE,
    SIGNIFICANT,
    Network,
    beside,
    connected_groups,
    near_edges,
    vectors_of,
)  # fmt: skip

#: A sliver is at least so many times as long as it may be wide. A shorter wedge is a corner.
_SLENDER = 4


def with_junctions(network: Network, sigma: float) -> Network:
    """The network in which each node that lies on a neighbour's edge is a vertex of that edge."""
    xy, steps, reach = network.drawn, network.steps, SIGNIFICANT * sigma
    node, edge = near_edges(xy, network.edges, max(reach, SAME_PLACE))
    off, along = beside(xy, node, network.edges[edge])
    within = (along > 0) & (along < 1)
    node, edge, off, along = node[within], edge[within], off[within], along[within]
    is_on, is_sliver = np.abs(off) < SAME_PLACE / 2, _closes_sliver(network, node, edge, reach)
    # An edge that is bent towards some of its near nodes could cross the others.
    is_on |= is_sliver & ~np.isin(edge, edge[~is_sliver & ~is_on])

    step, row = equal_pairs(network.edge_of_step, edge[is_on])
    node, along = node[is_on][row], along[is_on][row]
    # A ring that passed through one node twice would no longer be valid.
    present = pair_keys(steps.run, steps.tail, len(xy))
    is_new = ~np.isin(pair_keys(steps.run[step], node, len(xy)), present)
    step, node, along = step[is_new], node[is_new], along[is_new]
    along = np.where(steps.tail[step] < steps.head[step], along, 1 - along)
    order = np.lexsort((along, step))
    after = network.step_starts[step[order]]
    return replace(
        network,
        node=np.insert(network.node, after + 1, node[order]),
        original=np.insert(network.original, after + 1, after),
        fraction=np.insert(network.fraction, after + 1, along[order]),
    )


def _closes_sliver(network: Network, node: Array, edge: Array, reach: float) -> Array:
    """Which nodes (k,) were meant to lie on their near edges (k,), and were drawn beside them.

    Both are then on the border of one block of touching polygons, with a sliver between them.
    """
    xy, edges, ends = network.drawn, network.edges, network.edges[edge]
    layers = network.linework.layers[network.feature_of_step]
    is_ring = network.linework.signs[network.steps.run] != 0
    found, length = np.zeros(len(node), bool), length_of(vectors_of(xy, ends))
    is_clear_of_ends = np.abs(beside(xy, node, ends)[1] - 0.5) * length < length / 2 - reach
    for layer in np.unique(layers):
        # An edge that only one polygon uses is on a border.
        uses = np.bincount(network.edge_of_step[(layers == layer) & is_ring], minlength=len(edges))
        block = connected_groups(edges[uses > 0], len(xy))
        is_near = (uses[edge] > 0) & (block[node] == block[ends[:, 0]])
        has_one_edge = np.bincount(node[is_near], minlength=len(xy))[node] == 1
        rows = np.flatnonzero(is_near & has_one_edge & is_clear_of_ends & (uses[edge] == 1))
        border = np.vstack([edges[uses == 1], edges[uses == 1, ::-1]])
        row, arm = equal_pairs(node[rows], border[:, 0])
        found[rows[row[_runs_along(xy, border[arm], ends[rows[row]], reach)]]] = True
    return found


def _runs_along(xy: Array, arms: Array, ends: Array, reach: float) -> Array:
    """Which edges ``arms`` (k, 2) stay within ``reach`` of others, as far as those go."""
    (off, along), (far_off, far_along) = (beside(xy, node, ends) for node in arms.T)
    shared = np.abs(far_along.clip(0, 1) - along)
    off_at_end = off + (far_off - off) * shared / np.abs(far_along - along).clip(1e-12)
    is_long = shared * length_of(vectors_of(xy, ends)) > _SLENDER * reach
    return is_long & (np.abs(off_at_end) < reach)
