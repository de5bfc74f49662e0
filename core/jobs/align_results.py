"""What an alignment did, as a summary, warnings and layers to inspect."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..cadastre.alignment.reach import REACH_RANGE
from ..errors import Figure, Notice, listed, naming, text
from ..fitting.layers import Layer, ShapeLayer
from ..gdal_access import wkb_of
from ..quality.units import Units
from ..types import Array
from ..warp.vector.alignment import Alignment, not_in_place
from ..warp.vector.parcels import flat_polygons
from ..warp.vector.placed import Metres, Placed

#: The summary names so many of the features whose areas changed most.
_NAMED = 3
_NO_VERTICES = np.empty((0, 0, 2))


def alignment_summary(result: Alignment, sheets: Sequence[Placed], reference: Placed | None) -> str:
    """One line."""
    length, parts = Units(bool(sheets[0].crs)).plain, []
    if reference:
        share = Figure(f"{100 * result.length('reference') / result.length():.1f}")
        parts.append(text("{share} % of the boundaries lie on the reference", share=share))
    if reaches := sorted(filter(None, result.reaches)):
        span = Figure(" – ".join(dict.fromkeys(map(length, (reaches[0], reaches[-1])))))
        parts[0] = text("{line}, at a reach of {reach}", line=parts[0], reach=span)
    if result.seam_reach:
        values = {"count": len(sheets), "reach": length(result.seam_reach)}
        parts.append(text("{count} sheets joined, at a reach of {reach}", **values))
    columns = _areas(result, sheets)
    worst = np.argsort(-np.abs(np.nan_to_num(columns["change"])), kind="stable")[:_NAMED]
    named = [
        f"{columns['id'][row]} ({columns['change'][row]:+.1f} m²)"
        for row in worst
        if abs(columns["change"][row]) >= 0.05
    ]
    if named:
        parts.append(text("the areas that changed most are {areas}", areas=listed(named)))
    line = parts[0]
    for part in parts[1:]:
        line = text("{line}; {more}", line=line, more=part)
    return line


def alignment_notices(
    result: Alignment, sheets: Sequence[Placed], reference: Placed | None, reach: float | None
) -> list[Notice]:
    """Warnings of sheets that are not in place, and of overlaps that are more than a misfit."""
    astray = [sheet.name for sheet, own in zip(sheets, result.reaches) if reference and not own]
    notices = not_in_place(astray, reach or REACH_RANGE[1], sheets[0].crs)
    names = _names(sheets)
    notices += naming(
        (names[each.feature] for each in result.patches if each.kind == "overlap" and each.is_wide),
        "wide-overlap",
        "Parcels {ids} overlapped another sheet by more than the reach, and were cut. Check them "
        "in the layer of patches, or give a larger reach.",
    )
    return notices + naming(
        (names[each.feature] for each in result.patches if each.kind == "left"),
        "drawn-twice",
        "Parcels {ids} lie mostly under a parcel of another sheet, and still overlap it. Delete "
        "one of each pair, and align again.",
    )


def alignment_layers(result: Alignment, sheets: Sequence[Placed], metres: Metres) -> list[Layer]:
    """The layers to inspect, in the CRS of the first sheet."""
    segments, statuses, _ = result.edges
    columns, blobs = _areas(result, sheets), [b for sheet in result.after for b in sheet.blobs]
    rows = np.flatnonzero(columns["old_area"] > 0)
    polygons = metres.shapes([flat_polygons(blobs[row]) for row in rows])
    of_polygons = {name: values[rows] for name, values in columns.items()}
    of_patches = {
        "kind": np.array([patch.kind for patch in result.patches], object),
        "id": _names(sheets)[[patch.feature for patch in result.patches]],
        "area": np.array([patch.shape.GetArea() for patch in result.patches], float),
    }
    patches = metres.shapes([flat_polygons(wkb_of(patch.shape)) for patch in result.patches])
    return [
        ShapeLayer("area_changes", "MultiPolygon", _NO_VERTICES, of_polygons, polygons),
        Layer("boundaries", "LineString", metres.back(segments), {"status": statuses}),
        Layer("undone", "Point", metres.back(result.undone[:, None]), {}),
        ShapeLayer("patches", "MultiPolygon", _NO_VERTICES, of_patches, patches),
    ]


def _names(sheets: Sequence[Placed]) -> Array:
    if len(sheets) == 1:
        return sheets[0].names
    return np.array([f"{sheet.name}/{name}" for sheet in sheets for name in sheet.names], object)


def _areas(result: Alignment, sheets: Sequence[Placed]) -> dict[str, Array]:
    old, new = (np.concatenate([s.areas for s in each]) for each in (result.before, result.after))
    return {
        "id": _names(sheets),
        "old_area": old,
        "new_area": new,
        "change": new - old,
        "percent": 100 * (new - old) / np.where(old > 0, old, np.nan),
    }
