"""The nodes that layers share, and the edges between them."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_matrix
from scipy.spatial import cKDTree

from ...adjustment.sparse import groups_of
from ...geometry import cross, distance_to_segments, dot, length_of, pair_keys, spread_along
from ...types import Array

#: Stored coordinates are rounded, so vertices are one node within so many metres.
SAME_PLACE = 0.01
#: A difference of more than so many sigmas is significant: it was drawn on purpose.
SIGNIFICANT = 3.0
#: So many edges are searched at once, which bounds the memory.
_EDGES_AT_ONCE = 20_000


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
    """The edges as the features run along them, so that a shared edge is two steps."""

    #: The nodes at which each starts and ends, its run, and the next step of that run or −1.
    tail: Array
    head: Array
    run: Array
    following: Array


@dataclass(frozen=True, eq=False)
class Network:
    linework: Linework
    #: For each node: a vertex of the linework, and where it is drawn (nodes, 2), in metres.
    vertex: Array
    drawn: Array
    #: For each vertex of the result, which has T-junctions added: its node, and the ``fraction``
    #: of the way at which it lies from an ``original`` vertex of the linework to the next.
    node: Array
    original: Array
    fraction: Array

    @classmethod
    def of(cls, linework: Linework, drawn: Array, is_fixed: Array) -> Network:
        """``drawn`` (n, 2) is an affine image of the vertices, in metres.

        A node lies where a feature that ``is_fixed`` has it, if one does.
        """
        places, first, each = np.unique(drawn @ (1, 1j), return_index=True, return_inverse=True)
        twins = cKDTree(drawn[first]).query_pairs(SAME_PLACE, output_type="ndarray")
        node = connected_groups(twins, len(places))[each].astype(int)
        fixed_first = np.argsort(~is_fixed[linework.owners[linework.run_of]], kind="stable")
        vertex = fixed_first[np.unique(node[fixed_first], return_index=True)[1]]
        return cls(linework, vertex, drawn[vertex], node, np.arange(len(node)), np.zeros(len(node)))

    @cached_property
    def step_starts(self) -> Array:
        """The vertices of the result at which steps start. Repeated vertices make none."""
        return np.flatnonzero(self.linework.joined[self.original][:-1] & (np.diff(self.node) != 0))

    @cached_property
    def steps(self) -> Steps:
        at = self.step_starts
        tail, head, run = self.node[at], self.node[at + 1], self.linework.run_of[self.original[at]]
        following, last = np.arange(1, len(at) + 1), np.flatnonzero(np.diff(run, append=-1))
        first = np.searchsorted(run, run[last])
        following[last] = np.where(head[last] == tail[first], first, -1)
        return Steps(tail, head, run, following)

    @cached_property
    def edge_of_step(self) -> Array:
        low, high = np.sort([self.steps.tail, self.steps.head], axis=0)
        return np.unique(pair_keys(low, high, len(self.drawn)), return_inverse=True)[1]

    @cached_property
    def edges(self) -> Array:
        """The two nodes (e, 2) of each edge, the lower first, however many features share it."""
        edges = np.empty((self.edge_of_step.max(initial=-1) + 1, 2), int)
        edges[self.edge_of_step] = np.sort([self.steps.tail, self.steps.head], axis=0).T
        return edges

    @cached_property
    def feature_of_step(self) -> Array:
        return self.linework.owners[self.steps.run]

    @cached_property
    def nodes_by_feature(self) -> Any:
        """A sparse matrix (features, nodes) that is set where a feature has a node."""
        owners = self.linework.owners[self.linework.run_of[self.original]]
        shape = (len(self.linework.layers), len(self.drawn))
        return csr_matrix((np.ones(len(owners)), (owners, self.node)), shape)

    def rings(self, xy: Array) -> Any:
        """A sparse matrix (features, steps) of the signs that make areas positive at ``xy``."""
        tail, head, run, _ = self.steps
        origin = xy[tail[np.searchsorted(run, run)]]
        swept = cross(xy[tail] - origin, xy[head] - origin)
        senses = np.sign(np.bincount(run, swept, len(self.linework.signs)))
        signs = (senses * self.linework.signs)[run]
        at, shape = np.flatnonzero(signs), (len(self.linework.layers), len(run))
        return csr_matrix((signs[at], (self.feature_of_step[at], at)), shape)


def connected_groups(pairs: Array, size: int) -> Array:
    """The group (size,) of each number, where ``pairs`` (n, 2) of them belong together."""
    return groups_of(csr_matrix((np.ones(len(pairs)), tuple(pairs.T)), (size, size)))


def least_of_each(groups: Array, costs: Array) -> Array:
    """The row with the least cost (n,) in each of the groups (n,), in the order of the groups."""
    order = np.lexsort((costs, groups))
    return order[np.unique(groups[order], return_index=True)[1]]


def vectors_of(xy: Array, ends: Array) -> Array:
    """The vectors (n, 2) from the first to the second of the nodes in each row of ``ends``."""
    return xy[ends[:, 1]] - xy[ends[:, 0]]


def beside(xy: Array, node: Array, ends: Array) -> tuple[Array, Array]:
    """How far nodes (n,) lie to the left of edges (n, 2), and what share of the way along them."""
    along, arm = vectors_of(xy, ends), xy[node] - xy[ends[:, 0]]
    squared = dot(along, along).clip(1e-30)
    return cross(along, arm) / np.sqrt(squared), dot(along, arm) / squared


def near_edges(xy: Array, edges: Array, reach: float) -> tuple[Array, Array]:
    """The nodes (k,) and the edges (k,) that are within ``reach``, but for an edge's own ends."""
    node, edge = near_segments(xy, xy[edges], reach)
    is_other = (edges[edge] != node[:, None]).all(axis=1)
    return node[is_other], edge[is_other]


def near_segments(points: Array, segments: Array, reach: float) -> tuple[Array, Array]:
    """Each pair of a point (n, 2) and a segment (m, 2, 2) within ``reach``, ordered by segment."""
    tree, found = cKDTree(points), [np.empty(0, int)]
    lengths = length_of(segments[:, 1] - segments[:, 0])
    # Segments are cut into pieces, since a circle round a long one would hold many far points.
    piece = max(lengths.sum() / max(len(segments), 1) / 3, reach)
    for start in range(0, len(segments), _EDGES_AT_ONCE):
        part = slice(start, start + _EDGES_AT_ONCE)
        counts = np.ceil(lengths[part] / piece).astype(int).clip(1)
        middles, own = spread_along(segments[part], counts)
        pairs = cKDTree(middles).sparse_distance_matrix(
            tree, piece / 2 + reach, output_type="ndarray"
        )
        point, segment = pairs["j"], start + own[pairs["i"]]
        is_near = distance_to_segments(points[point], segments[segment]) < reach
        found.append(np.unique(pair_keys(segment[is_near], point[is_near], len(points))))
    segment, point = np.divmod(np.concatenate(found), max(len(points), 1))
    return point, segment
