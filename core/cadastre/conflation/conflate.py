"""Warp the nodes of some layers, and adjust them all together."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ...control import Mask
from ...errors import InputError, Notice, listed, text
from ...fitting.result import Fit
from ...geometry import apply_matrix, eigen, solve_2x2, transposed
from ...options import AREA_UNITS, SHAPES, TOLERANCES
from ...types import Array, Progress, part_of
from .conditions import AREA, LENGTH, Conditions, Equations
from .holds import depth_within, distance_from, fading, require_in_place
from .network import CLEAR, SAME_PLACE, Linework, Network
from .plane import Plane
from .result import Conflation, Ties, condition_ids
from .shapes import SIGMA_RANGE, corners_of, find_shapes, scatter_of, squarest
from .solver import KEPT, OFF, Solver

#: In metres: the vertex sigma of a drawing that tells none, and the sigmas of a surveyed point
#: and of a measured length that state none.
USUAL_SIGMA, SURVEYED, MEASURED = 0.1, 0.01, 0.02
#: The fit's own covariance changes slowly, so it is worked out on a grid of so many cells a side.
CELLS = 300


class Lengths(NamedTuple):
    """Measured lengths, with their ends (n, 2, 2) in the source frame. A sigma may be NaN."""

    ends: Array
    metres: Array
    sigmas: Array
    names: Array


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
    misses = _area_misses(network, warped, task.areas)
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
    measured, notices = _lengths(network, affine, task.lengths, sigma)
    conditions = (
        find_shapes(network, drawing, warped, sharpness, task.keep)
        + _areas(network, task.areas, tolerances)
        + measured
    )
    ids = condition_ids(
        conditions, task.names, task.lengths.names if task.lengths else task.names[:0]
    )
    ties = _ties(fit, network, affine, plane, sigma, share == 1, task.off)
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


def _area_misses(network: Network, warped: Array, areas: Array) -> float:
    """The vertex sigma that the areas' misses suggest. A register in another unit is refused."""
    conditions = _areas(network, areas, areas)
    if not len(conditions):
        return 0.0
    misses, slopes = Equations(network.steps, network.rings(warped))(conditions, warped)
    ratio = float(np.median(conditions.value / (conditions.value + misses).clip(1e-9)))
    if len(conditions) > 2 and not 0.7 < ratio < 1.4:
        message = text(
            "The registered areas are about {ratio} times the drawn ones. Check the field, and "
            "choose their unit from {units}.",
            ratio=f"{ratio:.3g}",
            units=listed(AREA_UNITS),
        )
        raise InputError(message)
    typical = np.median(np.abs(misses) / np.sqrt(np.asarray(slopes.power(2).sum(axis=1)).ravel()))
    return float(min(typical / 0.6745, SIGMA_RANGE[1])) if len(conditions) >= 10 else 0.0


def _areas(network: Network, areas: Array, tolerances: Array) -> Conditions:
    """A register is to be met, so its sigma is small against both the area and its tolerance."""
    features, first = np.unique(network.feature_of_step, return_index=True)
    features, first = (values[np.isfinite(areas[features])] for values in (features, first))
    sigmas = np.minimum(1e-3 * areas, tolerances / 10)[features]
    return Conditions.of(
        AREA, network.steps.tail[first].repeat(4), areas[features], sigmas, features
    )


def _nearest_nodes(network: Network, drawn: Array) -> tuple[Array, Array]:
    from scipy.spatial import cKDTree

    return tuple(cKDTree(network.drawn).query(drawn))


def _lengths(
    network: Network, affine: Array, lengths: Lengths | None, sigma: float
) -> tuple[Conditions, list[Notice]]:
    if lengths is None:
        return Conditions.of(LENGTH, []), []
    gaps, nodes = _nearest_nodes(network, apply_matrix(affine, lengths.ends))
    is_on = (gaps < max(CLEAR * sigma, 0.5)).all(axis=1) & (nodes[:, 0] != nodes[:, 1])
    rows, lost = np.flatnonzero(is_on), lengths.names[~is_on].tolist()
    sigmas = np.where(lengths.sigmas >= 0, lengths.sigmas, MEASURED)
    message = text(
        "The measured lengths {ids} do not end at two vertices, and were not used. Snap their "
        "ends to the parcels.",
        ids=listed(lost),
    )
    found = Conditions.of(LENGTH, np.tile(nodes[rows], 2), lengths.metres[rows], sigmas[rows], rows)
    return found, [Notice("lengths-unused", message, tuple(lost))] * bool(lost)


def _ties(
    fit: Fit,
    network: Network,
    affine: Array,
    plane: Plane,
    sigma: float,
    is_free: Array,
    off: Sequence[str],
) -> Ties:
    """The control points that lie on nodes."""
    pairs = fit.control.pairs
    rows = np.flatnonzero((fit.control.roles == "control") & ~pairs.is_line)
    gaps, nodes = _nearest_nodes(network, apply_matrix(affine, pairs.source[rows, 0]))
    is_on = (gaps <= sigma) & is_free[nodes]
    rows, nodes = rows[is_on], nodes[is_on]
    stated = np.where(
        np.isnan(pairs.sigma_target),
        np.array(fit.options.get("sigma_target"), float),
        pairs.sigma_target,
    )[rows]
    scale = np.sqrt(np.abs(np.linalg.det(plane.slopes(pairs.target[rows, 0]))))
    sigmas = np.where(np.isnan(stated), SURVEYED, stated * scale).clip(1e-5)
    return Ties.judged(
        pairs.ids[rows],
        nodes,
        plane(pairs.target[rows, 0]),
        sigmas,
        (fit.flagged | ~fit.used)[rows],
        off,
    )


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
