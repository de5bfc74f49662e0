"""Measure a line, a tick or a cross of a frame to part of a pixel, from the ink round it."""

from __future__ import annotations

import numpy as np
from scipy import ndimage

from ...types import Array

#: A profile is the greys across a line. It is sampled at this step, in pixels.
_STEP = 0.25
#: How far the ink may lie from a line's smooth course, in pixels.
_SLACK = 3.5
#: How far outside the course the outer line of a doubled side may lie, in pixels.
_DOUBLED = 6.5
#: How far to either side a grid line that was painted out leaves traces, in pixels.
_TRACE = 2
#: A line's boldness is the second derivative of the profile. It counts from this share of the
#: boldest line's, and never below the second figure, in greys per sample squared.
_FAINTEST_SHARE, _FAINTEST = 0.25, 0.03
#: Two lines are not of one side if either is this many times bolder, as an overprinted grid is.
_OTHER_HAND = 2.5
#: A line goes on across the gap of a doubled side if it has this share of its contrast there.
_GOES_ON = 0.3
#: A tick is dark from 3 to 9 px from its middle, by 7 greys of 255 or more.
_TICK, _LEAST_CONTRAST = (3, 9), 7
#: A tick must be 1.5 times as strong as any rival, which is any place over 2.5 px from it.
_LEAD_OVER_RIVALS, _RIVAL_BEYOND = 1.5, 2.5


def _sampled(grey: Array, xy: Array) -> Array:
    places = [xy[..., 1] - 0.5, xy[..., 0] - 0.5]
    return ndimage.map_coordinates(grey, places, "f4", order=1, mode="nearest")


def offset_of_line(
    grey: Array, course: Array, normal: Array, met_at: Array | None, grid: Array
) -> float:
    """How many pixels the ink lies from the points (n, 2) of a short ``course``; 0 if none does.

    ``normal`` (2,) is the unit vector along x or y that points out of the frame. A side may be
    doubled by a boundary that runs just within it. The outer line is then taken, if the line that
    meets the side at the point ``met_at`` (2,) goes on to it. Inner lines have no such point.
    ``grid`` has the offsets of lines that were painted out, whose traces must not be taken.
    """
    offsets = np.arange(-_SLACK - 4, _DOUBLED + 4.01, _STEP)
    profile = np.median(_sampled(grey, course[:, None] + offsets[:, None] * normal), axis=0)
    # A dark line is a peak of the profile's second derivative.
    dark = ndimage.gaussian_filter1d(profile - profile.mean(), 0.9 / _STEP, order=2, mode="nearest")
    is_peak = (dark == ndimage.maximum_filter1d(dark, 5)) & (offsets >= -_SLACK)
    is_peak &= (offsets <= _DOUBLED) & (np.abs(offsets[:, None] - grid) > _TRACE).all(axis=1)
    least = max(_FAINTEST_SHARE * dark[is_peak].max(initial=0), _FAINTEST)
    peaks = np.flatnonzero(is_peak & (dark > least))
    if not (np.abs(offsets[peaks]) <= _SLACK).any():
        return 0.0
    nearest = peaks[np.abs(offsets[peaks]).argmin()]
    outer = peaks[np.abs(np.log(dark[peaks] / dark[nearest])) < np.log(_OTHER_HAND)][-1]
    if met_at is not None and outer != nearest:
        gap, along_side = (nearest + outer) // 2, np.abs(normal[::-1])
        in_gap = met_at + offsets[gap] * normal + np.linspace(-2, 2, 9)[:, None] * along_side
        if profile[gap] - _sampled(grey, in_gap).min() > _GOES_ON * (profile[gap] - profile[outer]):
            return float(offsets[outer])
    return float(offsets[nearest])


def find_tick(
    grey: Array, near: Array, axes: Array, reach: float, side_axis: int | None
) -> Array | None:
    """The position (2,) of the cross within ``reach`` of a place, or of the tick on a side there.

    The rows of ``axes`` (2, 2) are unit vectors along the sheet's top and down its left side.
    ``side_axis`` is 0 on the left or right side, 1 on the top or bottom, and ``None`` for a cross.
    """
    half = int(reach) + _TICK[1] + 4
    steps = np.arange(-half, half + 0.1, 0.5)
    patch = _sampled(grey, near + steps[:, None, None] * axes[1] + steps[:, None] * axes[0])
    level, upright = _arms(patch), [arm.T for arm in _arms(patch.T)]
    within = np.abs(steps) <= reach
    if side_axis is None:  # A cross needs all four arms, and a tick one that is square to the side.
        strength = np.min([*level, *upright], axis=0) * np.outer(within, within)
    elif side_axis == 0:
        strength = np.max(level, axis=0) * np.outer(within, steps == 0)
    else:
        strength = np.max(upright, axis=0) * np.outer(steps == 0, within)
    row, column = np.unravel_index(strength.argmax(), strength.shape)
    apart = np.hypot(steps[:, None] - steps[row], steps - steps[column]) > _RIVAL_BEYOND
    if strength[row, column] < max(_LEAST_CONTRAST, _LEAD_OVER_RIVALS * strength[apart].max()):
        return None
    return near + steps[column] * axes[0] + steps[row] * axes[1]


def _arms(patch: Array) -> list[Array]:
    """The least contrast along a level arm to the left of each half pixel, and to its right."""
    # The patch is in half pixels, so the paper is read 2.5 px from the arm, and the sum of the
    # arm's two ends is the distance to its middle.
    smooth = ndimage.gaussian_filter(patch, (1, 2))
    contrast = np.minimum(np.roll(smooth, 5, axis=0), np.roll(smooth, -5, axis=0)) - smooth
    weakest = ndimage.minimum_filter1d(contrast, 2 * (_TICK[1] - _TICK[0]) - 3, axis=1)
    return [np.roll(weakest, way * sum(_TICK), axis=1) for way in (1, -1)]
