"""Warp the nodes of some layers, and adjust them all together."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...control import Mask
from ...errors import InputError, Notice, listed, text
from ...fitting.result import Fit
from ...geometry import apply_matrix, eigen, length_of, solve_2x2, transposed
from ...types import Array, Progress, part_of
from .conditions import KEPT, OFF, Equations
from .field_work import (
    BoundaryPoints,
    MeasuredLines,
    line_conditions,
    point_conditions,
    scatter_of_measurements,
)
from .holds import fading_shares, require_in_place
from .junctions import with_junctions
from .measurements import area_conditions, scatter_of_areas, surveyed_nodes
from .network import SAME_PLACE, Linework, Network
from .onto import Snapper
from .plane import MetricPlane
from .register import area_tolerances
from .result import Conflation, condition_ids
from .scatter import USUAL_SIGMA, scatter_of, squarest
from .shapes import corners_of, find_shapes
from .solver import GROSS, Solver

#: The fit's own covariance changes slowly, so it is worked out on a grid of so many cells a side.
_CELLS = 300
#: The plane and the nearest affine are chosen from about so many vertices.
_SAMPLE = 2000
#: A node's twin is within so many sigmas 998 times in 1000. Yet none is sought beyond these metres.
_REACH_SIGMAS, _MOST_REACH = 3.5, 10.0


@dataclass(frozen=True, eq=False)
class Task:
    """What is asked for. Lengths are in metres, and arrays have a row for each feature."""

    names: Array
    #: The registered areas in m², or NaN.
    areas: Array
    is_fixed: Array
    keep: Sequence[str]
    #: The vertex sigma, unless it is to be estimated.
    sigma: float | None
    #: The a and b of ``area_tolerances``.
    tolerance: tuple[float, float]
    #: The lines are in the source frame, and the points in the target CRS.
    lines: MeasuredLines
    points: BoundaryPoints
    #: The area to work in, in the source frame, and the width over which the work fades.
    within: Mask | None
    fade: float | None
    #: The ids of conditions that are not to be used.
    off: Collection[str]
    #: What puts the boundaries onto a reference; and the reach, unless the fit is to tell it.
    onto: Snapper | None = None
    reach: float | None = None


def conflate_linework(fit: Fit, linework: Linework, task: Task, progress: Progress) -> Conflation:
    """The adjusted nodes, with what became of each condition."""
    plane, affine, network = _network_in_metres(fit, linework, task.is_fixed)
    source = linework.xy[network.vertex]
    target = _placed(fit.mapping.for_warping()(source))
    warped = _placed(plane(target))
    is_held = network.nodes_by_feature.T @ task.is_fixed > 0
    areas = np.where(linework.is_valid, task.areas, np.nan)
    lines = task.lines._replace(ends=apply_matrix(affine, task.lines.ends))
    points = task.points._replace(xy=plane.or_nan(task.points.xy))

    # Shapes are sought in the source, in its affine image or in the warp.
    corners = corners_of(network)
    scaled = (source - source.mean(axis=0)) * abs(np.linalg.det(affine)) ** 0.5
    drawing = squarest([scaled, network.drawn, warped], corners)
    scatter = scatter_of(drawing, corners[~is_held[corners[:, 1]]])
    of_areas = scatter_of_areas(network, warped, areas)
    measured = line_conditions(network, warped, lines, 0.0)[0]
    measured += point_conditions(network, warped, points)[0]
    of_field_work = scatter_of_measurements(network, warped, measured)
    sigma = task.sigma or max(scatter.sigma if scatter else USUAL_SIGMA, of_areas, of_field_work)
    shape_sigma = scatter.sigma_for_shapes(sigma) if scatter else sigma
    progress(0.1)

    network = with_junctions(network, shape_sigma)
    share, freedom = _shares(network, affine, plane, warped, task)
    if (share < 1).any():
        target = source + share[:, None] * (target - source)
        warped = plane(target)
    of_fit = _fit_covariance(fit, source, plane, sigma)
    onto = None
    if task.onto:
        reach = np.full(len(warped), task.reach) if task.reach else _reach_of(of_fit, sigma)
        onto = task.onto(replace(network, drawn=warped), plane, reach, share < 1, 2 * GROSS * sigma)
    progress(0.15)

    shapes = find_shapes(network, drawing, warped, shape_sigma, task.keep)
    of_lines, notices = line_conditions(network, warped, lines, sigma)
    is_free = (share == 1) & (~onto.is_on[: len(share)] if onto else True)
    surveyed = surveyed_nodes(fit, network, affine, plane, sigma, is_free, task.off)
    start = warped
    if onto:  # What is on the reference is exact, and owes nothing to the fit.
        network, start, shapes = onto.network, onto.network.drawn, onto.still_open(shapes)
        target, warped, of_fit = map(onto.extended, (target, warped, of_fit))
        share, freedom = (onto.extended(own) * ~onto.is_fixed for own in (share, freedom))
    tolerances = area_tolerances(areas, task.tolerance)
    of_points, unused = point_conditions(network, start, points)
    conditions = shapes + area_conditions(network, areas, tolerances) + of_lines + of_points
    ids = condition_ids(conditions, task.names, lines.names, points.names)
    notices += unused + _unknown_conditions(set(task.off) - {*ids, *surveyed.ids})
    progress(0.2)

    observed, sigmas, used = start.copy(), sigma * freedom, surveyed.fates == KEPT
    tied = surveyed.nodes[used]
    observed[tied] = surveyed.targets[used]
    sigmas[tied] = surveyed.sigmas[used]
    equations = Equations(network.steps, network.rings(network.drawn))
    conditions += onto.rail_conditions() if onto else conditions[:0]
    fates = np.full(len(conditions), KEPT)
    fates[[row for row, id in enumerate(ids) if id in task.off]] = OFF
    solver = Solver(
        network, equations, conditions, fates, tolerances, start, observed, sigmas, sigma
    )
    solver.run(part_of(progress, 0.2, 0.8))

    share = share.copy()
    # A node at its surveyed place owes nothing to the fit.
    share[tied] = (solver.given_up | solver.freed)[tied]
    covariance, follows = solver.precision(share)
    progress(0.9)
    covariance += follows @ of_fit @ transposed(follows)
    jacobians = plane.jacobian(target)
    adjusted = target + solve_2x2(jacobians, solver.xy - warped)
    if plane.local:  # A projection is not linear, so the way back takes a second step.
        adjusted += solve_2x2(jacobians, solver.xy - plane(adjusted))
    if onto:
        adjusted[onto.is_on] = onto.back(onto.exactly_on(solver.xy)[onto.is_on])
    return Conflation(
        fit.crs, solver, ids, surveyed, task.names, areas, task.tolerance, target, adjusted,
        warped, jacobians, covariance, tuple(notices), onto,
    )  # fmt: skip


def _reach_of(of_fit: Array, sigma: float) -> Array:
    """How far (n,) each node may lie from its twin, by the fit's covariances (n, 2, 2) there."""
    return (_REACH_SIGMAS * np.sqrt(eigen(of_fit)[0][:, 1] + sigma**2)).clip(max=_MOST_REACH)


