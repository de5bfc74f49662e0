"""Affine and projective: the models whose parameters are the matrix's own elements."""

from __future__ import annotations

import numpy as np

from ..types import Array
from .base import MatrixModel, Quantity, shifts


class _Elements(MatrixModel):
    @property
    def identity(self) -> Array:
        return np.eye(3).ravel()[: self.size]

    def matrix(self, p: Array) -> Array:
        return np.concatenate([p, np.eye(3).ravel()[self.size :]]).reshape(3, 3)

    def matrix_by_parameter(self, p: Array) -> Array:
        return np.eye(9)[: self.size].reshape(-1, 3, 3)


class Affine(_Elements):
    name, size, extends = "affine", 6, "similarity"
    formula = (
        "U = a X + b Y + Tu;  V = c X + d Y + Tv;  a = Sx (cos α − δ sin α), "
        "b = Sx (sin α + δ cos α), c = −Sy sin α, d = Sy cos α"
    )

    def quantities(self, matrix: Array) -> list[Quantity]:
        (a, b), (c, d) = matrix[:2, :2]
        alpha = np.arctan2(-c, d)
        sx = a * np.cos(alpha) + b * np.sin(alpha)
        return [
            Quantity("Sx", sx, "target/source"),
            Quantity("Sy", np.hypot(c, d), "target/source"),
            Quantity("delta", (b * np.cos(alpha) - a * np.sin(alpha)) / sx, ""),
            Quantity("alpha", alpha, "rad"),
            *shifts(matrix),
            *(Quantity(name, value, "target/source") for name, value in zip("abcd", (a, b, c, d))),
        ]


class Projective(_Elements):
    name, size, extends = "projective", 8, "affine"
    formula = (
        "U = (P00 X + P01 Y + P02) / w;  V = (P10 X + P11 Y + P12) / w;  w = P20 X + P21 Y + 1"
    )

    def quantities(self, matrix: Array) -> list[Quantity]:
        units = ["target/source", "target/source", "target"] * 2 + ["1/source"] * 2
        values = (matrix / matrix[2, 2]).ravel()
        return [Quantity(f"P{i // 3}{i % 3}", values[i], units[i]) for i in range(8)]

    def direct(self, xy: Array, normals: Array, offsets: Array) -> Array:
        # Multiplied through by w, the conditions are linear.
        homogeneous = np.column_stack([xy, np.ones(len(xy))])
        design = np.hstack(
            [normals[:, :1] * homogeneous, normals[:, 1:] * homogeneous, -offsets[:, None] * xy]
        )
        return np.linalg.lstsq(design, offsets, rcond=None)[0]


MODELS = (Affine(), Projective())
