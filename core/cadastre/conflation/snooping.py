"""Baarda's data snooping among conditions: which of them contradict the rest?"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_matrix, identity, vstack

from ...adjustment.sparse import selected_inverse, solve_sparse
from ...geometry import pair_keys
from ...types import Array
from .conditions import AREA, CLEARANCE, FIELD_WORK, STRAIGHT, Conditions

#: In sigmas. A test fails above this, which one in a thousand does by chance.
CRITICAL = 3.3
#: An area that is off by twice its tolerance is dropped on this weaker evidence.
_CRITICAL_FOR_BAD_AREAS = 2.5
#: A measurement is dropped before a shape beside it only if its test is so many times worse.
_BENEFIT_OF_DOUBT = 1.5


class System(NamedTuple):
    """Linearised conditions. Each row is in units of its own sigma, and each node of its own."""

    conditions: Conditions
    misclosures: Array
    #: Sparse matrices: (m, 2 × nodes), and that of the misclosures (m, m).
    jacobian: Any
    covariance: Any
    #: What each misclosure was divided by.
    sigmas: Array


def critical_values(system: System, tolerances: Array) -> Array:
    """The limit (m,) of each condition's test. ``tolerances`` are those of the features' areas."""
    of_areas = 2 * tolerances[system.conditions.feature] / system.sigmas.clip(1e-300)
    is_area = system.conditions.kind == AREA
    return np.where(is_area, of_areas.clip(_CRITICAL_FOR_BAD_AREAS, CRITICAL), CRITICAL)


def hypotheses(system: System, is_free: Array) -> Any:
    """What may be wrong, as a sparse matrix (tests, m): any one condition, or an edge's bearing.

    No one corner of a rectangle can be wrong alone, but one of its sides can, if one of its nodes
    ``is_free``. The first m tests are those of the single conditions.
    """
    count, rows = len(system.conditions), np.flatnonzero(system.conditions.is_shape)
    low, high = np.sort(system.conditions.nodes[rows].reshape(-1, 2), axis=1).T
    edges, each = np.unique(pair_keys(low, high, len(is_free)), return_inverse=True)
    # A turn is the bearing of its second edge less that of its first.
    effects = np.outer(1 / system.sigmas[rows].clip(1e-9), (-1, 1)).ravel()
    of_edges = csr_matrix((effects, (each, rows.repeat(2))), (len(edges), count))
    can_turn = is_free[np.column_stack(np.divmod(edges, len(is_free)))].any(axis=1)
    return vstack([identity(count), of_edges[can_turn & (of_edges.getnnz(axis=1) > 1)]]).tocsr()


def scores_of(system: System, tests: Any, xy: Array, tolerances: Array) -> Array:
    """Each w-test over its limit, so that it fails above 1. A clearance never fails."""
    inverse = selected_inverse(system.covariance, xy[system.conditions.nodes[:, 1]])
    variances = np.asarray((tests @ inverse).multiply(tests).sum(axis=1)).ravel()
    correlates = solve_sparse(system.covariance, system.misclosures)
    limits = np.full(len(variances), CRITICAL)
    is_clearance = system.conditions.kind == CLEARANCE
    limits[: len(correlates)] = np.where(is_clearance, np.inf, critical_values(system, tolerances))
    return np.abs(tests @ correlates) / np.sqrt(variances.clip(1e-300)) / limits


def culprits(system: System, tests: Any, scores: Array, reach: int) -> Array:
    """The conditions to drop. One error spoils the tests round it, so only the worst is taken.

    That is each failed test that has no worse one within ``reach`` steps, where conditions that
    share a node are one step apart.
    """
    conditions, ranks = system.conditions, scores.round(4)
    ranks[np.flatnonzero(~conditions.is_shape)] /= _BENEFIT_OF_DOUBT
    # Of tests that are equal, as those of one edge's conditions can be, the first is taken.
    ranks = np.where(scores > 1, ranks - np.linspace(0, 5e-5, len(scores)), 0)
    worst_near = _greatest(tests.T.tocsr(), ranks)
    for _ in range(reach):
        worst_near = _greatest(system.covariance, worst_near)
    failed = tests[(ranks > 0) & (ranks >= _greatest(tests, worst_near))]
    # Where lots meet a straight front at a slight angle, the front is to stay straight.
    is_corner = conditions.kind != STRAIGHT
    has_corners = np.repeat(abs(failed) @ is_corner > 0, np.diff(failed.indptr))
    rows = np.unique(failed.indices[is_corner[failed.indices] | ~has_corners])
    return np.unique([_scapegoat(system, scores, row) for row in rows.tolist()]).astype(int)


def _scapegoat(system: System, scores: Array, row: int) -> int:
    """The condition; or for field work that the drawing bears out, the worst shape beside it.

    Shapes are guesses, and several that are each a little wrong can make a good length fail.
    """
    if system.conditions.kind[row] not in FIELD_WORK or abs(system.misclosures[row]) > CRITICAL:
        return row
    near = system.covariance[row].indices
    shapes = near[system.conditions.is_shape[near]]
    return int(shapes[np.argmax(scores[shapes])]) if len(shapes) else row


def _greatest(matrix: Any, values: Array) -> Array:
    """For each row of a sparse matrix without empty rows, the greatest value among its columns."""
    return np.maximum.reduceat(values[matrix.indices], matrix.indptr[:-1])
