"""A fit as an NTv2 grid: shifts of longitude and latitude from one CRS's datum to another's."""

from __future__ import annotations

import struct

import numpy as np

from ...cadastre.grid import require_regular
from ...collocation.grid import Nodes
from ...errors import InputError
from ...fitting.result import Fit
from ...geometry import bounds_of, inside, outline, widened
from ...ground import geographic_of, reproject, spatial_reference
from ...types import Array, Bounds
from .proj import HEADROOM

MOST_NODES = 80_000


def ntv2(
    fit: Fit, source_crs: str | None, extent: Bounds | None, tolerance: float
) -> tuple[bytes, float]:
    """The file, and its largest departure from the fit in target units."""
    if not (source_crs and fit.crs):
        raise InputError("NTv2 needs a CRS for both frames. Give --source-crs, and fit with --crs.")
    target_crs, extent = fit.crs, extent or widened(fit.area, 0.03)
    before, after = geographic_of(source_crs), geographic_of(target_crs)
    for datum in map(spatial_reference, (before, after)):
        if abs(datum.GetAngularUnits() - np.pi / 180) > 1e-12:
            raise InputError(
                f"{datum.GetName()} does not count in degrees, as NTv2 must. Export as proj."
            )
    require_regular(fit.mapping, extent)
    rim = _seconds(outline(extent, 20), source_crs)
    if not np.isfinite(rim).all():
        raise InputError("The sheet lies outside the source CRS. Check --source-crs.")
    area = bounds_of(rim)
    width, height = area[2] - area[0], area[3] - area[1]
    finest, spacing = np.sqrt(width * height / MOST_NODES), max(width, height) / 24
    sites = fit.control.pairs.source.reshape(-1, 2)
    kinks = _seconds(sites[inside(extent, sites)], source_crs)

    def mapped(seconds: Array) -> tuple[Array, Array]:
        source = _from_seconds(seconds, source_crs)
        return source, fit.mapping(source)

    for _ in range(3):
        nodes = Nodes.over(area, 2.0 ** (np.round(4 * np.log2(spacing)) / 4))
        at = nodes.positions()
        shifts = (_seconds(mapped(at)[1], target_crs) - at).astype("f4")
        places = np.vstack([nodes.positions(2).reshape(-1, 2), kinks])
        source, truth = mapped(places)
        gridded = _from_seconds(places + nodes.interpolate(shifts, places), target_crs)
        departure = HEADROOM * float(
            np.linalg.norm(gridded - truth, axis=1)[inside(extent, source)].max()
        )
        if not np.isfinite(shifts).all():
            raise InputError(
                "The fit leaves the area of its CRSs. Check them, or give a smaller extent."
            )
        if departure <= tolerance or spacing <= finest:
            break
        spacing = max(finest, 0.9 * spacing * np.sqrt(tolerance / departure))
    return _encode(nodes, shifts, before, after), departure


def _seconds(xy: Array, crs: str) -> Array:
    """Positions (..., 2) on the CRS's own datum, as NTv2 counts: in seconds, and from Greenwich."""
    return 3600 * (reproject(xy, crs, geographic_of(crs)) + _meridian(crs))


def _from_seconds(seconds: Array, crs: str) -> Array:
    return reproject(seconds / 3600 - _meridian(crs), geographic_of(crs), crs)


def _meridian(crs: str) -> Array:
    """The longitude and latitude from which the CRS counts, such as Ferro's, in degrees."""
    return np.array([float(spatial_reference(crs).GetAttrValue("PRIMEM", 1) or 0), 0])


def _encode(nodes: Nodes, shifts: Array, before: str, after: str) -> bytes:
    """Longitudes count westwards, and nodes run west from the south-east corner."""
    west, south, east, north = nodes.extent
    old, new = spatial_reference(before), spatial_reference(after)
    header = {
        "NUM_OREC": 11, "NUM_SREC": 11, "NUM_FILE": 1, "GS_TYPE": "SECONDS", "VERSION": "NTv2.0",
        "SYSTEM_F": old.GetName(), "SYSTEM_T": new.GetName(),
        "MAJOR_F": old.GetSemiMajor(), "MINOR_F": old.GetSemiMinor(),
        "MAJOR_T": new.GetSemiMajor(), "MINOR_T": new.GetSemiMinor(),
        "SUB_NAME": "TIELINE", "PARENT": "NONE", "CREATED": "", "UPDATED": "",
        "S_LAT": south, "N_LAT": north, "E_LONG": -east, "W_LONG": -west,
        "LAT_INC": nodes.spacing, "LONG_INC": nodes.spacing, "GS_COUNT": nodes.rows * nodes.columns,
    }  # fmt: skip
    unknown = np.full(shifts.shape, -1)
    records = np.dstack([shifts[..., 1], -shifts[..., 0], unknown])[:, ::-1].astype("<f4")
    return b"".join(
        [*(_record(*item) for item in header.items()), records.tobytes(), _record("END", 0.0)]
    )


def _record(name: str, value: object) -> bytes:
    if isinstance(value, str):
        return f"{name:8}{value:8.8}".encode("ascii", "replace")
    return f"{name:8}".encode() + struct.pack("<i4x" if isinstance(value, int) else "<d", value)
