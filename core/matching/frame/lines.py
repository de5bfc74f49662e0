"""The long thin lines that run across a scan, with what lies on either side of each.

Everything here runs from left to right. The upright lines are found on the transposed scan.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache, cached_property
from itertools import product
from typing import Any

import numpy as np
from scipy import ndimage

from ...types import Array

#: Lengths are in pixels of a scan that is this long. A line is judged in strips of so many.
SIDE, STRIP = 3600, 36
#: The steepest line that is looked for, the most that one may sag, and how many are kept.
STEEPEST, SAG, MOST = 0.1, 6, 130
#: The contrast of a line that counts half, in greys of 255.
FAINT = 8
#: An edge in the map has this share of the ink's contrast, which a scanner's streaks have not.
EDGE = 0.3
#: The strips of ink that each pixel of a shift, a tilt, a sag and two waves must gain a course.
STIFFNESS = np.array([0, 0, 0.6, 1.2, 1.2])
#: How far to either side of a line the map's content is looked for.
NEAR, FAR = (3, 5), (6, 13)


def ridges(grey: Array) -> Array:
    """How surely (rows, columns), from 0 to 255, each pixel is on a thin dark line."""
    smooth = ndimage.uniform_filter1d(grey, 5, axis=1, output="f4")
    contrast = np.zeros(grey.shape, "f4")
    contrast[3:-3] = np.maximum(np.minimum(smooth[:-6], smooth[6:]) - smooth[3:-3], 0)
    # A faint neatline must count nearly as much as a bold road or grid.
    sure = (255 * contrast / (contrast + FAINT)).astype("u1")
    return ndimage.minimum_filter1d(sure, 7, axis=1)


@dataclass(frozen=True, eq=False)
class Lines:
    """Each array has a row for each line, and a column for each strip."""

    #: The middle of each strip, and the row at which each line crosses it.
    columns: Array
    rows: Array
    #: From 0 to 1: whether the line is drawn there, and whether the map shows above and below it.
    drawn: Array
    above: Array
    below: Array
    #: Which lines (n,) are of a regular grid, and have been painted out for finding the others.
    in_grid: Array
    #: How much of a thin line each strip has in each row of the scan, as (strips, rows).
    ink: Array

    def __len__(self) -> int:
        return len(self.rows)

    @cached_property
    def straight(self) -> Array:
        """Each line's slope, and its row at column 0, as (2, n)."""
        return np.polyfit(self.columns, self.rows.T, 1) if len(self) else np.empty((2, 0))

    @property
    def slopes(self) -> Array:
        return self.straight[0]

    @property
    def middles(self) -> Array:
        return self.rows[:, len(self.columns) // 2]

    def row_at(self, line: Any, column: Any) -> Array:
        place = np.clip(
            (np.asarray(column) - self.columns[0]) / STRIP, 0, len(self.columns) - 1.001
        )
        strip, beyond = place.astype(int), column - self.columns[0] - STRIP * place
        here, following = self.rows[line, strip], self.rows[line, strip + 1]
        return here + (following - here) * (place - strip) + beyond * self.slopes[line]

    def ink_along(self, courses: Array) -> Array:
        """For courses (..., strips), like ``rows``."""
        return _along(self.ink, courses - 0.5)

    def mean(self, values: Array, line: Any, start: Any, end: Any) -> Array:
        """The mean of values (lines, strips) along a line, between two columns."""
        sums, count = np.pad(values.cumsum(axis=1), ((0, 0), (1, 0))), len(self.columns)
        first = np.clip(np.ceil(start / STRIP), 0, count - 1).astype(int)
        last = np.clip(end // STRIP, first + 1, count).astype(int)
        return (sums[line, last] - sums[line, first]) / (last - first)


def find_lines(ridge: Array, tones: Array, curvature: float = 0.0) -> Lines:
    """``tones`` is the scan in its darkest colour, and lines should have the ``curvature``."""
    count = ridge.shape[1] // STRIP
    strips = (
        ridge[:, : count * STRIP].reshape(len(ridge), count, STRIP).mean(axis=2, dtype="f4").T / 255
    )
    columns = STRIP * (np.arange(count) + 0.5)
    across = columns - columns.mean()
    bow = curvature / 2 * (across**2 - (across**2).mean())
    courses = [
        _followed(strips, row + slope * across + bow) for slope, row in _peaks(strips, across, bow)
    ]
    kept: list[Array] = []
    for course in sorted(courses, key=lambda course: -_along(strips, course).sum()):
        seen = _along(strips, course)
        # A course that owes most of its ink to better ones only cuts across them.
        shared = (np.abs(np.reshape(kept, (-1, count)) - course) < 1.3).any(axis=0)
        if seen[~shared].sum() > 0.6 * seen.sum():
            kept.append(course)
    rows = np.reshape(kept[:MOST], (-1, count))
    drawn = np.clip(
        np.max([_along(strips, rows + step) for step in (-0.7, 0, 0.7)], axis=0) / 0.3 - 0.3, 0, 1
    )
    middle = tones[tuple(slice(size // 5, -size // 5, 5) for size in tones.shape)]
    edge = max(8, EDGE * np.ptp(np.quantile(middle, (0.08, 0.7))))
    sides = np.reshape(
        [_content_beside(tones, columns, course, edge) for course in rows], (-1, 2, count)
    )
    return Lines(
        columns, rows + 0.5, drawn, sides[:, 0], sides[:, 1], np.zeros(len(rows), bool), strips
    )


def _along(strips: Array, rows: Array) -> Array:
    """The strips' values at rows (..., strips), which may be fractions."""
    rows = np.clip(rows, 0, strips.shape[1] - 1.001)
    whole, every = rows.astype(int), np.arange(len(strips))
    return strips[every, whole] * (1 - rows + whole) + strips[every, whole + 1] * (rows - whole)


def _peaks(strips: Array, across: Array, bow: Array) -> list[tuple[float, float]]:
    """The slopes and middle rows along which most ink lies."""
    height, step = strips.shape[1], 2 / np.ptp(across)
    slopes, margin = (
        np.arange(-STEEPEST, STEEPEST, step),
        int(np.abs(across).max() * STEEPEST + np.abs(bow).max() + 2),
    )
    padded = np.pad(ndimage.maximum_filter1d(strips, 2, axis=1), ((0, 0), (margin, margin)))
    sums = np.zeros((len(slopes), height), "f4")
    for total, slope in zip(sums, slopes):
        for strip, start in zip(
            padded, np.round(margin + slope * across + bow).astype(int).tolist()
        ):
            total += strip[start : start + height]
    # A busy part of the map has more ink along any course, so only the excess counts.
    excess = sums - ndimage.uniform_filter1d(np.median(sums, axis=0), 41)
    at_slope, at_row = np.nonzero(
        (excess == ndimage.maximum_filter(excess, (7, 3))) & (excess > 0.06 * len(strips))
    )
    best = np.argsort(-excess[at_slope, at_row])[: 8 * MOST]
    return list(zip(slopes[at_slope[best]], at_row[best] - 0.5))


def _followed(strips: Array, course: Array) -> Array:
    """The course, bent onto its line. It stays smooth, or it would change over to a neighbour."""
    t = np.linspace(-1, 1, len(course))
    shapes = np.array(
        [np.ones_like(t), t, 1.5 * t**2 - 0.5, 2.5 * t**3 - 1.5 * t, np.cos(2 * np.pi * t)]
    )
    bends = np.zeros(len(shapes))
    for reach, count in ((SAG / 2, 3), (1.0, 4), (0.4, 5)):
        trials = bends + reach * _steps(count, len(shapes))
        bends = trials[
            (
                _along(strips, course + trials @ shapes).sum(axis=1) - np.abs(trials) @ STIFFNESS
            ).argmax()
        ]
    return course + bends @ shapes


@cache
def _steps(count: int, total: int) -> Array:
    """Small steps in the first ``count`` of ``total`` shapes, the smallest first to win a tie."""
    steps = np.array(
        list(product((0, -0.5, 0.5, -1, 1) if count < 4 else (0, -1, 1), repeat=count))
    )
    steps = np.pad(steps, ((0, 0), (0, total - count)))
    return steps[np.argsort(np.abs(steps).sum(axis=1), kind="stable")]


def _content_beside(tones: Array, columns: Array, course: Array, edge: float) -> Array:
    """Whether things cross the bands above and below a course, as (2, strips).

    Only changes along the course count, so the other rules of a border do not.
    """
    x = np.arange(0, len(columns) * STRIP, 2)
    offsets = np.r_[NEAR[0] : NEAR[1] + 1, FAR[0] : FAR[1] + 1 : 2]
    rows = np.clip(
        np.interp(x, columns, course) + np.outer((-1, 1), offsets)[..., None], 0, len(tones) - 1.001
    )
    whole = rows.astype(int)
    ribbon = tones[whole, x] * (1 - rows + whole) + tones[whole + 1, x] * (rows - whole)
    edges = np.abs(np.diff(ribbon, axis=-1, append=ribbon[..., -1:])) > edge
    # What runs straight through both bands, as a grid over the margin does, tells nothing.
    edges &= ~ndimage.maximum_filter1d(
        ndimage.maximum_filter1d(edges, 3).mean(axis=(0, 1)) > 0.9, 5
    )
    in_strips = (2, len(offsets), len(columns), -1)
    # The flank of a parallel rule wavers, and would pass for things that cross.
    flanks = (tones[whole + 1, x] - tones[whole, x].astype("f4")).reshape(in_strips)
    shares = edges.reshape(in_strips).mean(axis=-1) * (
        np.abs(np.median(flanks, axis=-1)) < edge / 3
    )
    near = NEAR[1] - NEAR[0] + 1
    return (
        sum(np.minimum(part.mean(axis=1) * 8, 1) for part in (shares[:, :near], shares[:, near:]))
        / 2
    )
