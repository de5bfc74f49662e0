"""Split a large problem into overlapping patches, whose predictions blend without a seam."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..types import Array

#: A patch has a cell of at most this many features, and as many neighbours again twice over.
CELL, PATCH = 350, 1100
_FAR = 1e30


@dataclass(eq=False)
class Patch:
    #: The cell (2, xy), from low to high. Outer cells have no outer limit.
    cell: Array
    #: The width of the band round the cell in which the patch fades out.
    band: float
    rows: Array
    #: Each site's share (rows, equation, xy) in the predicted signal.
    weights: Array

    def holds(self, xy: Array) -> Array:
        return ((xy >= self.cell[0]) & (xy < self.cell[1])).all(axis=1)

    def influence(self, xy: Array) -> Array:
        """1 well inside the cell, falling smoothly to 0 half a band outside it."""
        depth = np.clip(np.minimum(xy - self.cell[0], self.cell[1] - xy) / self.band + 0.5, 0, 1)
        return (depth**3 * (10 - 15 * depth + 6 * depth**2)).prod(axis=1)


def split_into_patches(xy: Array, whole: bool) -> list[Patch]:
    """Cells of equal numbers of features, or one ``whole`` patch."""
    everything = np.array([(-_FAR, -_FAR), (_FAR, _FAR)])
    if whole:
        return [Patch(everything, 1.0, np.arange(len(xy)), np.empty(0))]
    patches, open_cells = [], [(everything, np.arange(len(xy)))]
    while open_cells:
        cell, rows = open_cells.pop()
        axis = int(np.ptp(xy[rows], axis=0).argmax())
        cut = np.median(xy[rows, axis])
        below = xy[rows, axis] < cut
        if len(rows) > CELL and below.any():
            low, high = cell.copy(), cell.copy()
            low[1, axis] = high[0, axis] = cut
            open_cells += [(low, rows[below]), (high, rows[~below])]
            continue
        away = np.linalg.norm(np.maximum(0, np.maximum(cell[0] - xy, xy - cell[1])), axis=1)
        nearest = np.argsort(away, kind="stable")[: max(PATCH, len(rows))]
        # Half the band lies outside the cell, so the patch fades well within its own data.
        patches.append(
            Patch(cell, max(float(away[nearest[-1]]), 1e-9), np.sort(nearest), np.empty(0))
        )
    return patches
