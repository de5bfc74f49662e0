"""Rational polynomial coefficients, under the names and in the order that GDAL uses."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..geometry import lattice, length_of
from ..types import Array
from .sensor import Sensor, newton_roots

_ORDER = "000 100 010 001 110 101 011 200 020 002 111 300 120 102 210 030 012 201 021 003"
_POWERS = [tuple(map(int, term)) for term in _ORDER.split()]
_GROUND, _IMAGE = ("LONG", "LAT", "HEIGHT"), ("SAMP", "LINE")


def _terms(reduced: Array) -> Array:
    raised = [[np.ones(len(reduced)), x, x * x, x * x * x] for x in reduced.T]
    return np.array([raised[0][a] * raised[1][b] * raised[2][c] for a, b, c in _POWERS]).T


class Rpc(Sensor):
    def __init__(self, description: dict[str, Any]) -> None:
        self.description, rpc = description, description["rpc"]
        self._offset, self._scale = (
            np.array([float(rpc[f"{n}_{end}"]) for n in (*_GROUND, *_IMAGE)])
            for end in ("OFF", "SCALE")
        )
        lists = [rpc[f"{axis}_{part}_COEFF"] for part in ("NUM", "DEN") for axis in _IMAGE]
        self._coefficients = np.array(lists, float).reshape(4, 20).T

    def project(self, lonlat: Array, height: Array) -> Array:
        ground = np.column_stack([lonlat, height]) - self._offset[:3]
        ground[:, 0] -= 360 * np.round(ground[:, 0] / 360)
        sums = _terms(ground / self._scale[:3]) @ self._coefficients
        # An RPC counts from the centre of the first pixel.
        return sums[:, :2] / sums[:, 2:] * self._scale[3:] + self._offset[3:] + 0.5

    def locate(self, pixels: Array, height: Array) -> Array:
        start = np.tile(self._offset[:2], (len(pixels), 1))
        return newton_roots(
            lambda lonlat: self.project(lonlat, height) - pixels, start, 1e-6, 1e-10
        )


def fit_rpc(sensor: Sensor, low: float, high: float) -> tuple[dict[str, Any], float]:
    """An RPC for heights in this range, and its largest departure from the sensor in pixels."""

    def samples(count: int, levels: int) -> tuple[Array, Array]:
        pixels = np.tile(lattice((0, 0, sensor.size[0], sensor.size[1]), count), (levels, 1))
        heights = np.linspace(low, high, levels).repeat(count**2)
        lonlat = sensor.locate(pixels, heights)
        lonlat[:, 0] -= 360 * np.round((lonlat[:, 0] - lonlat[0, 0]) / 360)
        return np.column_stack([lonlat, heights]), pixels

    ground, pixels = samples(31, 7)
    both = np.hstack([ground, pixels - 0.5])
    offset, scale = (both.max(axis=0) + both.min(axis=0)) / 2, np.ptp(both, axis=0) / 2
    reduced = (both - offset) / scale
    terms, rpc = _terms(reduced[:, :3]), dict[str, Any]()
    for name, middle, half in zip((*_GROUND, *_IMAGE), offset, scale):
        rpc |= {f"{name}_OFF": float(middle), f"{name}_SCALE": float(half)}
    for name, values in zip(_IMAGE, reduced[:, 3:].T):
        # The ridge keeps the denominator near 1, and so keeps poles out of the scene.
        ridge = np.eye(39)[20:] * 3e-4
        design = np.vstack([np.hstack([terms, -values[:, None] * terms[:, 1:]]), ridge])
        found = np.linalg.lstsq(design, np.concatenate([values, np.zeros(19)]), rcond=None)[0]
        rpc |= {
            f"{name}_NUM_COEFF": found[:20].tolist(),
            f"{name}_DEN_COEFF": [1.0, *found[20:].tolist()],
        }
    ground, pixels = samples(70, 5)
    projected = Rpc({"rpc": rpc}).project(ground[:, :2], ground[:, 2])
    return rpc, float(length_of(projected - pixels).max())


def rpc_text(rpc: dict[str, Any]) -> str:
    """The ``_RPC.TXT`` layout."""
    lines = [f"{key}: {value!r}" for key, value in rpc.items() if not isinstance(value, list)]
    for key, value in rpc.items():
        if isinstance(value, list):
            lines += [f"{key}_{number}: {term!r}" for number, term in enumerate(value, 1)]
    return "\n".join(lines) + "\n"
