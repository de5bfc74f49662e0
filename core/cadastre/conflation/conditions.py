"""What the nodes have to satisfy, and how each condition changes as they move."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.sparse import csr_matrix

from ...geometry import angle_between, cross, dot, length_of
from ...types import Array
from .network import Steps, vectors_of

#: A clearance keeps a node on its own side of an edge.
KINDS = (
    "right-angle", "straight", "parallel", "area", "length", "bearing", "on-boundary", "clearance",
)  # fmt: skip
RIGHT_ANGLE, STRAIGHT, PARALLEL, AREA, LENGTH, BEARING, ON_BOUNDARY, CLEARANCE = range(len(KINDS))
#: The kinds that were measured in the field.
FIELD_WORK = (LENGTH, BEARING, ON_BOUNDARY)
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
    cd. In that form, conditions that repeat one another do so exactly. A length or a bearing is
    that of ab, and a clearance is that of c from ab. A point on a boundary lies on the line ab. An
    area's nodes only say where it is.
    """

    kind: Array
    nodes: Array
    value: Array
    sigma: Array
    #: The feature whose area it is, or the number of the measured line or point.
    feature: Array
    #: Where a point on a boundary was surveyed (m, 2).
    point: Array

    @classmethod
    def of(
        cls,
        kind: int,
        nodes: Any,
        value: Any = 0.0,
        sigma: Any = 0.0,
        feature: Any = -1,
        point: Any = 0.0,
    ) -> Conditions:
        """Conditions of one kind on ``nodes`` (m, 4). A single number serves them all."""
        nodes = np.reshape(nodes, (-1, 4)).astype(int)
        kinds, *rest = (np.full(len(nodes), column) for column in (kind, value, sigma, feature))
        rest.append(np.full((len(nodes), 2), point))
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

    @property
    def is_angle(self) -> Array:
        return self.is_shape | (self.kind == BEARING)


def bearings_of(sides: Array) -> Array:
    """The angles (n,) of vectors (n, 2), clockwise from north."""
    return np.arctan2(sides[:, 0], sides[:, 1])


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
            (conditions.is_shape, _turns, [conditions.nodes]),
            (kind == AREA, self.areas, [conditions.feature]),
            (kind == LENGTH, _lengths, [conditions.nodes]),
            (kind == BEARING, _bearings, [conditions.nodes]),
            (kind == ON_BOUNDARY, _offsets, [conditions.nodes, conditions.point]),
            (kind == CLEARANCE, _clearances, [conditions.nodes]),
        ):
            rows = np.flatnonzero(is_own)
            values[rows], own = evaluate(xy, *(column[rows] for column in arguments))
            derivatives += [(rows[row], node, vector) for row, node, vector in own]
        misclosures = values - conditions.value
        within_a_turn = (misclosures + np.pi) % (2 * np.pi) - np.pi
        row, node, vector = map(np.concatenate, zip(*derivatives))
        places = row.repeat(2), (2 * node[:, None] + (0, 1)).ravel()
        jacobian = csr_matrix((vector.ravel(), places), (len(conditions), xy.size))
        return np.where(conditions.is_angle, within_a_turn, misclosures), jacobian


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


def _bearings(xy: Array, nodes: Array) -> tuple[Array, Derivatives]:
    rows, side = np.arange(len(nodes)), vectors_of(xy, nodes)
    by_tail = _left(side) / dot(side, side)[:, None].clip(1e-12)
    return bearings_of(side), [(rows, nodes[:, 0], by_tail), (rows, nodes[:, 1], -by_tail)]


def _offsets(xy: Array, nodes: Array, points: Array) -> tuple[Array, Derivatives]:
    """How far fixed points (m, 2) lie to the left of ab."""
    rows, side = np.arange(len(nodes)), vectors_of(xy, nodes)
    length, arm = length_of(side).clip(1e-6), points - xy[nodes[:, 0]]
    normal, along = _left(side / length[:, None]), (dot(side, arm) / length**2)[:, None]
    derivatives = [(rows, nodes[:, 0], (along - 1) * normal), (rows, nodes[:, 1], -along * normal)]
    return dot(normal, arm), derivatives


def _clearances(xy: Array, nodes: Array) -> tuple[Array, Derivatives]:
    offsets, derivatives = _offsets(xy, nodes, xy[nodes[:, 2]])
    (rows, _, by_a), (_, _, by_b) = derivatives
    return offsets, [*derivatives, (rows, nodes[:, 2], -by_a - by_b)]


def _left(vectors: Array) -> Array:
    return vectors[:, ::-1] * (-1, 1)
