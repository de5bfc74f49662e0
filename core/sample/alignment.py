"""Two old sheets of the town's parcels that do not quite meet, and the parcels of today."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from ..fitting.layers import Layer
from ..formats.geopackage import write_layers
from ..types import Array
from . import town

#: The row of the scanned sheet at which the town is divided. It runs through a row of blocks.
_SEAM = -595
#: In metres: how far each old sheet is off, and how roughly a corner is drawn.
_SHIFTS, _NOISE = {"north": (0.4, -0.5), "south": (-0.5, 0.3)}, 0.1
#: These lots have since taken over the next one; and this one has gained so many metres from it.
_MERGED, _WIDENED, _GAIN = (20, 84), 42, 1.3


def write_alignment(folder: Path, overwrite: bool) -> None:
    """Write ``north``, ``south`` and ``today``."""
    rng, on_sheet = np.random.default_rng(1931), town.parcels()
    rings = town.to_ground(on_sheet)
    corners, each = np.unique(rings.reshape(-1, 2).round(6), axis=0, return_inverse=True)
    lots = np.arange(1, len(rings) + 1).astype(str)
    is_north = on_sheet[:, :4, 1].mean(axis=1) > _SEAM
    for name, rows in (("north", is_north), ("south", ~is_north)):
        drawn = corners + _SHIFTS[name] + rng.normal(0, _NOISE, corners.shape)
        shapes = drawn[each.reshape(rings.shape[:2])][rows]
        layer = Layer(name, "Polygon", shapes, {"lot": lots[rows]})
        write_layers([layer], folder / f"{name}.gpkg", town.CRS, overwrite)
    today = town.parcel_layer("today", _changed(rings))
    today.columns["number"] = np.char.add("A", today.columns.pop("lot"))
    write_layers([today], folder / "today.gpkg", town.CRS, overwrite)


def _changed(rings: Array) -> Array:
    """A lot's corners 1 and 2 are the next one's corners 0 and 3."""
    rings = rings.copy()
    ways = rings[_WIDENED + 1, [1, 2]] - rings[_WIDENED + 1, [0, 3]]
    rings[_WIDENED, [1, 2]] += _GAIN * ways / np.linalg.norm(ways, axis=1, keepdims=True)
    rings[_WIDENED + 1, [0, 3, 4]] = rings[_WIDENED, [1, 2, 1]]
    for lot in _MERGED:
        rings[lot, [1, 2]] = rings[lot + 1, [1, 2]]
    return np.delete(rings, np.add(_MERGED, 1), axis=0)
