"""What the printed bounds say about a sheet: its shape, and where its graticule may run."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Callable

import numpy as np

from ...geometry import outline
from ...types import Array, Bounds

#: The spacings that sheets have, in seconds of arc and in the leading digits of a length.
_SECONDS = (
    10, 15, 20, 30, 60, 120, 150, 180, 300, 450, 600, 900, 1200, 1800, 3600, 7200, 18000, 36000,
)  # fmt: skip
_DIGITS = (1, 2, 2.5, 4, 5)
#: The most cells that a side is divided into.
MOST_CELLS = 50
#: As shares of the sheet: the widest cell, and how near a side a line would merge with it.
_WIDEST_CELL, _AT_A_SIDE = 0.7, 0.01


@dataclass(frozen=True)
class Printed:
    bounds: Bounds
    #: From the bounds' coordinates (..., 2) to a plane in which the sheet has its true shape.
    to_plane: Callable[[Array], Array] = lambda xy: xy
    in_degrees: bool = False

    @cached_property
    def corners(self) -> Array:
        """North-west, north-east, south-east and south-west, as (4, 2)."""
        return outline(self.bounds, 1)[[3, 2, 1, 0]]

    @cached_property
    def shape(self) -> Array:
        """The corners on the plane, with y downwards as on a scan."""
        return self.on_sheet(self.corners)

    def on_sheet(self, xy: Array) -> Array:
        origin = self.to_plane(self.corners[:1])[0]
        return (self.to_plane(xy) - origin) * (1, -1)

    @property
    def curvature(self) -> float:
        """That of its parallels, if it is one unit wide; positive where their ends hang down."""
        west, south, east, north = self.bounds
        middle = (south + north) / 2
        ends = self.on_sheet(np.linspace((west, middle), (east, middle), 3))
        return float(8 * (ends[[0, 2], 1].mean() - ends[1, 1]) / (ends[2, 0] - ends[0, 0]))

    def lines(self, axis: int, spacing: float) -> Array:
        """The multiples of a spacing that lie within the bounds, in x (0) or in y (1)."""
        low, high = self.bounds[axis], self.bounds[axis + 2]
        values = spacing * np.arange(np.ceil(low / spacing), np.floor(high / spacing) + 1)
        return values[np.abs(values - (low + high) / 2) < (0.5 - _AT_A_SIDE) * (high - low)]

    def spacings(self) -> list[float]:
        """The round spacings that would divide this sheet."""
        size = min(self.bounds[2] - self.bounds[0], self.bounds[3] - self.bounds[1])
        powers = 10.0 ** (np.floor(np.log10(size)) - np.arange(3))
        usual = np.divide(_SECONDS, 3600) if self.in_degrees else np.outer(powers, _DIGITS).ravel()
        return usual[(usual >= size / MOST_CELLS) & (usual < _WIDEST_CELL * size)].tolist()


def projection_between(before: Array, after: Array) -> Array:
    """The projective matrix (3, 3) that takes four positions (4, 2) to four others."""

    def from_unit(four: Array) -> Array:
        columns = np.vstack([four.T, np.ones(4)])
        return columns[:, :3] * np.linalg.solve(columns[:, :3], columns[:, 3])

    return from_unit(after) @ np.linalg.inv(from_unit(before))