def _placed(xy: Array) -> Array:
    if not np.isfinite(xy).all():
        message = text(
            "The fit gives some vertices no place. Check that the layers are in the coordinates of "
            "its control."
        )
        raise InputError(message)
    return xy


def _network_in_metres(
    fit: Fit, linework: Linework, is_fixed: Array
) -> tuple[MetricPlane, Array, Network]:
    """The plane; the matrix (3, 3) from the source to it that is nearest to the fit; the network.

    The network is drawn by that matrix, which bends no line and so keeps what touches what.
    """
    sample = linework.xy[:: 1 + len(linework.xy) // _SAMPLE]
    plane = MetricPlane.at(fit.crs, np.median(_placed(fit.mapping.for_warping()(sample)), axis=0))
    middle, few = sample.mean(axis=0), sample[::10]
    landed = fit.mapping(few)
    linear = np.median(plane.jacobian(landed) @ fit.mapping.jacobian(few), axis=0)
    shift = (plane(landed) - (few - middle) @ linear.T).mean(axis=0) - linear @ middle
    affine = np.vstack([np.column_stack([linear, shift]), (0, 0, 1)])
    drawn = apply_matrix(affine, linework.xy)
    sides = length_of(np.diff(drawn, axis=0))[linework.joined[:-1]]
    if not len(sides) or np.percentile(sides, 90) < 10 * SAME_PLACE:
        message = text(
            "The layers have no boundaries that are metres long. Choose parcels or buildings, and "
            "check that the fit names its CRS."
        )
        raise InputError(message)
    return plane, affine, Network.of(linework, drawn, is_fixed)


def _shares(
    network: Network, affine: Array, plane: MetricPlane, warped: Array, task: Task
) -> tuple[Array, Array]:
    """As ``fading_shares``. Both are 1 everywhere, unless the task holds something."""
    if not (task.within or task.is_fixed.any()):
        return np.ones(len(warped)), np.ones(len(warped))
    moves = length_of(warped - plane(network.linework.xy[network.vertex]))
    require_in_place(moves, warped)
    is_held = network.nodes_by_feature.T @ task.is_fixed > 0
    area = task.within.moved(affine) if task.within else None
    return fading_shares(network, moves, is_held, area, task.fade)


def _unknown_conditions(ids: set[str]) -> list[Notice]:
    message = text(
        "There is no condition {ids} to switch off. Take the ids from the layer of conditions.",
        ids=listed(sorted(ids)),
    )
    return [Notice("unknown-condition", message)] if ids else []


def _fit_covariance(fit: Fit, source: Array, plane: MetricPlane, sigma: float) -> Array:
    """What the fit leaves uncertain at each node (n, 2, 2), beyond the scatter of a vertex."""
    side = max(np.ptp(source, axis=0).max() / _CELLS, 1e-300)
    cells = np.floor((source - source.min(axis=0)) / side)
    _, first, each = np.unique(cells @ (1, 1j), return_index=True, return_inverse=True)
    landed, predicted = fit.transform(source[first], prediction=True)
    to_metres = plane.jacobian(np.where(np.isfinite(landed), landed, fit.mapping(source[first])))
    variances, axes = eigen(np.nan_to_num(to_metres @ predicted @ transposed(to_metres)))
    # A prediction includes the noise of one vertex, which the adjustment has counted already.
    noise = np.nan_to_num(fit.added_noise + fit.mapping.included_noise)
    variances -= np.minimum(noise * np.abs(np.linalg.det(to_metres)), sigma**2)[:, None]
    return ((axes * variances.clip(0)[:, None]) @ transposed(axes))[each]
