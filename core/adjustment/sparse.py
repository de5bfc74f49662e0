"""Large sparse systems: their solution, and the parts of their inverse that statistics need."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from ..types import Array

#: Unconnected groups are taken together up to about this many rows, which bounds the memory.
BATCH = 20_000
#: So many rows are eliminated as one dense block.
LEAF = 96


def groups_of(matrix: Any) -> Array:
    """The connected group (n,) of each row of a symmetric sparse matrix."""
    from scipy.sparse.csgraph import connected_components

    groups: Array = connected_components(matrix, directed=False)[1]
    return groups


def _batches(groups: Array) -> list[Array]:
    order = np.argsort(groups, kind="stable")
    starts = np.searchsorted(groups[order], groups[order[::BATCH]])
    return np.split(order, np.unique(starts)[1:])


def solve_sparse(matrix: Any, right: Array) -> Array:
    """Solve a positive definite sparse system, for one right side (n,) or several (n, k)."""
    from scipy.sparse.linalg import splu

    solution = np.zeros(right.shape)
    for rows in _batches(groups_of(matrix)) if len(right) else ():
        part = matrix[rows][:, rows].tocsc()
        factor = splu(part, "MMD_AT_PLUS_A", 0, options={"SymmetricMode": True})
        solution[rows] = factor.solve(right[rows])
    return solution


def selected_inverse(matrix: Any, places: Array) -> Any:
    """The inverse of a positive definite sparse matrix, exactly, but only where that has entries.

    Rows that are connected should have ``places`` (n, 2) that are close. The rows are split by
    place again and again, and Takahashi's recurrence then runs back down the splits.
    """
    from scipy.sparse import csr_matrix

    groups, entries = groups_of(matrix), []
    sizes = np.bincount(groups)
    middles = np.column_stack([np.bincount(groups, axis) / sizes for axis in places.T])
    # A small group is best not split at all.
    places = np.where((sizes < 2 * LEAF)[groups, None], middles[groups], places)
    for rows in _batches(groups):
        links = matrix[rows][:, rows].tocoo()
        splits = list(_dissect(np.arange(len(rows)), links.row, links.col, places[rows]))
        rows = rows[np.concatenate([own for own, _ in splits])]
        for values, first, second in _invert(matrix[rows][:, rows].tocsr(), splits):
            entries.append((values, rows[first], rows[second]))
    values, first, second = map(np.concatenate, zip(*entries))
    upper = csr_matrix(
        (np.where(first == second, values / 2, values), (first, second)), matrix.shape
    )
    return upper + upper.T


def _dissect(
    rows: Array, first: Array, second: Array, places: Array
) -> Iterator[tuple[Array, int]]:
    """Blocks of rows, each after the blocks that it separates, and with the number of those."""
    if len(rows) <= LEAF:
        yield rows, 0
        return
    along = places[rows, np.ptp(places[rows], axis=0).argmax()]
    side = np.zeros(len(rows), int)
    side[np.argsort(along, kind="stable")[len(rows) // 2 :]] = 1
    is_cut = side[first] < side[second]
    left, right = first[is_cut], second[is_cut]
    # Of each cut link the busier end is taken, so that one long road costs one row.
    busy = np.bincount(np.concatenate([left, right]), minlength=len(rows))
    side[np.where(busy[left] >= busy[right], left, right)] = 2
    for half in (0, 1):
        is_in = side == half
        kept, renumbered = is_in[first] & is_in[second], np.cumsum(is_in) - 1
        yield from _dissect(rows[is_in], renumbered[first[kept]], renumbered[second[kept]], places)
    yield rows[side == 2], 2


class _Front(NamedTuple):
    """A block's rows and then the later ones that it touches, with what its elimination left."""

    rows: Array
    inverse: Array
    gain: Array
    children: int
    #: Where the matrix has entries in the block's own rows, as places in ``rows``.
    entries: tuple[Array, Array]


def _invert(matrix: Any, splits: list[tuple[Array, int]]) -> Iterator[tuple[Array, Array, Array]]:
    """Values, rows and columns of the inverse's upper triangle, in the splits' order."""
    from scipy.linalg import cho_factor, cho_solve

    fronts, updates, start = [], list[tuple[Array, Array]](), 0
    for own, children in splits:
        size, end = len(own), start + len(own)
        span = slice(matrix.indptr[start], matrix.indptr[end])
        row = np.repeat(np.arange(size), np.diff(matrix.indptr[start : end + 1]))
        is_upper = matrix.indices[span] >= row + start
        row, column = row[is_upper], matrix.indices[span][is_upper]
        below = [updates.pop() for _ in range(children)]
        rows = np.unique(np.concatenate([np.arange(start, end), column, *(b for b, _ in below)]))
        front, column = np.zeros((len(rows), len(rows))), np.searchsorted(rows, column)
        front[row, column] = front[column, row] = matrix.data[span][is_upper]
        for touched, update in below:
            at = np.searchsorted(rows, touched)
            front[at[:, None], at] += update
        solved = np.hstack([np.eye(size), front[:size, size:]])
        if size:
            factor = cho_factor(front[:size, :size], check_finite=False)
            solved = cho_solve(factor, solved, check_finite=False)
        gain = solved[:, size:]
        updates.append((rows[size:], front[size:, size:] - front[size:, :size] @ gain))
        fronts.append(_Front(rows, solved[:, :size], gain, children, (row, column)))
        start = end

    above = [(np.empty(0, int), np.empty((0, 0)))]
    while fronts:
        (rows, inverse, gain, children, (row, column)), (known, values) = fronts.pop(), above.pop()
        at = np.searchsorted(known, rows[len(inverse) :])
        later = values[at[:, None], at]
        mixed = -gain @ later
        values = np.block([[inverse - mixed @ gain.T, mixed], [mixed.T, later]])
        yield values[row, column], rows[row], rows[column]
        above += [(rows, values)] * children
