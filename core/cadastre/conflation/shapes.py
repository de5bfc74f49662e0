"""Find the right angles, straight runs and parallel sides that a drawing means to show."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ...adjustment.sparse import groups_of
from ...geometry import cross
from ...types import Array
from .conditions import PARALLEL, RIGHT_ANGLE, STRAIGHT, Conditions, turn_between
from .network import CLEAR, Network, beside, links

#: However short its sides, an angle that is further off than this is taken as meant.
MOST_OFF = {RIGHT_ANGLE: np.radians(20), STRAIGHT: np.radians(8), PARALLEL: np.radians(3)}
#: The scatter of a drawing is told from at least so many corners, and lies within these metres.
FEWEST_CORNERS, SIGMA_RANGE = 30, (0.04, 0.4)
#: In metres, the vertex sigma of a drawing that tells none.
USUAL_SIGMA = 0.1
#: A larger one must raise the log likelihood by this much, which chance does once in a hundred.
PROOF = 3.3


def corners_of(network: Network) -> Array:
    """The nodes a, b, b, c (n, 4) of every corner b of a valid feature, once each."""
    tail, head, _, following = network.steps
    rows = np.flatnonzero((following >= 0) & network.linework.is_valid[network.feature_of_step])
    return _as_corners(tail[rows], head[rows], head[following[rows]])


def _as_corners(a: Array, b: Array, c: Array) -> Array:
    corners = np.column_stack([np.minimum(a, c), b, b, np.maximum(a, c)])[a != c]
    return _once(corners)


def _once(rows: Array) -> Array:
    rows = rows[np.lexsort(rows.T[::-1])]
    return rows[np.diff(rows, axis=0, prepend=-1).any(axis=1)]


def _turn_sigmas(xy: Array, nodes: Array) -> tuple[Array, Array]:
    """The sigma of each turn from ab to cd for a vertex sigma of 1, and its shorter side."""
    first, second = (xy[nodes[:, k + 1]] - xy[nodes[:, k]] for k in (0, 2))
    one, other = (np.linalg.norm(side, axis=1).clip(1e-9) for side in (first, second))
    shared = (nodes[:, 1] == nodes[:, 2]) * (first * second).sum(axis=1) / (one * other) ** 2
    return np.sqrt(2 * (1 / one**2 + 1 / other**2 + shared)), np.minimum(one, other)


def _off_square(xy: Array, corners: Array) -> Array:
    return np.abs(np.abs(turn_between(xy, corners)) - np.pi / 2)


def squarest(frames: Sequence[Array], corners: Array) -> Array:
    """That image of the nodes in which the corners are most nearly right.

    A shrunken sheet is squarer once it is warped, and a rough fit makes a good drawing worse.
    """
    scores = [np.minimum(_off_square(xy, corners), np.radians(3)).sum() for xy in frames]
    return frames[int(np.argmin(np.array(scores) * np.linspace(1, 1.02, len(frames))))]


class Scatter(NamedTuple):
    """What a drawing's corners say of it."""

    sigma: float
    #: Of the corners that are about right, the share that is meant to be exactly so.
    right: float

    def sharpness(self, stated: float) -> float:
        """The sigma at which shapes are looked for, where a vertex is ``stated`` to have that.

        It is less in a drawing that is far sharper, or in a village that was not built square.
        """
        sigma = self.sigma if self.sigma < stated / 1.8 else stated
        return max(sigma / 2 if self.right < 0.1 else sigma, stated / 4)


