"""Control in other programs' own formats. All of them count image rows downwards."""

from __future__ import annotations

import json
import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ...control import ControlSet, Feature, Mask
from ...errors import InputError, Notice
from ..parts import choose_part
from .masks import mask_of_svg
from .table import unique_ids

#: An id, a column, a row, and the target's x and y.
Row = tuple[str, float, float, float, float]


def pixel_control(
    rows: Sequence[Row], name: str, crs: str | None, notices: list[Notice]
) -> ControlSet:
    """Control points from rows of id, column, row, x and y. Repeated ids add to ``notices``."""
    ids = unique_ids([row[0] for row in rows], name, notices)
    features = [Feature(i, ((c, -r),), ((x, y),)) for i, (_, c, r, x, y) in zip(ids, rows)]
    return ControlSet(features, crs, "pixel", tuple(notices))


def read_annotation(text: str, name: str, part: str | None) -> ControlSet:
    """A IIIF georeference annotation, or a page of them."""
    try:
        document = json.loads(text)
        items = document if isinstance(document, list) else document.get("items", [document])
        maps = [(str(item.get("id", "no id")), item) for item in items]
        rows, chosen = [], choose_part(maps, part, name, "maps")
        target = chosen.get("target")
        selector = target.get("selector") if isinstance(target, dict) else None
        mask = mask_of_svg(selector.get("value", "")) if isinstance(selector, dict) else None
        for feature in chosen["body"]["features"]:
            known = feature["properties"]
            column, row = known.get("resourceCoords") or known["pixelCoords"]
            x, y = feature["geometry"]["coordinates"][:2]
            rows.append(("", float(column), float(row), float(x), float(y)))
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError, OverflowError):
        raise InputError(
            f"{name} is not a whole IIIF georeference annotation. Download it again."
        ) from None
    return replace(pixel_control(rows, name, "EPSG:4326", []), mask=mask)


def read_mapinfo(text: str, name: str) -> ControlSet:
    """The registration of a MapInfo raster table."""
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
    reference = _imported("ImportFromMICoordSys", system[0], name, notices) if system else None
    return pixel_control(rows, name, reference, notices)


def read_ozi(text: str, name: str) -> ControlSet:
    """An OziExplorer calibration. A point has grid coordinates, degrees and minutes, or both."""
    from ...ground import geographic_of, reproject, spatial_reference

    lines, notices = text.splitlines(), list[Notice]()
    crs = _imported("ImportFromOzi", lines, name, notices)
    projected = crs is not None and spatial_reference(crs).IsProjected()
    rows = []
    for row, line in enumerate(lines, 1):
        cells = [cell.strip() for cell in line.split(",")] + [""] * 17
        if not re.fullmatch(r"Point\d+", cells[0]) or not any(cells[2:4]):
            continue
        try:
            if cells[14] and (projected or not cells[6]):
                x, y = float(cells[14]), float(cells[15])
            else:
                y, x = (
                    (abs(float(d)) + float(m or 0) / 60)
                    * (-1 if side in ("S", "W") or d[0] == "-" else 1)
                    for d, m, side in (cells[6:9], cells[9:12])
                )
                if crs and projected:
                    x, y = reproject(np.array([x, y]), geographic_of(crs), crs)
            rows.append((cells[0][5:], float(cells[2]), float(cells[3]), x, y, cells[4] == "ex"))
        except ValueError:
            raise InputError(
                f"{name}, row {row} is no control point. Correct or delete it."
            ) from None
    control = pixel_control([row[:5] for row in rows], name, crs, notices)
    features = [replace(f, role="off") if row[5] else f for f, row in zip(control, rows)]
    border = re.findall(r"^MMPXY, *\d+, *(-?\d+\.?\d*), *(-?\d+\.?\d*)", text, re.MULTILINE)
    ring = [(float(column), 0 - float(row)) for column, row in border]
    return replace(control, features=features, mask=Mask([ring]) if len(set(ring)) > 2 else None)


def _imported(method: str, definition: Any, name: str, notices: list[Notice]) -> str | None:
    from ...gdal_access import checked, osr
    from ...ground import crs_text

    reference = osr.SpatialReference()
    try:
        with checked(InputError, f"The CRS in {name} is not understood", "Give it with --crs."):
            if getattr(reference, method)(definition):
                raise RuntimeError("GDAL does not know it")
    except InputError as error:
        notices.append(Notice("wrong-crs", str(error)))
        return None
    return crs_text(reference)
