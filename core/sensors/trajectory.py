"""A scene's position and attitude at any time, from each way that vendors give them."""

from __future__ import annotations

from datetime import datetime
from typing import Any

import numpy as np
from numpy.polynomial.polynomial import polyval
from scipy.interpolate import CubicSpline, interp1d
from scipy.spatial.transform import Rotation

from ..types import Array
from .earth import inertial_to_fixed, unit


def lagrange(samples: Array, times: Array) -> Array:
    """Interpolate rows of (time, values…) through the eight nearest."""
    order = min(8, len(samples))
    first = np.clip(np.searchsorted(samples[:, 0], times) - order // 2, 0, len(samples) - order)
    window = samples[first[:, None] + np.arange(order)]
    t, own = window[..., 0], np.eye(order, dtype=bool)
    factors = np.where(
        own, 1, (times[:, None] - t)[:, None, :] / np.where(own, 1, t[:, :, None] - t[:, None, :])
    )
    return np.einsum("nk,nkc->nc", factors.prod(axis=2), window[..., 1:])


def _frame(x: Array, y: Array, z: Array) -> Rotation:
    return Rotation.from_matrix(np.stack([x, y, z], axis=-1))


def _attitude(given: dict[str, Any], ephemeris: Array, times: Array, state: Array) -> Rotation:
    """From the sensor to the frame of the ephemeris."""
    kind = given["kind"]
    if kind == "quaternions":
        samples = np.array(given["samples"], float)
        flips = np.sign((samples[1:, 1:] * samples[:-1, 1:]).sum(axis=1))
        samples[1:, 1:] *= np.cumprod(flips)[:, None]
        return Rotation.from_quat(CubicSpline(samples[:, 0], samples[:, 1:])(times))
    if kind == "orbital_angles":
        samples = np.array(given["samples"], float)
        roll, pitch, yaw = interp1d(
            samples[:, 0], samples[:, 1:], axis=0, fill_value="extrapolate"
        )(times).T
        z = unit(state[:, :3])
        x = unit(np.cross(state[:, 3:], z))
        return _frame(x, np.cross(z, x), z) * Rotation.from_euler(
            "XYZ", np.column_stack([-pitch, -roll, yaw])
        )
    if kind not in ("quaternion_polynomials", "angle_polynomials"):
        raise ValueError(f"there is no attitude of the kind '{kind}'")
    reduced = (times - given["time"]) / given.get("scale", 1)
    values = np.column_stack([polyval(reduced, terms) for terms in given["coefficients"]])
    if kind == "quaternion_polynomials":
        return Rotation.from_quat(values)
    (then,) = lagrange(ephemeris, np.array([given["time"]], float))
    z, y = -unit(then[:3]), unit(np.cross(then[3:], then[:3]))
    return _frame(np.cross(y, z), y, z) * Rotation.from_euler("XYZ", values)


def trajectory(scene: dict[str, Any], times: Array) -> tuple[Array, Array, Rotation]:
    """Earth-fixed positions, velocities and attitudes at these seconds after the scene's epoch."""
    ephemeris = np.array(scene["ephemeris"], float).reshape(-1, 7)
    if (
        len(ephemeris) < 4
        or not ephemeris[0, 0] <= np.median(times) <= ephemeris[-1, 0]
        or (np.diff(ephemeris[:, 0]) <= 0).any()
    ):
        raise ValueError("the ephemeris needs 4 or more rising times that span the image")
    # Over a long interval, close samples would turn their rounding into wild extrapolation.
    state = lagrange(ephemeris[:: max(1, len(ephemeris) // 20)], times)
    attitude = _attitude(scene["attitude"], ephemeris, times, state)
    if scene["frame"] == "earth_fixed":
        return state[:, :3], state[:, 3:], attitude
    if scene["frame"] != "true_of_date":
        raise ValueError("the frame must be earth_fixed or true_of_date")
    since = datetime.fromisoformat(scene["epoch"].rstrip("Z")) - datetime(2000, 1, 1, 12)
    days = (since.total_seconds() + scene.get("ut1_minus_utc", 0) + times) / 86400
    turn = inertial_to_fixed(days, tuple(scene.get("polar_motion", (0, 0))))
    position = turn.apply(state[:, :3])
    of_earth = np.cross((0, 0, 7.292115e-5), position)  # It turns by so many radians a second.
    return position, turn.apply(state[:, 3:]) - of_earth, turn * attitude
