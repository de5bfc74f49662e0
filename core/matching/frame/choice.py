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

from ...geometry import apply_matrix, length_of
from ...types import Array
from .lines import Lines, LinesByAxis
from .printed import Printed, projection_between

#: Paper shrinks unevenly: by what share the ratio of the sides commonly differs, and at most.
_USUAL_STRETCH, _MOST_STRETCH = 0.012, 0.04
#: In radians: how far a side may turn from where the shape has it.
_MOST_SKEW = 0.015
#: A side is at least this share of the scan long, and drawn along this share of itself.
_SHORTEST, _LEAST_DRAWN = 0.35, 0.55
#: What a side, and an inner line, would lose if none of it were drawn.
_UNDRAWN_SIDE, _UNDRAWN_INNER = 8, 6
#: A side gains this weight times its ``Lines.ending``, within a range so that no one side decides.
_ENDING_WEIGHT, _ENDING_RANGE = 9, (-0.3, 0.6)
#: A sparse map ends faintly, so a side gains up to this more once its ending is about that clear.
_ENDS_AT_ALL, CLEAR_ENDING = 2, 0.15
#: As shares of the scan: how far a click commonly is from its corner, and at most.
_USUAL_CLICK, _FARTHEST_CLICK = 0.003, 0.025
#: As shares of the frame: how far an inner line is commonly shifted, and its ends tilted. A grid
#: line may only stand in for the line that it hides, and then lies so many times less exactly.
USUAL_SHIFT, _USUAL_TILT, _GRID_SLACK = 0.0014, 0.0008, 1.5
#: What an inner line adds at best, and if it is missing; and a line of some other grid.
_FOUND, _MISSING, _IN_GRID = 3.5, -2.0, -3.0
#: Many inner lines count only as so many, since another grid would have many too.
_MOST_COUNTED = 4
#: A graticule needs this share of its lines. So many frames are tried against it.
_COMPLETE, _TRIED = 0.6, 150


@dataclass(frozen=True, eq=False)
class Candidate:
    #: The numbers of the lines (axis, end): west and east, then north and south.
    sides: Array
    #: North-west, north-east, south-east and south-west, as (4, column and row).
    corners: Array
    #: Each side's ``Lines.ending``, as (axis, end).
    ending: Array
    score: float
    #: For each axis: the spacing, and the numbers of the inner lines by their coordinates.
    spacing: tuple[float, ...] = ()
    inner: tuple[dict[float, int], ...] = ({}, {})

    def span(self, axis: int) -> Array:
        """Where the lines of an axis enter the frame, and where they leave it."""
        return np.sort(self.corners[:, 1 - axis])[1:3]


def crossing(lines: LinesByAxis, upright: Any, level: Any) -> Array:
    """Where lines meet, by their numbers, as (..., column and row)."""
    column = lines[0].middles[upright]
    for _ in range(3):  # The lines are nearly square to each other, so this settles at once.
        row = lines[1].row_at(level, column)
        column = lines[0].row_at(upright, row)
    return np.stack([column, row], axis=-1)


def frames(
    lines: LinesByAxis, size: tuple[int, int], printed: Printed, clicks: Array | None
) -> list[Candidate]:
    """The frames of the right shape on a scan of ``size`` (columns, rows), with the best first."""
    sides = _rough_frames(lines, size, printed)
    corners = crossing(lines, sides[:, 0, [0, 1, 1, 0]], sides[:, 1, [0, 0, 1, 1]])
    stretch = np.log(_aspect(corners) / _aspect(printed.shape))
    scores = np.where(
        np.abs(stretch) > _MOST_STRETCH, -np.inf, -0.5 * (stretch / _USUAL_STRETCH) ** 2
    )
    is_grid = lines[0].in_grid[sides[:, 0]].all(axis=1) & lines[1].in_grid[sides[:, 1]].all(axis=1)
    endings = np.zeros(sides.shape)
    for axis, end in np.ndindex(2, 2):
        own, line = lines[axis], sides[:, axis, end]
        span = np.sort(corners[..., 1 - axis], axis=1)[:, 1:3].T
        drawn, ending = own.mean(own.drawn, line, *span), own.ending(line, end, *span)
        scores += np.where(drawn > _LEAST_DRAWN, -_UNDRAWN_SIDE * (1 - drawn), -np.inf)
        scores += np.where(own.in_grid[line] & ~is_grid, _IN_GRID, 0)
        scores += _ENDING_WEIGHT * np.clip(ending, *_ENDING_RANGE)
        scores += _ENDS_AT_ALL * np.tanh(ending / CLEAR_ENDING)
        endings[:, axis, end] = ending
    if clicks is not None:
        misses = length_of(corners - clicks) / max(size)
        scores -= 0.5 * ((misses / _USUAL_CLICK) ** 2).sum(axis=1)
        scores[misses.max(axis=1) >= _FARTHEST_CLICK] = -np.inf
    best = np.argsort(-scores)[: min(_TRIED, np.isfinite(scores).sum())]
    return [Candidate(sides[i], corners[i], endings[i], float(scores[i])) for i in best]


