"""Read a vector file back, and name whatever it lost of what was meant.

Drivers drop a CRS, heights, rows or digits without a word, and each in its own way. So no format
is trusted: the file itself is asked.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ...errors import Notice, listed
from ...gdal_access import gdal, layers_of, ogr, try_open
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
_TIMES = (ogr.OFTDate, ogr.OFTTime, ogr.OFTDateTime)


class Row(NamedTuple):
    """A feature as it was meant to be written."""

    #: Its place among all rows, and among those that have a geometry.
    place: int
    place_with_shape: int
    #: Its id, where the format keeps that.
    id: int | None
    wkb: bytes
    values: list[Any]


@dataclass
class Meant:
    """What one layer of the output should hold."""

    name: str
    #: The fields' names in the input, and those that the driver gave them; empty if it took none.
    fields: list[str]
    stored: list[str]
    is_spatial: bool = True
    metadata: dict[str, str] = field(default_factory=dict)
    #: The format stores its features in an order of its own.
    is_sorted: bool = False
    count: int = 0
    with_shape: int = 0
    #: The rows that will be compared.
    rows: list[Row] = field(default_factory=list)
    #: What is known to have been left out, in words.
    dropped: dict[str, None] = field(default_factory=dict)
    _kinds: set[bytes] = field(default_factory=set)

    def wants(self, wkb: bytes) -> bool:
        """Whether the next row, which has this geometry, is one to compare."""
        kind = bytes(wkb[:5])
        is_new = kind not in self._kinds
        self._kinds.add(kind)
        return is_new or self.count < _FIRST or not self.count % _EVERY

    def count_rows(self, shapes: Sequence[bytes]) -> None:
        """Count rows by their geometries as WKB."""
        self.count += len(shapes)
        self.with_shape += len(shapes) - sum(map(is_blank, shapes))


def values_of(feature: Any) -> list[Any]:
    """An OGR feature's values, in a form that can be compared across formats."""
    return [value_of(feature, index) for index in range(feature.GetFieldCount())]


def value_of(feature: Any, index: int) -> Any:
    """One of those values."""
    if not feature.IsFieldSetAndNotNull(index):
        return None
    kind = feature.GetFieldType(index)
    if kind == ogr.OFTString:  # The bytes are taken, since they may be in any code page.
        return bytes(feature.GetFieldAsBinary(index) or b"").decode("utf-8", "replace")
    is_text = kind in _TIMES or kind == ogr.OFTBinary
    return feature.GetFieldAsString(index) if is_text else feature.GetField(index)


def find_losses(path: Path, layers: list[Meant], crs: str | None) -> list[Notice]:
    """One warning for each layer that did not come through whole, which names what it lost."""
    options = _READING_BACK.get(path.suffix.lower(), list(READ_WHOLE))
    dataset, notices = try_open(path, gdal.OF_VECTOR, options), []
    written = [] if dataset is None else layers_of(dataset)
    by_name = {layer.GetName().lower(): layer for layer in written}
    for place, meant in enumerate(layers):
        in_place = written[place] if len(written) == len(layers) else None
        layer = by_name.get(meant.name.lower(), in_place)
        lost = (
            ["everything: it cannot be read back"]
            if layer is None
            else list(_lost(layer, meant, crs))
        )
        if lost:
            where = f"{path.name}" + f" ({meant.name})" * (len(layers) > 1)
            remedy = "" if path.suffix.lower() == ".gpkg" else " Write a .gpkg to keep it all."
            if any("member" in words for words in meant.dropped):
                remedy = " Only a .geojson keeps such members."
            notices.append(Notice("format-limit", f"{where} lost {'; '.join(lost)}.{remedy}"))
    return notices


def crs_loss(crs: str | None, reference: Any, place: Any) -> str | None:
    """What to say if a file's spatial ``reference`` does not mean ``crs`` at a place (x, y)."""
    found = crs_text(reference)
    if not crs or (found and means_the_same(crs, found, place)):
        return None
    read_as = f", and will be read as {crs_name(found)}" if found else ""
    return f"its CRS ({crs_name(crs)}){read_as}"


