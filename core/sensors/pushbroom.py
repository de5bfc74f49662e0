"""The one model of a line scanner: each row has its own time, position and attitude."""

from __future__ import annotations

from copy import copy
from typing import Any

import numpy as np
from numpy.polynomial.polynomial import polyval
from scipy.interpolate import CubicSpline, interp1d
from scipy.spatial.transform import Rotation

from ..types import Array
from . import earth
from .sensor import Sensor, newton_roots
from .trajectory import trajectory

LIGHT = 299792458.0


def _linear(table: Any) -> Any:
    rows = np.array(table, float)
    return interp1d(rows[:, 0], rows[:, 1:], axis=0, fill_value="extrapolate")


class Pushbroom(Sensor):
    def __init__(self, description: dict[str, Any]) -> None:
        self.description = description
        self.atmosphere = bool(description.get("aberration_and_refraction"))
        self._look = _linear(description["detectors"])
        # Everything that depends on time is tabulated once, by row and Earth-fixed.
        rows = self.size[1] * np.linspace(-0.15, 1.15, 2601)
        position, velocity, attitude = trajectory(
            description, _linear(description["row_times"])(rows)[:, 0]
        )
        self._rows, middle = rows[[0, -1]], len(rows) // 2
        self._state = CubicSpline(
            rows, np.hstack([position, velocity, attitude.as_matrix().reshape(-1, 9)])
        )
        up = earth.unit(position[middle])
        across = earth.unit(np.cross(position[middle], velocity[middle]))
        #: Along the track, across it and upwards.
        self._axes = np.array([np.cross(across, up), across, up])
        #: Polynomials (degree + 1, 3) in time: metres along ``_axes``, and radians about the body.
        self._moved = self._turned = np.zeros((1, 3))
        self._stretch, self._epoch = 0.0, self.size[1] / 2

    def corrected(self, moved: Array, turned: Array, stretch: float, epoch: float) -> Pushbroom:
        """Time runs from −1 to 1 over a scene's length, and is 0 at the row ``epoch``."""
        other = copy(self)
        other._moved, other._turned, other._stretch, other._epoch = moved, turned, stretch, epoch
        return other

    def _state_at(self, rows: Array) -> tuple[Array, Array, Array]:
        held = np.nan_to_num(rows).clip(*self._rows)
        state = self._state(held)
        if (rows != held).any():  # Rows beyond the table are extrapolated linearly.
            state += (rows - held)[:, None] * self._state(held, 1)
        time, attitude = 2 * (held - self._epoch) / self.size[1], state[:, 6:].reshape(-1, 3, 3)
        if self._turned.any():
            attitude = attitude @ Rotation.from_rotvec(polyval(time, self._turned).T).as_matrix()
        return state[:, :3] + polyval(time, self._moved).T @ self._axes, state[:, 3:6], attitude

    def _sight(self, columns: Array) -> Array:
        return self._look(columns + self._stretch * (columns - self.size[0] / 2))

    @staticmethod
    def _refraction(towards: Array, lonlat: Array, height: Array) -> Array:
        """How far the air moves a ground point towards the satellite."""
        up = earth.up_at(lonlat)
        cosine = (towards * up).sum(axis=1, keepdims=True)
        return 2.33 * np.exp(-height[:, None] / 8000) * (towards - cosine * up) / cosine**3

    def locate(self, pixels: Array, height: Array) -> Array:
        position, velocity, attitude = self._state_at(pixels[:, 1])
        ray = earth.unit(np.einsum("nij,nj->ni", attitude, self._sight(pixels[:, 0])))
        if not self.atmosphere:
            return earth.geodetic(earth.intersect(position, ray, height))[0]
        ray = earth.unit(ray - velocity / LIGHT)
        ground = earth.intersect(position, ray, height)
        return earth.geodetic(ground + self._refraction(-ray, earth.geodetic(ground)[0], height))[0]

    def project(self, lonlat: Array, height: Array) -> Array:
        ground = earth.cartesian(lonlat, height)

        def miss(pixels: Array) -> Array:
            position, velocity, attitude = self._state_at(pixels[:, 1])
            ray = earth.unit(ground - position)
            if self.atmosphere:
                ray = (
                    earth.unit(ground - self._refraction(-ray, lonlat, height) - position)
                    + velocity / LIGHT
                )
            seen, sight = np.einsum("nji,nj->ni", attitude, ray), self._sight(pixels[:, 0])
            return seen[:, :2] / seen[:, 2:] - sight[:, :2] / sight[:, 2:]

        # Convergence is quadratic, so a last step this small leaves far less than it.
        pixels = newton_roots(miss, np.tile(self.size / 2, (len(ground), 1)), 0.05, 1e-3)
        # The far side of the Earth lies on the same rays.
        facing = ((self._state_at(pixels[:, 1])[0] - ground) * earth.up_at(lonlat)).sum(axis=1) > 0
        return np.where(facing[:, None], pixels, np.nan)
