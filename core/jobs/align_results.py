"""What an alignment did, as a summary, warnings and layers to inspect."""

from __future__ import annotations

from collections.abc import Collection, Sequence

import numpy as np

from ..errors import Figure, Notice, listed, naming, text
from ..fitting.layers import Layer, ShapeLayer, lines_as_wkb
from ..gdal_access import wkb_of
from ..quality.units import Units
from ..types import Array
from ..warp.vector.alignment import Alignment, not_in_place
from ..warp.vector.parcels import flat_polygons
from ..warp.vector.placed import Metres, Placed
from ..warp.vector.review import Review

#: The summary names so many of the features whose areas changed most.
_NAMED = 3
#: A change is worth naming from so many m², and a warning from so many percent.
_LEAST_CHANGE, _GREAT_CHANGE = 0.5, 20
_NO_VERTICES = np.empty((0, 0, 2))
#: The columns of the layer ``area_changes``, with a row for every feature.
Areas = dict[str, Array]


def alignment_summary(
    review: Review, areas: Areas, sheets: Sequence[Placed], reference: Placed | None
) -> str:
    """One line."""
    result, length, parts = review.alignment, Units(bool(sheets[0].crs)).plain, []
    if reference:
        share = Figure(f"{100 * review.share_on('reference'):.1f}")
        parts.append(text("{share} % of the boundaries lie on the reference", share=share))
    if reaches := sorted(filter(None, result.reaches)):
        span = Figure(" – ".join(dict.fromkeys(map(length, (reaches[0], reaches[-1])))))
        parts[0] = text("{line}, at a reach of {reach}", line=parts[0], reach=span)
    if result.seam_reach:
        values = {"count": len(sheets), "reach": length(result.seam_reach)}
        parts.append(text("{count} sheets joined, at a reach of {reach}", **values))
    named = [
        f"{areas['id'][row]} ({areas['change'][row]:+.0f} m², {areas['percent'][row]:+.1f} %)"
        for row in most_changed(areas)[:_NAMED]
    ]
    if named:
        parts.append(text("the areas that changed most are {areas}", areas=listed(named)))
    line = parts[0]
    for part in parts[1:]:
        line = text("{line}; {more}", line=line, more=part)
    return line


def alignment_notices(
    review: Review,
    areas: Areas,
    sheets: Sequence[Placed],
    reference: Placed | None,
    reach: float | None,
) -> list[Notice]:
    """Warnings of sheets that are not in place, and of changes that are more than a misfit."""
    result = review.alignment
    astray = [sheet.name for sheet, own in zip(sheets, result.reaches) if reference and not own]
    notices = not_in_place(astray, reach, sheets[0].crs)
    names, rows = areas["id"], most_changed(areas)
    notices += naming(
        names[rows[np.abs(areas["percent"][rows]) > _GREAT_CHANGE]],
        "area-change",
        "The areas of {ids} changed by more than a fifth. Check that they went onto the right "
        "boundaries, or give a smaller reach.",
    )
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


def alignment_layers(review: Review, areas: Areas, metres: Metres) -> list[Layer]:
    """The layers to inspect, in the CRS of the first sheet."""
    result = review.alignment
    blobs = [blob for sheet in result.after for blob in sheet.blobs]
    rows = np.flatnonzero(areas["old_area"] > 0)
    polygons = metres.shapes([flat_polygons(blobs[row]) for row in rows])
    of_polygons = {name: values[rows] for name, values in areas.items()}
    of_patches = {
        "kind": np.array([patch.kind for patch in result.patches], object),
        "id": areas["id"][[patch.feature for patch in result.patches]],
        "area": np.array([patch.shape.GetArea() for patch in result.patches], float),
    }
    patches = metres.shapes([flat_polygons(wkb_of(patch.shape)) for patch in result.patches])
    return [
        ShapeLayer("area_changes", "MultiPolygon", _NO_VERTICES, of_polygons, polygons),
        _before_layer(result, metres),
        _boundaries_layer(review, metres),
        _doubts_layer(review, areas["id"], metres),
        ShapeLayer("patches", "MultiPolygon", _NO_VERTICES, of_patches, patches),
    ]


