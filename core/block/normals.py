"""Sparse normal equations, for features that each touch only a few of the parameters."""

from __future__ import annotations

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from ..types import Array

#: Keeps an undetermined block solvable, so that its free sheets can be found and named.
RIDGE = 1e-13


class SparseNormals:
    def __init__(self, design: Array, columns: Array, size: int) -> None:
        """``design`` (n, c, w) is whitened, and ``columns`` (n, w) says whose its columns are."""
        count, width = design.shape[0] * design.shape[1], design.shape[2]
        indices = (
            np.repeat(np.arange(count), width),
            np.repeat(columns, design.shape[1], axis=0).ravel(),
        )
        self.rows = sparse.csr_matrix((design.ravel(), indices), (count, size))
        normal = self.rows.T @ self.rows
        self.scale = 1 / np.sqrt(np.maximum(normal.diagonal(), 1e-30 * normal.diagonal().max()))
        scaled = sparse.diags(self.scale) @ normal @ sparse.diags(
            self.scale
        ) + RIDGE * sparse.identity(size)
        try:
            self.factor = splu(scaled.tocsc(), "MMD_AT_PLUS_A", 0, options={"SymmetricMode": True})
        except RuntimeError as error:
            raise np.linalg.LinAlgError(error) from None

    def _solve(self, right: Array) -> Array:
        return self.scale[:, None] * self.factor.solve(self.scale[:, None] * right)

    def step(self, misclosure: Array) -> tuple[Array, Array]:
        step = -self._solve(self.rows.T @ misclosure.reshape(-1, 1))[:, 0]
        return step, (self.rows @ step).reshape(misclosure.shape)

    def draws(self, count: int) -> Array:
        """Random errors (size, count) of the parameters: their spread, without an inverse."""
        rng = np.random.default_rng(0)
        free = np.sqrt(RIDGE) * rng.normal(size=(len(self.scale), count)) / self.scale[:, None]
        return self._solve(self.rows.T @ rng.normal(size=(self.rows.shape[0], count)) + free)

    def cofactors(self, first: Array, second: Array) -> Array:
        """The elements of N⁻¹ at these indices, found a strip of columns at a time."""
        first, second = np.broadcast_arrays(first, second)
        size, values = len(self.scale), np.empty(first.shape)
        for start in range(0, size, 300):
            strip = self._solve(np.eye(size, min(300, size - start), -start))
            wanted = (second >= start) & (second < start + 300)
            values[wanted] = strip[first[wanted], second[wanted] - start]
        return values
