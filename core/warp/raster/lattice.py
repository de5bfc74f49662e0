"""The source pixels at a lattice of nodes over a tile, fine enough to interpolate between."""

from __future__ import annotations

from functools import reduce
from typing import Callable, NamedTuple

import numpy as np

from ...collocation.grid import Nodes
from ...geometry import inside
from ...types import Array
from .source import Window

#: Source pixels that the lattice may depart from the mapping.
TOLERANCE = 0.015

#: Output (column, row) to source (column, row), NaN where there is none.
Locator = Callable[[Array], Array]


class Forward(NamedTuple):
    """The way from source to output, for a mapping that knows it better than the way back."""

    land: Locator
    #: The control's source pixels, and where they land. A spline bends most sharply there.
    knots: Array
    landed: Array


class Lattice(NamedTuple):
    nodes: Array  # (rows, columns, 2)
    step: int
    #: Whether the step suffices.
    exact: bool


def smooth_lattice(
    locate: Locator, window: Window, size: tuple[int, int], forward: Forward | None = None
) -> Lattice:
    """Halve the step until it suffices, asking ``locate`` only in the cells that still need it.

    ``window`` is the tile of the output, and ``size`` is the source's width and height.
    """
    nodes, step = _coarsest(window)
    unsure, first = np.ones(np.subtract(nodes.shape[:2], 1), bool), True
    while True:
        fine, step = _halved(nodes), step // 2
        asked = np.zeros(fine.shape[:2], bool)
        for view in _ninths(asked):
            view |= unsure
        asked[::2, ::2] = first
        pixels = np.argwhere(asked)[:, ::-1] * float(step) + window[:2]
        if forward is None:
            truth = locate(pixels)
        else:
            guess = _linear_guess(locate, window, pixels).reshape(fine.shape) if first else fine
            truth = _corrected(guess, asked, step, pixels, forward.land)
            if (lost := np.isnan(truth[:, 0])).any():
                truth[lost] = locate(pixels[lost])
        if first:
            fine = _halved(truth.reshape(fine.shape)[::2, ::2])
            shrink = _shrink(fine, step)
        miss = np.zeros(asked.shape)
        miss[asked] = _misses(fine[asked], truth, size, 4 * step * shrink, np.inf)
        fine[asked] = truth
        # Halving leaves a quarter of the miss. The first cells are so wide that a spline's bump
        # could lie between their nodes, so a smaller miss counts there.
        unsure = reduce(np.logical_or, _ninths(miss > (2 if first else 3) * TOLERANCE))
        if forward is not None:
            unsure[_cells_off_knots(fine, step, window, forward)] = True
        if step == 1 or not unsure.any():
            return Lattice(fine, step, True)
        if fine.size > 500_000:  # A finer lattice would be too large to handle quickly.
            return Lattice(fine, step, False)
        nodes, unsure, first = fine, unsure.repeat(2, axis=0).repeat(2, axis=1), False


def terrain_lattice(
    locate: Locator, window: Window, size: tuple[int, int], tolerance: float
) -> Lattice:
    """As ``smooth_lattice``, but terrain has kinks everywhere, so every cell is halved alike."""
    nodes, step = _coarsest(window)
    shrink = 0.0
    while True:
        step, (rows, columns) = step // 2, 2 * np.array(nodes.shape[:2]) - 1
        pixels = np.stack(np.meshgrid(np.arange(columns), np.arange(rows)), axis=-1) * float(step)
        nodes = locate(pixels + window[:2])
        guess = _halved(nodes[::2, ::2])
        shrink = shrink or _shrink(guess, step)
        # At a kink, halving leaves half of the miss.
        if step == 1 or _misses(guess, nodes, size, 4 * step * shrink, 0).max() <= 2 * tolerance:
            return Lattice(nodes, step, True)


