"""A mapping stored on a regular grid, so that everyone who converts a point gets one answer."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..errors import InputError
from ..geometry import lattice
from ..models.mapping import Mapping
from ..types import Array, Bounds

MOST_NODES = 2_000_000


@dataclass(frozen=True)
class Nodes:
    """A regular lattice, from its lower-left node."""

    origin: tuple[float, float]
    spacing: float
    columns: int
    rows: int

    @classmethod
    def over(cls, extent: Bounds, spacing: float) -> Nodes:
        """Nodes on multiples of the spacing, covering the extent."""
        if not 0 < spacing < math.inf:
            raise InputError(
                f"A spacing of {spacing} is impossible. Give one above 0, in source units."
            )
        low = np.floor(np.divide(extent[:2], spacing))
        high = np.ceil(np.divide(extent[2:], spacing))
        columns, rows = np.maximum(high - low, 1) + 1
        if not columns * rows <= MOST_NODES:
            raise InputError(
                f"A spacing of {spacing:g} needs {columns * rows:,.0f} nodes, and the limit is "
                f"{MOST_NODES:,}. Choose a wider one."
            )
        origin = float(low[0] * spacing), float(low[1] * spacing)
        return cls(origin, float(spacing), int(columns), int(rows))

    def positions(self, parts: int = 1) -> Array:
        """Shape (rows, columns, xy), with each cell cut into ``parts`` each way."""
        x, y = (
            np.arange((n - 1) * parts + 1) * (self.spacing / parts)
            for n in (self.columns, self.rows)
        )
        return np.stack(np.meshgrid(x, y), axis=-1) + self.origin

    @property
    def extent(self) -> Bounds:
        (x, y), step = self.origin, self.spacing
        return x, y, x + step * (self.columns - 1), y + step * (self.rows - 1)

    def corners(self, values: Array, xy: Array) -> tuple[list[Array], Array, Array]:
        """A cell's values (low-left, low-right, up-left, up-right), the place in it, and whether
        each axis is within the grid. Outside, the nearest edge serves.
        """
        last = np.array([self.columns - 1, self.rows - 1])
        place = np.nan_to_num((xy - self.origin) / self.spacing)
        cell = np.clip(place, 0, last - 1).astype(int)
        flat = values.reshape(self.rows * self.columns, -1)
        first = cell[:, 1] * self.columns + cell[:, 0]
        found = [flat.take(first + step, axis=0) for step in (0, 1, self.columns, self.columns + 1)]
        return found, np.clip(place - cell, 0, 1), (place >= 0) & (place <= last)

    def interpolate(self, values: Array, xy: Array) -> Array:
        """Bilinear look-up of values (rows, columns, c) at positions (n, 2)."""
        (a, b, c, d), place, _ = self.corners(values, xy)
        s, t = place[:, :1], place[:, 1:]
        return (1 - t) * ((1 - s) * a + s * b) + t * ((1 - s) * c + s * d)


def affine_part(mapping: Mapping, extent: Bounds) -> Array:
    """The affine mapping nearest to this one: rows for x, for y and the value at the low corner."""
    xy = lattice(extent, 15)
    return np.linalg.lstsq(
        np.column_stack([xy - extent[:2], np.ones(len(xy))]), mapping(xy), rcond=None
    )[0]


@dataclass(eq=False)
class GridMapping(Mapping):
    """An affine base, plus corrections looked up bilinearly."""

    nodes: Nodes
    base: Array  # (3, 2), as from ``affine_part``
    corrections: Array  # (rows, columns, xy)
    variances: Array  # (rows, columns, [xx, yy, xy])

    def __post_init__(self) -> None:
        self.domain = self.nodes.extent

    @classmethod
    def sample(cls, mapping: Mapping, nodes: Nodes) -> GridMapping:
        xy, base = nodes.positions(), affine_part(mapping, nodes.extent)
        corrections = mapping(xy) - ((xy - nodes.origin) @ base[:2] + base[2])
        return cls(nodes, base, corrections, mapping.covariance(xy)[..., (0, 1, 0), (0, 1, 1)])

    def _forward(self, xy: Array) -> Array:
        x, y = (xy - self.nodes.origin).T[..., None]
        affine = x * self.base[0] + y * self.base[1] + self.base[2]
        return affine + self.nodes.interpolate(self.corrections, xy)

    def _jacobian(self, xy: Array) -> Array:
        (a, b, c, d), place, within = self.nodes.corners(self.corrections, xy)
        s, t = place[:, :1], place[:, 1:]
        slopes = np.stack(
            [(1 - t) * (b - a) + t * (d - c), (1 - s) * (c - a) + s * (d - b)], axis=-1
        )
        return (
            self.base[:2].T + slopes * within[:, None, :] / self.nodes.spacing + 0 * xy[:, :1, None]
        )

    def _covariance(self, xy: Array) -> Array:
        return self.nodes.interpolate(self.variances, xy)[:, (0, 2, 2, 1)].reshape(-1, 2, 2)

    def to_dict(self) -> dict[str, Any]:
        arrays = {
            name: getattr(self, name).tolist() for name in ("base", "corrections", "variances")
        }
        return {"kind": "grid", "nodes": vars(self.nodes), **arrays}

    @classmethod
    def from_dict(cls, saved: dict[str, Any]) -> GridMapping:
        nodes = Nodes(**saved["nodes"] | {"origin": tuple(saved["nodes"]["origin"])})
        return cls(
            nodes,
            np.array(saved["base"], float).reshape(3, 2),
            np.array(saved["corrections"], float).reshape(nodes.rows, nodes.columns, 2),
            np.array(saved["variances"], float).reshape(nodes.rows, nodes.columns, 3),
        )
