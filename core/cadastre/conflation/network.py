"""The nodes that layers share, and the edges between them."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ...adjustment.sparse import groups_of
from ...geometry import cross, pair_keys, spread_along
from ...types import Array

#: Stored coordinates are rounded, so vertices are one node within so many metres.
SAME_PLACE = 0.01
#: A difference of more than so many sigmas is drawn on purpose.
CLEAR = 3.0


class Linework(NamedTuple):
    """The vertices of all features in order. A *run* is a point, a line or a ring."""

    xy: Array
    #: For each vertex: its run, and whether an edge leads from it to the next.
    run_of: Array
    joined: Array
    #: For each run: 1 for an outer ring, −1 for a hole or else 0; and its feature.
    signs: Array
    owners: Array
    #: For each feature: its layer, and whether its geometry is valid.
    layers: Array
    is_valid: Array


class Steps(NamedTuple):
    """The edges as the features run along them: nodes, run, and the next step there or −1."""

    tail: Array
    head: Array
    run: Array
    following: Array


@dataclass(frozen=True, eq=False)
class Network:
    linework: Linework
    #: For each node: a vertex of the linework, and where it is drawn, in metres.
    vertex: Array
    drawn: Array
    #: For each vertex of the result: its node, and how far it lies past which of the linework.
    node: Array
    original: Array
    fraction: Array

    @classmethod
    def of(cls, linework: Linework, drawn: Array, is_fixed: Array) -> Network:
        """``drawn`` (n, 2) is an affine image of the vertices, in metres.

        A node lies where a feature that ``is_fixed`` has it, if one does.
        """
        from scipy.spatial import cKDTree

        places, first, each = np.unique(drawn @ (1, 1j), return_index=True, return_inverse=True)
        twins = cKDTree(drawn[first]).query_pairs(SAME_PLACE, output_type="ndarray")
        groups = groups_of(links(twins, len(places)))
        order = np.argsort(~is_fixed[linework.owners[linework.run_of]], kind="stable")
        vertex = order[np.unique(groups[each][order], return_index=True)[1]]
        return cls(
            linework,
            vertex,
            drawn[vertex],
            groups[each].astype(int),
            np.arange(len(drawn)),
            np.zeros(len(drawn)),
        )

    @cached_property
    def _starts(self) -> Array:
        """The vertices at which steps start. Repeated vertices make none."""
        return np.flatnonzero(self.linework.joined[self.original][:-1] & (np.diff(self.node) != 0))

    @cached_property
    def steps(self) -> Steps:
        at = self._starts
        tail, head, run = self.node[at], self.node[at + 1], self.linework.run_of[self.original[at]]
        following, last = np.arange(1, len(at) + 1), np.flatnonzero(np.diff(run, append=-1))
        first = np.searchsorted(run, run[last])
        following[last] = np.where(head[last] == tail[first], first, -1)
        return Steps(tail, head, run, following)

    @cached_property
    def _edges(self) -> tuple[Array, Array]:
        ends = np.sort(np.column_stack(self.steps[:2]), axis=1)
        keys = pair_keys(ends[:, 0], ends[:, 1], len(self.drawn))
        _, first, each = np.unique(keys, return_index=True, return_inverse=True)
        return ends[first], each

    @property
    def edges(self) -> Array:
        """The two nodes (e, 2) of each edge, once however many features share it."""
        return self._edges[0]

    @cached_property
    def feature_of_step(self) -> Array:
        return self.linework.owners[self.steps.run]

    @cached_property
    def nodes_by_feature(self) -> Any:
        """A sparse matrix (features, nodes) that is set where a feature has a node."""
        from scipy.sparse import csr_matrix

        owners = self.linework.owners[self.linework.run_of[self.original]]
        shape = (len(self.linework.layers), len(self.drawn))
        return csr_matrix((np.ones(len(owners)), (owners, self.node)), shape)

    def rings(self, xy: Array) -> Any:
        """A sparse matrix (features, steps) of the signs that make areas positive at ``xy``."""
        from scipy.sparse import csr_matrix

        tail, head, run, _ = self.steps
        start = xy[tail[np.searchsorted(run, run)]]
        turns = np.sign(
            np.bincount(run, cross(xy[tail] - start, xy[head] - start), len(self.linework.signs))
        )
        signs = (turns * self.linework.signs)[run]
        at = np.flatnonzero(signs)
        return csr_matrix(
            (signs[at], (self.feature_of_step[at], at)), (len(self.linework.layers), len(run))
        )

    def with_junctions(self, sigma: float) -> Network:
        """With each node that lies on a neighbour's edge as a vertex of that edge."""
        node, edge = near_edges(self.drawn, self.edges, max(CLEAR * sigma, SAME_PLACE))
        off, along = beside(self.drawn, node, self.edges[edge])
        within = (along > 0) & (along < 1)
        node, edge, off, along = node[within], edge[within], np.abs(off[within]), along[within]
        is_on = off < SAME_PLACE / 2
        is_on |= self._closes_sliver(node, edge, is_on, sigma)
        step, row = _matches(self._edges[1], edge[is_on])
        node, along = node[is_on][row], along[is_on][row]
        # A ring that passed through one node twice would no longer be valid.
        size, run = len(self.drawn), self.steps.run
        is_new = ~np.isin(pair_keys(run[step], node, size), pair_keys(run, self.steps.tail, size))
        step, node, along = step[is_new], node[is_new], along[is_new]
        along = np.where(self.steps.tail[step] < self.steps.head[step], along, 1 - along)
        order = np.lexsort((along, step))
        after = self._starts[step[order]]
        return replace(
            self,
            node=np.insert(self.node, after + 1, node[order]),
            original=np.insert(self.original, after + 1, after),
            fraction=np.insert(self.fraction, after + 1, along[order]),
        )

    def _closes_sliver(self, node: Array, edge: Array, is_on: Array, sigma: float) -> Array:
        """Which nodes were meant to lie on the edge that they are near, and were drawn beside it.

        Both are then on open borders of one fabric of polygons, which run along each other.
        """
        xy, steps, layers = self.drawn, self.steps, self.linework.layers[self.feature_of_step]
        found, ends = np.zeros(len(node), bool), self.edges[edge]
        length = np.linalg.norm(xy[ends[:, 1]] - xy[ends[:, 0]], axis=1)
        is_inner = np.abs(beside(xy, node, ends)[1] - 0.5) * length < length / 2 - CLEAR * sigma
        for layer in np.unique(layers):
            own = self._edges[1][(layers == layer) & (self.linework.signs[steps.run] != 0)]
            uses = np.bincount(own, minlength=len(self.edges))
            fabric = groups_of(links(self.edges[uses > 0], len(xy)))
            border = np.vstack([self.edges[uses == 1], self.edges[uses == 1, ::-1]])
            is_near = (uses[edge] > 0) & (fabric[node] == fabric[ends[:, 0]])
            rows = np.flatnonzero(is_near & is_inner & (uses[edge] == 1))
            row, arm = _matches(node[rows], border[:, 0])
            row, far = rows[row], border[arm, 1]
            (off, along), (far_off, far_along) = (
                beside(xy, n, ends[row]) for n in (node[row], far)
            )
            # The arm is followed only as far as the edge reaches.
            shared = np.abs(far_along.clip(0, 1) - along)
            parted = off + (far_off - off) * shared / np.abs(far_along - along).clip(1e-12)
            follows = (np.abs(parted) < CLEAR * sigma) & (shared * length[row] > 4 * CLEAR * sigma)
            is_meant = np.isin(np.arange(len(node)), row[follows])
            is_meant &= np.bincount(node[is_near], minlength=len(xy))[node] == 1
            found |= is_meant
        # An edge that is bent towards some of its near nodes could cross the others.
        return found & ~np.isin(edge, edge[~found & ~is_on])


