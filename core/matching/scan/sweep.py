"""Try every shift, turn and scale near a rough overlay."""

from __future__ import annotations

import numpy as np
from scipy import ndimage

from ...control import lengths
from ...geometry import apply_matrix
from ...types import Array
from .overlay import Overlay, pieces_on, similarity_matrix
from .strokes import DIRECTIONS, Strokes, direction_of

#: The sweep works at every so many pixels, and shifts by up to so many of its own each way.
STEP, REACH = 4, 80
#: Turns in radians and changes of scale, each up to 8 %.
_CHANGES = np.linspace(-0.08, 0.08, 17)
#: The reference is cut into cells of so many of the sweep's pixels, which only shift.
CELL = 40


def sweep(strokes: Strokes, segments: Array, overlay: Overlay, count: int) -> list[Overlay]:
    """The ``count`` most promising overlays, each at another place."""
    x0, y0, x1, y1 = strokes.bounds
    margin = STEP * REACH
    pieces = pieces_on(
        segments, overlay, (x0 - margin, y0 - margin, x1 + margin, y1 + margin), 8, 40_000
    )
    if not len(pieces):
        return []
    centres, surfaces = _surfaces(strokes.field(STEP), apply_matrix(overlay.matrix, pieces) / STEP)
    middle, side = complex(x1, y1) / (2 * STEP), 2 * REACH + 1
    pad = int(0.12 * np.abs(centres - middle).max()) + 1
    surfaces = np.pad(surfaces, ((0, 0), (pad, pad), (pad, pad)))
    best, changes = np.full((side, side), -np.inf, "f4"), np.zeros((side, side), complex)
    for change in (_CHANGES[:, None] + 1j * _CHANGES).ravel():
        moves, total = np.round(change * (centres - middle)) + pad * (1 + 1j), np.zeros_like(best)
        for surface, x, y in zip(surfaces, moves.real.astype(int), moves.imag.astype(int)):
            total += surface[y : y + side, x : x + side]
        changes[total > best] = change
        np.maximum(best, total, out=best)
    peaks = np.argwhere(best == ndimage.maximum_filter(best, 7))
    overlays = []
    for row, column in peaks[np.argsort(-best[tuple(peaks.T)])[:count]]:
        change = changes[row, column]
        shift = STEP * (complex(column - REACH, row - REACH) - change * middle)
        overlays.append(Overlay(similarity_matrix(1 + change, shift) @ overlay.matrix))
    return overlays


def _surfaces(image: Array, ends: Array) -> tuple[Array, Array]:
    """Each cell's centre as a complex number, and its score (cell, down, right) by shift."""
    middles, side, pad = ends.mean(axis=1), 2 * REACH + 1, 2 * REACH + 2
    padded = np.pad(image, ((0, 0), (pad, pad), (pad, pad)))
    channels = np.round(direction_of(ends[:, 1] - ends[:, 0])).astype(int) % DIRECTIONS
    _, cells = np.unique(middles // CELL @ (1, 1j), return_inverse=True)
    corners = np.floor(middles).astype(int) + pad - REACH
    corners = corners.clip(0, np.array(padded.shape[:0:-1]) - side)
    surfaces, weights = np.zeros((cells.max() + 1, side, side), "f4"), lengths(ends).astype("f4")
    for cell, channel, (x, y), weight in zip(
        cells.tolist(), channels.tolist(), corners.tolist(), weights
    ):
        surfaces[cell] += weight * padded[channel, y : y + side, x : x + side]
    x, y = (np.bincount(cells, axis) / np.bincount(cells) for axis in middles.T)
    return x + 1j * y, surfaces
