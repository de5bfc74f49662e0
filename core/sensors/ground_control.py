"""A scene's control as longitudes, latitudes and ellipsoidal heights."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..control import ControlSet
from ..errors import InputError, listed
from ..ground import WGS84, is_geographic, reproject_or_nan
from ..types import Array, PathLike
from .mapping import footprint, utm_of
from .sensor import Sensor
from .terrain import Terrain


class GroundControl(NamedTuple):
    """The targets of every feature, as a sensor model needs them."""

    ids: Array  # (n,)
    lonlat: Array  # (n, end, 2)
    heights: Array  # (n, end)
    #: The projected CRS in which the orientation gives its results.
    crs: str
    terrain: Terrain | None


def ground_control(
    scene: Sensor, control: ControlSet, crs: str, dem: PathLike | None, geoid: float | str | None
) -> tuple[ControlSet, GroundControl]:
    """The control, whose targets in degrees move to the scene's UTM zone, and those targets."""
    lonlat = reproject_or_nan(control.pairs.target, crs, WGS84)
    if is_geographic(crs):
        crs = utm_of(footprint(scene))
        control = control.with_targets(reproject_or_nan(lonlat, WGS84, crs), crs)
    active = lonlat[control.roles == "control", 0]
    terrain = Terrain(dem, np.vstack([footprint(scene), active]), geoid) if dem else None
    heights = _heights(control, lonlat, terrain)
    return control, GroundControl(control.pairs.ids, lonlat, heights, crs, terrain)


def require_within_scene(scene: Sensor, control: ControlSet, ground: GroundControl) -> None:
    """Refuse features that lie so far outside the image that their CRS must be wrong."""
    pixels = scene.project(ground.lonlat[:, 0], ground.heights[:, 0])
    away = np.abs(pixels - scene.size / 2) / (scene.size.max() + 2000)
    if len(lost := ground.ids[(control.roles != "off") & ~(away < 2).all(axis=1)]):
        raise InputError(
            f"Features {listed(lost)} lie far outside the scene. Check their CRS, and the order "
            "of longitude and latitude."
        )


def _heights(control: ControlSet, lonlat: Array, terrain: Terrain | None) -> Array:
    heights = np.array([[f.height] * 2 for f in control], float)
    if terrain is not None:
        heights = np.where(
            np.isnan(heights), terrain.height(lonlat.reshape(-1, 2)).reshape(-1, 2), heights
        )
    if len(unknown := control.pairs.ids[np.isnan(heights).any(axis=1) & (control.roles != "off")]):
        raise InputError(
            f"Features {listed(unknown)} have no height. Give them one, or a DEM that covers them."
        )
    return np.nan_to_num(heights, nan=np.nanmean(heights))
