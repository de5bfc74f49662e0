"""The WGS 84 ellipsoid, and the Earth's rotation."""

from __future__ import annotations

import numpy as np
from scipy.spatial.transform import Rotation

from ..types import Array

A, FLATTENING = 6378137.0, 1 / 298.257223563
B, E2 = A * (1 - FLATTENING), FLATTENING * (2 - FLATTENING)
_ARCSECOND = np.pi / 648000
#: The largest terms of the nutation in longitude: multiples of l, l′, F, D and Ω, and arcseconds.
_NUTATION = np.array([
    (0, 0, 0, 0, 1, -17.1996), (0, 0, 2, -2, 2, -1.3187), (0, 0, 2, 0, 2, -0.2274),
    (0, 0, 0, 0, 2, 0.2062), (0, 1, 0, 0, 0, 0.1426), (1, 0, 0, 0, 0, 0.0712),
    (0, 1, 2, -2, 2, -0.0517), (0, 0, 2, 0, 1, -0.0386), (1, 0, 2, 0, 2, -0.0301),
    (0, -1, 2, -2, 2, 0.0217), (1, 0, 0, -2, 0, -0.0158), (0, 0, 2, -2, 1, 0.0129),
    (-1, 0, 2, 0, 2, 0.0123), (1, 0, 0, 0, 1, 0.0063), (0, 0, 0, 2, 0, 0.0063),
    (-1, 0, 2, 2, 2, -0.0059), (-1, 0, 0, 0, 1, -0.0058), (1, 0, 2, 0, 1, -0.0051),
    (2, 0, 0, -2, 0, 0.0048), (-2, 0, 2, 0, 1, 0.0046), (0, 0, 2, 2, 2, -0.0038),
])  # fmt: skip
#: Those five angles in degrees: at J2000, and a century's advance.
_ANGLES = np.array([
    (134.96298, 477198.867398), (357.52772, 35999.050340), (93.27191, 483202.017538),
    (297.85036, 445267.111480), (125.04452, -1934.136261),
])  # fmt: skip


def unit(vectors: Array) -> Array:
    """Vectors (..., 3), each scaled to a length of 1."""
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)


def up_at(lonlat: Array) -> Array:
    """The ellipsoid's unit normals (n, 3) at longitudes and latitudes (n, 2) in degrees."""
    lon, lat = np.radians(lonlat).T
    return np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])


def cartesian(lonlat: Array, height: Array) -> Array:
    """Earth-fixed metres (n, 3) from degrees (n, 2) and ellipsoidal heights (n,)."""
    up = up_at(lonlat)
    radius = A / np.sqrt(1 - E2 * up[:, 2:] ** 2)
    return up * (radius * (1, 1, 1 - E2) + height[:, None])


def geodetic(xyz: Array) -> tuple[Array, Array]:
    """Longitude and latitude (n, 2) in degrees, and height, by Bowring's formula."""
    x, y, z = xyz.T
    p = np.hypot(x, y)
    u = np.arctan2(A * z, B * p)
    lat = np.arctan2(z + E2 * A**2 / B * np.sin(u) ** 3, p - E2 * A * np.cos(u) ** 3)
    height = p * np.cos(lat) + z * np.sin(lat) - A * np.sqrt(1 - E2 * np.sin(lat) ** 2)
    return np.degrees(np.column_stack([np.arctan2(y, x), lat])), height


def intersect(origin: Array, direction: Array, height: Array) -> Array:
    """Where rays reach these heights; NaN if they miss the Earth."""
    axes = np.array([A, A, B]) + height[:, None]
    o, d = origin / axes, direction / axes
    a, b, c = (d * d).sum(axis=1), (o * d).sum(axis=1), (o * o).sum(axis=1) - 1
    with np.errstate(invalid="ignore"):
        distance = (-b - np.sqrt(b * b - a * c)) / a
    xyz = origin + np.where(distance > 0, distance, np.nan)[:, None] * direction
    # An enlarged ellipsoid is not quite a surface of equal height, so the point is corrected.
    lonlat, reached = geodetic(xyz)
    return xyz + direction * ((height - reached) / (direction * up_at(lonlat)).sum(axis=1))[:, None]


def inertial_to_fixed(days: Array, pole: tuple[float, float] = (0, 0)) -> Rotation:
    """From true of date to Earth-fixed, at ``days`` of UT1 after J2000; the pole in arcseconds."""
    t = days / 36525
    mean = 280.46061837 + 360 * (days % 1) + 0.98564736629 * days + 0.000387933 * t**2
    angles = np.radians(_ANGLES[:, :1] + _ANGLES[:, 1:] * t)
    nutation = _NUTATION[:, 5] @ np.sin(_NUTATION[:, :5] @ angles) - 0.01742 * t * np.sin(angles[4])
    equinox = nutation * np.cos(np.radians(23.439291 - 0.0130042 * t)) + 0.00264 * np.sin(angles[4])
    spin = Rotation.from_rotvec(np.outer(-np.radians(mean) - equinox * _ARCSECOND, (0, 0, 1)))
    return Rotation.from_rotvec(_ARCSECOND * np.array([pole[1], pole[0], 0])) * spin
