"""Measure the corners, crossings and ticks of a frame closely, each from the ink round it."""

from __future__ import annotations

import numpy as np
from scipy import ndimage

from ...types import Array

#: Pixels between the samples across a line, and how far it may lie from its smooth course.
STEP, SLACK = 0.25, 3.5
#: The widest gap within a doubled side.
DOUBLED = 6.5
#: A line is measured over this length to either side of a crossing, less what the other covers.
ARM = (6, 90)
#: A tick reaches at least so far from its middle, and has this contrast in greys of 255.
TICK, LEAST_CONTRAST = (3, 9), 7


def _sampled(grey: Array, xy: Array) -> Array:
    return ndimage.map_coordinates(
        grey, [xy[..., 1] - 0.5, xy[..., 0] - 0.5], "f4", order=1, mode="nearest"
    )


def offset_of_line(
    grey: Array, course: Array, normal: Array, met_at: Array | None, grid: Array
) -> float:
    """How far along the ``normal`` (2,) the ink lies from a short ``course`` (n, 2).

    A side of the frame may be doubled by a boundary that runs just within it. The outer line is
    then taken, if the line that meets the side, at ``met_at``, goes on to it. ``grid`` has the
    offsets of lines that were painted out, whose traces must not be taken.
    """
    offsets = np.arange(-SLACK - 4, DOUBLED + 4.01, STEP)
    profile = np.median(_sampled(grey, course[:, None] + offsets[:, None] * normal), axis=0)
    dark = ndimage.gaussian_filter1d(profile - profile.mean(), 0.9 / STEP, order=2, mode="nearest")
    is_peak = (
        (dark == ndimage.maximum_filter1d(dark, 5)) & (offsets >= -SLACK) & (offsets <= DOUBLED)
    )
    is_peak &= (np.abs(offsets[:, None] - grid) > 2).all(axis=1)
    peaks = np.flatnonzero(is_peak & (dark > max(0.25 * dark[is_peak].max(initial=0), 0.03)))
    nearest = peaks[np.abs(offsets[peaks]).argmin()] if len(peaks) else 0
    if not len(peaks) or abs(offsets[nearest]) > SLACK:
        return 0.0
    # A far bolder line beside it was drawn by another hand, as an overprinted grid is.
    outer = peaks[np.abs(np.log(dark[peaks] / dark[nearest])) < np.log(2.5)][-1]
    if met_at is not None and outer != nearest:
        gap = (nearest + outer) // 2
        beside = met_at + offsets[gap] * normal + np.linspace(-2, 2, 9)[:, None] * normal[::-1]
        if profile[gap] - _sampled(grey, beside).min() > 0.3 * (profile[gap] - profile[outer]):
            return float(offsets[outer])
    return float(offsets[nearest])


def find_tick(
    grey: Array, near: Array, axes: Array, reach: float, edge: int | None
) -> Array | None:
    """The cross that is within ``reach`` of a place, or the tick if that is on a frame's side.

    ``axes`` (2, 2) are the directions of the sheet. A side runs along the axis ``edge``.
    """
    half = int(reach) + TICK[1] + 4
    steps = np.arange(-half, half + 0.1, 0.5)
    patch = _sampled(grey, near + steps[:, None, None] * axes[1] + steps[:, None] * axes[0])
    level, upright = _arms(patch), [arm.T for arm in _arms(patch.T)]
    within = np.abs(steps) <= reach
    if edge is None:
        strength = np.min([*level, *upright], axis=0) * np.outer(within, within)
    else:
        allowed = np.outer(steps == 0, within)
        strength = np.max(level if edge else upright, axis=0) * (allowed.T if edge else allowed)
    row, column = np.unravel_index(strength.argmax(), strength.shape)
    apart = np.hypot(steps[:, None] - steps[row], steps - steps[column]) > 2.5
    if strength[row, column] < max(LEAST_CONTRAST, 1.5 * strength[apart].max()):
        return None
    return near + steps[column] * axes[0] + steps[row] * axes[1]


def _arms(patch: Array) -> list[Array]:
    """The least contrast along a level arm to the left of each half pixel, and to its right."""
    smooth = ndimage.gaussian_filter(patch, (1, 2))
    contrast = np.minimum(np.roll(smooth, 5, axis=0), np.roll(smooth, -5, axis=0)) - smooth
    weakest = ndimage.minimum_filter1d(contrast, 2 * (TICK[1] - TICK[0]) - 3, axis=1)
    return [np.roll(weakest, way * sum(TICK), axis=1) for way in (1, -1)]