def scatter_of(xy: Array, corners: Array) -> Scatter | None:
    """The corners are a mixture of right angles, nearly right ones, and others.

    The first two can be told apart, since noise turns a short side more than a long one.
    """
    off, (spread, shorter) = _off_square(xy, corners), _turn_sigmas(xy, corners)
    widest = MOST_OFF[RIGHT_ANGLE]
    rows = np.flatnonzero((off < widest) & (shorter > 2))
    if len(rows) < FEWEST_CORNERS:
        return None
    off, spread = (values[rows[:: 1 + len(rows) // 3000]] for values in (off, spread))

    def trial(sigma: float, skew: float) -> tuple[float, Scatter]:
        widths = np.hypot(sigma * spread, skew * np.array([[0], [1], [3]]))
        densities = np.exp(-0.5 * (off / widths) ** 2) / (widths * np.sqrt(np.pi / 2))
        densities, shares = np.vstack([densities, np.full(len(off), 1 / widest)]), np.full(4, 0.25)
        for _ in range(50):
            shares = shares * (densities / (shares @ densities)).mean(axis=1)
        return float(np.log(shares @ densities).sum()), Scatter(float(sigma), float(shares[0]))

    def best_of(sigmas: Sequence[float] | Array) -> tuple[float, Scatter]:
        return max(trial(sigma, skew) for sigma in sigmas for skew in np.radians((2, 4)))

    # Where few corners are meant to be right, a rough drawing looks just like a skew town.
    likeliest, usual = best_of(np.geomspace(*SIGMA_RANGE, 25)), best_of([USUAL_SIGMA])
    is_unproven = likeliest[1].sigma > USUAL_SIGMA and likeliest[0] < usual[0] + PROOF
    return (usual if is_unproven else likeliest)[1]


def _passing(kind: int, xy: Array, nodes: Array, sigma: float) -> Array:
    """Which turns (n,) are of that kind, by a test at the vertex sigma."""
    turn, (spread, shorter) = np.abs(turn_between(xy, nodes)), _turn_sigmas(xy, nodes)
    off = {
        RIGHT_ANGLE: np.abs(turn - np.pi / 2),
        STRAIGHT: turn,
        PARALLEL: np.minimum(turn, np.pi - turn),
    }[kind]
    return (off < np.minimum(CLEAR * sigma * spread, MOST_OFF[kind])) & (shorter > CLEAR * sigma)


def find_shapes(
    network: Network, xy: Array, warped: Array, sigma: float, keep: Sequence[str]
) -> Conditions:
    """Those of the kinds to ``keep`` that the drawing ``xy`` (nodes, 2) shows.

    A T-junction always stays on its edge. The ``warped`` nodes may be mirrored.
    """
    corners = corners_of(network)
    found = {STRAIGHT: _junctions(network, xy, sigma)}
    if "straight" in keep:
        found[STRAIGHT] = _once(np.vstack([found[STRAIGHT], _straight_runs(network, xy, sigma)]))
    if "right-angles" in keep:
        found[RIGHT_ANGLE] = corners[_passing(RIGHT_ANGLE, xy, corners, sigma)]
    if "parallel" in keep:
        found[PARALLEL] = _parallel_sides(network, xy, sigma, RIGHT_ANGLE in found)
    shapes = Conditions.of(STRAIGHT, [])
    for kind, nodes in sorted(found.items()):
        shapes += Conditions.of(
            kind, nodes, np.round(turn_between(warped, nodes) / (np.pi / 2)) * np.pi / 2
        )
    return shapes


def _junctions(network: Network, xy: Array, sigma: float) -> Array:
    at, node = np.flatnonzero(network.fraction), network.node
    corners = _as_corners(node[at - 1], node[at], node[at + 1])
    return corners[_turn_sigmas(xy, corners)[1] > sigma]


def _straight_runs(network: Network, xy: Array, sigma: float) -> Array:
    """A street front runs from parcel to parcel, so this follows edges and not rings."""
    arms = np.vstack([network.edges, network.edges[:, ::-1]])
    along = xy[arms[:, 1]] - xy[arms[:, 0]]
    # Among the arms at a node, sorted by their direction without its sense, opposites are adjacent.
    order = np.lexsort((np.arctan2(along[:, 1], along[:, 0]) % np.pi, arms[:, 0]))
    nodes, after = arms[order, 0], np.arange(1, len(arms) + 1)
    last = np.flatnonzero(np.diff(nodes, append=-1))
    after[last] = np.searchsorted(nodes, nodes[last])
    pairs = _once(np.sort(np.column_stack([order, order[after]]), axis=1))
    corners = np.column_stack([arms[pairs[:, 0], ::-1], arms[pairs[:, 1]]])
    pairs = pairs[_passing(STRAIGHT, xy, corners, sigma)]
    pairs = pairs[(np.bincount(pairs.ravel(), minlength=len(arms))[pairs] == 1).all(axis=1)]
    runs = groups_of(links(pairs % max(len(network.edges), 1), len(network.edges)))
    is_long = np.bincount(runs)[runs[pairs[:, 0] % max(len(runs), 1)]] > 2
    onward = dict(np.vstack([pairs[is_long], pairs[is_long, ::-1]]).tolist())
    triples = [np.column_stack([arms[pairs[~is_long, 0], 1], arms[pairs[~is_long, 1]]])]
    for chain in _chains(onward, arms):
        for start, end in _straight_parts(xy[chain], sigma):
            triples.append(np.column_stack([chain[start + k : end - 1 + k] for k in range(3)]))
    return _as_corners(*np.vstack(triples).T)


def _chains(onward: dict[int, int], arms: Array) -> Iterator[Array]:
    """The nodes along each open chain. ``onward`` gives each arm's opposite at its own node."""
    half = len(arms) // 2
    for first in [arm for arm in onward if (arm + half) % len(arms) not in onward]:
        path, arm = [], first
        while arm in onward:
            path.append(onward[arm])
            arm = (onward[arm] + half) % len(arms)
        if first < path[-1]:
            yield np.concatenate([arms[first, ::-1], arms[path, 1]])


def _straight_parts(xy: Array, sigma: float) -> Iterator[tuple[int, int]]:
    """Each step of a gentle curve looks straight, so a chain is judged as a whole."""
    along = np.diff(xy, axis=0)
    turns = np.arctan2(cross(along[:-1], along[1:]), (along[:-1] * along[1:]).sum(axis=1))
    parts = [(0, len(xy) - 1)]
    while parts:
        start, end = parts.pop()
        if end - start < 2:
            continue
        centred, free = xy[start : end + 1] - xy[start : end + 1].mean(axis=0), end - start - 1
        off = centred @ np.linalg.eigh(centred.T @ centred)[1][:, 0] / sigma
        if np.abs(off).max() > CLEAR + 0.5 or off @ off > free + CLEAR * (2 * free) ** 0.5 + 4:
            middle = (
                start
                + int(
                    np.abs(cross(xy[end] - xy[start], xy[start : end + 1] - xy[start]))[
                        1:-1
                    ].argmax()
                )
                + 1
            )
            parts += [(start, middle), (middle, end)]
            continue
        # A straight part ends in kinks, and a part of a curve in more of the same turn.
        kinks = [abs(turns[at - 1]) for at in (start, end) if 0 < at < len(xy) - 1]
        if min(kinks, default=np.inf) > CLEAR * abs(turns[start : end - 1].mean()):
            yield start, end


def _parallel_sides(network: Network, xy: Array, sigma: float, is_squared: bool) -> Array:
    """Sides of a polygon that face each other across one other side."""
    tail, head, run, following = network.steps
    rows = np.flatnonzero(
        (following >= 0)
        & (network.linework.signs[run] != 0)
        & network.linework.is_valid[network.feature_of_step]
    )
    corners = np.column_stack([tail[rows], head[rows], head[rows], head[following[rows]]])
    is_straight = _passing(STRAIGHT, xy, corners, sigma)
    side = groups_of(links(np.column_stack([rows, following[rows]])[is_straight], len(tail)))
    # A side is held by its longest edge, since the straight runs are stated in edges too.
    order = np.lexsort((-np.linalg.norm(xy[head] - xy[tail], axis=1), side))
    longest = order[np.unique(side[order], return_index=True)[1]]
    ends, onward, is_right = (
        rows[~is_straight],
        np.full(len(longest), -1),
        np.zeros(len(longest), bool),
    )
    onward[side[ends]] = side[following[ends]]
    is_right[side[ends]] = is_squared & _passing(RIGHT_ANGLE, xy, corners[~is_straight], sigma)
    first = np.flatnonzero((onward >= 0) & ~(is_right & is_right[onward]))
    one, other = (
        np.sort(np.column_stack([tail[step], head[step]]), axis=1)
        for step in (longest[first], longest[onward[onward[first]]])
    )
    nodes = _once(
        np.where(one[:, :1] < other[:, :1], np.hstack([one, other]), np.hstack([other, one]))
    )
    nodes = nodes[np.abs(beside(xy, nodes[:, 2], nodes[:, :2])[0]) > CLEAR * sigma]
    return nodes[_passing(PARALLEL, xy, nodes, sigma)]
