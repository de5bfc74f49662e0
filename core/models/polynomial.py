"""Complete polynomials in X and Y."""

from __future__ import annotations

import numpy as np

from ..geometry import Frame
from ..types import Array
from .base import Model, Quantity


class Polynomial(Model):
    """All terms XᵖYᑫ with p + q ≤ degree: first the coefficients of U, then those of V."""

    formula = "U = Σ Upq (X − X0)^p (Y − Y0)^q;  V = Σ Vpq (X − X0)^p (Y − Y0)^q"

    def __init__(self, degree: int) -> None:
        self.degree = degree
        self.powers = [(total - q, q) for total in range(degree + 1) for q in range(total + 1)]
        self.name, self.size = f"poly{degree}", 2 * len(self.powers)
        self.extends = f"poly{degree - 1}" if degree > 2 else "affine"

    @property
    def identity(self) -> Array:
        p = np.zeros((2, len(self.powers)))
        p[0, 1] = p[1, 2] = 1
        return p.ravel()

    def _terms(self, xy: Array) -> Array:
        """Shape (terms, n). Each term is an earlier one times X or Y."""
        terms = np.ones((len(self.powers), len(xy)))
        x, y = xy[:, 0].copy(), xy[:, 1].copy()
        for row, (p, q) in enumerate(self.powers[1:], 1):
            earlier, factor = ((p - 1, q), x) if p else ((p, q - 1), y)
            np.multiply(terms[self.powers.index(earlier)], factor, out=terms[row])
        return terms

    def value(self, p: Array, xy: Array) -> Array:
        return (p.reshape(2, -1, 1) * self._terms(xy)).sum(axis=1).T

    def by_parameter(self, p: Array, xy: Array) -> Array:
        jacobian = np.zeros((len(xy), 2, 2, len(self.powers)))
        jacobian[:, 0, 0] = jacobian[:, 1, 1] = self._terms(xy).T
        return jacobian.reshape(len(xy), 2, self.size)

    def by_coordinate(self, p: Array, xy: Array) -> Array:
        slopes = np.zeros((len(self.powers), 2, 2))
        for (i, j), coefficients in zip(self.powers, p.reshape(2, -1).T):
            if i:
                slopes[self.powers.index((i - 1, j)), :, 0] = i * coefficients
            if j:
                slopes[self.powers.index((i, j - 1)), :, 1] = j * coefficients
        return (self._terms(xy).T @ slopes.reshape(-1, 4)).reshape(-1, 2, 2)

    def describe(self, p: Array, source: Frame, target: Frame) -> list[Quantity]:
        # Expanded about (0, 0), high terms of seven-digit coordinates would cancel to noise.
        quantities = []
        for axis, row, centre in zip("UV", p.reshape(2, -1), target.centre):
            for (i, j), coefficient in zip(self.powers, row):
                order = i + j
                value = coefficient * target.scale / source.scale**order + (0 if order else centre)
                unit = "target" + ("", "/source", f"/source^{order}")[min(order, 2)]
                quantities.append(Quantity(f"{axis}{i}{j}", value, unit))
        origin = [Quantity(name, at, "source") for name, at in zip(("X0", "Y0"), source.centre)]
        return quantities + origin


MODELS = tuple(Polynomial(degree) for degree in range(2, 6))
