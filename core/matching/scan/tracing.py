"""The lines that a georeferenced image or a web map draws, as segments like those of vectors."""

from __future__ import annotations

import numpy as np
from scipy import ndimage

from ...geometry import apply_matrix, inside
from ...threads import map_in_threads
from ...types import Array, Progress
from .anchors import sides_of
from .runs import runs_in
from .strokes import by_direction, evened, ink_sign, resized

#: An image is traced in tiles of so many pixels a side, which overlap.
TILE, OVERLAP = 1100, 20
#: In pixels: map lines are thin and clean, so less smoothing serves than on a scan.
_WIDEST, _ALONG, _SHORTEST = 5, 3.0, 7


def traced(grey: Array, frame: Array, most: float, progress: Progress) -> Array:
    """Segments (n, end, xy) in the ``frame``. The image is reduced to ``most`` pixels."""
    zoom = min(1.0, float(np.sqrt(most / grey.size)))
    ink = _lines_and_edges(resized(grey, zoom))
    corners = [(x, y) for y in range(0, len(ink), TILE) for x in range(0, ink.shape[1], TILE)]

    def trace(corner: tuple[int, int]) -> Array:
        (x, y), (left, top) = corner, (max(0, value - OVERLAP) for value in corner)
        tile = ink[top : y + TILE + OVERLAP, left : x + TILE + OVERLAP]
        runs = runs_in(by_direction(tile, _ALONG), _SHORTEST, _ALONG) + np.array([left, top])
        return runs[inside((x, y, x + TILE, y + TILE), runs.mean(axis=1))]

    found = []
    for _, runs in map_in_threads(trace, corners, 4):
        found.append(runs)
        progress(len(found) / len(corners))
    if len(runs := np.vstack(found)) < 2:
        return runs
    sides = sides_of(runs, np.ones(len(runs)), 1, 1.5 * _ALONG)[0]
    return apply_matrix(frame, sides / zoom)


def _lines_and_edges(grey: Array) -> Array:
    """A boundary may be drawn as a line, or only as a change of colour."""
    grey = ink_sign(grey[:: 1 + len(grey) // 2000]) * grey
    paper = ndimage.grey_closing(grey, _WIDEST)
    lines, edges = paper - grey, 2 * ndimage.gaussian_gradient_magnitude(paper, 0.8)
    # An edge beside a line is the same boundary.
    return evened(np.where(ndimage.maximum_filter(lines, 5) > edges, lines, edges))
