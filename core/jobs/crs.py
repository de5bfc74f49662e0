"""Find the coordinate systems in which control that names none would lie at a known place."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from ..control import ControlSet
from ..errors import InputError
from ..gdal_access import osr
from ..geometry import inside, looks_like_degrees, widened, wrapped
from ..ground import (
    WEB_MERCATOR,
    WGS84,
    bounds_of_use,
    ellipsoid_of,
    in_degrees,
    is_geographic,
    is_on_earth,
    reproject_or_nan,
    spatial_reference,
)
from ..types import XY, Array, Bounds

#: Most control that names no CRS was clicked on a web map, or typed in degrees.
COMMON = (WEB_MERCATOR, WGS84)
MOST_OFFERED = 12


class Guess(NamedTuple):
    crs: str
    name: str
    #: The longitude and latitude at which the middle of the control would lie.
    place: XY


def run_guess_crs(
    control: ControlSet, place: Bounds | None, likely: Sequence[str] = ()
) -> list[Guess]:
    """CRSs that put the targets within a ``place``, given in degrees, the likeliest first.

    Without a place, only the ``likely`` and the common ones are tried, each against its own area
    of use.
    """
    targets = control.pairs.target[[not feature.target_sheet for feature in control]].reshape(-1, 2)
    if not len(targets):
        return []
    middle, first = np.median(targets, axis=0), [*likely, *COMMON]
    if looks_like_degrees(targets):
        # In a projected CRS such numbers would be a few metres beside its origin.
        names = [name for name in first if is_geographic(name)]
    else:
        names = [*first, *(_projected_for(place) if place else ())]
    guesses = []
    for name in dict.fromkeys(filter(is_on_earth, names)):
        reference, degrees = spatial_reference(name), _in_degrees(middle, name)
        home = widened(place, 0.25) if place else _area_of_use(reference)
        if inside(home, wrapped(degrees, (home[0] + home[2]) / 2, 360)):
            guesses.append(Guess(name, str(reference.GetName()), tuple(degrees.tolist())))
        if len(guesses) == MOST_OFFERED:
            break
    return guesses


def _in_degrees(xy: Array, crs: str) -> Array:
    """NaN for a position that is not on the CRS's map, which some projections would wrap round."""
    try:
        degrees = in_degrees(xy, crs)
        back = reproject_or_nan(degrees, f"+proj=longlat {ellipsoid_of(crs)}", crs)
    except InputError:
        return np.full(2, np.nan)
    back = wrapped(back, xy[0], 360 if is_geographic(crs) else None)
    return degrees if np.abs(back - xy).max() < 1 else np.full(2, np.nan)


def _area_of_use(reference: Any) -> Bounds:
    if not (area := reference.GetAreaOfUse()):
        return -180, -90, 180, 90
    return widened(bounds_of_use(area), 0.3)


def _projected_for(place: Bounds) -> list[str]:
    """The EPSG's projected systems whose area of use meets a place, the most local first."""
    found = []
    for code, (west, south, east, north) in _projected_systems():
        meets = any(west < place[2] + turn and place[0] + turn < east for turn in (0, 360))
        if meets and south < place[3] and place[1] < north:
            found.append(((east - west) * (north - south), code))
    # A view of a whole continent says too little to be worth trying thousands.
    return [code for _, code in sorted(found)] if len(found) < 600 else []


@cache
def _projected_systems() -> list[tuple[str, Bounds]]:
    return [
        (f"EPSG:{entry.code}", bounds_of_use(entry))
        for entry in osr.GetCRSInfoListFromDatabase("EPSG")
        if entry.type == osr.OSR_CRS_TYPE_PROJECTED and entry.bbox_valid and not entry.deprecated
    ]
