"""What the nodes have to satisfy, and how each condition changes as they move."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.sparse import csr_matrix

from ...geometry import angle_between, cross, dot, length_of
from ...types import Array
from .network import Steps, beside, vectors_of

#: A clearance keeps a node on its own side of an edge.
KINDS = ("right-angle", "straight", "parallel", "area", "length", "clearance")
RIGHT_ANGLE, STRAIGHT, PARALLEL, AREA, LENGTH, CLEARANCE = range(len(KINDS))
#: The *fate* of a condition. It is used; or dropped because it fails its test, moves a node too
#: far or makes boundaries cross; or the user has switched it off; or it is dropped because it
#: would put an area out of tolerance.
KEPT, CONTRADICTS, STRAINS, CROSSES, OFF, HARMS = range(6)
#: Partial derivatives: of which conditions (k,), by which nodes (k,), and their values (k, 2).
Derivatives = list[tuple[Array, Array, Array]]


@dataclass(frozen=True, eq=False)
class Conditions:
    """A table of conditions, each on four nodes a, b, c, d, in metres and radians.

    A *shape* (right angle, straight or parallel) fixes the turn from the bearing of ab to that of
    cd. In that form, conditions that repeat one another do so exactly. A length is that of ab, and
    a clearance that of c from ab. An area's nodes only say where it is.
    """

    kind: Array
    nodes: Array
    value: Array
    sigma: Array
    #: The feature whose area it is, or the number of the measured length.
    feature: Array

    @classmethod
    def of(
        cls, kind: int, nodes: Any, value: Any = 0.0, sigma: Any = 0.0, feature: Any = -1
    ) -> Conditions:
        """Conditions of one kind on ``nodes`` (m, 4). A single number serves them all."""
        nodes = np.reshape(nodes, (-1, 4)).astype(int)
        kinds, *rest = (np.full(len(nodes), column) for column in (kind, value, sigma, feature))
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
    return angle_between(vectors_of(xy, nodes[:, :2]), vectors_of(xy, nodes[:, 2:]))


@dataclass(frozen=True, eq=False)
class Equations:
    """Evaluates conditions at positions ``xy`` (nodes, 2). ``rings`` is from ``Network.rings``."""

    steps: Steps
    rings: Any

    def areas(self, xy: Array, features: Array) -> tuple[Array, Derivatives]:
        """The areas (m,) of some features by the shoelace formula, and their derivatives."""
        terms = self.rings[features].tocoo()
        rows, signs = terms.row, terms.data
        tail, head = self.steps.tail[terms.col], self.steps.head[terms.col]
        origin = xy[tail[np.searchsorted(rows, rows)]]  # A near origin keeps the digits.
        swept = signs * cross(xy[tail] - origin, xy[head] - origin) / 2
        outwards = -signs[:, None] * _left(xy[head] - xy[tail]) / 2
        derivatives = [(rows, tail, outwards), (rows, head, outwards)]
        return np.bincount(rows, swept, len(features)), derivatives

    def __call__(self, conditions: Conditions, xy: Array) -> tuple[Array, Any]:
        """The misclosures (m,), and their Jacobian as a sparse matrix (m, 2 × nodes)."""
        values, derivatives, kind = np.zeros(len(conditions)), [], conditions.kind
        for is_own, evaluate, arguments in (
            (conditions.is_shape, _turns, conditions.nodes),
            (kind == AREA, self.areas, conditions.feature),
            (kind == LENGTH, _lengths, conditions.nodes),
            (kind == CLEARANCE, _clearances, conditions.nodes),
        ):
            rows = np.flatnonzero(is_own)
            values[rows], own = evaluate(xy, arguments[rows])
            derivatives += [(rows[row], node, vector) for row, node, vector in own]
        misclosures = values - conditions.value
        within_a_turn = (misclosures + np.pi) % (2 * np.pi) - np.pi
        row, node, vector = map(np.concatenate, zip(*derivatives))
        places = row.repeat(2), (2 * node[:, None] + (0, 1)).ravel()
        jacobian = csr_matrix((vector.ravel(), places), (len(conditions), xy.size))
        return np.where(conditions.is_shape, within_a_turn, misclosures), jacobian


def _turns(xy: Array, nodes: Array) -> tuple[Array, Derivatives]:
    rows, derivatives = np.arange(len(nodes)), []
    for sign, ends in ((-1, nodes[:, :2]), (1, nodes[:, 2:])):
        side = vectors_of(xy, ends)
        by_head = sign * _left(side) / dot(side, side)[:, None].clip(1e-12)
        derivatives += [(rows, ends[:, 1], by_head), (rows, ends[:, 0], -by_head)]
    return turn_between(xy, nodes), derivatives


def _lengths(xy: Array, nodes: Array) -> tuple[Array, Derivatives]:
    rows, side = np.arange(len(nodes)), vectors_of(xy, nodes)
    length = length_of(side).clip(1e-6)
    unit = side / length[:, None]
    return length, [(rows, nodes[:, 0], -unit), (rows, nodes[:, 1], unit)]


def _clearances(xy: Array, nodes: Array) -> tuple[Array, Derivatives]:
    rows, side = np.arange(len(nodes)), vectors_of(xy, nodes)
    normal = _left(side / length_of(side).clip(1e-6)[:, None])
    offset, along = beside(xy, nodes[:, 2], nodes[:, :2])
    by_node = ((along[:, None] - 1) * normal, -along[:, None] * normal, normal)
    return offset, [(rows, node, vector) for node, vector in zip(nodes.T, by_node)]


def _left(vectors: Array) -> Array:
    return vectors[:, ::-1] * (-1, 1)
