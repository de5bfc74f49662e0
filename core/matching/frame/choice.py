"""Which four lines are the neatline?

They have the shape that the bounds imply, the map ends at them, and the graticule divides them
evenly. Each of these adds to a score, which is roughly a logarithm of odds.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import product
from typing import Any

import numpy as np

from ...geometry import apply_matrix
from ...types import Array
from .grid import Both
from .lines import Lines
from .printed import Printed, projection_between

#: Paper shrinks unevenly: how much the ratio of the sides commonly differs, and at most.
USUAL_STRETCH, MOST_STRETCH = 0.012, 0.04
#: In radians: how far a side may turn from where the shape has it.
MOST_SKEW = 0.015
#: A side is at least this share of the scan long, and drawn along this share of itself.
SHORTEST, LEAST_DRAWN = 0.35, 0.55
#: As shares of the frame: how far an inner line is commonly shifted, and its ends tilted.
USUAL_SHIFT, USUAL_TILT = 0.0014, 0.0008
#: What an inner line adds at best, and costs if it is missing. A line of some other grid counts
#: less.
FOUND, MISSING, IN_GRID = 3.5, -2.0, -3.0
#: So many frames are tried against the graticule.
TRIED = 150


@dataclass(frozen=True, eq=False)
class Candidate:
    #: The lines (axis, end): west and east, then north and south.
    sides: Array
    #: North-west, north-east, south-east and south-west, as (4, column and row).
    corners: Array
    #: For each side, by how much more of the map lies inside it than outside, from −1 to 1.
    ending: Array
    score: float
    #: For each axis: the spacing, and the inner lines by their coordinates.
    spacing: tuple[float, ...] = ()
    inner: tuple[dict[float, int], ...] = ({}, {})


def crossing(lines: Both, upright: Any, level: Any) -> Array:
    """Where lines meet, as (..., column and row)."""
    column = lines[0].middles[upright]
    for _ in range(3):
        row = lines[1].row_at(level, column)
        column = lines[0].row_at(upright, row)
    return np.stack([column, row], axis=-1)


def _opposite_sides(lines: Lines, size: int, converging: float) -> Array:
    """Pairs (n, 2) of lines that lie far apart and converge as the sheet's sides do."""
    long = np.flatnonzero(lines.drawn.mean(axis=1) > SHORTEST * LEAST_DRAWN)
    first, second = (index.ravel() for index in np.meshgrid(long, long))
    is_far = lines.middles[second] - lines.middles[first] > SHORTEST * size
    is_parallel = (
        np.abs(lines.slopes[second] - lines.slopes[first] - converging)
        < MOST_SKEW + abs(converging) / 2
    )
    return np.column_stack([first, second])[is_far & is_parallel]


def ending_of(lines: Lines, line: Any, end: int, start: Any, stop: Any) -> Array:
    """By how much more of the map lies inside a line than outside, if it were that ``end``."""
    return lines.mean(lines.below - lines.above, line, start, stop) * (1 - 2 * end)


def frames(
    lines: Both, size: tuple[int, int], printed: Printed, clicks: Array | None
) -> list[Candidate]:
    """The frames of the right shape on a scan of ``size``, with the best first."""
    nw, ne, se, sw = printed.shape
    converging = (se - ne)[0] / (se - ne)[1] - (sw - nw)[0] / (sw - nw)[1]
    upright, level = (
        _opposite_sides(lines[0], size[0], converging),
        _opposite_sides(lines[1], size[1], 0),
    )
    widths, heights = (
        np.diff(own.middles[pair])[:, 0] for own, pair in zip(lines, (upright, level))
    )
    turns = [own.slopes[pair].mean(axis=1) for own, pair in zip(lines, (upright, level))]
    roughly = (
        np.abs(np.log(widths[:, None] / heights / _aspect(printed.shape)))
        < MOST_STRETCH + abs(converging) / 4
    )
    first, second = np.nonzero(roughly & (np.abs(turns[0][:, None] + turns[1]) < MOST_SKEW))
    sides = np.stack([upright[first], level[second]], axis=1)
    corners = crossing(lines, sides[:, 0, [0, 1, 1, 0]], sides[:, 1, [0, 0, 1, 1]])
    stretch = np.log(_aspect(corners) / _aspect(printed.shape))
    scores, endings = -0.5 * (stretch / USUAL_STRETCH) ** 2, np.zeros(sides.shape)
    scores[np.abs(stretch) > MOST_STRETCH] = -np.inf
    is_grid = lines[0].in_grid[sides[:, 0]].all(axis=1) & lines[1].in_grid[sides[:, 1]].all(axis=1)
    for axis, end in np.ndindex(2, 2):
        own, line, along = lines[axis], sides[:, axis, end], np.sort(corners[..., 1 - axis], axis=1)
        drawn, span = (
            own.mean(own.drawn, line, along[:, 1], along[:, 2]),
            (along[:, 1], along[:, 2]),
        )
        endings[:, axis, end] = ending_of(own, line, end, *span)
        scores += (
            np.where(drawn > LEAST_DRAWN, 8 * (drawn - 1), -np.inf)
            + IN_GRID * own.in_grid[line] * ~is_grid
        )
        scores += 9 * np.clip(endings[:, axis, end], -0.3, 0.6) + 2 * np.tanh(
            endings[:, axis, end] / 0.15
        )
    if clicks is not None:
        misses = np.linalg.norm(corners - clicks, axis=-1) / max(size)
        scores -= np.where(
            misses.max(axis=1) < 0.025, 0.5 * ((misses / 0.003) ** 2).sum(axis=1), np.inf
        )
    best = np.argsort(-scores)[: min(TRIED, np.isfinite(scores).sum())]
    return [Candidate(sides[i], corners[i], endings[i], float(scores[i])) for i in best]