def _lost(layer: Any, meant: Meant, crs: str | None) -> Iterator[str]:
    shapes = (ogr.CreateGeometryFromWkb(row.wkb) for row in meant.rows if row.wkb)
    place = next((shape.GetEnvelope()[::2] for shape in shapes if not shape.IsEmpty()), None)
    if meant.is_spatial and (loss := crs_loss(crs, layer.GetSpatialRef(), place)):
        yield loss
    yield from meant.dropped
    if keys := _lost_metadata(meant.metadata, metadata_of(layer)):
        yield f"its metadata {listed(keys)}"
    columns = _columns(list(map(name_of, layer.schema)), meant.stored)
    if missing := [name for name, at in zip(meant.fields, columns) if at < 0]:
        yield f"the fields {listed(missing, 20)}"
    names = zip(meant.fields, meant.stored, columns)
    if renamed := [f"{old} (now {new})" for old, new, at in names if at >= 0 and old != new]:
        yield f"the names of the fields {listed(renamed, 20)}"

    count = layer.GetFeatureCount()
    only_shapes = count == meant.with_shape != meant.count
    if only_shapes:
        yield f"the {meant.count - count} of its {meant.count} rows that have no geometry"
    elif count != meant.count:
        yield f"its rows: it has {count} features instead of {meant.count}"
        return
    of_shapes, changed = dict[str, None](), dict[str, None]()
    pairs = _found_by_place(layer, meant, columns) if meant.is_sorted else None
    for row, feature in pairs or _read_back(layer, meant.rows, only_shapes):
        if feature is None:
            of_shapes["the exact shape of some geometries"] = None
            continue
        of_shapes |= dict.fromkeys(_shape_losses(row.wkb, feature.GetGeometryRef()))
        changed |= dict.fromkeys(_changed_fields(row, feature, meant.fields, columns))
    yield from of_shapes
    if changed:
        yield f"some values of the fields {listed(changed, 20)}, which read back differently"


def _lost_metadata(meant: dict[str, str], found: dict[str, str]) -> list[str]:
    """The keys of the items that are gone. An item may have moved to another key."""
    lost = (key for key, value in meant.items() if value not in found.values())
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


def _found_by_place(layer: Any, meant: Meant, columns: list[int]) -> Iterator[tuple[Row, Any]]:
    """Each row with the feature that lies just where it should, and differs least from it."""

    def envelope(shape: Any) -> Any:
        return None if shape is None else shape.GetEnvelope()

    rows = [row for row in meant.rows if not is_blank(row.wkb)]
    places = [envelope(ogr.CreateGeometryFromWkb(row.wkb)) for row in rows]
    found: dict[Any, list[Any]] = {place: [] for place in places}
    layer.ResetReading()
    for feature in iter(layer.GetNextFeature, None):
        if (place := envelope(feature.GetGeometryRef())) in found:
            found[place].append(feature)
    for row, place in zip(rows, places):
        same = (f for f in found[place] if not _changed_fields(row, f, meant.fields, columns))
        yield row, next(same, None) or next(iter(found[place]), None)


def _read_back(layer: Any, rows: list[Row], only_shapes: bool) -> Iterator[tuple[Row, Any]]:
    if rows and rows[0].id is not None:
        yield from ((row, f) for row in rows if (f := layer.GetFeature(row.id)) is not None)
        return
    wanted = {
        r.place_with_shape if only_shapes else r.place: r
        for r in rows
        if not (only_shapes and is_blank(r.wkb))
    }
    # Other drivers claim to jump quickly too, and then read from the start each time.
    if "SHAPEFILE" in (layer.GetMetadataDomainList() or ()):
        for place, row in wanted.items():
            layer.SetNextByIndex(place)
            yield row, layer.GetNextFeature()
        return
    layer.ResetReading()
    for place, feature in enumerate(iter(layer.GetNextFeature, None) if wanted else ()):
        if place in wanted:
            yield wanted[place], feature


def _shape_losses(wkb: bytes, found: Any) -> Iterator[str]:
    meant = ogr.CreateGeometryFromWkb(wkb) if wkb else None
    if meant is None or meant.IsEmpty():
        return
    if found is None or found.IsEmpty():
        yield "some geometries"
        return
    ours, theirs = meant.GetEnvelope3D(), found.GetEnvelope3D()
    if meant.Is3D() and not (found.Is3D() and np.allclose(ours[4:], theirs[4:], 1e-9, 1e-6)):
        yield "its Z values (heights)"
    # Older GDAL reads a point whose measure is "none" as one without measures.
    has_none = meant.GetGeometryName() == "POINT" and meant.GetM() < NO_MEASURE
    if meant.IsMeasured() and not (found.IsMeasured() or has_none):
        yield "its M values (measures)"
    if meant.GetDimension() != found.GetDimension() and not meant.GetGeometryName().startswith(
        "GEO"
    ):
        yield "the type of some geometries"
    if meant.HasCurveGeometry(True) and not found.HasCurveGeometry(True):
        yield "its arcs, which are now straight segments"
    # In map coordinates of seven digits, this allows half a millimetre.
    elif np.abs(np.subtract(ours, theirs)[:4]).max() > 1e-10 * max(*map(abs, ours[:4]), 1):
        yield "some digits of its coordinates"


def _is_same(meant: Any, found: Any) -> bool:
    if meant == found or (meant != meant and found != found):
        return True
    if isinstance(meant, float) and isinstance(found, (int, float)):
        return math.isclose(meant, found, rel_tol=1e-12)
    return False
