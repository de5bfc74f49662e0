"""What the nodes have to satisfy, and how each condition changes as they move."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from ...geometry import cross
from ...types import Array
from .network import Steps, beside

#: A clearance keeps a node on its own side of an edge.
KINDS = ("right-angle", "straight", "parallel", "area", "length", "clearance")
RIGHT_ANGLE, STRAIGHT, PARALLEL, AREA, LENGTH, CLEARANCE = range(len(KINDS))


@dataclass(frozen=True, eq=False)
class Conditions:
    """Each is on four nodes a, b, c, d, in metres and radians.

    The shapes fix the turn from the bearing of ab to that of cd. In that form, conditions that
    repeat one another do so exactly. A length is that of ab, and a clearance that of c from ab.
    """

    kind: Array
    nodes: Array
    value: Array
    sigma: Array
    #: The feature whose area or length it is.
    feature: Array

    @classmethod
    def of(
        cls, kind: int, nodes: Any, value: Any = 0.0, sigma: Any = 0.0, feature: Any = -1
    ) -> Conditions:
        nodes = np.reshape(nodes, (-1, 4)).astype(int)
        kinds, *rest = (
            np.array(np.broadcast_to(v, len(nodes))) for v in (kind, value, sigma, feature)
        )
        return cls(kinds, nodes, *rest)

    def __len__(self) -> int:
        return len(self.kind)

    def __getitem__(self, rows: Any) -> Conditions:
        return Conditions(*(column[rows] for column in vars(self).values()))

    def __add__(self, other: Conditions) -> Conditions:
        return Conditions(*map(np.concatenate, zip(vars(self).values(), vars(other).values())))

    @property
    def is_shape(self) -> Array:
        return self.kind <= PARALLEL


def turn_between(xy: Array, nodes: Array) -> Array:
    """The angle (n,) from ab to cd for nodes (n, 4), between −π and π."""
    first, second = xy[nodes[:, 1]] - xy[nodes[:, 0]], xy[nodes[:, 3]] - xy[nodes[:, 2]]
    return np.arctan2(cross(first, second), (first * second).sum(axis=1))


@dataclass(frozen=True, eq=False)
class Equations:
    """Evaluates conditions. ``rings`` is the network's matrix of that name."""

    steps: Steps
    rings: Any

    def areas(self, xy: Array, features: Array) -> tuple[Array, list[tuple[Array, Array, Array]]]:
        """Their areas, and the slopes as triples of rows, nodes and vectors."""
        terms = self.rings[features].tocoo()
        tail, head = self.steps.tail[terms.col], self.steps.head[terms.col]
        start = xy[tail[np.searchsorted(terms.row, terms.row)]]
        swept = terms.data * cross(xy[tail] - start, xy[head] - start) / 2
        outwards = -terms.data[:, None] * _left(xy[head] - xy[tail]) / 2
        return np.bincount(terms.row, swept, len(features)), [
            (terms.row, end, outwards) for end in (tail, head)
        ]

    def __call__(self, conditions: Conditions, xy: Array) -> tuple[Array, Any]:
        """The misclosures (m,), and their slopes as a sparse matrix (m, 2 × nodes)."""
        from scipy.sparse import csr_matrix

        values, slopes = np.zeros(len(conditions)), []
        rows = np.flatnonzero(conditions.is_shape)
        nodes = conditions.nodes[rows]
        values[rows] = turn_between(xy, nodes)
        for sign, (a, b) in ((-1, nodes.T[:2]), (1, nodes.T[2:])):
            slope = (
                sign * _left(along := xy[b] - xy[a]) / (along**2).sum(axis=1)[:, None].clip(1e-12)
            )
            slopes += [(rows, b, slope), (rows, a, -slope)]

        rows = np.flatnonzero(conditions.kind == AREA)
        values[rows], of_areas = self.areas(xy, conditions.feature[rows])
        slopes += [(rows[row], node, slope) for row, node, slope in of_areas]

        rows = np.flatnonzero(conditions.kind >= LENGTH)
        (a, b, c, _), is_length = conditions.nodes[rows].T, conditions.kind[rows, None] == LENGTH
        length = np.linalg.norm(xy[b] - xy[a], axis=1, keepdims=True).clip(1e-6)
        unit, (off, share) = (xy[b] - xy[a]) / length, beside(xy, c, conditions.nodes[rows, :2])
        values[rows] = np.where(is_length[:, 0], length[:, 0], off)
        for node, of_length, of_clearance in (
            (a, -1, share - 1),
            (b, 1, -share),
            (c, 0, 1 + 0 * share),
        ):
            slopes.append(
                (
                    rows,
                    node,
                    np.where(is_length, of_length * unit, of_clearance[:, None] * _left(unit)),
                )
            )

        misclosures = values - conditions.value
        misclosures = np.where(
            conditions.is_shape, (misclosures + np.pi) % (2 * np.pi) - np.pi, misclosures
        )
        row, node, slope = map(np.concatenate, zip(*slopes))
        places = (row.repeat(2), (2 * node[:, None] + (0, 1)).ravel())
        return misclosures, csr_matrix((slope.ravel(), places), (len(conditions), xy.size))


def _left(vectors: Array) -> Array:
    return vectors[:, ::-1] * (-1, 1)
