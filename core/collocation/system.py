"""The covariance of a set of observed features, factorised."""

from __future__ import annotations

import numpy as np
from scipy import linalg

from ..types import Array
from .kernels import Kernel, row_strips
from .sites import Sites


class System:
    """Points alone need only an n × n matrix, which serves x and y. Lines tie the axes together."""

    def __init__(self, sites: Sites, kernel: Kernel) -> None:
        self.sites, self.kernel, self.coupled = sites, kernel, bool(sites.is_line.any())
        count = len(sites)
        self.xy = sites.ends.reshape(-1, 2) if self.coupled else sites.ends[:, 0]
        normals, matrix = sites.normals.reshape(-1, 2), np.zeros((len(self.xy), len(self.xy)))
        # The factorisation reads only the upper triangle.
        for rows in row_strips(len(matrix), len(matrix)):
            right = slice(rows.start, None)
            strip = kernel.between(self.xy[rows], self.xy[right])
            matrix[rows, right] = (
                strip * (normals[rows] @ normals[right].T) if self.coupled else strip
            )
        if self.coupled:
            matrix.reshape(count, 2, count, 2)[range(count), :, range(count)] += sites.noise
        else:
            matrix[range(count), range(count)] += np.einsum("nii->n", sites.noise) / 2
        matrix.flat[:: len(matrix) + 1] *= 1 + (1e-14 if kernel.shape == "spline" else 1e-11)
        self.root = linalg.cholesky(matrix.T, lower=True, overwrite_a=True, check_finite=False)

    @property
    def log_determinant(self) -> float:
        return float((2 if self.coupled else 4) * np.log(np.diag(self.root)).sum())

    def whiten(self, values: Array, back: bool = False) -> Array:
        """L⁻¹, or L⁻ᵀ, times values of shape (n, 2, …)."""
        flat = values.reshape(len(self.root), -1)
        solved = linalg.solve_triangular(
            self.root, flat, lower=True, trans=int(back), check_finite=False
        )
        return solved.reshape(values.shape)

    def explained(self, xy: Array, design: Array, joint: bool = False) -> tuple[Array, Array]:
        """What the sites tell of the signal at ``xy``, and of the trend's whitened ``design``.

        The first is (q, 2, 2), or (q, 2, q, 2) if ``joint``; the second is (q, 2, k).
        """
        cross, count = self.kernel.between(self.xy, xy), len(xy)
        if self.coupled:
            cross = cross[:, :, None] * self.sites.normals.reshape(-1, 1, 2)
        v = self.whiten(cross)
        flat = v.reshape(len(v), -1)
        trend = (flat.T @ design.reshape(len(v), -1)).reshape(count, 2, -1)
        if self.coupled:
            whole = (flat.T @ flat).reshape(count, 2, count, 2) if joint else None
            return (np.einsum("nqi,nqj->qij", v, v) if whole is None else whole), trend
        if joint:
            return np.einsum("ab,ij->aibj", v.T @ v, np.eye(2)), trend
        return np.einsum("nq,nq->q", v, v)[:, None, None] * np.eye(2), trend

    def inverse(self) -> Array:
        """The lower triangle of K⁻¹. This uses up the factor."""
        return linalg.lapack.dpotri(self.root, lower=True, overwrite_c=True)[0]
