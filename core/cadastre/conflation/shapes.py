"""Find the right angles, straight runs and parallel sides that a drawing means to show.

A turn is given by four nodes a, b, c, d, as the angle from ab to cd. At a corner, b is c.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from ...geometry import angle_between, cross, dot, length_of
from ...types import Array
from .conditions import PARALLEL, RIGHT_ANGLE, STRAIGHT, Conditions, turn_between
from .network import SIGNIFICANT, Network, beside, connected_groups, vectors_of

#: However short its sides, an angle that is further off than this is taken as meant.
MOST_OFF = {RIGHT_ANGLE: np.radians(20), STRAIGHT: np.radians(8), PARALLEL: np.radians(3)}
#: No node of a straight run lies more sigmas off its line. Runs have many, hence the extra half.
_MOST_OFF_LINE = SIGNIFICANT + 0.5


def find_shapes(
    network: Network, xy: Array, warped: Array, sigma: float, keep: Sequence[str]
) -> Conditions:
    """Those of the kinds to ``keep`` that the drawing ``xy`` (nodes, 2) shows at a vertex sigma.

    A T-junction always stays on its edge. The turns are stated for the ``warped`` nodes, which
    may be the drawing's mirror image.
    """
    found = {STRAIGHT: _junctions(network, xy, sigma)}
    if "straight" in keep:
        found[STRAIGHT] = _once(np.vstack([found[STRAIGHT], _straight_runs(network, xy, sigma)]))
    if "right-angles" in keep:
        corners = corners_of(network)
        found[RIGHT_ANGLE] = corners[_is_shape(RIGHT_ANGLE, xy, corners, sigma)]
    if "parallel" in keep:
        found[PARALLEL] = _parallel_sides(network, xy, sigma, RIGHT_ANGLE in found)
    shapes = Conditions.of(STRAIGHT, [])
    for kind, nodes in sorted(found.items()):
        quarters = np.round(turn_between(warped, nodes) / (np.pi / 2))
        shapes += Conditions.of(kind, nodes, quarters * np.pi / 2)
    return shapes


def corners_of(network: Network) -> Array:
    """The nodes (n, 4) of every corner of a valid feature, once each."""
    tail, head, _, following = network.steps
    rows = np.flatnonzero((following >= 0) & network.linework.is_valid[network.feature_of_step])
    return _as_corners(tail[rows], head[rows], head[following[rows]])


def _as_corners(a: Array, b: Array, c: Array) -> Array:
    return _once(np.column_stack([np.minimum(a, c), b, b, np.maximum(a, c)])[a != c])


def _once(rows: Array) -> Array:
    """The distinct rows in order, several times quicker than ``np.unique`` gives them."""
    rows = rows[np.lexsort(rows.T[::-1])]
    return rows[np.diff(rows, axis=0, prepend=-1).any(axis=1)]


def turn_sigmas(xy: Array, nodes: Array) -> tuple[Array, Array]:
    """For turns (n, 4): their sigmas in radians for a vertex sigma of 1, and the shorter side."""
    first, second = vectors_of(xy, nodes[:, :2]), vectors_of(xy, nodes[:, 2:])
    one, other = length_of(first).clip(1e-9), length_of(second).clip(1e-9)
    # The two bearings of a corner share a node, and are correlated.
    shared = np.where(nodes[:, 1] == nodes[:, 2], dot(first, second) / (one * other) ** 2, 0)
    return np.sqrt(2 * (1 / one**2 + 1 / other**2 + shared)), np.minimum(one, other)


def off_shape(kind: int, xy: Array, nodes: Array) -> Array:
    """By how many radians (n,) the turns (n, 4) miss a kind of shape."""
    turn = np.abs(turn_between(xy, nodes))
    if kind == RIGHT_ANGLE:
        return np.abs(turn - np.pi / 2)
    return turn if kind == STRAIGHT else np.minimum(turn, np.pi - turn)


def _is_shape(kind: int, xy: Array, nodes: Array, sigma: float) -> Array:
    """Which turns do not differ significantly from that kind, and have sides that can show it."""
    spread, shorter = turn_sigmas(xy, nodes)
    allowed = np.minimum(SIGNIFICANT * sigma * spread, MOST_OFF[kind])
    return (off_shape(kind, xy, nodes) < allowed) & (shorter > SIGNIFICANT * sigma)


def _junctions(network: Network, xy: Array, sigma: float) -> Array:
    at, node = np.flatnonzero(network.fraction), network.node
    corners = _as_corners(node[at - 1], node[at], node[at + 1])
    return corners[turn_sigmas(xy, corners)[1] > sigma]


def _straight_runs(network: Network, xy: Array, sigma: float) -> Array:
    """A street front runs from parcel to parcel, so this follows edges and not rings."""
    # An arm is an edge as seen from one of its nodes. Arms i and i + count are the same edge.
    arms, count = np.vstack([network.edges, network.edges[:, ::-1]]), len(network.edges)
    pairs = _opposite_arms(arms, xy, sigma)
    runs = connected_groups(pairs % count, count)
    is_chain = np.bincount(runs)[runs[pairs[:, 0] % count]] > 2
    single, chained = pairs[~is_chain], pairs[is_chain]
    triples = [np.column_stack([arms[single[:, 0], 1], arms[single[:, 1]]])]
    for chain in _chains(dict(np.vstack([chained, chained[:, ::-1]]).tolist()), arms):
        for start, end in _straight_parts(xy[chain], sigma):
            part = chain[start : end + 1]
            triples.append(np.column_stack([part[:-2], part[1:-1], part[2:]]))
    return _as_corners(*np.vstack(triples).T)


def _opposite_arms(arms: Array, xy: Array, sigma: float) -> Array:
    """The pairs (n, 2) of arms that continue each other in a line, and no third arm."""
    along = vectors_of(xy, arms)
    # Among the arms at a node, sorted by their direction without its sense, opposites are adjacent.
    order = np.lexsort((np.arctan2(along[:, 1], along[:, 0]) % np.pi, arms[:, 0]))
    nodes, after = arms[order, 0], np.arange(1, len(arms) + 1)
    last = np.flatnonzero(np.diff(nodes, append=-1))
    after[last] = np.searchsorted(nodes, nodes[last])
    pairs = _once(np.sort(np.column_stack([order, order[after]]), axis=1))
    corners = np.column_stack([arms[pairs[:, 0], ::-1], arms[pairs[:, 1]]])
    pairs = pairs[_is_shape(STRAIGHT, xy, corners, sigma)]
    return pairs[(np.bincount(pairs.ravel(), minlength=len(arms))[pairs] == 1).all(axis=1)]


def _chains(opposite: dict[int, int], arms: Array) -> Iterator[Array]:
    """The nodes along each open chain of arms that continue each other."""

    def from_far_end(arm: int) -> int:
        return (arm + len(arms) // 2) % len(arms)

    for first in [arm for arm in opposite if from_far_end(arm) not in opposite]:
        path, arm = [], first
        while arm in opposite:
            path.append(opposite[arm])
            arm = from_far_end(opposite[arm])
        if first < path[-1]:  # Each chain is met from both its ends.
            yield np.concatenate([arms[first, ::-1], arms[path, 1]])


def _straight_parts(xy: Array, sigma: float) -> Iterator[tuple[int, int]]:
    """The first and last row of each straight part of a chain (n, 2).

    Each step of a gentle curve looks straight, so a chain is judged as a whole. One that fails is
    split at the node farthest from its chord, as by Douglas and Peucker.
    """
    along, parts = np.diff(xy, axis=0), [(0, len(xy) - 1)]
    turns = angle_between(along[:-1], along[1:])
    while parts:
        start, end = parts.pop()
        if end - start < 2:
            continue
        if not _fits_a_line(xy[start : end + 1], sigma):
            off_chord = np.abs(cross(xy[end] - xy[start], xy[start + 1 : end] - xy[start]))
            middle = start + 1 + int(off_chord.argmax())
            parts += [(start, middle), (middle, end)]
            continue
        # A straight part ends in kinks, and a part of a curve in more of the same turn.
        kinks = [abs(turns[at - 1]) for at in (start, end) if 0 < at < len(xy) - 1]
        if min(kinks, default=np.inf) > SIGNIFICANT * abs(turns[start : end - 1].mean()):
            yield start, end


def _fits_a_line(xy: Array, sigma: float) -> bool:
    centred, redundancy = xy - xy.mean(axis=0), len(xy) - 2
    residuals = centred @ np.linalg.eigh(centred.T @ centred)[1][:, 0] / sigma
    # This is χ²'s mean and three of its sigmas. The 4 allows for its long tail.
    limit = redundancy + SIGNIFICANT * (2 * redundancy) ** 0.5 + 4
    return bool(np.abs(residuals).max() <= _MOST_OFF_LINE and residuals @ residuals <= limit)


def _parallel_sides(network: Network, xy: Array, sigma: float, keeps_right_angles: bool) -> Array:
    """Sides of a polygon that face each other across one other side. A side is a straight run."""
    tail, head, run, following = network.steps
    is_valid = network.linework.is_valid[network.feature_of_step]
    steps = np.flatnonzero((following >= 0) & (network.linework.signs[run] != 0) & is_valid)
    corners = np.column_stack([tail[steps], head[steps], head[steps], head[following[steps]]])
    is_straight = _is_shape(STRAIGHT, xy, corners, sigma)
    side = connected_groups(np.column_stack([steps, following[steps]])[is_straight], len(tail))
    # A side is held by its longest edge, since the straight runs are stated in edges too.
    order = np.lexsort((-length_of(xy[head] - xy[tail]), side))
    edges = network.edges[network.edge_of_step[order[np.unique(side[order], return_index=True)[1]]]]

    last_steps, next_side = steps[~is_straight], np.full(len(edges), -1)
    next_side[side[last_steps]] = side[following[last_steps]]
    # Two right angles in a row make their outer sides parallel already.
    ends_square = np.zeros(len(edges), bool)
    if keeps_right_angles:
        ends_square[side[last_steps]] = _is_shape(RIGHT_ANGLE, xy, corners[~is_straight], sigma)
    first = np.flatnonzero((next_side >= 0) & ~(ends_square & ends_square[next_side]))
    one, other = edges[first], edges[next_side[next_side[first]]]
    in_order = one[:, :1] < other[:, :1]
    nodes = _once(np.where(in_order, np.hstack([one, other]), np.hstack([other, one])))
    nodes = nodes[np.abs(beside(xy, nodes[:, 2], nodes[:, :2])[0]) > SIGNIFICANT * sigma]
    return nodes[_is_shape(PARALLEL, xy, nodes, sigma)]
