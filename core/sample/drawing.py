"""Draw line work as it looks on a scan of old paper."""

from __future__ import annotations

import numpy as np
from scipy import ndimage

from ..types import Array


def ink(segments: Array, size: tuple[int, int], width: float = 2.4) -> Array:
    """Coverage (rows, columns) from 0 to 1 of segments (n, 2, 2) given as (column, row)."""
    coverage = np.zeros(size[::-1], "f4")
    for a, b in segments:
        x0, y0 = np.clip(np.minimum(a, b) - width - 1, 0, size).astype(int)
        x1, y1 = np.clip(np.maximum(a, b) + width + 2, 0, size).astype(int)
        x, y = np.arange(x0, x1) + 0.5 - a[0], np.arange(y0, y1)[:, None] + 0.5 - a[1]
        dx, dy = b - a
        along = np.clip((x * dx + y * dy) / max(dx * dx + dy * dy, 1e-12), 0, 1)
        stroke = np.clip(width / 2 + 0.5 - np.hypot(x - along * dx, y - along * dy), 0, 1)
        coverage[y0:y1, x0:x1] = np.maximum(coverage[y0:y1, x0:x1], stroke)
    return coverage


def draw_sheet(segments: Array, size: tuple[int, int], seed: int = 0, framed: bool = True) -> Array:
    """An RGB image (3, rows, columns) with a frame, stains, fading ink and grain."""
    rng = np.random.default_rng(seed)
    width, height = size

    def clouds(cell: int) -> Array:
        coarse = rng.normal(size=(height // cell + 2, width // cell + 2))
        smooth = ndimage.zoom(coarse, cell // 8, order=3)
        return ndimage.zoom(smooth.astype("f4"), 8, order=1)[:height, :width]

    frame = np.array([(40, 40), (width - 40, 40), (width - 40, height - 40), (40, height - 40)])
    if framed:
        segments = np.concatenate([segments, np.stack([frame, np.roll(frame, 1, axis=0)], axis=1)])
    stain = np.clip(clouds(240) + 0.4 * clouds(48) - 0.7, 0, 1.2)
    strength = ndimage.gaussian_filter(ink(segments, size), 0.6) * (0.82 + 0.1 * clouds(80))
    paper = np.array([238, 226, 196])[:, None, None] - np.array([26, 36, 54])[:, None, None] * stain
    image = paper + np.clip(strength, 0, 1) * (np.array([58, 40, 28])[:, None, None] - paper)
    return np.clip(image + rng.normal(0, 4, (height, width)), 0, 255).astype("u1")
