"""Translation, rigid and similarity: the models that keep shapes."""

from __future__ import annotations

import numpy as np

from ..types import Array
from .base import MatrixModel, Quantity, shifts

_SHIFTS = np.zeros((2, 3, 3))
_SHIFTS[0, 0, 2] = _SHIFTS[1, 1, 2] = 1


class Translation(MatrixModel):
    name, size, keeps_scale = "translation", 2, True
    formula = "U = X + Tu;  V = Y + Tv"

    @property
    def identity(self) -> Array:
        return np.zeros(2)

    def matrix(self, p: Array) -> Array:
        return np.array([[1, 0, p[0]], [0, 1, p[1]], [0, 0, 1]])

    def matrix_by_parameter(self, p: Array) -> Array:
        return _SHIFTS

    def quantities(self, matrix: Array) -> list[Quantity]:
        return shifts(matrix)


class _Turning(MatrixModel):
    """A model that rotates, after reflecting Y if it is ``mirrored``."""

    _formula: str

    def __init__(self, mirrored: bool = False) -> None:
        self.mirrored = mirrored
        self.formula = self._formula + (", with −Y in place of Y" if mirrored else "")

    def reflected(self) -> _Turning:
        return type(self)(mirrored=True)

    def _turn(self, a: float, b: float) -> Array:
        flip = -1 if self.mirrored else 1
        return np.array([[a, flip * b, 0], [-b, flip * a, 0], [0, 0, 0]], float)

    def _matrix(self, a: float, b: float, shift: Array) -> Array:
        matrix = self._turn(a, b)
        matrix[:, 2] = *shift, 1
        return matrix


class Similarity(_Turning):
    name, size, extends = "similarity", 4, "rigid"
    _formula = "U = a X + b Y + Tu;  V = −b X + a Y + Tv;  a = S cos α, b = S sin α"

    @property
    def identity(self) -> Array:
        return np.array([1.0, 0, 0, 0])

    def matrix(self, p: Array) -> Array:
        return self._matrix(p[0], p[1], p[2:])

    def matrix_by_parameter(self, p: Array) -> Array:
        return np.array([self._turn(1, 0), self._turn(0, 1), *_SHIFTS])

    def quantities(self, matrix: Array) -> list[Quantity]:
        a, b = matrix[0, 0], -matrix[1, 0]
        return [
            Quantity("alpha", np.arctan2(b, a), "rad"),
            Quantity("S", np.hypot(a, b), "target/source"),
            *shifts(matrix),
            Quantity("a", a, "target/source"),
            Quantity("b", b, "target/source"),
        ]


class Rigid(_Turning):
    name, size, keeps_scale = "rigid", 3, True
    extends = "translation"
    _formula = "U = a X + b Y + Tu;  V = −b X + a Y + Tv;  a = cos α, b = sin α"

    @property
    def identity(self) -> Array:
        return np.zeros(3)

    def matrix(self, p: Array) -> Array:
        return self._matrix(np.cos(p[0]), np.sin(p[0]), p[1:])

    def matrix_by_parameter(self, p: Array) -> Array:
        return np.array([self._turn(-np.sin(p[0]), np.cos(p[0])), *_SHIFTS])

    def quantities(self, matrix: Array) -> list[Quantity]:
        return [q for q in Similarity().quantities(matrix) if q.name != "S"]

    def direct(self, xy: Array, normals: Array, offsets: Array) -> Array:
        # A similarity is no start: two lines fix a rigid motion but not a scale. With the
        # shift eliminated, the misfit is a quadratic in (cos α, sin α), searched round the circle.
        free = Similarity(self.mirrored)
        design = np.einsum("ni,nik->nk", normals, free.by_parameter(free.identity, xy))
        known = np.column_stack([design[:, :2], -offsets])
        shift = np.linalg.lstsq(design[:, 2:], -known, rcond=None)[0]
        left = known + design[:, 2:] @ shift
        quadratic = left.T @ left
        best = 0.0
        for span in (np.pi, 1e-2, 1e-4):
            angles = best + np.linspace(-span, span, 721)
            circle = np.array([np.cos(angles), np.sin(angles), np.ones_like(angles)])
            best = angles[(circle * (quadratic @ circle)).sum(axis=0).argmin()]
        return np.array([best, *shift @ (np.cos(best), np.sin(best), 1)])


MODELS = (Translation(), Rigid(), Similarity())