def _coarsest(window: Window) -> tuple[Array, int]:
    """The blank nodes over a tile from which halving starts, and their step."""
    width, height = window[2:]
    step = min(64, 2 ** int(np.ceil(np.log2(max(width, height, 2)))))
    return np.zeros((-(-height // step) + 1, -(-width // step) + 1, 2)), step


def _shrink(nodes: Array, step: int) -> float:
    """How many source pixels a typical output pixel spans, and at least 1."""
    spacings = np.abs(np.diff(nodes, axis=1)).max(axis=-1) / step
    return max(1.0, float(np.median(np.append(spacings[np.isfinite(spacings)], 1))))


def _linear_guess(locate: Locator, window: Window, pixels: Array) -> Array:
    middle = np.add(window[:2], np.divide(window[2:], 2))
    here, *beside = locate(middle + np.array([(0, 0), (16, 0), (0, 16)]))
    return here + (pixels - middle) @ (np.array(beside) - here) / 16


def _cells_off_knots(
    nodes: Array, step: int, window: Window, forward: Forward
) -> tuple[Array, ...]:
    """Rows and columns of the coarse cells in which the lattice misses a control point."""
    x, y, w, h = window
    here = inside((x, y, x + w - 1e-6, y + h - 1e-6), forward.landed)
    places = (forward.landed[here] - (x, y)) / step
    followed = Nodes((0, 0), 1, *nodes.shape[1::-1]).interpolate(nodes, places)
    off = np.hypot(*(followed - forward.knots[here]).T) > 2 * TOLERANCE
    return tuple((places[off] // 2).astype(int).T[::-1])


def cells_on_sheet(nodes: Array, size: tuple[int, int]) -> tuple[int, int, int, int] | None:
    """Left, top, right and bottom of the cells that may show the source, counted in cells."""
    x, y = np.moveaxis(nodes, -1, 0)
    off = np.zeros(np.subtract(x.shape, 1), bool)
    for beyond in (x < -1, y < -1, x > size[0] + 1, y > size[1] + 1, np.isnan(x)):
        off |= beyond[:-1, :-1] & beyond[1:, :-1] & beyond[:-1, 1:] & beyond[1:, 1:]
    columns, rows = (np.flatnonzero(~off.all(axis=axis)).tolist() for axis in (0, 1))
    return (columns[0], rows[0], columns[-1] + 1, rows[-1] + 1) if rows else None


def on_sheet(nodes: Array, step: int, tile: tuple[int, int], size: tuple[int, int]) -> Array | None:
    """The tile's opacity: 255 where it shows the source. ``None`` if the mapping ends in it."""
    if not np.isfinite(nodes).all():
        return None
    # GDAL may follow the lattice a little differently, and must have filled all that shows.
    x, y = np.moveaxis(nodes, -1, 0)
    depths = np.array([x, y, size[0] - x, size[1] - y]) - 0.011
    seen = np.ones(tile[::-1], bool)
    column, across = np.divmod(np.arange(tile[0]) + 0.5, step)
    column, down = column.astype(int), ((np.arange(step) + 0.5) / step).astype("f4")[:, None]
    for depth in depths[depths.min(axis=(1, 2)) < 0]:
        rows = (depth[:, column] + across / step * np.diff(depth)[:, column]).astype("f4")
        for cell, outside in enumerate(np.minimum(rows[:-1], rows[1:]) < 0):
            if outside.any():
                span = slice(outside.argmax(), len(outside) - outside[::-1].argmax())
                band, (upper, lower) = seen[cell * step :][:step, span], rows[cell : cell + 2, span]
                band &= (upper + down[: len(band)] * (lower - upper)) >= 0
    return seen * np.uint8(255)


def _corrected(guess: Array, asked: Array, step: int, pixels: Array, land: Locator) -> Array:
    """Newton's method with the lattice's own slopes; NaN where it does not settle at once."""
    i, j = np.nonzero(asked)
    above, left = np.minimum(i, len(guess) - 2), np.minimum(j, guess.shape[1] - 2)
    across = (guess[i, left + 1] - guess[i, left]) / step
    down = (guess[above + 1, j] - guess[above, j]) / step
    found, rows = guess[i, j], np.arange(len(i))
    for _ in range(5):
        gap = pixels[rows] - land(found[rows])
        change = gap[:, :1] * across[rows] + gap[:, 1:] * down[rows]
        found[rows] += change
        if not len(rows := rows[np.abs(change).max(axis=1) > TOLERANCE]):
            break
    found[rows] = np.nan
    return found


def _halved(nodes: Array) -> Array:
    fine = np.empty((2 * nodes.shape[0] - 1, 2 * nodes.shape[1] - 1, 2))
    fine[::2, ::2] = nodes
    fine[::2, 1::2] = (nodes[:, 1:] + nodes[:, :-1]) / 2
    fine[1::2] = (fine[2::2] + fine[:-2:2]) / 2
    return fine


def _ninths(fine: Array) -> list[Array]:
    """For each of the nine fine nodes of a coarse cell, a view of it in every cell."""
    parts = (slice(0, -2, 2), slice(1, -1, 2), slice(2, None, 2))
    return [fine[rows, columns] for rows in parts for columns in parts]


def _misses(guess: Array, truth: Array, size: tuple[int, int], margin: float, lost: float) -> Array:
    """Only those on or near the sheet count, and ``lost`` is that where the mapping ends."""
    with np.errstate(invalid="ignore"):
        place = np.where(np.isnan(truth), guess, truth)
        near = ((place > -margin) & (place < np.add(size, margin))).all(axis=-1)
    miss = np.abs(guess - truth).max(axis=-1)
    return np.where(near, np.where(np.isnan(miss), lost, miss), 0)
