"""Registered areas and control points, as conditions on the nodes."""

from __future__ import annotations

from collections.abc import Collection
from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from ...errors import InputError, listed, text
from ...fitting.result import Fit
from ...geometry import apply_matrix, length_of
from ...options import AREA_UNITS
from ...types import Array
from .conditions import AREA, CONTRADICTS, KEPT, OFF, Conditions, Equations
from .network import SIGNIFICANT, Network
from .plane import MetricPlane
from .scatter import MEDIAN_ERROR, SIGMA_RANGE

#: In metres, the sigma of a surveyed point that states none.
SURVEYED = 0.01
#: Beyond these ratios to the drawn areas, a register is in another unit. Units differ by 2 or more.
_SAME_UNIT = (0.7, 1.4)
#: The areas that it takes to tell the register's unit, and the vertex sigma.
_FEWEST_FOR_UNIT, _FEWEST_FOR_SIGMA = 3, 10


class SurveyedNodes(NamedTuple):
    """Control points on nodes, with their targets (n, 2) and sigmas in metres."""

    ids: list[str]
    nodes: Array
    targets: Array
    sigmas: Array
    fates: Array


def scatter_of_areas(network: Network, warped: Array, areas: Array) -> float:
    """The vertex sigma that the misses of registered ``areas`` (features,) suggest, or 0.

    A register in another unit is refused.
    """
    conditions = area_conditions(network, areas, tolerances=areas)
    if len(conditions) < _FEWEST_FOR_UNIT:
        return 0.0
    misses, jacobian = Equations(network.steps, network.rings(warped))(conditions, warped)
    ratio = float(np.median(conditions.value / (conditions.value + misses).clip(1e-9)))
    if not _SAME_UNIT[0] < ratio < _SAME_UNIT[1]:
        message = text(
            "The registered areas are about {ratio} times the drawn ones. Check the field, and "
            "choose their unit from {units}.",
            ratio=f"{ratio:.3g}",
            units=listed(AREA_UNITS),
        )
        raise InputError(message)
    per_metre = np.sqrt(np.asarray(jacobian.power(2).sum(axis=1)).ravel())
    sigma = float(min(np.median(np.abs(misses) / per_metre) / MEDIAN_ERROR, SIGMA_RANGE[1]))
    return sigma if len(conditions) >= _FEWEST_FOR_SIGMA else 0.0


def area_conditions(network: Network, areas: Array, tolerances: Array) -> Conditions:
    """For each feature whose area in m² is not NaN.

    A register is to be met, so its sigma is small against both the area and its tolerance.
    """
    features, first_steps = np.unique(network.feature_of_step, return_index=True)
    is_known = np.isfinite(areas[features])
    features, nodes = features[is_known], network.steps.tail[first_steps[is_known]]
    sigmas = np.minimum(1e-3 * areas, tolerances / 10)[features]
    return Conditions.of(AREA, nodes.repeat(4), areas[features], sigmas, features)


def surveyed_nodes(
    fit: Fit,
    network: Network,
    affine: Array,
    plane: MetricPlane,
    sigma: float,
    is_free: Array,
    off: Collection[str],
) -> SurveyedNodes:
    """The fit's control points that lie within ``sigma`` of a node that ``is_free`` (nodes,).

    Points that a search has matched are left out: such a one may be the wrong corner, and the fit
    has already taken what it is worth. ``off`` has the ids that the user has switched off.
    """
    control = fit.control
    rows = np.flatnonzero(
        (control.roles == "control") & ~control.pairs.is_line & ~control.is_matched
    )
    gaps, nodes = cKDTree(network.drawn).query(apply_matrix(affine, control.pairs.source[rows, 0]))
    is_on = (gaps <= sigma) & is_free[nodes]
    rows, nodes = rows[is_on], nodes[is_on]
    stated, targets = control.pairs.sigma_target[rows], control.pairs.target[rows, 0]
    stated = np.where(np.isnan(stated), np.array(fit.options.get("sigma_target"), float), stated)
    metres_per_unit = np.sqrt(np.abs(np.linalg.det(plane.jacobian(targets))))
    sigmas = np.where(np.isnan(stated), SURVEYED, stated * metres_per_unit).clip(1e-5)
    ids, targets = [f"control:{name}" for name in control.pairs.ids[rows]], plane(targets)

    fates = np.where((fit.flagged | ~fit.used)[rows], CONTRADICTS, KEPT)
    fates[[at for at, id in enumerate(ids) if id in off]] = OFF
    # Points that give one node different targets are all dropped.
    kept = np.flatnonzero(fates == KEPT)
    _, first, each = np.unique(nodes[kept], return_index=True, return_inverse=True)
    differs = length_of(targets[kept] - targets[kept[first[each]]]) > SIGNIFICANT * sigmas[kept]
    fates[kept[np.isin(each, each[differs])]] = CONTRADICTS
    return SurveyedNodes(ids, nodes, targets, sigmas, fates)
