"""Follow a sensor model quickly: solve it only at the corners of tiles, at a few heights."""

from __future__ import annotations

import numpy as np

from ...collocation.grid import Nodes
from ...errors import InputError
from ...geometry import apply_matrix
from ...ground import WGS84, reproject_or_nan
from ...sensors.sensor import Sensor
from ...sensors.terrain import Terrain
from ...types import Array
from .placement import Grid


class TiledLocator:
    """Output pixels to image pixels: bilinear in a tile, and linear between two heights.

    Tiles shrink, and heights come closer, until the error is within ``tolerance`` pixels.
    """

    def __init__(
        self, sensor: Sensor, terrain: Terrain, grid: Grid, crs: str, tolerance: float
    ) -> None:
        self.sensor, self.terrain, self.grid, self.crs = sensor, terrain, grid, crs
        rng, size = np.random.default_rng(0), (grid.width, grid.height)
        spots, spacing, layers = rng.uniform(0, size, (800, 2)), 512, 1
        lonlat, heights = self._lonlat(spots), rng.uniform(terrain.low, terrain.high, len(spots))
        exact = sensor.project(lonlat, heights)
        level = sensor.project(lonlat, np.full(len(spots), terrain.low))
        seen = ((exact > -50) & (exact < sensor.size + 50)).all(axis=1)
        for _ in range(12):
            self._tabulate(spacing, layers)
            flat = np.abs(self._between(spots, np.full(len(spots), terrain.low)) - level)[seen].max(
                initial=0
            )
            if (
                np.abs(self._between(spots, heights) - exact)[seen].max(initial=0)
                <= 0.9 * tolerance
            ):
                return
            spacing, layers = (
                (spacing // 2, layers) if flat > 0.7 * tolerance else (spacing, 2 * layers)
            )
            if spacing < 4 or grid.width * grid.height / spacing**2 * layers > 8e6:
                break
        raise InputError(
            f"The scene cannot be tiled to within {tolerance:g} pixels. Give a larger tolerance."
        )

    def _lonlat(self, pixels: Array) -> Array:
        return reproject_or_nan(apply_matrix(self.grid.matrix, pixels), self.crs, WGS84)

    def _tabulate(self, spacing: int, layers: int) -> None:
        self.nodes = Nodes.over((0, 0, self.grid.width + 128, self.grid.height + 128), spacing)
        shape = (self.nodes.rows, self.nodes.columns, -1)
        lonlat = self._lonlat(self.nodes.positions().reshape(-1, 2))
        self.levels = np.linspace(self.terrain.low, self.terrain.high, layers + 1)
        parts = np.array_split(lonlat, 1 + len(lonlat) // 50_000)
        pixels = [
            np.vstack([self.sensor.project(part, np.full(len(part), level)) for part in parts])
            for level in self.levels
        ]
        self._stack = np.hstack(pixels).reshape(shape)
        self._ground = np.column_stack(
            [self.terrain.surface.cells(lonlat), self.terrain.undulation(lonlat)]
        ).reshape(shape)

    def _at_heights(self, stack: Array, heights: Array) -> Array:
        """From each place's pixels at every level (n, levels × 2), those at its own height."""
        place = (heights - self.levels[0]) / (self.levels[1] - self.levels[0])
        layer = np.nan_to_num(place).clip(0, len(self.levels) - 2).astype(int)
        first = np.arange(len(stack)) * len(self.levels) + layer
        low, high = (stack.reshape(-1, 2).take(first + step, axis=0) for step in (0, 1))
        return low + (place - layer)[:, None] * (high - low)

    def _between(self, spots: Array, heights: Array) -> Array:
        return self._at_heights(self.nodes.interpolate(self._stack, spots), heights)

    def __call__(self, pixels: Array) -> Array:
        """For a lattice (rows, columns, 2), on which the two axes can be done in turn."""

        def along(values: Array, at: Array, axis: int) -> Array:
            place = at / self.nodes.spacing
            cell = place.clip(0, values.shape[axis] - 2).astype(int)
            low, high = values.take(cell, axis), values.take(cell + 1, axis)
            return low + np.expand_dims(place - cell, (1 - axis, 2)) * (high - low)

        ground, stack = (
            along(along(values, pixels[:, 0, 1], 0), pixels[0, :, 0], 1).reshape(
                -1, values.shape[2]
            )
            for values in (self._ground, self._stack)
        )
        heights = self.terrain.at_cells(ground[:, :2], ground[:, 2])
        return self._at_heights(stack, heights).reshape(pixels.shape)
