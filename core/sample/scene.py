"""The town on a hill, as a line scanner sees it from the side."""

from __future__ import annotations

import json
from pathlib import Path
from typing import Any

import numpy as np

from ..formats.export.image import write_image
from ..formats.output import write_text
from ..formats.tables.table import format_csv
from ..ground import reproject
from ..sensors import earth
from ..sensors.pushbroom import Pushbroom
from ..types import Array
from . import town
from .drawing import ink

_SIZE, _PIXEL, _CENTRE = (1200, 1100), 0.5, np.array([512400.0, 5403200.0])


def _height(ground: Array) -> Array:
    return 300 + 90 * np.exp(-((ground - _CENTRE - (60, 20)) ** 2).sum(axis=-1) / 150**2)


def _description() -> dict[str, Any]:
    """A straight pass to the south, 500 km up and 250 km to the east, looking at the town."""
    from scipy.spatial.transform import Rotation

    lonlat = reproject(_CENTRE[None], town.CRS, "EPSG:4326")
    (target,), (up,) = earth.cartesian(lonlat, np.array([330.0])), earth.up_at(lonlat)
    east = earth.unit(np.cross((0, 0, 1), up))
    south, aside = np.cross(east, up), 500e3 * up + 250e3 * east
    sight, rate = -earth.unit(aside), _PIXEL / 7000
    attitude = Rotation.from_matrix(np.column_stack([south, np.cross(sight, south), sight]))
    spread = _PIXEL * _SIZE[0] / 2 / np.linalg.norm(aside) * np.cos(np.arctan(0.5))
    across = np.sign(np.cross(sight, south) @ east) * spread
    return {
        "format_version": 1,
        "columns": _SIZE[0],
        "rows": _SIZE[1],
        "epoch": "2020-06-01T10:00:00",
        "frame": "earth_fixed",
        "row_times": [[0, -rate * _SIZE[1] / 2], [_SIZE[1], rate * _SIZE[1] / 2]],
        "ephemeris": [
            [t, *(target + aside + 7000 * t * south), *(7000 * south)] for t in range(-2, 3)
        ],
        "detectors": [[0, 0, -across, 1], [_SIZE[0], 0, across, 1]],
        "attitude": {"kind": "quaternions", "samples": [[t, *attitude.as_quat()] for t in (-2, 2)]},
    }


def write_scene(folder: Path, overwrite: bool) -> None:
    """Write the image, its scene file, a DEM and control."""
    rng, believed = np.random.default_rng(2001), _description()
    true = Pushbroom(believed).corrected(np.array([[14.0, -11, 0]]), np.zeros((1, 3)), 0, 0)

    def seen(ground: Array) -> Array:
        flat = ground.reshape(-1, 2)
        lonlat = reproject(flat, town.CRS, "EPSG:4326")
        return true.project(lonlat, _height(flat)).reshape(ground.shape)

    rings = town.parcels()
    edges = town.edges(rings)
    pieces = seen(town.to_ground(np.linspace(edges[:, 0], edges[:, 1], 7, axis=1)))
    walls = ink(town.edges(pieces), _SIZE, 2.0)
    fields = np.array([92, 116, 74])[:, None, None] + rng.normal(0, 5, _SIZE[::-1])
    image = fields + walls * (np.array([235, 230, 215])[:, None, None] - fields)
    write_image(image.clip(0, 255).astype("u1"), folder / "image.tif", overwrite)
    write_text(folder / "scene.json", json.dumps(believed, indent=1), overwrite)

    steps = np.arange(-595, 600, 10)
    cells = _CENTRE + np.stack(np.meshgrid(steps, -steps), axis=-1)
    matrix = np.array([[10, 0, _CENTRE[0] - 600], [0, -10, _CENTRE[1] + 600], [0, 0, 1]])
    write_image(_height(cells)[None], folder / "dem.tif", overwrite, matrix, town.CRS)

    ground = town.to_ground(rings[town.spread(rings, 13), 0])
    pixels = (seen(ground) + rng.normal(0, 0.5, ground.shape)).round(2)
    roles = ["control"] * 9 + ["check"] * 4
    columns = (*pixels.T.tolist(), *ground.round(2).T.tolist(), _height(ground).round(2).tolist())
    header = ("id", "role", "col", "row", "x", "y", "height", "crs")
    rows = zip(range(1, 14), roles, *columns, [town.CRS] * 13)
    write_text(folder / "gcps.csv", format_csv([header, *rows]), overwrite)
