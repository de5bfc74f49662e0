"""The signal as a weighted sum of kernels: term by term, or with the far terms interpolated."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev, polynomial

from ..types import Array
from .kernels import Kernel, distances, row_strips


class Sum:
    """Σ weights (2, m) × kernel(distance to places (m, 2)).

    Equal positions give equal bits, whatever they are evaluated with.
    """

    def __init__(self, kernel: Kernel, places: Array, weights: Array) -> None:
        self.kernel, self.places, self.weights = kernel, places, np.ascontiguousarray(weights)

    def values(self, xy: Array) -> Array:
        values = np.empty_like(xy)
        for strip in row_strips(len(xy), len(self.places)):
            terms = self.kernel.at(distances(xy[strip], self.places))
            values[strip] = np.einsum("qm,im->qi", terms, self.weights)
        return values

    def slopes(self, xy: Array) -> Array:
        """Shape (n, 2, 2)."""
        weights, slopes = self.weights, np.empty((len(xy), 2, 2))
        moments = np.vstack([weights, *(weights[:, None] * self.places.T)])
        for strip in row_strips(len(xy), len(self.places)):
            terms = self.kernel.slope_over_distance(distances(xy[strip], self.places))
            sums = np.einsum("qm,im->qi", terms, moments)
            slopes[strip] = sums[:, :2, None] * xy[strip, None] - sums[:, 2:].reshape(-1, 2, 2)
        return slopes

    def part(self, chosen: Array) -> Sum:
        return Sum(self.kernel, self.places[chosen], self.weights[:, chosen])


#: Interpolation is worst at a cell's corners and edges.
_TRIALS = np.stack(np.meshgrid(*[np.linspace(-1, 1, 4)] * 2), -1).reshape(-1, 2)


class _Cell(NamedTuple):
    near: Sum
    #: The far terms' polynomial (power of x, power of y, 2), in the cell's own −1 to 1.
    far: Array


class CellSum(Sum):
    """The same sum to within ``tolerance``, and many times quicker for many positions.

    Seen from within a square cell, the terms beyond its eight neighbours are smooth, so one
    polynomial stands for them all. A cell where it does not keeps every term.
    """

    def __init__(
        self, kernel: Kernel, places: Array, weights: Array, tolerance: float, degree: int
    ) -> None:
        super().__init__(kernel, places, weights)
        self.tolerance, self.degree, nodes = tolerance, degree, chebyshev.chebpts1(degree + 1)
        self._grid = np.stack(np.meshgrid(nodes, nodes, indexing="ij"), -1).reshape(-1, 2)
        self._to_powers = np.linalg.inv(polynomial.polyvander(nodes, degree))
        self.side = (float(np.ptp(places, axis=0).max()) or 1.0) / (len(places) / 5) ** 0.5
        self._reach = np.abs(places).max() + np.ptp(places, axis=0).max()
        self._whole = _Cell(Sum(kernel, places, weights), np.zeros((1, 1, 2)))
        self._cells: dict[complex, _Cell] = {}

    def values(self, xy: Array) -> Array:
        values = np.empty_like(xy)
        for rows, cell, within in self._by_cell(xy):
            values[rows] = cell.near.values(xy[rows]) + _horner(cell.far, within)
        return values

    def slopes(self, xy: Array) -> Array:
        slopes = np.empty((len(xy), 2, 2))
        for rows, cell, within in self._by_cell(xy):
            powers = np.arange(1, self.degree + 1) * (2 / self.side)
            both = np.zeros((*cell.far.shape, 2))
            both[:-1, :, :, 0] = cell.far[1:] * powers[: len(cell.far) - 1, None, None]
            both[:, :-1, :, 1] = cell.far[:, 1:] * powers[: len(cell.far) - 1, None]
            far = _horner(both.reshape(*both.shape[:2], 4), within)
            slopes[rows] = cell.near.slopes(xy[rows]) + far.reshape(-1, 2, 2)
        return slopes

    def _by_cell(self, xy: Array) -> Iterator[tuple[Array, _Cell, Array]]:
        """Rows of ``xy``, their cell, and where in it they lie."""
        is_near = (np.abs(xy[:, 0]) < self._reach) & (np.abs(xy[:, 1]) < self._reach)
        # Far from the control, cells would save nothing, so the whole sum is used.
        if not is_near.all():
            rows = np.flatnonzero(~is_near)
            yield rows, self._whole, np.zeros((len(rows), 2))
        rows = np.flatnonzero(is_near)
        corners = np.floor(xy[rows] / self.side)
        keys = (corners[:, 0] * 2**20 + corners[:, 1]).astype(np.int64)
        order = np.argsort(keys, kind="stable")
        for group in np.split(order, np.flatnonzero(np.diff(keys[order])) + 1):
            if len(group):
                corner, here = corners[group[0]], rows[group]
                yield here, self._cell(corner), 2 * (xy[here] / self.side - corner) - 1

    def _cell(self, corner: Array) -> _Cell:
        if (cell := self._cells.get(complex(*corner))) is None:
            centre = (corner + 0.5) * self.side
            is_near = (np.abs(self.places - centre) < 1.5 * self.side).all(axis=1)
            known = self.part(~is_near).values(
                centre + np.vstack([self._grid, _TRIALS]) * self.side / 2
            )
            grid = known[: len(self._grid)].reshape(self.degree + 1, self.degree + 1, 2)
            far = np.einsum(
                "bj,ajk->abk", self._to_powers, np.einsum("ai,ijk->ajk", self._to_powers, grid)
            )
            cell = _Cell(self.part(is_near), far)
            if not np.abs(_horner(far, _TRIALS) - known[len(self._grid) :]).max() <= self.tolerance:
                cell = self._whole
            self._cells[complex(*corner)] = cell
        return cell


def _horner(coefficients: Array, xy: Array) -> Array:
    """Polynomials (power of x, power of y, k) at positions (n, 2), as (n, k)."""
    x, y = xy.T.copy()
    by_y = np.zeros((*coefficients.shape[1:], len(xy)))
    for row in coefficients[::-1]:
        by_y *= x
        by_y += row[..., None]
    total = by_y[-1]
    for row in by_y[-2::-1]:
        total *= y
        total += row
    return total.T
