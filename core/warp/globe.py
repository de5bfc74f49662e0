"""What every raster output does at the date line and at the poles.

An image runs on across the date line, such as from 179° to 181°, and so stays in one piece. Only
what must hold longitudes within ±180°, as web tiles do, cuts it there.
"""

from __future__ import annotations

import numpy as np

from ..errors import InputError, Notice
from ..ground import MERCATOR_REACH, WEB_MERCATOR, beyond_mercator_notice, period_of
from ..types import Array, Bounds


def held_part(footprint: Bounds, crs: str | None, name: str) -> tuple[Bounds, list[Notice]]:
    """What the CRS can hold of a sheet's extent. Web Mercator stops short of the poles."""
    x0, y0, x1, y1 = footprint
    # A millionth is allowed for, since a map of the world may end just there.
    if crs != WEB_MERCATOR or max(-y0, y1) <= MERCATOR_REACH * (1 + 1e-6):
        return footprint, []
    notice = beyond_mercator_notice(name)
    if y0 >= MERCATOR_REACH or y1 <= -MERCATOR_REACH:
        raise InputError(notice.message.replace("Part of", "All of", 1))
    return (x0, max(y0, -MERCATOR_REACH), x1, min(y1, MERCATOR_REACH)), [notice]


def once_round(footprint: Bounds, crs: str) -> Bounds:
    """The extent without the margins of a world map, which would lie on it or beyond a pole."""
    x0, y0, x1, y1 = footprint
    period = period_of(crs) or np.inf
    if x1 - x0 > period:
        middle = 0 if x0 <= -period / 2 and x1 >= period / 2 else (x0 + x1) / 2
        x0, x1 = middle - period / 2, middle + period / 2
    top = MERCATOR_REACH if crs == WEB_MERCATOR else period / 4
    return x0, max(y0, -top), x1, min(y1, top)


def shifts_to_join(footprints: Array, crs: str | None) -> Array:
    """The whole turns (n,), in target units, that bring sheets (n, 4) closest together."""
    period, shifts = period_of(crs) if crs else None, np.zeros(len(footprints))
    if not period:
        return shifts
    west, east = footprints[:, 0], footprints[:, 2]

    def span(turns: Array) -> float:
        return float((east + turns).max() - (west + turns).min())

    # Each sheet in turn is tried as the westernmost. To move any, the gain must be no rounding.
    for first in (west + period / 2) % period - period / 2:
        turns = np.ceil((first - west) / period - 1e-9) * period
        if span(turns) < span(shifts) - 0.01 * period:
            shifts = turns
    return shifts
