"""The town's parcels with local distortion, and the marks that both surveys list."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from ..fitting.layers import Layer
from ..formats.geopackage import write_layers
from ..formats.output import write_text
from ..formats.tables.table import format_csv
from ..geometry import cross
from ..types import Array
from . import town


def write_cadastre(folder: Path, overwrite: bool) -> None:
    """Write the old and the new parcels, a list of marks for each, and the old buildings."""
    rng, rings = np.random.default_rng(1898), town.parcels()
    new = town.to_ground(rings)
    centres = rng.uniform(new.min(axis=(0, 1)), new.max(axis=(0, 1)), (30, 2))
    pushes = rng.normal(0, 0.8, centres.shape)

    def as_of_old(ground: Array) -> Array:
        """Each traverse of the old survey went a little astray in its own way."""
        nearness = np.exp(-((ground[..., None, :] - centres) ** 2).sum(axis=-1) / 70**2)
        return np.add(ground, (1.5, -2.5)) + (nearness[..., None] * pushes).sum(axis=-2)

    for name, shapes in (("old_parcels", as_of_old(new)), ("survey", new)):
        layer = town.parcel_layer(name, shapes)
        if name == "old_parcels":
            layer.columns["area"] = _register(new)
        write_layers([layer], folder / f"{name}.gpkg", town.CRS, overwrite)

    houses = as_of_old(_houses(new))
    houses += np.random.default_rng(3).normal(0, 0.08, houses.shape)
    layer = Layer("old_buildings", "Polygon", houses[:, [0, 1, 2, 3, 0]], {})
    write_layers([layer], folder / "old_buildings.gpkg", town.CRS, overwrite)

    marks = rng.permutation(np.unique(new.reshape(-1, 2), axis=0))[:150]
    names = [f"BM{number}" for number in range(101, 101 + len(marks))]
    old, misspelt = as_of_old(marks) + rng.normal(0, 0.04, marks.shape), ["BM1O1", *names[1:]]
    old[1] += (6, 4)  # This mark was moved between the two surveys.
    for file, ids, xy in (("old_marks.csv", misspelt, old), ("new_marks.csv", names, marks)):
        rows = zip(ids, *xy.round(3).T.tolist())
        write_text(folder / file, format_csv([("id", "x", "y"), *rows]), overwrite)


def _register(rings: Array) -> Array:
    """The true areas, of which two have been copied with their first digits swapped."""
    areas = np.abs(cross(rings[:, 2] - rings[:, 0], rings[:, 3] - rings[:, 1]) / 2).round(1)
    for row in (40, 101):
        digits = str(areas[row])
        areas[row] = float(digits[1] + digits[0] + digits[2:])
    return areas


def _houses(rings: Array) -> Array:
    """The corners (n, 4, 2) of a rectangle in each lot, square to its side."""
    front, side = ((rings[:, corner] - rings[:, 0]) @ (1, 1j) for corner in (1, 3))
    along, across = side / 5, 1j * side / np.abs(side) * np.abs(front) / 4.5
    corners = np.outer(along, (-1, -1, 1, 1)) + np.outer(across, (-1, 1, 1, -1))
    return rings[:, :4].mean(axis=1, keepdims=True) + np.stack(
        [corners.real, corners.imag], axis=-1
    )
