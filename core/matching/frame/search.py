"""From a scan and its printed bounds to control and a neatline, or to the reason why not."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from ...errors import UnsolvableError, text
from ...geometry import apply_matrix
from ...types import Array, Progress
from .choice import USUAL_SHIFT, Both, Candidate, crossing, ending_of, frames, with_graticule
from .grid import HIDDEN, lines_of, uncovered
from .lines import STRIP
from .marks import ARM, find_tick, offset_of_line
from .printed import Printed, projection_between

#: The lead in score that a frame needs over every other. Sides this many pixels apart are the same.
LEAD, SAME = 3.0, 4.5
#: The map must end at a frame: by this much on average, and not much better at a line further in.
LEAST_ENDING, BETTER_ENDING = 0.15, 0.25
#: A line is whole if this share of it is drawn. A border lies within this share of the frame.
WHOLE, WIDEST_BORDER = 0.8, 0.06
#: Ticks count if this share of them is found.
MOST_TICKS = 0.7


class Found(NamedTuple):
    """Positions are (column, row). The first four points are the corners, from the north-west."""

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
    if np.median(bright[::9, ::9]) < 90:  # A blueprint or a negative.
        bright, dark = 255 - dark, 255 - bright
    lines, cleared = lines_of(bright, dark, printed.curvature / (0.85 * bright.shape[1]))
    progress(0.6)
    spacings = [spacing] if spacing else printed.spacings()
    shaped = frames(lines, (bright.shape[1], len(bright)), printed, clicks)
    ranked = sorted(
        (with_graticule(lines, f, printed, spacings) for f in shaped), key=lambda f: -f.score
    )
    progress(0.8)
    best = ranked[0] if ranked and clicks is not None else _settled(lines, ranked)
    upright, level = (
        uncovered(
            lines[axis],
            [*best.sides[axis], *best.inner[axis].values()],
            np.sort(best.corners[:, 1 - axis])[1:3],
        )
        for axis in (0, 1)
    )
    lines = upright, level
    found = _measured((cleared, bright), lines, best, printed)
    return found if best.spacing else _with_ticks(cleared, lines, best, printed, spacings, found)


def _settled(lines: Both, ranked: list[Candidate]) -> Candidate:
    if ranked and ranked[0].ending.mean() <= LEAST_ENDING:
        # An island's drawing does not reach its frame, so the lines alone must tell.
        ranked = [frame for frame in ranked if _stands_alone(lines, frame)]
    if not ranked or not _is_neatline(lines, ranked[0]):
        raise NoFrameError(
            text(
                "No frame on the scan has the shape that these bounds imply. Check the bounds and "
                "that north is up, or point near the four corners."
            )
        )
    best = ranked[0]
    rivals = [f for f in ranked if f.score > best.score - LEAD and _differs(lines, f, best)]
    if rivals:
        raise NoFrameError(
            text(
                "Two frames fit about equally well. Point near the four corners of the right one."
            ),
            [best.corners, rivals[0].corners],
        )
    return best


def _differs(lines: Both, one: Candidate, other: Candidate) -> bool:
    """A grid line close beside a side only stands in for it, and leads to the same frame."""
    gaps = np.abs(one.corners - other.corners).max(axis=0)
    has_grid = [
        lines[axis].in_grid[np.setxor1d(one.sides[axis], other.sides[axis])].any()
        for axis in (0, 1)
    ]
    return bool((gaps > SAME * np.where(has_grid, 2, 1)).any())


def _is_neatline(lines: Both, frame: Candidate) -> bool:
    """Wrong bounds would otherwise be met by a border, or by some part of the graticule."""
    for axis, end in np.ndindex(2, 2):
        own, line, span = (
            lines[axis],
            frame.sides[axis, end],
            np.sort(frame.corners[:, 1 - axis])[1:3],
        )
        every = np.arange(len(own))
        others = (own.mean(own.drawn, every, *span) > 0.8) & (
            np.abs(own.slopes - own.slopes[line]) < 0.02
        )
        outside = own.mean(own.below if end else own.above, line, *span)
        is_passed = (
            ending_of(own, every, end, *span)[others].max(initial=0)
            > frame.ending[axis, end] + BETTER_ENDING
        )
        if frame.ending[axis, end] < LEAST_ENDING and (is_passed or outside > 0.5):
            return False
    return True


def _stands_alone(lines: Both, frame: Candidate) -> bool:
    """Whether a frame is a closed box, and neither a border round another nor part of a grid."""
    size = np.ptp(frame.corners, axis=0).max()
    for axis, end in np.ndindex(2, 2):
        own, line, every = lines[axis], frame.sides[axis, end], np.arange(len(lines[axis]))
        start, stop = np.sort(frame.corners[:, 1 - axis])[1:3]
        inwards = (own.middles - own.middles[line]) * (1 - 2 * end)
        is_whole = own.mean(own.drawn, every, start, stop) > WHOLE
        is_other = ~np.isin(every, list(frame.inner[axis].values())) & ~own.in_grid
        has_line_within = is_whole & is_other & (inwards > SAME) & (inwards < WIDEST_BORDER * size)
        # Lines of a grid run on to the next one, where those of a box end at its corners.
        beyond = own.drawn[line].sum() * STRIP - (stop - start)
        if not is_whole[line] or has_line_within.any() or beyond > 2 * WIDEST_BORDER * size:
            return False
    return True


def _measured(greys: Sequence[Array], lines: Both, frame: Candidate, printed: Printed) -> Found:
    west, south, east, north = printed.bounds
    upright = {west: frame.sides[0, 0], east: frame.sides[0, 1], **frame.inner[0]}
    level = {north: frame.sides[1, 0], south: frame.sides[1, 1], **frame.inner[1]}
    nodes = [*map(tuple, printed.corners.tolist())]
    nodes += [
        (x, y)
        for y in sorted(level, reverse=True)
        for x in sorted(upright)
        if (x, y) not in nodes[:4]
    ]
    pixels = np.array([_node(greys, lines, frame, upright[x], level[y]) for x, y in nodes])
    wanted = np.prod([len(printed.lines(axis, s)) + 2 for axis, s in enumerate(frame.spacing)])
    return Found(
        pixels,
        np.array(nodes),
        _neatline(lines, frame, pixels[:4]),
        frame.spacing,
        max(0, int(wanted) - len(nodes)),
    )


def _node(greys: Sequence[Array], lines: Both, frame: Candidate, *pair: int) -> Array:
    """A crossing of two smooth courses, moved to where their ink lies near it.

    ``greys`` are the scan without its grid, and with it.
    """
    place = crossing(lines, *pair)
    moved = place.copy()
    for axis, (own, line) in enumerate(zip(lines, pair)):
        along = place[1 - axis] + np.r_[-ARM[1] : -ARM[0], ARM[0] : ARM[1]]
        along = along[
            (along > frame.corners[:, 1 - axis].min()) & (along < frame.corners[:, 1 - axis].max())
        ]
        course = np.column_stack([own.row_at(line, along), along])[:, :: 1 - 2 * axis]
        way, is_own = -1 if line == frame.sides[axis, 0] else 1, bool(own.in_grid[line])
        others = np.flatnonzero(own.in_grid & (not is_own))
        to_grid = (
            way * (own.row_at(others[:, None], along[::20]) - own.row_at(line, along[::20])).ravel()
        )
        outwards, met_at = way * np.eye(2)[axis], place if line in frame.sides[axis] else None
        if (np.abs(to_grid) < HIDDEN).any():
            # Unless it shows beside the grid line, it lies under it.
            moved += outwards * offset_of_line(greys[1], course, outwards, None, to_grid[:0])
        else:
            moved += outwards * offset_of_line(greys[is_own], course, outwards, met_at, to_grid)
    return moved


def _neatline(lines: Both, frame: Candidate, corners: Array) -> Array:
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
    lines: Both,
    frame: Candidate,
    printed: Printed,
    spacings: Sequence[float],
    corners: Found,
) -> Found:
    """Many sheets mark their graticule only by ticks on the frame and small crosses within."""
    matrix, (nw, ne, _, sw) = projection_between(printed.shape, corners.pixels), corners.pixels
    axes = np.array([side / np.linalg.norm(side) for side in (ne - nw, sw - nw)])
    reach, best = 2.5 * USUAL_SHIFT * np.ptp(corners.pixels, axis=0).max(), corners
    for spacing in spacings:
        xs, ys = (
            [printed.bounds[a], *printed.lines(a, spacing), printed.bounds[a + 2]] for a in (0, 1)
        )
        if len(xs) * len(ys) > 400:
            continue
        nodes, pixels = [], []
        for (column, x), (row, y) in product(enumerate(xs), enumerate(ys[::-1])):
            ends = [{0: 0, len(values) - 1: 1}.get(at) for at, values in ((column, xs), (row, ys))]
            if None not in ends:
                continue
            near, edge = apply_matrix(matrix, printed.on_sheet(np.array([x, y]))), None
            for axis, end in enumerate(ends):
                if end is not None:
                    near[axis], edge = (
                        lines[axis].row_at(frame.sides[axis, end], near[1 - axis]),
                        1 - axis,
                    )
            if (tick := find_tick(grey, near, axes, reach, edge)) is not None:
                nodes.append((x, y))
                pixels.append(tick)
        wanted = len(xs) * len(ys) - 4
        if len(nodes) >= max(MOST_TICKS * wanted, 4, len(best.pixels) - 3):
            both = np.vstack([corners.pixels, pixels]), np.vstack([corners.coordinates, nodes])
            best = Found(*both, corners.neatline, (spacing, spacing), wanted - len(nodes))
    return best
