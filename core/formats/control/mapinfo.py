"""Control in the registration of a MapInfo raster table."""

from __future__ import annotations

import re
from dataclasses import replace

from ...control import ControlSet
from ...errors import InputError, Notice
from ...ground import geographic_of, spatial_reference
from .pixels import imported_crs, pixel_control

#: The metres in each of MapInfo's units.
_UNITS = {
    "m": 1, "km": 1000, "cm": 0.01, "mm": 0.001, "ft": 0.3048, "survey ft": 1200 / 3937,
    "in": 0.0254, "yd": 0.9144, "mi": 1609.344, "nmi": 1852,
}  # fmt: skip


def read_mapinfo(text: str, name: str) -> ControlSet:
    """The points have their own unit, which need not be that of the CRS."""
    number = r"\s*([-+]?[\d.]+(?:[eE][-+]?\d+)?)\s*"
    pattern = re.compile(
        rf'\({number},{number}\)\s*\({number},{number}\)(?:\s*Label\s*"([^"]*)")?\s*,?', re.I
    )
    rows = []
    for row, line in enumerate(map(str.strip, text.splitlines()), 1):
        if line.startswith("("):
            try:
                *numbers, label = pattern.fullmatch(line).groups()  # type: ignore[union-attr]
                x, y, column, down = map(float, numbers)
            except (AttributeError, ValueError):
                raise InputError(
                    f"{name}, row {row} is no control point. Correct or delete it."
                ) from None
            rows.append(((label or "").strip(), column, down, x, y))
    system = re.search(r"CoordSys[^\r\n]*", text, re.I)
    notices: list[Notice] = []
    crs = imported_crs("ImportFromMICoordSys", system[0], name, notices) if system else None
    stated = re.search(r'\bUnits\s*"([^"]*)"', text, re.I)
    if not (crs and stated and spatial_reference(crs).IsProjected()):
        return pixel_control(rows, name, crs, notices)
    if (unit := stated[1].lower()) == "degree":
        return replace(pixel_control(rows, name, geographic_of(crs), notices), projection=crs)
    if unit in _UNITS:
        factor = round(_UNITS[unit] / spatial_reference(crs).GetLinearUnits(), 12)
        rows = [(label, column, row, x * factor, y * factor) for label, column, row, x, y in rows]
    else:
        message = f"The unit '{unit}' in {name} is not known, and that of its CRS was taken."
        notices.append(Notice("wrong-crs", message))
    return pixel_control(rows, name, crs, notices)
