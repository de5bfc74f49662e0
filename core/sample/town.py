"""The sample's parcels, the true distortion of its sheet, and control measured on both."""

from __future__ import annotations

from itertools import product

import numpy as np

from ..control import ControlSet, Feature
from ..fitting.layers import Layer
from ..types import Array

CRS = "EPSG:32633"
SHEET = (2000, 1500)
SIGMA_SHEET, SIGMA_SURVEY = 1.0, 0.03


def to_ground(xy: Array) -> Array:
    """Sheet (column, −row) to the ground: 0.25 m a pixel, turned, and on shrunken paper."""
    x, y = (xy[..., 0] - 1000) / 1000, (xy[..., 1] + 750) / 1000
    east = 248.9 * x - 30.1 * y + 1.6 * x * y + 1.1 * x**2
    north = 30.9 * x + 247.0 * y - 1.3 * x**2 + 0.9 * y**2
    return np.stack([512400 + east, 5403200 + north], axis=-1)


def parcels() -> Array:
    """Closed rings (n, 5, 2) on the sheet: blocks between streets, each cut into lots."""
    rng = np.random.default_rng(1925)
    nodes = np.stack(np.meshgrid(np.linspace(130, 1870, 6), np.linspace(-1370, -130, 5)), axis=-1)
    nodes += rng.uniform(-55, 55, nodes.shape)
    rings = []
    for row, column in product(range(4), range(5)):
        corners = nodes[row : row + 2, column : column + 2]
        cuts = np.cumsum(np.r_[0, rng.uniform(1, 2, rng.integers(3, 6))])
        cuts = 0.06 + 0.88 * cuts / cuts[-1]
        middle = rng.uniform(0.4, 0.6)
        for (low, high), i in product(((0.06, middle), (middle, 0.94)), range(len(cuts) - 1)):
            s, t = cuts[[i, i + 1, i + 1, i, i]], np.array([low, low, high, high, low])
            rings.append(np.einsum("in,jn,ijk->nk", [1 - t, t], [1 - s, s], corners))
    return np.array(rings)


def edges(lines: Array) -> Array:
    """The segments (n, 2, 2) of rings or lines."""
    return np.stack([lines[:, :-1], lines[:, 1:]], axis=2).reshape(-1, 2, 2)


def parcel_layer(name: str, rings: Array) -> Layer:
    """Rings (n, 5, 2) as a layer of polygons with lot numbers."""
    return Layer(name, "Polygon", rings, {"lot": np.arange(1, len(rings) + 1).astype(str)})


def spread(rings: Array, count: int) -> list[int]:
    """Parcels that are each as far as possible from the earlier ones."""
    centres, chosen = rings[:, :4].mean(axis=1), [0]
    while len(chosen) < count:
        gaps = np.linalg.norm(centres[:, None] - centres[chosen], axis=2).min(axis=1)
        chosen.append(int(gaps.argmax()))
    return chosen


def control(rings: Array) -> ControlSet:
    """Six points and fourteen lines as control, and six more features as checks."""
    rng = np.random.default_rng(7)
    features = []
    for number, ring in enumerate(rings[spread(rings, 26)], 1):
        a, b = ring[number % 4], ring[number % 4 + 1]
        if number in (1, 4, 7, 10, 13, 16, 21, 23, 25, 26):
            source, target = a[None], to_ground(a[None])
        else:  # Only part of the boundary was traced on the old sheet.
            source = a + np.array([[0.1], [0.85]]) * (b - a)
            target = to_ground(np.array([a, b]))
        source = (source + rng.normal(0, SIGMA_SHEET, source.shape)).round(2)
        target = (target + rng.normal(0, SIGMA_SURVEY, target.shape)).round(3)
        role = "control" if number <= 20 else "check"
        features.append(
            Feature(str(number), source.tolist(), target.tolist(), role, SIGMA_SHEET, SIGMA_SURVEY)
        )
    return ControlSet(features, CRS)
