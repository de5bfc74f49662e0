"""A model with its fitted parameters, as a mapping between the original frames."""

from __future__ import annotations

from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from ..geometry import Frame, apply_matrix, determinant, lattice, transposed
from ..types import Array, Bounds
from . import get_model
from .base import Model, Quantity
from .mapping import Mapping


@dataclass(eq=False)
class ParametricMapping(Mapping):
    model: Model
    parameters: Array
    #: Of the parameters in the reduced frames; NaN when nothing tells how large errors are.
    parameter_covariance: Array
    source: Frame
    target: Frame
    domain: Bounds
    is_quick = True

    def __post_init__(self) -> None:
        self.keeps_lines = self.matrix is not None

    @property
    def matrix(self) -> Array | None:
        reduced = self.model.matrix(self.parameters)
        if reduced is None:
            return None
        return self.target.matrix @ reduced @ np.linalg.inv(self.source.matrix)

    def _forward(self, xy: Array) -> Array:
        return self.target.restore(self.model.value(self.parameters, self.source.reduce(xy)))

    def _jacobian(self, xy: Array) -> Array:
        reduced = self.model.by_coordinate(self.parameters, self.source.reduce(xy))
        return reduced * (self.target.scale / self.source.scale)

    def is_surely_regular(self, extent: Bounds) -> bool:
        # A formula of low degree that varies so little at the nodes cannot reach 0 between them.
        with np.errstate(all="ignore"):
            scales = determinant(self.jacobian(lattice(extent, 33))) * self.orientation
            return bool(scales.min() > scales.max() / 2)

    def by_parameter(self, xy: Array) -> Array:
        """d(target)/d(parameters) at positions (n, 2), of shape (n, 2, size)."""
        return self.model.by_parameter(self.parameters, self.source.reduce(xy)) * self.target.scale

    def _covariance(self, xy: Array) -> Array:
        jacobian = self.by_parameter(xy)
        return jacobian @ self.parameter_covariance @ transposed(jacobian)

    def joint_covariance(self, xy: Array) -> Array:
        rows = self.by_parameter(xy).reshape(2 * len(xy), -1)
        return (rows @ self.parameter_covariance @ rows.T).reshape(len(xy), 2, len(xy), 2)

    def _inverse(self, uv: Array) -> Array:
        reduced = self.model.matrix(self.parameters)
        if reduced is None:
            return super()._inverse(uv)
        xy = self.source.restore(apply_matrix(np.linalg.inv(reduced), self.target.reduce(uv)))
        return np.where(self.is_regular(xy)[:, None], xy, np.nan)

    def describe(self) -> tuple[list[Quantity], Array]:
        """The readable parameters, and their derivatives by the reduced ones."""

        def values(p: Array) -> Array:
            return np.array([q.value for q in self.model.describe(p, self.source, self.target)])

        quantities = self.model.describe(self.parameters, self.source, self.target)
        step = 1e-6
        nudges = step * np.eye(self.model.size)
        change = np.array(
            [values(self.parameters + n) - values(self.parameters - n) for n in nudges]
        )
        angles = [q.unit == "rad" for q in quantities]
        change[:, angles] = (change[:, angles] + np.pi) % (2 * np.pi) - np.pi
        return quantities, change.T / (2 * step)

    def to_dict(self) -> dict[str, Any]:
        return {
            "kind": "parametric",
            "model": self.model.name,
            "mirrored": self.model.mirrored,
            "parameters": self.parameters.tolist(),
            "covariance": self.parameter_covariance.tolist(),
            "source": asdict(self.source),
            "target": asdict(self.target),
            "domain": list(self.domain),
        }

    @classmethod
    def from_dict(cls, saved: dict[str, Any]) -> ParametricMapping:
        model = get_model(saved["model"], saved["mirrored"])
        source, target = (
            Frame(tuple(saved[side]["centre"]), float(saved[side]["scale"]))
            for side in ("source", "target")
        )
        return cls(
            model,
            np.array(saved["parameters"], float).reshape(model.size),
            np.array(saved["covariance"], float).reshape(model.size, model.size),
            source,
            target,
            tuple(saved["domain"]),
        )
