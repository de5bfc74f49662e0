"""What was measured in the field, as conditions: lengths, bearings and points on boundaries."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from ...errors import Figure, Notice, naming, text
from ...geometry import distance_to_segments, length_of
from ...types import Array
from .conditions import BEARING, LENGTH, ON_BOUNDARY, Conditions, Equations, bearings_of
from .network import SIGNIFICANT, Network, least_of_each, near_segments, vectors_of
from .scatter import MEDIAN_ERROR

#: In metres, the sigma of a measurement that states none. A bearing's is across its far end.
MEASURED = 0.02
#: A line's end belongs to a node within at least so many metres, as a click at 1:1000 does.
_SNAP = 0.5
#: A point belongs to the nearest boundary, if that is within so many metres.
_FURTHEST = 5.0
#: The measurements of one kind that it takes to tell the vertex sigma, or the north of bearings.
_FEWEST = 5
#: A measurement that misses by so many sigmas is left out of those estimates.
_BLUNDER = 3.5
#: Measurements that suggest a vertex sigma of more metres than this are wrong, or in another unit.
_ROUGHEST = 1.5


class MeasuredLines(NamedTuple):
    """Lines between vertices. Any of the numbers (n,) may be NaN."""

    ends: Array = np.empty((0, 2, 2))
    metres: Array = np.empty(0)
    #: In radians, clockwise from north.
    bearings: Array = np.empty(0)
    sigmas: Array = np.empty(0)
    names: Array = np.empty(0, object)


class BoundaryPoints(NamedTuple):
    """Surveyed points (n, 2) that lie somewhere on a boundary. A sigma may be NaN."""

    xy: Array = np.empty((0, 2))
    sigmas: Array = np.empty(0)
    names: Array = np.empty(0, object)


def line_conditions(
    network: Network, warped: Array, lines: MeasuredLines, sigma: float
) -> tuple[Conditions, list[Notice]]:
    """The lengths and bearings of the lines that end on nodes, and warnings.

    The lines' ends are in the frame of the network's drawing. ``warped`` (nodes, 2) is in metres.
    """
    gaps, nodes = cKDTree(network.drawn).query(lines.ends)
    is_on = (gaps < max(SIGNIFICANT * sigma, _SNAP)).all(axis=1) & (nodes[:, 0] != nodes[:, 1])
    sigmas = np.where(lines.sigmas >= 0, lines.sigmas, MEASURED)
    rows = np.flatnonzero(is_on & np.isfinite(lines.metres))
    lengths = Conditions.of(LENGTH, np.tile(nodes[rows], 2), lines.metres[rows], sigmas[rows], rows)

    rows = np.flatnonzero(is_on & np.isfinite(lines.bearings))
    sides = vectors_of(warped, nodes[rows])
    drawn, spans = bearings_of(sides), length_of(sides)
    # A line may have been digitised from either end.
    turns = (lines.bearings[rows] - drawn + np.pi / 2) % np.pi - np.pi / 2
    north = _common_turn(turns, spans)
    values = drawn + turns - north
    bearings = Conditions.of(BEARING, np.tile(nodes[rows], 2), values, sigmas[rows] / spans, rows)

    notices = naming(
        lines.names[~is_on],
        "lengths-unused",
        "The measured lines {ids} do not end at two vertices, and were not used. Snap their "
        "ends to the parcels.",
    )
    if north:
        message = text(
            "The bearings are on average {angle}° larger than those of the grid, as if they had "
            "another north. That was allowed for.",
            angle=Figure(f"{np.degrees(north):.3f}"),
        )
        notices.append(Notice("other-north", message))
    return lengths + bearings, notices


def _common_turn(turns: Array, spans: Array) -> float:
    """The angle by which all bearings (n,) of lines so long are off, if significant; or else 0."""
    if len(turns) < _FEWEST:
        return 0.0
    across = np.abs(turns - np.median(turns)) * spans
    scatter = np.median(across) / MEDIAN_ERROR
    weights = spans**2 * (across <= _BLUNDER * scatter)
    turn = float(np.average(turns, weights=weights))
    return turn if abs(turn) > SIGNIFICANT * max(scatter, MEASURED) / weights.sum() ** 0.5 else 0.0


def point_conditions(
    network: Network, warped: Array, points: BoundaryPoints
) -> tuple[Conditions, list[Notice]]:
    """Each point is to lie on the edge that is nearest to it. Both are in metres."""
    segments, known = warped[network.edges], np.flatnonzero(np.isfinite(points.xy).all(axis=1))
    row, edge = near_segments(points.xy[known], segments, _FURTHEST)
    nearest = least_of_each(row, distance_to_segments(points.xy[known[row]], segments[edge]))
    rows, ends = known[row[nearest]], network.edges[edge[nearest]]
    sigmas = np.where(points.sigmas >= 0, points.sigmas, MEASURED)[rows]
    found = Conditions.of(ON_BOUNDARY, np.tile(ends, 2), 0.0, sigmas, rows, points.xy[rows])
    return found, naming(
        np.delete(points.names, rows),
        "points-unused",
        "The points {ids} lie near no boundary, and were not used. Check their CRS.",
    )


def scatter_of_measurements(network: Network, warped: Array, measured: Conditions) -> float:
    """The largest vertex sigma that the misses of any one kind of measurement suggest, or 0."""
    misses, jacobian = Equations(network.steps, network.rings(warped))(measured, warped)
    per_metre = np.sqrt(np.asarray(jacobian.power(2).sum(axis=1)).ravel())
    misses, own = np.abs(misses) / per_metre, measured.sigma / per_metre
    sigmas = [0.0]
    for kind in np.flatnonzero(np.bincount(measured.kind) >= _FEWEST):
        is_used = measured.kind == kind
        # The median is safe from blunders, and the RMS of the rest is twice as sure.
        is_used &= misses <= _BLUNDER * np.median(misses[is_used]) / MEDIAN_ERROR
        sigmas.append(float(np.mean((misses**2 - own**2)[is_used]).clip(0) ** 0.5))
    return max(sigma for sigma in sigmas if sigma < _ROUGHEST)
