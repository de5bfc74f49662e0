"""Read a vector file back, and name whatever it lost of what was written to it.

Drivers drop a CRS, heights, rows or digits without a word, and each in its own way. So no format
is trusted: the file itself is asked.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ...errors import Notice, listed
from ...gdal_access import features_of, gdal, layers_of, ogr, try_open
from ...ground import crs_name, crs_text, means_the_same
from .contents import is_blank
from .fields import name_of
from .metadata import READ_WHOLE, XML_ITEM, metadata_of
from .runs import NO_MEASURE

#: Rows are compared in full up to this many. After that, one in ``_EVERY`` is, and the first of
#: each kind of geometry.
_FIRST, _EVERY = 2000, 50
#: By default GDAL leaves a description of a GML file beside it, and hides SQLite's plain tables.
_READING_BACK = {".gml": ["WRITE_GFS=NO"], ".sqlite": ["LIST_ALL_TABLES=YES"]}
#: A coordinate is kept to this share of itself. In seven digits, that is half a millimetre.
_DIGITS = 1e-10
_TIMES = (ogr.OFTDate, ogr.OFTTime, ogr.OFTDateTime)


class Row(NamedTuple):
    """A feature as it was given to the driver."""

    #: Its place among all rows, and among those that have a geometry.
    place: int
    place_with_shape: int
    #: Its id, where the format keeps that.
    id: int | None
    wkb: bytes
    values: list[Any]


@dataclass
class Expected:
    """What one layer of the output should hold."""

    name: str
    #: The fields' names in the input, and those that the driver gave them; empty if it took none.
    fields: list[str]
    stored: list[str]
    is_spatial: bool = True
    metadata: dict[str, str] = field(default_factory=dict)
    #: The format stores its features in an order of its own.
    is_sorted: bool = False
    #: All its rows, and those that have a geometry.
    count: int = 0
    with_shape: int = 0
    #: The rows that will be compared.
    rows: list[Row] = field(default_factory=list)
    #: What is known to have been left out, in words.
    dropped: list[str] = field(default_factory=list)
    _kinds: set[bytes] = field(default_factory=set)

    def wants(self, wkb: bytes) -> bool:
        """Whether the next row, which has this geometry, is one to compare."""
        kind = bytes(wkb[:5])
        is_new = kind not in self._kinds
        self._kinds.add(kind)
        return is_new or self.count < _FIRST or not self.count % _EVERY

    def count_row(self, wkb: bytes) -> None:
        self.count += 1
        self.with_shape += not is_blank(wkb)

    def copied_whole(self, count: int) -> None:
        """The values of so many rows were copied as they are, so none needs to be compared."""
        self.count = self.with_shape = count


def value_of(feature: Any, index: int) -> Any:
    """The value of an OGR feature's field, in a form that can be compared across formats."""
    if not feature.IsFieldSetAndNotNull(index):
        return None
    kind = feature.GetFieldType(index)
    if kind == ogr.OFTString:  # The bytes are taken, since they may be in any code page.
        return bytes(feature.GetFieldAsBinary(index) or b"").decode("utf-8", "replace")
    is_text = kind in _TIMES or kind == ogr.OFTBinary
    return feature.GetFieldAsString(index) if is_text else feature.GetField(index)


def find_losses(path: Path, layers: list[Expected], crs: str | None) -> list[Notice]:
    """One warning for each layer that did not come through whole, which names what it lost."""
    dataset = try_open(path, gdal.OF_VECTOR, _READING_BACK.get(path.suffix.lower(), READ_WHOLE))
    written, notices = [] if dataset is None else layers_of(dataset), []
    by_name = {layer.GetName().lower(): layer for layer in written}
    for place, expected in enumerate(layers):
        # Some formats rename their layer, but keep the order.
        in_place = written[place] if len(written) == len(layers) else None
        layer = by_name.get(expected.name.lower(), in_place)
        if lost := "; ".join(dict.fromkeys(_lost(layer, expected, crs))):
            where = f"{path.name} ({expected.name})" if len(layers) > 1 else path.name
            remedy = "" if path.suffix.lower() == ".gpkg" else " Write a .gpkg to keep it all."
            if any("member" in words for words in expected.dropped):
                remedy = " Only a .geojson keeps such members."
            notices.append(Notice("format-limit", f"{where} lost {lost}.{remedy}"))
    return notices


def crs_loss(crs: str | None, reference: Any, place: Any) -> str | None:
    """What to say if a file's spatial ``reference`` does not mean ``crs`` at a place (x, y)."""
    found = crs_text(reference)
    if not crs or (found and means_the_same(crs, found, place)):
        return None
    read_as = f", and will be read as {crs_name(found)}" if found else ""
    return f"its CRS ({crs_name(crs)}){read_as}"


def _lost(layer: Any, expected: Expected, crs: str | None) -> Iterator[str]:
    """In words that follow "lost", each way in which a layer differs from what was expected."""
    if layer is None:
        yield "everything: it cannot be read back"
        return
    shapes = (ogr.CreateGeometryFromWkb(row.wkb) for row in expected.rows if row.wkb)
    place = next((shape.GetEnvelope()[::2] for shape in shapes if not shape.IsEmpty()), None)
    if expected.is_spatial and (loss := crs_loss(crs, layer.GetSpatialRef(), place)):
        yield loss
    yield from expected.dropped
    if keys := _lost_metadata(expected.metadata, metadata_of(layer)):
        yield f"its metadata {listed(keys)}"
    columns = _columns(list(map(name_of, layer.schema)), expected.stored)
    yield from _lost_fields(expected, columns)
    yield from _lost_rows(layer, expected, columns)


