"""From a scan and its printed bounds to control and a neatline, or to the reason why not."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from ...errors import UnsolvableError, text
from ...geometry import apply_matrix
from ...types import XY, Array, Progress
from .choice import CLEAR_ENDING, USUAL_SHIFT, Candidate, crossing, frames, with_graticule
from .grid import HIDDEN, lines_of, uncovered
from .lines import STRIP, LinesByAxis
from .marks import find_tick, offset_of_line
from .printed import Printed, projection_between

#: A scan whose median is below this grey of 255 is a blueprint or a negative.
_NEGATIVE = 90
#: A frame commonly takes this share of its scan's width.
_USUAL_WIDTH = 0.85
#: The lead in score that a frame needs over every other. Sides this many pixels apart are the same.
_LEAD, _SAME = 3.0, 4.5
#: A side at which the map does not end is wrong if the map ends this much better at a line whose
#: slope is within this, or if this share of it has map outside.
_BETTER_ENDING, _PARALLEL, _MAP_OUTSIDE = 0.25, 0.02, 0.5
#: A line is whole if this share of it is drawn. A border lies within this share of the frame.
_WHOLE, _WIDEST_BORDER = 0.8, 0.06
#: A line is measured between these distances from a crossing. Nearer, the other line covers it.
_ARM = (6, 90)
#: Ticks count if this share of them is found, each within this share of the frame from its place.
#: A spacing that would give more than so many is not tried.
_FOUND_TICKS, _TICK_REACH, _MOST_TICKS = 0.7, 2.5 * USUAL_SHIFT, 400


class Found(NamedTuple):
    """Positions are (column, row). The first four points are the corners, from the north-west."""

    #: The points (n, 2) on the scan and in the bounds' coordinates, and the frame as a ring.
    pixels: Array
    coordinates: Array
    neatline: Array
    spacing: tuple[float, ...]
    #: How many crossings the spacing implies that were not found.
    missing: int = 0


class NoFrameError(UnsolvableError):
    """``rivals`` are the corners (4, 2) of the frames that came closest."""

    def __init__(self, message: str, rivals: Sequence[Array] = ()) -> None:
        super().__init__(message, "frame")
        self.rivals = list(rivals)


def find_frame(
    bright: Array,
    dark: Array,
    printed: Printed,
    spacing: float | None,
    clicks: Array | None,
    progress: Progress,
) -> Found:
    """The scan is given in its brightest and its darkest colour, and is about ``SIDE`` long.

    In the first, coloured contours and grids fade. ``clicks`` (4, 2) are near the corners.
    """
    if np.median(bright[::9, ::9]) < _NEGATIVE:
        bright, dark = 255 - dark, 255 - bright
    height, width = bright.shape
    lines, cleared = lines_of(bright, dark, printed.curvature / (_USUAL_WIDTH * width))
    progress(0.6)
    spacings = [spacing] if spacing else printed.spacings()
    shaped = frames(lines, (width, height), printed, clicks)
    ranked = [with_graticule(lines, frame, printed, spacings) for frame in shaped]
    ranked.sort(key=lambda frame: -frame.score)
    progress(0.8)
    best = ranked[0] if ranked and clicks is not None else _clear_winner(lines, ranked)
    upright, level = (
        uncovered(lines[axis], [*best.sides[axis], *best.inner[axis].values()], best.span(axis))
        for axis in (0, 1)
    )
    found = _measured(cleared, bright, (upright, level), best, printed)
    if best.spacing:
        return found
    return _with_ticks(cleared, (upright, level), best, printed, spacings, found)


def _clear_winner(lines: LinesByAxis, ranked: list[Candidate]) -> Candidate:
    if ranked and ranked[0].ending.mean() <= CLEAR_ENDING:
        # An island's drawing does not reach its frame, so the lines alone must tell.
        ranked = [frame for frame in ranked if _stands_alone(lines, frame)]
    if not ranked or not _is_neatline(lines, ranked[0]):
        message = text(
            "No frame on the scan has the shape that these bounds imply. Check the bounds and "
            "that north is up, or point near the four corners."
        )
        raise NoFrameError(message)
    best = ranked[0]
    if rivals := [f for f in ranked if f.score > best.score - _LEAD and _differs(lines, f, best)]:
        message = text(
            "Two frames fit about equally well. Point near the four corners of the right one."
        )
        raise NoFrameError(message, [best.corners, rivals[0].corners])
    return best


def _differs(lines: LinesByAxis, one: Candidate, other: Candidate) -> bool:
    """A grid line close beside a side only stands in for it, and leads to the same frame."""
    gaps = np.abs(one.corners - other.corners).max(axis=0)
    unshared = map(np.setxor1d, one.sides, other.sides)
    has_grid = [own.in_grid[numbers].any() for own, numbers in zip(lines, unshared)]
    return bool((gaps > np.where(has_grid, 2 * _SAME, _SAME)).any())


def _is_neatline(lines: LinesByAxis, frame: Candidate) -> bool:
    """Wrong bounds would otherwise be met by a border, or by some part of the graticule."""
    for axis, end in np.argwhere(frame.ending < CLEAR_ENDING):
        own, line, span = lines[axis], frame.sides[axis, end], frame.span(axis)
        is_parallel = np.abs(own.slopes - own.slopes[line]) < _PARALLEL
        others = np.flatnonzero(is_parallel & (own.shares_drawn(*span) > _WHOLE))
        if own.ending(others, end, *span).max(initial=0) > frame.ending[axis, end] + _BETTER_ENDING:
            return False
        if own.mean(own.below if end else own.above, line, *span) > _MAP_OUTSIDE:
            return False
    return True


def _stands_alone(lines: LinesByAxis, frame: Candidate) -> bool:
    """Whether a frame is a closed box, and neither a border round another nor part of a grid."""
    border = _WIDEST_BORDER * np.ptp(frame.corners, axis=0).max()
    for axis, end in np.ndindex(2, 2):
        own, line, (start, stop) = lines[axis], frame.sides[axis, end], frame.span(axis)
        inwards = own.middles[line] - own.middles if end else own.middles - own.middles[line]
        is_whole = own.shares_drawn(start, stop) > _WHOLE
        is_other = ~np.isin(np.arange(len(own)), list(frame.inner[axis].values())) & ~own.in_grid
        has_line_within = (is_whole & is_other & (inwards > _SAME) & (inwards < border)).any()
        # Lines of a grid run on to the next one, where those of a box end at its corners.
        beyond = own.drawn[line].sum() * STRIP - (stop - start)
        if not is_whole[line] or has_line_within or beyond > 2 * border:
            return False
    return True


def _measured(
    cleared: Array, bright: Array, lines: LinesByAxis, frame: Candidate, printed: Printed
) -> Found:
    """The frame's corners and crossings. ``cleared`` is the scan ``bright`` without its grid."""
    west, south, east, north = printed.bounds
    upright = {west: frame.sides[0, 0], east: frame.sides[0, 1], **frame.inner[0]}
    level = {north: frame.sides[1, 0], south: frame.sides[1, 1], **frame.inner[1]}
    crossings = [(x, y) for y in sorted(level, reverse=True) for x in sorted(upright)]
    nodes = list(dict.fromkeys([*map(tuple, printed.corners.tolist()), *crossings]))
    pixels = np.array(
        [_node(cleared, bright, lines, frame, upright[x], level[y]) for x, y in nodes]
    )
    wanted = np.prod([len(printed.lines(axis, s)) + 2 for axis, s in enumerate(frame.spacing)])
    neatline, missing = _neatline(lines, frame, pixels[:4]), max(0, int(wanted) - len(nodes))
    return Found(pixels, np.array(nodes), neatline, frame.spacing, missing)


