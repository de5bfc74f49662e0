"""Gauss-Helmert least squares: conditions f(parameters, observations) = 0, errors anywhere."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Callable, Protocol

import numpy as np

from ..errors import UnsolvableError, text
from ..geometry import transposed
from ..types import Array

#: A sound problem converges within this many steps. After them, each step is halved.
UNDAMPED_ITERATIONS = 10


class Conditions(Protocol):
    """n independent features, each with m uncorrelated observations and c conditions."""

    observations: Array  # (n, m), scaled to be of order 1
    variances: Array  # (n, m); 0 is exact

    def linearise(self, parameters: Array, observations: Array) -> tuple[Array, Array, Array]:
        """f (n, c), A = df/dparameters (n, c, k) and B = df/dobservations (n, c, m)."""


@dataclass(frozen=True, eq=False)
class Adjustment:
    """A solution. ``design`` and ``misclosure`` are whitened, so every row has variance σ0²."""

    parameters: Array  # (k,)
    cofactor: Array  # (k, k): N⁻¹; empty for sparse normal equations
    corrections: Array  # (n, m): adjusted minus observed
    design: Array  # (n, c, k)
    misclosure: Array  # (n, c)
    whitener: Array  # (n, c, c): W, with WᵀW = M⁻¹
    by_observation: Array  # (n, c, m): W B

    @property
    def redundancy(self) -> int:
        return self.misclosure.size - len(self.parameters)

    @property
    def weighted_squares(self) -> float:
        """eᵀΣ⁻¹e"""
        return float((self.misclosure**2).sum())

    @property
    def sigma0(self) -> float | None:
        return (self.weighted_squares / self.redundancy) ** 0.5 if self.redundancy > 0 else None


class DenseNormals:
    """The normal equations of a whitened design (n, c, k)."""

    def __init__(self, design: Array) -> None:
        self.rows = design.reshape(-1, design.shape[2])
        normal = self.rows.T @ self.rows
        scale = 1 / np.sqrt(np.diag(normal))
        root = np.linalg.inv(np.linalg.cholesky(normal * np.outer(scale, scale))) * scale
        self.cofactor = root.T @ root

    def step(self, misclosure: Array) -> tuple[Array, Array]:
        """The parameters' change, and the misclosure's."""
        step = -self.cofactor @ (self.rows.T @ misclosure.ravel())
        return step, (self.rows @ step).reshape(misclosure.shape)


def adjust(
    conditions: Conditions,
    start: Array,
    rigorous: bool = True,
    normals: Callable[[Array], Any] = DenseNormals,
) -> Adjustment:
    """Iterate from ``start`` to the minimum of eᵀΣ⁻¹e.

    Without ``rigorous``, the conditions stay linearised at the uncorrected observations. That
    misses the minimum slightly, but it settles even when gross errors are present.
    """
    parameters, corrections = start, np.zeros_like(conditions.observations)
    for iteration in range(200):
        try:
            with np.errstate(all="ignore"):
                result = _step(conditions, parameters, corrections, normals)
        except np.linalg.LinAlgError:
            break
        step = result.parameters - parameters
        move = result.corrections - corrections if rigorous else np.zeros(1)
        # The corrections of short lines settle last, and hardly move the parameters.
        change = max(np.abs(step).max() / (1 + np.abs(parameters).max()), 1e-4 * np.abs(move).max())
        # Rounding keeps an ill-conditioned problem from ever reaching the tight limit.
        if change < (1e-10 if iteration < 20 else 1e-8):
            return result
        if not np.isfinite(change):
            break
        damping = (
            1.0 if iteration < UNDAMPED_ITERATIONS else 0.5
        )  # Large residuals make full steps oscillate.
        parameters, corrections = parameters + damping * step, corrections + damping * move
    message = text(
        "The adjustment does not converge: some features contradict the others grossly. "
        "Look for wrong pairs, or use the robust fit."
    )
    raise UnsolvableError(message, "no-convergence")


def whiten(b: Array, variances: Array) -> Array:
    """W (n, c, c) such that W M Wᵀ = I, where M = BΣBᵀ."""
    weighted = b * variances[:, None, :]
    if b.shape[1] != 2:
        return np.linalg.inv(np.linalg.cholesky(weighted @ transposed(b)))
    # The same written out, since LAPACK is slow on many tiny matrices.
    first, mixed, second = (
        np.einsum("nm,nm->n", weighted[:, i], b[:, j]) for i, j in ((0, 0), (0, 1), (1, 1))
    )
    if not ((first > 0) & (first * second > mixed * mixed)).all():
        raise np.linalg.LinAlgError("not positive definite")
    whitener = np.zeros((len(b), 2, 2))
    whitener[:, 0, 0] = first**-0.5
    whitener[:, 1, 1] = (second - mixed * mixed / first) ** -0.5
    whitener[:, 1, 0] = -mixed / first * whitener[:, 1, 1]
    return whitener


def _step(
    conditions: Conditions, parameters: Array, corrections: Array, normals: Callable[[Array], Any]
) -> Adjustment:
    f, a, b = conditions.linearise(parameters, conditions.observations + corrections)
    whitener = whiten(b, conditions.variances)
    design, b = whitener @ a, whitener @ b
    # f was taken at the corrected observations; the misclosure belongs to the measured ones.
    w = np.einsum("nij,nj->ni", whitener, f) - np.einsum("nim,nm->ni", b, corrections)

    equations = normals(design)
    (step, change), cofactor = equations.step(w), getattr(equations, "cofactor", np.empty((0, 0)))
    w = w + change
    corrections = -conditions.variances * np.einsum("nim,ni->nm", b, w)
    return Adjustment(parameters + step, cofactor, corrections, design, w, whitener, b)
