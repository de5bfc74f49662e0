"""Find in one small picture the spot that was clicked in another, however each is drawn."""

from __future__ import annotations

import numpy as np
from scipy import ndimage, signal

from ..types import Array

#: The correlation that a match needs, and how many times that of any other place.
LEAST_CORRELATION, LEAD = 0.25, 1.12


def find_spot(clicked: Array, other: Array, reach: int) -> Array | None:
    """The shift (column, row) from the middle of ``other`` to what is in the middle of ``clicked``.

    Both are grey, square, of one size and on one grid, and the shift is at most ``reach`` pixels.
    ``None`` if no one place stands out, as on blank paper or along a single line.
    """
    template, image = _directions(clicked)[reach:-reach, reach:-reach], _directions(other)
    # What lies near the click counts most, since the two maps part ways further out.
    bell = np.exp(-2 * np.linspace(-1, 1, len(template)) ** 2)
    weights = np.outer(bell, bell)
    products = signal.fftconvolve(image, (weights * template).conj()[::-1, ::-1], "valid").real
    energies = signal.fftconvolve(np.abs(image) ** 2, weights, "valid")
    own = (weights * np.abs(template) ** 2).sum()
    if not own > 1e-6:
        return None
    # An almost empty window would otherwise win with whatever little it has.
    scores = products / np.sqrt(own * np.maximum(energies, 0.3 * max(energies.max(), own)))
    row, column = np.unravel_index(scores.argmax(), scores.shape)
    rows, columns = np.indices(scores.shape)
    rival = scores[np.hypot(rows - row, columns - column) > 6].max()
    is_within = min(row, column) > 0 and max(row, column) < 2 * reach
    if not (is_within and scores[row, column] > max(LEAST_CORRELATION, LEAD * rival)):
        return None
    across, down = scores[row, column - 1 : column + 2], scores[row - 1 : row + 2, column]
    return np.array([column + _vertex(*across), row + _vertex(*down)]) - reach


def _directions(grey: Array) -> Array:
    """Edges as complex numbers of twice their angle, so that dark on light equals light on dark."""
    slopes = [ndimage.gaussian_filter(grey.astype(float), 1, order) for order in ((0, 1), (1, 0))]
    doubled = ndimage.gaussian_filter(
        (slopes[0] ** 2 - slopes[1] ** 2), 1.5
    ) + 2j * ndimage.gaussian_filter(slopes[0] * slopes[1], 1.5)
    # A faint line says as much about the place as a bold one.
    return doubled / (np.abs(doubled) + 0.3 * np.quantile(np.abs(doubled), 0.95) + 0.5)


def _vertex(before: float, top: float, after: float) -> float:
    return (after - before) / (2 * (2 * top - before - after) + 1e-12)
