"""What must be known of a layer's features before a table can be made for them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from ...gdal_access import features_of, ogr
from .fields import is_readable

#: The bytes of WKB's type code, and the codes of multilines and multipolygons with any Z and M.
_TYPE = slice(1, 5)
_MULTIPLES = {
    (kind + dimensions).to_bytes(4, "little")
    for kind in (ogr.wkbMultiLineString, ogr.wkbMultiPolygon)
    for dimensions in (0, 1000, 2000, 3000, 2**31)
}
#: The most bytes of WKB without a vertex, and of a point.
_HEADER_BYTES, _POINT_BYTES = 9, 37
#: An empty point has NaN for its x, which shows in these two bytes.
_TOP_OF_X, _NAN = slice(11, 13), (b"\xf8\x7f", b"\xf8\xff")


@dataclass
class Contents:
    """What a pass over the features found. A new one stands for a layer that is as it declares."""

    count: int = 0
    #: How many features have no geometry, or an empty one.
    blanks: int = 0
    #: A shapefile calls its layer Polygon even when some features are MultiPolygon.
    has_multiples: bool = False
    _ids: set[int] = field(default_factory=set)

    def add(self, ids: Sequence[int], shapes: Sequence[bytes]) -> None:
        """Take in more features, by their ids and their geometries as WKB."""
        self.count += len(ids)
        self._ids.update(ids)
        self.blanks += sum(map(is_blank, shapes))
        self.has_multiples |= any(bytes(wkb[_TYPE]) in _MULTIPLES for wkb in shapes)

    @property
    def has_unique_ids(self) -> bool:
        """GDAL gives −1 to a feature that has no id."""
        return len(self._ids) == self.count and ogr.NullFID not in self._ids


def is_blank(wkb: bytes) -> bool:
    """Whether a geometry, as little-endian WKB, is missing or empty."""
    return len(wkb) <= _HEADER_BYTES or (len(wkb) <= _POINT_BYTES and wkb[_TOP_OF_X] in _NAN)


def shapefile_contents(layer: Any) -> Contents:
    """Only the types of its geometries are looked at, which is all that a shapefile misstates."""
    declared = layer.GetGeomType()
    if ogr.GT_Flatten(declared) not in (ogr.wkbLineString, ogr.wkbPolygon):
        return Contents()
    layer.SetIgnoredFields([f.GetName() for f in layer.schema if is_readable(f)])
    try:
        shapes = (feature.GetGeometryRef() for feature in features_of(layer))
        kinds = {shape.GetGeometryType() for shape in shapes if shape is not None}
    finally:
        layer.SetIgnoredFields([])
    return Contents(has_multiples=any(ogr.GT_Flatten(k) != ogr.GT_Flatten(declared) for k in kinds))