def _node(cleared: Array, bright: Array, lines: LinesByAxis, frame: Candidate, *pair: int) -> Array:
    """The crossing (2,) of two smooth courses, moved to where their ink lies near it."""
    place, shift = crossing(lines, *pair), np.zeros(2)
    for axis, (own, line) in enumerate(zip(lines, pair)):
        along, limits = np.r_[-_ARM[1] : -_ARM[0], _ARM[0] : _ARM[1]], frame.corners[:, 1 - axis]
        along = place[1 - axis] + along
        along = along[(along > limits.min()) & (along < limits.max())]
        across = own.row_at(line, along)
        course = np.column_stack([along, across] if axis else [across, along])
        way = -1 if line == frame.sides[axis, 0] else 1
        outwards, met_at = way * np.eye(2)[axis], place if line in frame.sides[axis] else None
        to_grid = way * (own.row_at(np.argwhere(own.in_grid), along[::20]) - across[::20]).ravel()
        if own.in_grid[line]:  # It has been painted out itself.
            offset = offset_of_line(bright, course, outwards, met_at, np.empty(0))
        elif (np.abs(to_grid) < HIDDEN).any():  # Unless it shows beside the grid, it lies under it.
            offset = offset_of_line(bright, course, outwards, None, np.empty(0))
        else:
            offset = offset_of_line(cleared, course, outwards, met_at, to_grid)
        shift[axis] = way * offset
    return place + shift


