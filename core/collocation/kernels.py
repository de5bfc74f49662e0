"""How the signal's covariance falls with distance."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..types import Array

#: The shapes that each choice of covariance may take.
SHAPES = {
    "exponential": ("exponential",),
    "matern": ("matern32", "matern52"),
    "gaussian": ("gaussian",),
}
FORMULAS = {
    "exponential": "C(d) = signal² exp(−d / range)",
    "matern32": "C(d) = signal² (1 + t) exp(−t), t = √3 d / range",
    "matern52": "C(d) = signal² (1 + t + t²/3) exp(−t), t = √5 d / range",
    "gaussian": "C(d) = signal² exp(−(d / range)²)",
    "spline": "C(d) ∝ d² ln d",
}
#: The spline's kernel is positive definite only apart from an affine part. Adding this much of
#: one makes it so, and changes nothing, since the trend takes it up again.
_AFFINE_WEIGHT = 300.0


@dataclass(frozen=True)
class Kernel:
    """Positions and ``range`` are in the reduced source frame, ``variance`` in target units²."""

    shape: str
    range: float
    variance: float

    def at(self, d: Array) -> Array:
        t = d / self.range
        if self.shape == "spline":
            values = np.log(np.maximum(t, 1e-300))
            t *= t
            t *= self.variance
            return np.multiply(values, t, out=t)
        if self.shape == "gaussian":
            return self.variance * np.exp(-np.minimum(t * t, 300))
        t *= {"exponential": 1, "matern32": 3**0.5, "matern52": 5**0.5}[self.shape]
        decay = self.variance * np.exp(-np.minimum(t, 300))
        if self.shape == "exponential":
            return decay
        return decay * (1 + t if self.shape == "matern32" else 1 + t + t * t / 3)

    def slope_over_distance(self, d: Array) -> Array:
        """C′(d) / d, which times an offset is the gradient."""
        t, factor = d / self.range, self.variance / self.range**2
        if self.shape == "spline":
            return factor * (2 * np.log(np.maximum(t, 1e-12)) + 1)
        if self.shape == "gaussian":
            return -2 * self.at(d) / self.range**2
        if self.shape == "exponential":
            return -factor * np.exp(-t) / np.where(t > 1e-9, t, np.inf)
        if self.shape == "matern32":
            return -3 * factor * np.exp(-(3**0.5) * t)
        return -5 / 3 * factor * (1 + 5**0.5 * t) * np.exp(-(5**0.5) * t)

    def between(self, a: Array, b: Array) -> Array:
        """Covariances (len(a), len(b)), built in strips to spare memory."""
        matrix = np.empty((len(a), len(b)))
        for rows in row_strips(len(a), len(b)):
            matrix[rows] = self.at(distances(a[rows], b))
            if self.shape == "spline":
                matrix[rows] += self.variance * _AFFINE_WEIGHT * (1 + a[rows] @ b.T)
        return matrix

    def own(self, xy: Array) -> Array:
        spline = _AFFINE_WEIGHT * (1 + (xy**2).sum(axis=1))
        return self.variance * (spline if self.shape == "spline" else np.ones(len(xy)))


def distances(a: Array, b: Array) -> Array:
    """The distances (n, m) from each position of ``a`` (n, 2) to each of ``b`` (m, 2)."""
    dx, dy = a[:, 0, None] - b[:, 0], a[:, 1, None] - b[:, 1]
    dx *= dx
    dy *= dy
    dx += dy
    return np.sqrt(dx, out=dx)


def row_strips(rows: int, columns: int, size: int = 60_000) -> list[slice]:
    """Slices of rows that each make about ``size`` elements, which stay in the CPU's cache."""
    step = max(1, size // max(columns, 1))
    return [slice(start, start + step) for start in range(0, rows, step)]
