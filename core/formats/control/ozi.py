"""Control in an OziExplorer calibration."""

from __future__ import annotations

import re
from dataclasses import replace
from typing import Any

import numpy as np

from ...control import ControlSet, Mask
from ...errors import InputError, Notice
from ...ground import ellipsoid_of, geographic_of, reproject, spatial_reference
from .pixels import image_size_of, imported_crs, pixel_control, usable_projection

#: The national grids that GDAL does not know by their names there.
_GRIDS = {
    "(BNG)": "EPSG:27700", "(IG)": "EPSG:29902", "(NZG)": "EPSG:27200", "(NZTM2)": "EPSG:2193",
    "(SG)": "EPSG:3021", "(SUI)": "EPSG:21781", "(ITA1)": "EPSG:3003", "(ITA2)": "EPSG:3004",
    "(VICGRID)": "EPSG:3110", "(VG94)": "EPSG:3111", "(MT0)": "EPSG:32100",
}  # fmt: skip
#: PROJ's names for the other projections, which take their parameters from the file.
_PROJECTIONS = {
    "Polyconic": "poly", "Azimuth": "laea", "Equidistant Conic": "eqdc", "Bonne": "bonne",
    "Grinten": "vandg", "Wagner IV": "wag4", "Gnomonic": "gnom",
}  # fmt: skip
_PARAMETERS = ("lat_0", "lon_0", "k_0", "x_0", "y_0", "lat_1", "lat_2")
#: The British and Irish grids name their squares of 100 km by these, in rows from the north-west.
_LETTERS = "ABCDEFGHJKLMNOPQRSTUVWXYZ"
_DATUM_LINE = 4


def read_ozi(text: str, name: str) -> ControlSet:
    """A point has grid coordinates, degrees and minutes, or both."""
    lines, notices = text.splitlines(), list[Notice]()
    rows = enumerate(map(_cells, lines), 1)
    points = {
        n: cells for n, cells in rows if re.fullmatch(r"Point\d+", cells[0]) and any(cells[2:4])
    }
    crs, grid = _systems(lines, list(points.values()), name, notices)
    pairs: list[Any] = []
    for number, cells in points.items():
        try:
            pairs.append((cells[0][5:], *map(float, cells[2:4]), *_target(cells, crs, grid)))
        except ValueError:
            message = f"{name}, row {number} is no control point. Correct or delete it."
            raise InputError(message) from None
    if re.search("[1-9]", "".join(_cells("".join(lines[_DATUM_LINE:][:1]))[2:4])):
        message = (
            f"{name} has an offset in its datum line, which was not applied. Check the result."
        )
        notices.append(Notice("datum", message))

    control = pixel_control(pairs, name, crs, notices)
    features = [
        replace(f, role="off") if p[4] == "ex" else f for f, p in zip(control, points.values())
    ]
    border = re.findall(r"^MMPXY, *\d+, *(-?\d+\.?\d*), *(-?\d+\.?\d*)", text, re.MULTILINE)
    ring = [(float(column), 0 - float(row)) for column, row in border]
    return replace(
        control,
        features=features,
        mask=Mask([ring]) if len(set(ring)) > 2 else None,
        image_size=image_size_of(*_line(lines, "IWH")[2:4]),
        projection=grid if crs and grid != crs else None,
    )


def _cells(line: str) -> list[str]:
    """With blanks after them, since files leave out the empty cells at a line's end."""
    return [cell.strip() for cell in line.split(",")] + [""] * 17


def _line(lines: list[str], start: str) -> list[str]:
    return _cells(next((line for line in lines if line.startswith(start)), ""))


def _systems(
    lines: list[str], points: list[list[str]], name: str, notices: list[Notice]
) -> tuple[str | None, str | None]:
    """The CRS of the targets, and that of the points' grid coordinates."""
    if crs := imported_crs("ImportFromOzi", lines, name, []):
        grid = crs if spatial_reference(crs).IsProjected() else None
    else:
        crs, grid = _datum_and_grid(lines, points, name, notices)
    if grid is None and any(cells[14] and not cells[6] for cells in points):
        notices.append(Notice("wrong-crs", f"The grid of {name} is unknown. Give it with --crs."))
        return None, None
    return crs, grid


def _datum_and_grid(
    lines: list[str], points: list[list[str]], name: str, notices: list[Notice]
) -> tuple[str | None, str | None]:
    """For a projection that GDAL does not know: the CRS of the degrees, and that projection."""
    plain = [line for line in lines if not line.startswith(("Map Projection", "Projection Setup"))]
    plain += ["Map Projection,Latitude/Longitude", "Projection Setup,,,,,,,,,,"]
    crs = imported_crs("ImportFromOzi", plain, name, notices)
    title, setup = _line(lines, "Map Projection")[1], _line(lines, "Projection Setup")[1:]
    if crs is None:
        return None, None
    grid = _GRIDS.get(title.partition(" ")[0]) or _german_zone(title, points)
    kind = next((kind for words, kind in _PROJECTIONS.items() if words in title), None)
    if kind and setup[1]:
        known = {key: value for key, value in zip(_PARAMETERS, setup) if value}
        known.setdefault("lat_1", known.get("lat_0", "0"))
        words = " ".join(f"+{key}={value}" for key, value in known.items() if key != "k_0")
        grid = usable_projection(f"+proj={kind} {words} {ellipsoid_of(crs)}", name, [])
    if grid is None and title:
        message = (
            f"The projection '{title}' in {name} is not known, so only its datum was taken. "
            "Set the projection to auto (--projection auto)."
        )
        notices.append(Notice("projection", message))
    return crs, grid


def _german_zone(title: str, points: list[list[str]]) -> str | None:
    """The zones are 3° wide, and an easting starts with its zone's number."""
    if not (re.search("German|Gauss", title, re.IGNORECASE) and points):
        return None
    easting, degrees, minutes = (points[0][at] for at in (14, 9, 10))
    try:
        zone = float(easting) // 1e6 if easting else round((int(degrees) + float(minutes) / 60) / 3)
    except ValueError:
        return None
    return f"EPSG:{31464 + int(zone)}" if 2 <= zone <= 5 else None


def _target(cells: list[str], crs: str | None, grid: str | None) -> tuple[float, float]:
    """A point in the ``crs``, which is that of the ``grid`` or of its degrees."""
    if cells[14] and (grid == crs is not None or not cells[6]):
        place = np.array([float(cells[14]), float(cells[15])])
        if cells[13].isalpha() and place.max() < 1e5:
            place += _square(cells[13].upper())
        x, y = reproject(place, grid, crs) if grid and crs and grid != crs else place
        return float(x), float(y)
    y, x = (
        (abs(float(degrees)) + float(minutes or 0) / 60)
        * (-1 if side in ("S", "W") or degrees[0] == "-" else 1)
        for degrees, minutes, side in (cells[6:9], cells[9:12])
    )
    if crs and grid == crs:
        x, y = reproject(np.array([x, y]), geographic_of(crs), crs)
    return float(x), float(y)


def _square(letters: str) -> tuple[float, float]:
    """The south-west corner of a square: of one letter in Ireland, and of two in Britain."""
    row, column = divmod(_LETTERS.index(letters[-1]), 5)
    east, north = 1e5 * column, 1e5 * (4 - row)
    if len(letters) == 2:  # The first names a square of 500 km, and S is at the origin.
        row, column = divmod(_LETTERS.index(letters[0]), 5)
        east, north = east + 5e5 * (column - 2), north + 5e5 * (3 - row)
    return east, north
