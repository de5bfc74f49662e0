"""Warp the nodes of some layers, and adjust them all together."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...control import Mask
from ...errors import InputError, Notice, listed, text
from ...fitting.result import Fit
from ...geometry import apply_matrix, eigen, solve_2x2, transposed
from ...options import SHAPES, TOLERANCES
from ...types import Array, Progress, part_of
from .conditions import Equations
from .holds import depth_within, distance_from, fading, require_in_place
from .measurements import Lengths, area_conditions, find_ties, length_conditions, scatter_of_areas
from .network import SAME_PLACE, Linework, Network
from .plane import Plane
from .result import Conflation, condition_ids
from .shapes import USUAL_SIGMA, corners_of, find_shapes, scatter_of, squarest
from .solver import KEPT, OFF, Solver

#: The fit's own covariance changes slowly, so it is worked out on a grid of so many cells a side.
CELLS = 300


@dataclass(frozen=True, eq=False)
class Task:
    """What is asked for. Lengths are in metres, and arrays have a row for each feature."""

    names: Array
    #: The registered areas in m², or NaN.
    areas: Array
    is_fixed: Array
    keep: Sequence[str] = SHAPES
    sigma: float | None = None
    tolerance: tuple[float, float] = TOLERANCES["taiwan-1200"]
    lengths: Lengths | None = None
    #: The area to work in, in the source frame, and the width over which the work fades.
    within: Mask | None = None
    fade: float | None = None
    #: The ids of conditions that are not to be used.
    off: Sequence[str] = ()


def conflate_linework(fit: Fit, linework: Linework, task: Task, progress: Progress) -> Conflation:
    """The adjusted nodes, with what became of each condition."""
    mapping = fit.mapping.for_warping()
    sample = linework.xy[:: 1 + len(linework.xy) // 2000]
    if not np.isfinite(landed := mapping(sample)).all():
        raise InputError(_NOT_PLACED)
    plane = Plane.at(fit.crs, np.median(landed, axis=0))
    affine = _nearest_affine(fit, plane, sample)
    drawn = apply_matrix(affine, linework.xy)
    sides = np.linalg.norm(np.diff(drawn, axis=0), axis=1)[linework.joined[:-1]]
    if not len(sides) or np.percentile(sides, 90) < 10 * SAME_PLACE:
        raise InputError(
            text(
                "The layers have no boundaries that are metres long. Choose parcels or "
                "buildings, and check that the fit names its CRS."
            )
        )
    network = Network.of(linework, drawn, task.is_fixed)
    source = linework.xy[network.vertex]
    if not np.isfinite(warped := plane(target := mapping(source))).all():
        raise InputError(_NOT_PLACED)
    scaled = (source - source.mean(axis=0)) * abs(np.linalg.det(affine)) ** 0.5
    corners = corners_of(network)
    drawing = squarest([scaled, network.drawn, warped], corners)
    task = replace(task, areas=np.where(linework.is_valid, task.areas, np.nan))
    misses = scatter_of_areas(network, warped, task.areas)
    is_loose = network.nodes_by_feature.T @ task.is_fixed == 0
    scatter = scatter_of(drawing, corners[is_loose[corners[:, 1]]])
    sigma = task.sigma or max(scatter.sigma if scatter else USUAL_SIGMA, misses)
    sharpness = scatter.sharpness(sigma) if scatter else sigma
    progress(0.1)

    network = network.with_junctions(sharpness)
    share, freedom = _shares(network, affine, plane, warped, task)
    if (share < 1).any():
        target = source + share[:, None] * (target - source)
        warped = plane(target)
    tolerances = (task.tolerance[0] + task.tolerance[1] * task.areas**0.25) * task.areas**0.5
    measured, notices = length_conditions(network, affine, task.lengths, sigma)
    conditions = (
        find_shapes(network, drawing, warped, sharpness, task.keep)
        + area_conditions(network, task.areas, tolerances)
        + measured
    )
    ids = condition_ids(
        conditions, task.names, task.lengths.names if task.lengths else task.names[:0]
    )
    ties = find_ties(fit, network, affine, plane, sigma, share == 1, task.off)
    if unknown := sorted(set(task.off) - {*ids, *ties.ids}):
        notices.append(
            Notice(
                "unknown-condition",
                text(
                    "There is no condition {ids} to switch off. Take the ids from the layer of "
                    "conditions.",
                    ids=listed(unknown),
                ),
            )
        )
    progress(0.2)

    observed, sigmas, used = warped.copy(), sigma * freedom, ties.fates == KEPT
    observed[ties.nodes[used]], sigmas[ties.nodes[used]] = ties.targets[used], ties.sigmas[used]
    equations = Equations(network.steps, network.rings(network.drawn))
    fates = (
        np.where(np.isin(ids, list(task.off)), OFF, KEPT) if task.off else np.full(len(ids), KEPT)
    )
    solver = Solver(
        network, equations, conditions, fates, tolerances, warped, observed, sigmas, sigma
    )
    solver.run(part_of(progress, 0.2, 0.8))
    is_warped = share.copy()
    is_warped[ties.nodes[used]] = solver.given_up[ties.nodes[used]]
    covariance, follows = solver.precision(is_warped)
    progress(0.9)
    slopes = plane.slopes(target)
    covariance += follows @ _fit_covariance(fit, source, plane, sigma) @ transposed(follows)
    # The plane may be a projection, so the move is taken back in two steps.
    adjusted = target + solve_2x2(slopes, solver.xy - warped)
    if plane.local:
        adjusted += solve_2x2(slopes, solver.xy - plane(adjusted))
    return Conflation(
        fit.crs,
        solver,
        ids,
        ties,
        task.names,
        task.areas,
        task.tolerance,
        target,
        adjusted,
        slopes,
        covariance,
        tuple(notices),
    )


_NOT_PLACED = text(
    "The fit gives some vertices no place. Check that the layers are in the coordinates of its "
    "control."
)


def _nearest_affine(fit: Fit, plane: Plane, sample: Array) -> Array:
    """The matrix from the source to the plane that is nearest to the fit. It bends no line."""
    middle = sample.mean(axis=0)
    slopes = np.median(
        plane.slopes(landed := fit.mapping(sample[::10])) @ fit.mapping.jacobian(sample[::10]),
        axis=0,
    )
    shift = (plane(landed) - (sample[::10] - middle) @ slopes.T).mean(axis=0) - slopes @ middle
    return np.block([[slopes, shift[:, None]], [np.eye(3)[2]]])


def _shares(
    network: Network, affine: Array, plane: Plane, warped: Array, task: Task
) -> tuple[Array, Array]:
    """For each node, the share of the warp that it takes, and the share of the vertex sigma."""
    share, freedom = np.ones(len(warped)), np.ones(len(warped))
    if not (task.within or task.is_fixed.any()):
        return share, freedom
    unmoved = plane(network.linework.xy[network.vertex])
    require_in_place(unmoved, warped)
    moves = np.linalg.norm(warped - unmoved, axis=1)
    if task.within:
        area = task.within.moved(affine)
        share = freedom = fading(depth_within(area, network.drawn), moves, task.fade)
    if (held := network.nodes_by_feature.T @ task.is_fixed > 0).any():
        ends = np.vstack(
            [
                network.edges[held[network.edges].all(axis=1)],
                np.flatnonzero(held).repeat(2).reshape(-1, 2),
            ]
        )
        distances = np.where(held, 0, distance_from(network.drawn, network.drawn[ends]))
        share, freedom = share * fading(distances, moves, task.fade), freedom * ~held
    return share, freedom


def _fit_covariance(fit: Fit, source: Array, plane: Plane, sigma: float) -> Array:
    """What the fit leaves uncertain at each node (n, 2, 2), beyond the scatter of a vertex."""
    cell = np.floor(
        (source - source.min(axis=0)) / max(np.ptp(source, axis=0).max() / CELLS, 1e-300)
    )
    _, first, each = np.unique(cell @ (1, 1j), return_index=True, return_inverse=True)
    landed, predicted = fit.transform(source[first], prediction=True)
    slopes = plane.slopes(np.where(np.isfinite(landed), landed, fit.mapping(source[first])))
    noise = fit.added_noise + fit.mapping.included_noise
    variances, axes = eigen(np.nan_to_num(slopes @ predicted @ transposed(slopes)))
    variances -= np.minimum(np.nan_to_num(noise) * np.abs(np.linalg.det(slopes)), sigma**2)[:, None]
    return ((axes * variances.clip(0)[:, None]) @ transposed(axes))[each]
