"""Say which old feature became which new one, and carry attributes across."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..cadastre.alignment.reach import REACH_RANGE
from ..cadastre.conflation.network import least_of_each
from ..errors import InputError, Notice, naming, once_each, text
from ..fitting.layers import Column, Layer, RecordLayer
from ..formats.geopackage import require_geopackage, write_layers
from ..quality.units import Units
from ..types import Array, PathLike, Progress, part_of, unreported
from ..warp.options import VectorOptions
from ..warp.vector.fields import free_name
from ..warp.vector.links import KINDS, Links, link_polygons
from ..warp.vector.overlay import place_in, surface_of
from ..warp.vector.parcels import flat_polygons
from ..warp.vector.placed import Metres, Placed
from ..warp.vector.snapping import Boundaries
from .common import check_files, require_reach, words_of


@dataclass(frozen=True)
class Changes:
    #: One line on what was found.
    summary: str
    warnings: tuple[Notice, ...]
    #: The rows of the layer ``links``: old id, new id, kind, old share and new share.
    links: tuple[tuple[Any, Any, str, float | None, float | None], ...]


def changes(
    old: PathLike,
    new: PathLike,
    output: PathLike,
    *,
    old_id: str | None = None,
    new_id: str | None = None,
    transfer: str | Sequence[str] = (),
    reach: float | None = None,
    encoding: str | None = None,
    overwrite: bool = False,
    progress: Progress | None = None,
) -> Changes:
    """Link the polygons of two layers, and write a GeoPackage of ``links``, ``old`` and ``new``.

    ``old_id`` and ``new_id`` are the fields that name the features. Each new feature gets the
    fields to ``transfer`` from the old one that covers most of it.
    """
    tell = progress or unreported
    require_reach(reach)
    require_geopackage(output)
    check_files([(output, None)], [old, new], overwrite)
    given = [Placed(source, VectorOptions(encoding=encoding)) for source in (old, new)]
    inputs = [path for each in given for path in each.paths]
    check_files([(output, None)], inputs, overwrite)
    for each in given:
        each.require_one_layer()
    ids = [each.ids(field) for each, field in zip(given, (old_id, new_id))]
    carried = given[0].columns(words_of(transfer))
    fields = [each.columns() for each in given]

    metres = Metres.round_layer(given[1])
    layers = [metres.boundaries(each) for each in given]
    notices = [n for each in zip(given, layers) for n in _without_area(*each)]
    notices += [n for each in zip(given, ids) for n in _repeated(*each)]
    found = link_polygons(layers[0], layers[1], reach, part_of(tell, 0.1, 0.8))
    links = _links_layer(found, ids, layers, metres)
    fields[0] = _with({"kind": _of_each(found.kinds, found.old)}, fields[0])
    of_new = {"kind": _of_each(found.kinds, found.new), **_carried(found, {"old_id": ids[0]})}
    fields[1] = _with(of_new, fields[1])
    taken = {"fid", *map(str.lower, fields[1])}
    carried = {f"old_{n}" if n.lower() in taken else n: column for n, column in carried.items()}
    fields[1] = _with(fields[1], _carried(found, carried))
    features = [_polygon_layer(*each, metres) for each in zip(("old", "new"), layers, fields)]
    tell(0.9)
    write_layers([links, *features], output, metres.crs, overwrite, inputs)
    tell(1.0)
    units = Units(bool(metres.crs))
    if found.reach is None:
        message = text(
            "Within {reach}, the two layers meet no better than by chance, so they were compared "
            "as they lie. Check their CRSs, register one to the other, or give another reach.",
            reach=units.plain(reach or REACH_RANGE[1]),
        )
        notices.append(Notice("not-in-place", message))
    return Changes(
        _summary(found, units),
        once_each(*(each.notices for each in given), metres.notices, notices),
        tuple(tuple(row) for _, row in links.records()),
    )


def _without_area(layer: Placed, boundaries: Boundaries) -> list[Notice]:
    if not (boundaries.areas > 0).any():
        message = text("{name} has no polygons. Choose parcels or buildings.", name=layer.name)
        raise InputError(message)
    return naming(
        layer.names[~(boundaries.areas > 0)],
        "no-geometry",
        "Features {ids} of {name} are no polygons, and so have no link.",
        name=layer.name,
    )


def _repeated(layer: Placed, ids: Column) -> list[Notice]:
    return naming(
        (str(id) for id, count in Counter(ids.values).items() if count > 1),
        "repeated-ids",
        "The ids {ids} each name several features of {name}, so their links cannot be told apart. "
        "Choose a field whose values all differ.",
        name=layer.name,
    )


def _summary(found: Links, units: Units) -> str:
    """Old features are counted, but for the new ones."""
    counts = Counter(_of_each(found.kinds, found.old).values)
    counts["new"] = int((found.kinds == "new").sum())
    line = text(
        "{same} same, {reshaped} reshaped, {split} split, {merged} merged, {regrouped} regrouped, "
        "{gone} gone and {new} new",
        **{kind: counts[kind] for kind in KINDS},
    )
    if found.reach:
        line = text("{line}, at a reach of {reach}", line=line, reach=units.plain(found.reach))
    return text("{line}; taken as buildings", line=line) if found.are_buildings else line


def _picked(column: Column, rows: Array) -> Column:
    return Column(column.kind, [None if row < 0 else column.values[row] for row in rows.tolist()])


def _of_each(kinds: Array, features: Array) -> Column:
    """The kind of each feature of one side, all of which have a link."""
    known, first = np.unique(features, return_index=True)
    return Column("text", kinds[first[known >= 0]].tolist())


def _carried(found: Links, columns: dict[str, Column]) -> dict[str, Column]:
    """For each new feature, the values of the old one that covers most of it."""
    rows = least_of_each(found.new, -np.nan_to_num(found.new_shares))
    chief = found.old[rows[found.new[rows] >= 0]]
    return {name: _picked(column, chief) for name, column in columns.items()}


def _with(own: dict[str, Column], more: dict[str, Column]) -> dict[str, Column]:
    """Columns are added under other names if theirs are taken."""
    columns = dict(own)
    for name, column in more.items():
        columns[free_name(name, {"fid", "geom", *map(str.lower, columns)})] = column
    return columns


def _links_layer(
    found: Links, ids: list[Column], layers: list[Boundaries], metres: Metres
) -> RecordLayer:
    """Each link is a line from within the old feature to within the new one."""
    is_pair, lines = (found.old >= 0) & (found.new >= 0), np.full((len(found.old), 2, 2), np.nan)
    ends = [
        [place_in(surface_of(layer.blobs[row])) for row in rows[is_pair].tolist()]
        for layer, rows in zip(layers, (found.old, found.new))
    ]
    lines[is_pair] = metres.back(np.stack([np.reshape(each, (-1, 2)) for each in ends], axis=1))
    shapes = Layer("links", "LineString", lines, {}).shapes()
    columns = {
        "old_id": _picked(ids[0], found.old),
        "new_id": _picked(ids[1], found.new),
        "kind": Column("text", found.kinds.tolist()),
        "old_share": Column(
            "real", [None if np.isnan(v) else v for v in found.old_shares.tolist()]
        ),
        "new_share": Column(
            "real", [None if np.isnan(v) else v for v in found.new_shares.tolist()]
        ),
    }
    return RecordLayer("links", "LineString", shapes, columns)


def _polygon_layer(
    name: str, layer: Boundaries, columns: dict[str, Column], metres: Metres
) -> RecordLayer:
    blobs = [
        flat_polygons(blob) if area > 0 else b"" for blob, area in zip(layer.blobs, layer.areas)
    ]
    return RecordLayer(name, "MultiPolygon", metres.shapes(blobs), columns)
