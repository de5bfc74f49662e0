"""A regular grid on the sheet hides the graticule, so it is found first and painted out."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...types import Array
from .lines import SIDE, Lines, find_lines, ridges

#: A grid has so many lines in a row, whose slopes differ by no more than this.
LEAST_LINES, PARALLEL = 5, 0.0012
#: No grid line is wider than twice so many pixels.
WIDEST = 4
#: A line cannot be seen within so many pixels of a grid line.
HIDDEN = 3

#: The upright lines, and the level ones.
Both = tuple[Lines, Lines]


def lines_of(bright: Array, dark: Array, curvature: float) -> tuple[Both, Array]:
    """Every line of a scan, with those of a grid marked, and the scan without that grid."""

    def search(bright: Array, dark: Array) -> Both:
        return find_lines(ridges(np.ascontiguousarray(bright.T)), dark.T), find_lines(
            ridges(bright), dark, curvature
        )

    first = search(bright, dark)
    members = [_regular(lines) for lines in first]
    if not any(chosen.any() for chosen in members):
        return first, bright
    bright, dark = bright.copy(), dark.copy()
    for lines, chosen, images in zip(first, members, ((bright.T, dark.T), (bright, dark))):
        for line in np.flatnonzero(chosen):
            _paint_out(*images, lines.row_at(line, np.arange(images[0].shape[1]) + 0.5))
    upright, level = map(_joined, search(bright, dark), first, members)
    return (upright, level), bright


def _regular(lines: Lines) -> Array:
    """Which lines (n,) are parallel and evenly spaced."""
    found, is_long = np.zeros(len(lines), bool), lines.drawn.mean(axis=1) > 0.4
    counts = np.arange(1 - LEAST_LINES, LEAST_LINES)
    for line in np.flatnonzero(is_long):
        gaps = (
            lines.middles[is_long & (np.abs(lines.slopes - lines.slopes[line]) < PARALLEL)]
            - lines.middles[line]
        )
        steps = np.abs(gaps[(np.abs(gaps) > SIDE / 150) & (np.abs(gaps) < SIDE / 6)])
        misses = np.abs((steps[:, None] * counts)[..., None] - gaps).min(axis=-1)
        met = misses < 0.6 + 0.4 * np.abs(counts)
        found[line] = any(
            met[:, first : first + LEAST_LINES].all(axis=1).any() for first in range(LEAST_LINES)
        )
    return found


def _paint_out(bright: Array, dark: Array, course: Array) -> None:
    """Give a line the tone of its lighter flank, so that a neighbour is not smeared over it."""
    columns, offsets = np.arange(len(course)), np.arange(-WIDEST - 1, WIDEST + 2)
    rows = np.clip(course.astype(int) + offsets[:, None], 0, len(bright) - 1)
    away, band = np.abs(rows + 0.5 - course), bright[rows, columns]
    # The line's own width is what is dark all along it.
    tones = [
        np.quantile(band[np.abs(away - half) < 0.25], 0.75)
        for half in np.arange(0.25, WIDEST, 0.5)
        if (np.abs(away - half) < 0.25).any()
    ]
    half = 0.5 + 0.5 * np.argmax(tones >= max(tones) - 0.05 * np.ptp(tones))
    flanks = np.clip(course + np.array([[-half - 0.5], [half + 0.5]]), 0, len(bright) - 1).astype(
        int
    )
    for image in (bright, dark):
        image[rows, columns] = np.where(
            away < half, image[flanks, columns].max(axis=0), image[rows, columns]
        )


def _joined(others: Lines, first: Lines, members: Array) -> Lines:
    """The grid's own lines stay in the running, since they may be the very ones that are sought."""
    hidden = _is_hidden(others.rows, first.rows[members])
    # Under the grid, a line is taken to be drawn as well as it is elsewhere.
    elsewhere = (
        np.quantile(np.where(hidden, 0, others.drawn), 0.7, axis=1, keepdims=True)
        if len(others)
        else 0
    )
    others = replace(others, drawn=np.where(hidden, elsewhere, others.drawn))
    figures = {
        name: np.vstack([getattr(others, name), getattr(first, name)[members]])
        for name in ("rows", "drawn", "above", "below")
    }
    return replace(others, **figures, in_grid=np.arange(len(others) + members.sum()) >= len(others))


def _is_hidden(courses: Array, grid: Array) -> Array:
    return (np.abs(courses[..., None, :] - grid) < HIDDEN).any(axis=-2)


def uncovered(lines: Lines, chosen: Sequence[int], span: Array) -> Lines:
    """The lines, with those of the ``chosen`` that run under the grid traced anew.

    Little shows of such a line, so it takes its shape from its neighbours. ``span`` is the first
    and the last column of the frame.
    """
    grid, within = lines.rows[lines.in_grid], (lines.columns > span[0]) & (lines.columns < span[1])
    covered = {line: _is_hidden(lines.rows[line], grid)[within].mean() > 0.05 for line in chosen}
    clear = sorted(
        (line for line in chosen if not covered[line]), key=lambda line: lines.middles[line]
    )
    if not clear or lines.in_grid[list(chosen)].mean() > 0.7:  # The grid is the sheet's own.
        return lines
    rows, in_grid, t = (
        lines.rows.copy(),
        lines.in_grid.copy(),
        np.interp(lines.columns, span, (-1, 1)),
    )
    shifts, tilts = (
        steps.ravel() for steps in np.meshgrid(np.arange(-6, 6.1, 0.25), np.arange(-4, 4.1, 0.25))
    )
    as_good = 0.7 * np.median(lines.ink_along(lines.rows[clear])[:, within])
    for line in (line for line in chosen if covered[line]):
        shape = np.array(
            [
                np.interp(lines.middles[line], lines.middles[clear], strip)
                for strip in lines.rows[clear].T
            ]
        )
        trials = (
            shape + (lines.rows[line] - shape)[within].mean() + shifts[:, None] + tilts[:, None] * t
        )
        seen = np.where(_is_hidden(trials, grid), as_good, lines.ink_along(trials))[:, within]
        rows[line] = trials[(seen.sum(axis=1) - 0.3 * tilts**2 - 0.02 * shifts**2).argmax()]
    # A grid line that stood in for a hidden one stays, as a copy.
    copied = [line for line in chosen if covered[line] and in_grid[line]]
    in_grid[copied] = False
    return replace(
        lines,
        rows=np.vstack([rows, lines.rows[copied]]),
        in_grid=np.append(in_grid, np.ones(len(copied), bool)),
    )
