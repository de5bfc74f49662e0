"""What every sensor model provides. Pixels are (column, row) from the top-left corner."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import Any, Callable

import numpy as np

from ..geometry import solve_2x2
from ..types import Array


class Sensor(ABC):
    """Positions have the shape (n, 2), and ellipsoidal heights (n,)."""

    #: The scene in Tieline's JSON format.
    description: dict[str, Any]

    @abstractmethod
    def locate(self, pixels: Array, height: Array) -> Array:
        """Longitudes and latitudes."""

    @abstractmethod
    def project(self, lonlat: Array, height: Array) -> Array:
        """Pixels; NaN for a place that the scene cannot have seen."""

    @property
    def size(self) -> Array:
        return np.array([self.description["columns"], self.description["rows"]], float)


def newton_roots(
    miss: Callable[[Array], Array], start: Array, step: float, tolerance: float
) -> Array:
    """Newton's method for many independent roots (n, 2); NaN where there is none."""
    at = start
    with np.errstate(all="ignore"):
        for _ in range(25):
            here = miss(at)
            slopes = (
                np.stack([miss(at + nudge) - here for nudge in step * np.eye(2)], axis=-1) / step
            )
            move = solve_2x2(slopes, here)
            at, unsettled = at - move, (np.abs(move) > tolerance).any(axis=1)
            if not unsettled.any():
                break
    return np.where(unsettled[:, None], np.nan, at)
