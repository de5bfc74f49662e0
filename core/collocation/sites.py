"""The control as observations of the signal."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..models.parametric import ParametricMapping
from ..types import Array


@dataclass(frozen=True, eq=False)
class Sites:
    """Where and in which direction each feature observes the signal, and how noisily."""

    ends: Array  # (n, equation, xy), reduced
    normals: Array  # (n, equation, xy)
    noise: Array  # (n, 2, 2)
    is_line: Array

    def __len__(self) -> int:
        return len(self.ends)

    def __getitem__(self, rows: Any) -> Sites:
        return Sites(*(column[rows] for column in vars(self).values()))

    def design(self, trend: ParametricMapping) -> Array:
        """How each equation depends on the trend's parameters, of shape (n, 2, k)."""
        slopes = trend.by_parameter(trend.source.restore(self.ends.reshape(-1, 2)))
        return np.einsum("ni,nik->nk", self.normals.reshape(-1, 2), slopes).reshape(
            len(self), 2, -1
        )
