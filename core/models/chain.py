"""Mappings one after another, through intermediate frames."""

from __future__ import annotations

from dataclasses import dataclass
from functools import reduce
from typing import Any

import numpy as np

from ..geometry import transposed
from ..types import Array, Bounds
from .mapping import Mapping


@dataclass(eq=False)
class ChainMapping(Mapping):
    """The steps' errors are taken to be independent of each other."""

    steps: list[Mapping]

    def __post_init__(self) -> None:
        self.domain = self.steps[0].domain
        self.keeps_lines = all(step.keeps_lines for step in self.steps)

    @property
    def matrix(self) -> Array | None:
        matrices = [step.matrix for step in self.steps]
        known = [matrix for matrix in matrices if matrix is not None]
        return reduce(np.matmul, known[::-1]) if len(known) == len(matrices) else None

    def for_warping(self, tolerance: float = 1e-9) -> Mapping:
        return ChainMapping([step.for_warping(tolerance) for step in self.steps])

    def is_torn(self, extent: Bounds) -> bool:
        return self.steps[0].is_torn(extent)

    def _forward(self, xy: Array) -> Array:
        return reduce(lambda positions, step: step(positions), self.steps, xy)

    def _inverse(self, uv: Array) -> Array:
        return reduce(lambda positions, step: step.inverse(positions), self.steps[::-1], uv)

    def _jacobian(self, xy: Array) -> Array:
        jacobian = np.eye(2)
        for step in self.steps:
            jacobian, xy = step.jacobian(xy) @ jacobian, step(xy)
        return jacobian

    def _covariance(self, xy: Array) -> Array:
        covariance = np.zeros((len(xy), 2, 2))
        for step in self.steps:
            jacobian = step.jacobian(xy)
            covariance = jacobian @ covariance @ transposed(jacobian) + step.covariance(xy)
            xy = step(xy)
        return covariance

    def to_dict(self) -> dict[str, Any]:
        return {"kind": "chain", "steps": [step.to_dict() for step in self.steps]}