def links(pairs: Array, size: int) -> Any:
    """Pairs of numbers (n, 2) as a sparse matrix."""
    from scipy.sparse import csr_matrix

    return csr_matrix((np.ones(len(pairs)), tuple(pairs.T)), (size, size))


def _matches(first: Array, second: Array) -> tuple[Array, Array]:
    """Every pair of a row of ``first`` and a row of ``second`` that hold the same number."""
    order = np.argsort(second, kind="stable")
    low, high = (
        np.searchsorted(second[order], first),
        np.searchsorted(second[order], first, "right"),
    )
    rows = np.repeat(np.arange(len(first)), high - low)
    return rows, order[np.arange(len(rows)) + (high - np.cumsum(high - low))[rows]]


def beside(xy: Array, node: Array, ends: Array) -> tuple[Array, Array]:
    """How far nodes (n,) lie to the left of edges (n, 2), and what share of the way along them."""
    along, arm = xy[ends[:, 1]] - xy[ends[:, 0]], xy[node] - xy[ends[:, 0]]
    squared = (along**2).sum(axis=1).clip(1e-30)
    return cross(along, arm) / np.sqrt(squared), (along * arm).sum(axis=1) / squared


def near_edges(xy: Array, edges: Array, reach: float) -> tuple[Array, Array]:
    """The pairs of a node and an edge that are within ``reach``, apart from the edge's own ends."""
    from scipy.spatial import cKDTree

    tree, found = cKDTree(xy), [np.empty(0, int)]
    lengths = np.linalg.norm(xy[edges[:, 1]] - xy[edges[:, 0]], axis=1)
    piece = max(lengths.sum() / max(len(edges), 1) / 3, reach)
    for start in range(0, len(edges), 20_000):
        counts = np.ceil(lengths[start : start + 20_000] / piece).astype(int).clip(1)
        samples, own = spread_along(xy[edges[start : start + 20_000]], counts)
        middles = cKDTree(samples)
        pairs = middles.sparse_distance_matrix(tree, piece / 2 + reach, output_type="ndarray")
        node, edge = pairs["j"], start + own[pairs["i"]]
        off, along = beside(xy, node, edges[edge])
        is_near = np.hypot(off, (along - along.clip(0, 1)) * lengths[edge]) < reach
        is_near &= (edges[edge] != node[:, None]).all(axis=1)
        found.append(np.unique(pair_keys(edge[is_near], node[is_near], len(xy))))
    edge, node = np.divmod(np.concatenate(found), len(xy))
    return node, edge
