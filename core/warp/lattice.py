"""The source pixels at a lattice of nodes over a tile, fine enough to interpolate between."""

from __future__ import annotations

from functools import reduce
from typing import Callable, NamedTuple

import numpy as np

from ..collocation.grid import Nodes
from ..geometry import inside
from ..types import Array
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


def build(
    locate: Locator,
    window: Window,
    size: tuple[int, int],
    rough: float | None = None,
    forward: Forward | None = None,
) -> Lattice:
    """Halve the step until it suffices, asking ``locate`` only in the cells that still need it.

    ``size`` is the source's. Terrain has kinks everywhere, and is followed to ``rough``.
    """
    x, y, w, h = window
    step = min(64, 2 ** int(np.ceil(np.log2(max(w, h, 2)))))
    nodes = np.zeros((-(-h // step) + 1, -(-w // step) + 1, 2))
    unsure, first = np.ones(np.subtract(nodes.shape[:2], 1), bool), True
    while True:
        fine, step = _halved(nodes), step // 2
        asked = np.zeros(fine.shape[:2], bool)
        for view in _ninths(asked):
            view |= unsure
        asked[::2, ::2] = first or bool(rough)
        pixels = np.argwhere(asked)[:, ::-1] * float(step) + (x, y)
        if rough:  # terrain is looked up by whole rows and columns
            truth = locate(pixels.reshape(fine.shape)).reshape(-1, 2)
        elif forward is None:
            truth = locate(pixels)
        else:
            if first:
                middle = np.array([x + w / 2, y + h / 2])
                here, *beside = locate(middle + np.array([(0, 0), (16, 0), (0, 16)]))
                fine = (here + (pixels - middle) @ (np.array(beside) - here) / 16).reshape(
                    fine.shape
                )
            truth = _corrected(fine, asked, step, pixels, forward.land)
            if (lost := np.isnan(truth[:, 0])).any():
                truth[lost] = locate(pixels[lost])
        if first:
            fine = _halved(truth.reshape(fine.shape)[::2, ::2])
            spacings = np.abs(np.diff(fine, axis=1)).max(axis=-1) / step
            scale = np.median(np.append(spacings[np.isfinite(spacings)], 1))
        miss = np.zeros(asked.shape)
        miss[asked] = _misses(
            fine[asked], truth, size, 4 * step * max(1, scale), 0 if rough else np.inf
        )
        fine[asked] = truth
        # Halving leaves a quarter of the miss; at a kink, half. The first cells are so wide
        # that a spline's bump could lie between their nodes, so less of a miss suffices there.
        allowed = 2 * rough if rough else (2 if first else 3) * TOLERANCE
        unsure = reduce(np.logical_or, _ninths(miss > allowed))
        if forward is not None:
            here = inside((x, y, x + w - 1e-6, y + h - 1e-6), forward.landed)
            places = (forward.landed[here] - (x, y)) / step
            followed = Nodes((0, 0), 1, *fine.shape[1::-1]).interpolate(fine, places)
            off = np.hypot(*(followed - forward.knots[here]).T) > 2 * TOLERANCE
            unsure[tuple((places[off] // 2).astype(int).T[::-1])] = True
        if step == 1 or not unsure.any():
            return Lattice(fine, step, True)
        if not rough and fine.size > 500_000:  # the next would be too large to handle quickly
            return Lattice(fine, step, False)
        if rough:  # a kink may lie between the nodes of any cell
            unsure[:] = True
        nodes, unsure, first = fine, unsure.repeat(2, axis=0).repeat(2, axis=1), False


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