def _rough_frames(lines: LinesByAxis, size: tuple[int, int], printed: Printed) -> Array:
    """Each four lines (n, axis, end) that are square to each other and about the right shape."""
    nw, ne, se, sw = printed.shape
    converging = (se - ne)[0] / (se - ne)[1] - (sw - nw)[0] / (sw - nw)[1]  # Meridians do.
    upright, widths, upright_slopes = _opposite_sides(lines[0], size[0], converging)
    level, heights, level_slopes = _opposite_sides(lines[1], size[1], 0)
    stretch = np.abs(np.log(widths[:, None] / heights / _aspect(printed.shape)))
    is_square = np.abs(upright_slopes[:, None] + level_slopes) < _MOST_SKEW
    first, second = np.nonzero(is_square & (stretch < _MOST_STRETCH + abs(converging) / 4))
    return np.stack([upright[first], level[second]], axis=1)


def _opposite_sides(lines: Lines, size: int, converging: float) -> tuple[Array, Array, Array]:
    """Pairs (n, 2) of far lines that converge as the sheet's sides do; their gaps and slopes."""
    long = np.flatnonzero(lines.drawn.mean(axis=1) > _SHORTEST * _LEAST_DRAWN)
    pairs = np.column_stack([numbers.ravel() for numbers in np.meshgrid(long, long)])
    gaps, slopes = np.diff(lines.middles[pairs])[:, 0], lines.slopes[pairs]
    is_parallel = np.abs(np.diff(slopes)[:, 0] - converging) < _MOST_SKEW + abs(converging) / 2
    kept = is_parallel & (gaps > _SHORTEST * size)
    return pairs[kept], gaps[kept], slopes[kept].mean(axis=1)


def _aspect(corners: Array) -> Array:
    top, right, bottom, left = length_of(np.roll(corners, -1, axis=-2) - corners).T
    return (top + bottom) / (left + right)


def with_graticule(
    lines: LinesByAxis, frame: Candidate, printed: Printed, spacings: Sequence[float]
) -> Candidate:
    """The frame with the inner lines of the spacing that suits it best, if any does."""
    matrix, best = projection_between(printed.shape, frame.corners), frame
    found = [
        {s: _inner_lines(lines[axis], axis, frame, matrix, printed, s) for s in spacings}
        for axis in (0, 1)
    ]
    for x, y in product(spacings, repeat=2):
        # Far from the equator, meridians are often drawn at a multiple of the parallels' spacing.
        if x != y and not (printed.in_degrees and round(x / y, 6) in (2, 3)):
            continue
        (across, upright), (down, level) = found[0][x], found[1][y]
        gain = across + down if x == y else across + down - _FOUND
        wanted = len(printed.lines(0, x)) + len(printed.lines(1, y))
        is_complete = upright and level and len(upright) + len(level) >= _COMPLETE * wanted
        if is_complete and gain > _FOUND and frame.score + gain > best.score:
            best = replace(frame, score=frame.score + gain, spacing=(x, y), inner=(upright, level))
    return best


def _inner_lines(
    lines: Lines, axis: int, frame: Candidate, matrix: Array, printed: Printed, spacing: float
) -> tuple[float, dict[float, int]]:
    """How much the lines at a spacing add to a frame's score, and those that were found."""
    coordinates = printed.lines(axis, spacing)
    if not len(coordinates):
        return 0.0, {}
    ends = apply_matrix(matrix, _ends_of(printed, axis, spacing))
    across, along = ends[..., axis], ends[..., 1 - axis]
    # These arrays have a row for each line on the scan, and a column for each that is wanted.
    every, size = np.arange(len(lines)), np.ptp(frame.corners, axis=0).max()
    gaps = (lines.row_at(every[:, None, None], along) - across) / size
    shift, tilt = gaps.mean(axis=-1), np.diff(gaps)[..., 0] / 2
    slack = np.where(lines.in_grid, _GRID_SLACK, 1)[:, None]
    gains = _FOUND - 0.5 * ((shift / USUAL_SHIFT) ** 2 + (tilt / _USUAL_TILT) ** 2) / slack**2
    gains -= _UNDRAWN_INNER * (1 - lines.shares_drawn(along.min(), along.max())[:, None])

    def avoiding(is_avoided: Array) -> tuple[float, dict[float, int]]:
        own = gains + np.where(is_avoided, _IN_GRID, 0)[:, None]
        best = np.maximum(own.max(axis=0), _MISSING)
        found = zip(
            coordinates[best > _MISSING].tolist(), own.argmax(axis=0)[best > _MISSING].tolist()
        )
        return float(best.sum() * min(1, _MOST_COUNTED / len(coordinates))), dict(found)

    # Either the grid is another one, or it is the very graticule and has all of its lines.
    other, own = avoiding(lines.in_grid), avoiding(~lines.in_grid)
    return own if len(coordinates) >= 3 and own[0] > other[0] else other


@lru_cache(maxsize=64)
def _ends_of(printed: Printed, axis: int, spacing: float) -> Array:
    """The ends (n, 2, 2) of the inner lines, on the sheet's plane."""
    coordinates = printed.lines(axis, spacing)
    ends = np.empty((len(coordinates), 2, 2))
    ends[..., axis] = coordinates[:, None]
    ends[..., 1 - axis] = printed.bounds[1 - axis :: 2]
    return printed.on_sheet(ends)