def _lost_fields(expected: Expected, columns: list[int]) -> Iterator[str]:
    if missing := [name for name, at in zip(expected.fields, columns) if at < 0]:
        yield f"the fields {listed(missing, 20)}"
    names = zip(expected.fields, expected.stored, columns)
    if renamed := [f"{old} (now {new})" for old, new, at in names if at >= 0 and old != new]:
        yield f"the names of the fields {listed(renamed, 20)}"


def _lost_rows(layer: Any, expected: Expected, columns: list[int]) -> Iterator[str]:
    count = layer.GetFeatureCount()
    only_shapes = count == expected.with_shape != expected.count
    if only_shapes:
        yield f"the {expected.count - count} of its {expected.count} rows that have no geometry"
    elif count != expected.count:
        yield f"its rows: it has {count} features instead of {expected.count}"
        return
    if expected.is_sorted:
        pairs = _found_by_place(layer, expected, columns)
    else:
        pairs = _read_back(layer, expected.rows, only_shapes)
    changed = []
    for row, feature in pairs:
        if feature is None:
            yield "the exact shape of some geometries"
        else:
            yield from _shape_losses(row.wkb, feature.GetGeometryRef())
            changed += _changed_fields(row, feature, expected.fields, columns)
    if changed:
        names = listed(dict.fromkeys(changed), 20)
        yield f"some values of the fields {names}, which read back differently"


def _lost_metadata(expected: dict[str, str], found: dict[str, str]) -> list[str]:
    """The keys of the items that are gone. An item may have moved to another key."""
    lost = (key for key, value in expected.items() if value not in found.values())
    return list(dict.fromkeys("in XML" if key.startswith(XML_ITEM) else key for key in lost))


def _columns(found: list[str], stored: list[str]) -> list[int]:
    """The place of each stored name among those found, or −1. Some formats change the case."""
    places = {name.lower(): at for at, name in enumerate(found)}
    places |= {name: at for at, name in enumerate(found)}
    return [places.get(name, places.get(name.lower(), -1)) for name in stored]


def _changed_fields(row: Row, feature: Any, fields: list[str], columns: list[int]) -> list[str]:
    return [
        name
        for name, value, at in zip(fields, row.values, columns)
        if at >= 0 and not _is_same(value, value_of(feature, at))
    ]


def _found_by_place(
    layer: Any, expected: Expected, columns: list[int]
) -> Iterator[tuple[Row, Any]]:
    """Each row with the feature that lies just where it should, and differs least from it."""

    def envelope(shape: Any) -> Any:
        return None if shape is None else shape.GetEnvelope()

    rows = [row for row in expected.rows if not is_blank(row.wkb)]
    places = [envelope(ogr.CreateGeometryFromWkb(row.wkb)) for row in rows]
    found: dict[Any, list[Any]] = {place: [] for place in places}
    for feature in features_of(layer):
        found.get(envelope(feature.GetGeometryRef()), []).append(feature)
    for row, place in zip(rows, places):
        same = (f for f in found[place] if not _changed_fields(row, f, expected.fields, columns))
        yield row, next(same, None) or next(iter(found[place]), None)


def _read_back(layer: Any, rows: list[Row], only_shapes: bool) -> Iterator[tuple[Row, Any]]:
    """Each row with the feature of its id or place. A file may hold ``only_shapes``."""
    if rows and rows[0].id is not None:
        pairs = ((row, layer.GetFeature(row.id)) for row in rows)
        yield from ((row, feature) for row, feature in pairs if feature is not None)
        return
    wanted = {row.place: row for row in rows}
    if only_shapes:
        wanted = {row.place_with_shape: row for row in rows if not is_blank(row.wkb)}
    # Other drivers claim to jump quickly too, and then read from the start each time.
    if "SHAPEFILE" in (layer.GetMetadataDomainList() or ()):
        for place, row in wanted.items():
            layer.SetNextByIndex(place)
            yield row, layer.GetNextFeature()
    elif wanted:
        for place, feature in enumerate(features_of(layer)):
            if place in wanted:
                yield wanted[place], feature


def _shape_losses(wkb: bytes, found: Any) -> Iterator[str]:
    expected = ogr.CreateGeometryFromWkb(wkb) if wkb else None
    if expected is None or expected.IsEmpty():
        return
    if found is None or found.IsEmpty():
        yield "some geometries"
        return
    yield from _dimension_losses(expected, found)
    is_collection = expected.GetGeometryName() == "GEOMETRYCOLLECTION"
    if expected.GetDimension() != found.GetDimension() and not is_collection:
        yield "the type of some geometries"
    ours, theirs = np.array([expected.GetEnvelope(), found.GetEnvelope()])
    if expected.HasCurveGeometry(True) and not found.HasCurveGeometry(True):
        yield "its arcs, which are now straight segments"
    elif np.abs(ours - theirs).max() > _DIGITS * np.abs(ours).max(initial=1):
        yield "some digits of its coordinates"


def _dimension_losses(expected: Any, found: Any) -> Iterator[str]:
    heights = expected.GetEnvelope3D()[4:], found.GetEnvelope3D()[4:]
    if expected.Is3D() and not (found.Is3D() and np.allclose(*heights, rtol=1e-9, atol=1e-6)):
        yield "its Z values (heights)"
    # Older GDAL reads a point whose measure is "none" as one without measures.
    has_none = expected.GetGeometryName() == "POINT" and expected.GetM() < NO_MEASURE
    if expected.IsMeasured() and not (found.IsMeasured() or has_none):
        yield "its M values (measures)"


def _is_same(expected: Any, found: Any) -> bool:
    if expected == found or (
        expected != expected and found != found
    ):  # Only NaN differs from itself.
        return True
    if isinstance(expected, float) and isinstance(found, (int, float)):
        return math.isclose(expected, found, rel_tol=1e-12)
    return False
