"""Coordinate reference systems, always with x east and y north."""

from __future__ import annotations

import re
from collections.abc import Iterable
from contextlib import suppress
from typing import Any

import numpy as np

from .errors import InputError, Notice
from .gdal_access import checked, ogr, osr
from .geometry import inside, looks_like_degrees, widened
from .types import XY, Array

WGS84 = "EPSG:4326"


def spatial_reference(crs: str) -> Any:
    """From an authority code, WKT or a PROJ string."""
    reference, name = osr.SpatialReference(), crs.strip()
    problem = f"The CRS '{' '.join(name[:60].split())}' is not known"
    with checked(InputError, problem, "Give a code such as EPSG:3857."):
        # GDAL would fetch a URL or read a file, and a control file must not make it do so.
        is_path = name.lower().startswith(("http:", "https:", "/", "\\")) or "\0" in name
        if is_path or reference.SetFromUserInput(f"EPSG:{name}" if name.isdigit() else name):
            raise RuntimeError("it is no code, WKT or PROJ string")
    reference.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
    return reference


def crs_text(reference: Any) -> str | None:
    """The shortest text that means this CRS."""
    if reference is None or reference.GetName() in ("Undefined geographic SRS", None):
        return None
    if reference.IsLocal():
        return None
    authority, code = reference.GetAuthorityName(None), reference.GetAuthorityCode(None)
    return f"{authority}:{code}" if authority and code else wkt(reference)


def wkt(reference: Any) -> str:
    """A spatial reference as one line of WKT 2."""
    return str(reference.ExportToWkt(["FORMAT=WKT2_2018", "MULTILINE=NO"]))


def crs_name(crs: str) -> str:
    """A CRS for a message: its code, or else its name, or else its PROJ string."""
    if re.fullmatch(r"\w+:\w+", crs):
        return crs
    reference = spatial_reference(crs)
    is_named = reference.GetName() not in ("unknown", "unnamed")
    return str(
        reference.GetName() if is_named else reference.ExportToProj4().removesuffix(" +no_defs")
    )


def axis_order(crs: str | None) -> list[int]:
    """The axes of x and y in the CRS's own definition: [1, 2], or [2, 1] for northing first."""
    return list(spatial_reference(crs).GetDataAxisToSRSAxisMapping()[:2]) if crs else [1, 2]


def is_geographic(crs: str | None) -> bool:
    """Whether the CRS counts in longitude and latitude. No CRS at all does not."""
    return bool(crs and spatial_reference(crs).IsGeographic())


def reproject(xy: Array, source: str, target: str) -> Array:
    """Positions (..., 2) in another CRS; infinite where that is impossible."""
    with checked(InputError, "Cannot convert between the two CRSs", "Choose another.") as messages:
        operation = osr.CoordinateTransformation(*map(spatial_reference, (source, target)))
        messages.raise_failure()
        moved = np.array(operation.TransformPoints(xy.reshape(-1, 2).tolist())).reshape(-1, 3)
        messages.failures.clear()
    return moved[:, :2].reshape(xy.shape)


def reproject_shapes(shapes: Iterable[bytes], source: str, target: str) -> list[bytes]:
    """Geometries as WKB in another CRS, without those that it cannot hold."""
    moved = []
    with checked(InputError, "Cannot convert between the two CRSs", "Choose another.") as messages:
        operation = osr.CoordinateTransformation(*map(spatial_reference, (source, target)))
        messages.raise_failure()
        for shape in map(ogr.CreateGeometryFromWkb, filter(None, shapes)):
            with suppress(RuntimeError):
                if not shape.Transform(operation):
                    moved.append(bytes(shape.ExportToIsoWkb()))
        messages.failures.clear()
    return moved


def misplaced_target_notices(xy: Array, reference: Any) -> list[Notice]:
    """Warn of targets that make sense in this CRS only as degrees, or with x and y swapped."""
    if not xy.size:
        return []
    name, middle = reference.GetName(), np.median(xy.reshape(-1, 2), axis=0)
    if reference.IsProjected() and looks_like_degrees(xy):
        message = (
            f"The targets look like degrees, but {name} is a projected CRS. If they are "
            "longitudes and latitudes, give a CRS such as EPSG:4326."
        )
        return [Notice("degrees", message)]
    if reference.IsGeographic():
        swapped = abs(middle[1]) > 90 >= abs(middle[0])
    elif reference.IsProjected() and (area := reference.GetAreaOfUse()):
        home = widened(
            (
                area.west_lon_degree,
                area.south_lat_degree,
                area.east_lon_degree,
                area.north_lat_degree,
            ),
            0.3,
        )
        try:
            as_given, turned = inside(
                home, reproject(np.array([middle, middle[::-1]]), wkt(reference), "EPSG:4326")
            )
        except InputError:
            return []
        swapped = turned and not as_given
    else:
        return []
    message = (
        f"The targets lie outside {name}, but inside it with x and y swapped. x must be east and "
        "y north: swap the columns."
    )
    return [Notice("swapped-axes", message)] if swapped else []


def geographic_of(crs: str) -> str:
    """The longitudes and latitudes that a CRS is based on."""
    return wkt(spatial_reference(crs).CloneGeogCS())


def means_the_same(a: str, b: str, place: XY | None) -> bool:
    """Whether two CRSs are one, or at least put a place (x, y) within a millimetre on WGS 84."""
    ignoring_axes = ["IGNORE_DATA_AXIS_TO_SRS_AXIS_MAPPING=YES"]
    if a == b or spatial_reference(a).IsSame(spatial_reference(b), ignoring_axes):
        return True
    try:
        first, second = (reproject(np.array(place or (np.nan,) * 2), crs, WGS84) for crs in (a, b))
    except InputError:
        return False
    return bool(np.isfinite([first, second]).all() and np.abs(first - second).max() < 1e-8)


def same_crs(a: str, b: str) -> bool:
    """Whether two texts mean the same CRS."""
    return a == b or bool(spatial_reference(a).IsSame(spatial_reference(b)))


def reproject_or_nan(xy: Array, source: str, target: str) -> Array:
    """Positions (..., 2) in another CRS; NaN where they are NaN or cannot be converted."""
    moved = reproject(np.nan_to_num(xy), source, target) if len(xy) else xy
    return np.where(np.isfinite(moved) & np.isfinite(xy), moved, np.nan)
