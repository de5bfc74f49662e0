"""A sheet that is laid on the map by hand, kept as two opposite corners with their targets.

Two points fix a similarity and leave nothing over, so such a fit claims no accuracy.
"""

from __future__ import annotations

import numpy as np

from ..control import ControlSet
from ..quality.on_ground import ruler_for
from ..types import Array, Bounds


def _to_ground(crs: str | None, near: Array) -> Array:
    """The matrix (2, 2) that gives target coordinates their true shape about a place."""
    ruler = ruler_for(crs)
    return ruler.slopes(near) if ruler and ruler.is_geographic else np.eye(2)


def laid_within(sheet: Bounds, area: Bounds, crs: str | None) -> ControlSet:
    """The ``sheet``, north up, in the middle of a target ``area`` and with room round it."""
    low, high = np.reshape(area, (2, 2))
    size, ground = np.subtract(sheet[2:], sheet[:2]), _to_ground(crs, (low + high) / 2)
    scale = 0.6 * (np.linalg.norm(ground * (high - low), axis=0) / size).min()
    half = np.linalg.solve(ground, scale * size / 2)
    return ControlSet.from_points(np.reshape(sheet, (2, 2)), (low + high) / 2 + [-half, half], crs)


def landing(placement: ControlSet, xy: Array) -> Array:
    """Where a placement puts source positions (..., 2)."""
    source, target = placement.pairs.source[:, 0], placement.pairs.target[:, 0]
    ground = _to_ground(placement.crs, target.mean(axis=0))
    factor = (ground @ (target[1] - target[0])) @ (1, 1j) / ((source[1] - source[0]) @ (1, 1j))
    return target[0] + _turned(xy - source[0], factor) @ np.linalg.inv(ground).T


def shifted(placement: ControlSet, shift: Array) -> ControlSet:
    """The placement, moved by a vector in target units."""
    return placement.with_targets(placement.pairs.target + shift, placement.crs)


def factor_between(placement: ControlSet, pivot: Array, start: Array, end: Array) -> complex:
    """The turn and scale about ``pivot`` that bring one target position to another."""
    before, after = (
        (_to_ground(placement.crs, pivot) @ (xy - pivot)) @ (1, 1j) for xy in (start, end)
    )
    return complex(after / before) if before else 1 + 0j


def turned(placement: ControlSet, pivot: Array, factor: complex) -> ControlSet:
    """The placement, turned and scaled on the ground about a target position."""
    ground = _to_ground(placement.crs, pivot)
    arms = _turned((placement.pairs.target - pivot) @ ground.T, factor)
    return placement.with_targets(pivot + arms @ np.linalg.inv(ground).T, placement.crs)


def pinned(placement: ControlSet, control: ControlSet) -> ControlSet:
    """The placement, shifted onto the first point of the control if there is one."""
    pairs = control.pairs[(control.roles == "control") & ~control.pairs.is_line]
    if not len(pairs):
        return placement
    return shifted(placement, pairs.target[0, 0] - landing(placement, pairs.source[0, 0]))


def _turned(vectors: Array, factor: complex) -> Array:
    return vectors @ np.array([(factor.real, factor.imag), (-factor.imag, factor.real)])