def _aspect(corners: Array) -> Array:
    top, right, bottom, left = np.moveaxis(
        np.linalg.norm(np.roll(corners, -1, axis=-2) - corners, axis=-1), -1, 0
    )
    return (top + bottom) / (left + right)


def with_graticule(
    lines: Both, frame: Candidate, printed: Printed, spacings: Sequence[float]
) -> Candidate:
    """The frame with the inner lines of the spacing that suits it best, if any does."""
    matrix = projection_between(printed.shape, frame.corners)
    found = [
        {s: _inner_lines(lines[axis], axis, frame, matrix, printed, s) for s in spacings}
        for axis in (0, 1)
    ]
    best = frame
    for x, y in product(spacings, repeat=2):
        # Far from the equator, meridians are often drawn at a multiple of the parallels' spacing.
        if x == y or (printed.in_degrees and round(x / y, 6) in (2, 3)):
            (across, upright), (down, level) = found[0][x], found[1][y]
            gain, wanted = (
                across + down - FOUND * (x != y),
                len(printed.lines(0, x)) + len(printed.lines(1, y)),
            )
            is_complete = upright and level and len(upright) + len(level) >= 0.6 * wanted
            if is_complete and gain > FOUND and frame.score + gain > best.score:
                best = replace(
                    frame, score=frame.score + gain, spacing=(x, y), inner=(upright, level)
                )
    return best


def _inner_lines(
    lines: Lines, axis: int, frame: Candidate, matrix: Array, printed: Printed, spacing: float
) -> tuple[float, dict[float, int]]:
    """How much the lines at a spacing add to a frame's score, and those that were found."""
    if not len(values := printed.lines(axis, spacing)):
        return 0.0, {}
    ends = _ends_of(printed, axis, spacing)
    across, along = np.moveaxis(apply_matrix(matrix, ends)[..., :: 1 - 2 * axis], -1, 0)
    every, size = np.arange(len(lines)), np.ptp(frame.corners, axis=0).max()
    gaps = (lines.row_at(every[:, None, None], along) - across) / size
    shift, tilt = gaps.mean(axis=-1), np.diff(gaps)[..., 0] / 2
    drawn = lines.mean(lines.drawn, every, along.min(), along.max())
    # A grid line may only stand in for the line that it hides, and then lies less exactly.
    slack = np.where(lines.in_grid, 1.5, 1)[:, None]
    gains = FOUND - 0.5 * ((shift / USUAL_SHIFT) ** 2 + (tilt / USUAL_TILT) ** 2) / slack**2
    gains += 6 * (drawn[:, None] - 1)

    def among(costs: Array) -> tuple[float, dict[float, int]]:
        own = gains + costs[:, None]
        best = np.maximum(own.max(axis=0), MISSING)
        found = {
            float(v): int(line)
            for v, line, gain in zip(values, own.argmax(axis=0), best)
            if gain > MISSING
        }
        # Many lines are no surer a sign than a few, since another grid would have as many.
        return float(best.sum() * min(1, 4 / len(values))), found

    # Either the grid is another one, or it is the very graticule and has all of its lines.
    other, own = among(IN_GRID * lines.in_grid), among(np.where(lines.in_grid, 0, IN_GRID))
    return own if len(values) >= 3 and own[0] > other[0] else other


@lru_cache(maxsize=64)
def _ends_of(printed: Printed, axis: int, spacing: float) -> Array:
    """The ends (n, 2, 2) of the inner lines, on the sheet's plane."""
    values = printed.lines(axis, spacing)
    ends = np.empty((len(values), 2, 2))
    ends[..., axis], ends[..., 1 - axis] = values[:, None], printed.bounds[1 - axis :: 2]
    return printed.on_sheet(ends)