def _before_layer(result: Alignment, metres: Metres) -> Layer:
    sides = [sheet.sides for sheet in result.sheets]
    segments = metres.back(np.vstack([own.segments for own in sides]))
    ids = np.concatenate([own.ids[own.of_edge] for own in sides])
    return Layer("before", "LineString", segments, {"side": ids})


def _boundaries_layer(review: Review, metres: Metres) -> Layer:
    ids, switches = [], []
    for sheet, edges in zip(review.alignment.sheets, review.edges):
        # An edge that came from no side takes the last row.
        of_sides = np.full(len(sheet.sides.ids) + 1, "", object)
        of_sides[sheet.sides.of_edge[sheet.is_off]] = "off"
        of_sides[sheet.sides.of_edge[sheet.is_on]] = "on"
        switches.append(of_sides[edges.side])
        ids.append(np.append(sheet.sides.ids, "")[edges.side])
    columns = {
        "status": np.concatenate([edges.statuses for edges in review.edges]),
        "side": np.concatenate(ids),
        "switch": np.concatenate(switches),
    }
    segments = np.vstack([edges.segments for edges in review.edges])
    return Layer("boundaries", "LineString", metres.back(segments), columns)


def _doubts_layer(review: Review, names: Array, metres: Metres) -> Layer:
    doubts = review.doubts
    ids = [each.side or names[each.feature] for each in doubts]
    columns = {
        "id": np.array(ids, object),
        "reason": np.array([each.reason for each in doubts], object),
        "distance": np.array([each.distance for each in doubts], float),
        "area": np.array([each.area for each in doubts], float),
    }
    shapes = metres.shapes([lines_as_wkb(each.segments) for each in doubts])
    return ShapeLayer("doubts", "MultiLineString", _NO_VERTICES, columns, shapes)


def full_names(names: Array, sheet: Placed, sheets: Sequence[Placed]) -> Array:
    """The names (n,) of a sheet's features, with the sheet's own if it is one of several."""
    if len(sheets) == 1:
        return names
    return np.array([f"{sheet.name}/{name}" for name in names], object)


def areas_of(
    result: Alignment, given: Sequence[Placed], fitted: Collection[str], metres: Metres
) -> Areas:
    """The areas in the files as they were ``given``, and after each step."""
    warped = [sheet.boundaries.areas for sheet in result.sheets]
    old = np.concatenate(
        [
            _before_warp(sheet, own, metres) if sheet.name in fitted else own
            for sheet, own in zip(given, warped)
        ]
    )
    new = np.concatenate([sheet.areas for sheet in result.after])
    return {
        "id": np.concatenate([full_names(sheet.names, sheet, given) for sheet in given]),
        "old_area": old,
        "warped_area": np.concatenate(warped),
        "new_area": new,
        "change": new - old,
        "percent": 100 * (new - old) / np.where(old > 0, old, np.nan),
    }


def _before_warp(sheet: Placed, warped: Array, metres: Metres) -> Array:
    """A sheet that was drawn in a frame of its own had no areas on the ground before its warp."""
    if not sheet.is_on_earth:
        return warped
    own = metres.boundaries(sheet).areas
    return own if abs(own.sum() - warped.sum()) < _GREAT_CHANGE / 100 * warped.sum() else warped


def most_changed(areas: Areas) -> Array:
    """The rows of the areas that changed, the gravest first.

    A change is weighed against the root of the area, as the legal tolerances weigh it.
    """
    changes = np.abs(areas["change"])
    rows = np.flatnonzero((changes >= _LEAST_CHANGE) & (areas["old_area"] > 0))
    return rows[np.argsort(-changes[rows] / np.sqrt(areas["old_area"][rows]), kind="stable")]