def _neatline(lines: LinesByAxis, frame: Candidate, corners: Array) -> Array:
    """A ring (n, 2) through the measured corners, which bends as the sides do."""
    ring = []
    for first, (axis, end) in enumerate(((1, 0), (0, 1), (1, 1), (0, 0))):
        ends = corners[[first, (first + 1) % 4]]
        shares = np.linspace(0, 1, 2 + int(np.ptp(ends[:, 1 - axis]) / (5 * STRIP)))
        side = ends[0] + shares[:, None] * (ends[1] - ends[0])
        bends = lines[axis].row_at(frame.sides[axis, end], side[:, 1 - axis]) - side[:, axis]
        side[:, axis] += bends - bends[0] - shares * (bends[-1] - bends[0])
        ring.append(side[:-1])
    return np.vstack(ring)


def _with_ticks(
    grey: Array,
    lines: LinesByAxis,
    frame: Candidate,
    printed: Printed,
    spacings: Sequence[float],
    corners: Found,
) -> Found:
    """Many sheets mark their graticule only by ticks on the frame and small crosses within."""
    matrix, (nw, ne, _, sw) = projection_between(printed.shape, corners.pixels), corners.pixels
    axes = np.array([side / np.linalg.norm(side) for side in (ne - nw, sw - nw)])
    reach, best = _TICK_REACH * np.ptp(corners.pixels, axis=0).max(), corners
    west, south, east, north = printed.bounds

    def tick_at(node: XY) -> Array | None:
        near, side_axis = apply_matrix(matrix, printed.on_sheet(np.array(node))), None
        for axis, sides in enumerate(((west, east), (north, south))):
            if node[axis] in sides:
                side, side_axis = frame.sides[axis, sides.index(node[axis])], axis
                near[axis] = lines[axis].row_at(side, near[1 - axis])
        return find_tick(grey, near, axes, reach, side_axis)

    for spacing in spacings:
        xs = [west, *printed.lines(0, spacing), east]
        ys = [north, *printed.lines(1, spacing)[::-1], south]
        if len(xs) * len(ys) > _MOST_TICKS:
            continue
        wanted = [
            (x, y) for x, y in product(xs, ys) if x not in (west, east) or y not in (north, south)
        ]
        ticks = {node: tick for node in wanted if (tick := tick_at(node)) is not None}
        # Of two spacings, the one with more ticks wins.
        if len(ticks) >= max(_FOUND_TICKS * len(wanted), 4, len(best.pixels) - 3):
            best = corners._replace(
                pixels=np.vstack([corners.pixels, *ticks.values()]),
                coordinates=np.vstack([corners.coordinates, *ticks]),
                spacing=(spacing, spacing),
                missing=len(wanted) - len(ticks),
            )
    return best
