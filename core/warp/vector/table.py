"""Make the empty layer that will take another layer's features."""

from __future__ import annotations

import json
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...gdal_access import driver_of, gdal_options, ogr
from ...geometry import lattice
from ...models.mapping import Mapping
from .contents import Contents
from .drivers import DATABASES, MAPINFO, SHAPEFILE
from .fields import (
    free_name,
    name_of,
    own_code_page,
    require_utf8,
    storable_fields,
    text_of_unknown_code_page,
)  # fmt: skip
from .geojson_text import id_of
from .metadata import XML_ITEM, metadata_of
from .source_layers import SourceLayer, extent_of_layer


@dataclass
class NewTable:
    """An empty layer of the output, and how features must be changed to fit it."""

    layer: Any
    #: For each of the old fields, its place among the new ones, or −1.
    field_map: list[int]
    #: The type to which every geometry must be raised, if there is one.
    promoted: int | None
    keeps_ids: bool
    #: The field that takes the old ids, if those cannot be the new ones.
    old_id_field: str | None
    #: The old fields whose text is in an unknown code page, and must turn out to be UTF-8.
    unknown_text: list[int]
    #: It is a FlatGeobuf with an index, which sorts its features and takes none without geometry.
    is_sorted: bool

    def copy_of(self, feature: Any) -> Any:
        """A feature of the old layer, as one of the new."""
        for index in self.unknown_text:
            require_utf8(feature, index)
        copy = ogr.Feature(self.layer.GetLayerDefn())
        copy.SetFromWithMap(feature, 1, self.field_map)
        if self.promoted and copy.GetGeometryRef() is not None:
            copy.SetGeometryDirectly(ogr.ForceTo(copy.GetGeometryRef(), self.promoted))
        if self.keeps_ids:
            copy.SetFID(feature.GetFID())
        elif self.old_id_field:
            copy.SetFieldInteger64(copy.GetFieldIndex(self.old_id_field), id_of(feature))
        return copy


@dataclass
class TableMaker:
    """Makes the layers of one output ``dataset``, whose CRS is ``reference``."""

    dataset: Any
    reference: Any
    mapping: Mapping | None
    #: Arcs arrive as straight segments.
    straightened: bool

    @property
    def driver(self) -> str:
        return driver_of(self.dataset)

    def make(self, source: SourceLayer, contents: Contents) -> NewTable:
        """The empty copy of a layer, whose features have these ``contents``."""
        old, unknown_text = source.layer, []
        fields = list(old.schema)
        # From shapefile to shapefile, names and texts stay the bytes that they are.
        if self.driver != SHAPEFILE or own_code_page(old) is None:
            unknown_text = text_of_unknown_code_page(old)
            fields = storable_fields(fields, self.dataset.GetDriver())
        taken = {name_of(field).lower() for field in fields}
        is_sorted = self.driver == "FlatGeobuf" and contents.blanks in (0, contents.count)
        kind, promoted = self._geometry_type(old, contents)
        self._copy_domains(fields, source.dataset)
        layer = self._create(source, kind, self._options(old, source.name, taken, is_sorted))
        field_map = [self._add_field(layer, field) for field in fields]
        has_ids = self.driver in DATABASES or (self.driver == "GeoJSON" and old.GetFIDColumn())
        keeps_ids = bool(has_ids) and contents.has_unique_ids
        id_field = _field_for_old_ids(old, layer, taken) if has_ids and not keeps_ids else None
        self._complete(old, layer)
        return NewTable(layer, field_map, promoted, keeps_ids, id_field, unknown_text, is_sorted)

    def _create(self, source: SourceLayer, kind: int, options: dict[str, Any]) -> Any:
        """The layer with its fields of geometry, and no others yet."""
        reference = None if kind == ogr.wkbNone else self.reference
        given = [f"{key}={value}" for key, value in options.items() if value is not None]
        # This setting of the host program would otherwise override a shapefile's code page.
        code_page = source.layer.GetMetadataItem("SOURCE_ENCODING", "SHAPEFILE")
        with gdal_options(SHAPE_ENCODING="UTF-8" if code_page is None else code_page):
            layer = self.dataset.CreateLayer(source.name, reference, kind, given)
        old = source.layer.GetLayerDefn()
        for extra in map(old.GetGeomFieldDefn, range(1, old.GetGeomFieldCount())):
            field = ogr.GeomFieldDefn(extra.GetName(), extra.GetType())
            field.SetSpatialRef(self.reference)
            layer.CreateGeomField(field)
        return layer

    def _geometry_type(self, source: Any, contents: Contents) -> tuple[int, int | None]:
        """The new layer's type, and the same again if its geometries must be raised to it."""
        declared = source.GetGeomType()
        flat = ogr.GT_Flatten(declared)
        is_strict = self.driver in (*DATABASES, "FlatGeobuf")
        if is_strict and contents.has_multiples and flat in (ogr.wkbLineString, ogr.wkbPolygon):
            kind = ogr.GT_GetCollection(declared)
            return kind, kind
        if self.straightened and flat == ogr.wkbCircularString:
            has_z, has_m = ogr.GT_HasZ(declared), ogr.GT_HasM(declared)
            kind = ogr.GT_SetModifier(ogr.wkbCompoundCurve, has_z, has_m)
            return kind, kind
        # A layer of curves takes straightened ones only in its own type.
        return declared, declared if self.straightened and ogr.GT_IsNonLinear(declared) else None

    def _options(self, source: Any, name: str, taken: set[str], is_sorted: bool) -> dict[str, Any]:
        """The driver's options for a new layer. ``None`` leaves one out."""
        description = source.GetMetadataItem("DESCRIPTION") or None
        if self.driver in DATABASES:
            columns = {
                "FID": free_name(source.GetFIDColumn() or "fid", taken),
                "GEOMETRY_NAME": free_name(source.GetGeometryColumn() or "geom", taken),
            }
            if self.driver == "SQLite":
                return {**columns, "LAUNDER": "NO"}
            # An identifier is unique in its file, so it belongs to the layer's old name.
            identifier = name == source.GetName() and source.GetMetadataItem("IDENTIFIER")
            return {**columns, "DESCRIPTION": description, "IDENTIFIER": identifier or None}
        if self.driver == "GeoJSON":
            return {"DESCRIPTION": description, **_as_foreign_members(_writable_metadata(source))}
        if self.driver == SHAPEFILE:
            code_page = own_code_page(source)
            return {"ENCODING": "UTF-8" if code_page is None else code_page}
        if self.driver == "FlatGeobuf":
            return {"SPATIAL_INDEX": "YES" if is_sorted else "NO"}
        if self.driver == MAPINFO:
            return {"BOUNDS": self._mapinfo_bounds(source)}
        return {"GEOMETRY": "AS_WKT", "CREATE_CSVT": "YES"} if self.driver == "CSV" else {}

    def _mapinfo_bounds(self, source: Any) -> str | None:
        """MapInfo stores whole steps between its bounds, which by default are centimetres apart.

        These are about four times as wide as the layer, which leaves room to edit it.
        """
        if not (extent := extent_of_layer(source)):
            return None
        landed = lattice(extent, 9)
        if self.mapping:
            landed = self.mapping(landed)
        if not np.isfinite(landed).all():
            return None
        middle, largest = landed.mean(axis=0), np.abs(landed).max()
        half = max(2 * np.ptp(landed, axis=0).max(), largest / 20, 1e-3)
        return ",".join(map(repr, np.r_[middle - half, middle + half].tolist()))

    def _copy_domains(self, fields: list[Any], origin: Any) -> None:
        # GDAL knows a field's domain from 3.3 on.
        for domain in {getattr(field, "GetDomainName", str)() for field in fields} - {""}:
            if self.driver == "GPKG" and self.dataset.GetFieldDomain(domain) is None:
                self.dataset.AddFieldDomain(origin.GetFieldDomain(domain))

    def _add_field(self, layer: Any, field: Any) -> int:
        if self.driver == "DXF":  # A DXF file has a fixed set of fields.
            return int(layer.GetLayerDefn().GetFieldIndex(field.GetName()))
        before = int(layer.GetLayerDefn().GetFieldCount())
        layer.CreateField(field)
        return before if layer.GetLayerDefn().GetFieldCount() > before else -1

    def _complete(self, source: Any, layer: Any) -> None:
        if self.driver == MAPINFO and not source.schema:  # MapInfo demands a field.
            layer.CreateField(ogr.FieldDefn("FID", ogr.OFTInteger))
        if self.driver == "GPKG":
            # This makes the table at once. Otherwise an empty layer would change its place in the
            # file.
            layer.ResetReading()
            for key, value in _writable_metadata(source).items():
                layer.SetMetadataItem(key, value)


def _writable_metadata(source: Any) -> dict[str, str]:
    """The description is an option of its own, and XML documents are copied afterwards."""
    items = metadata_of(source).items()
    return {k: value for k, value in items if k != "DESCRIPTION" and not k.startswith(XML_ITEM)}


def _as_foreign_members(items: dict[str, str]) -> dict[str, str]:
    """The options by which GDAL writes metadata into a GeoJSON collection."""
    options = {"NATIVE_DATA": json.dumps(items), "NATIVE_MEDIA_TYPE": "application/vnd.geo+json"}
    return options if items else {}


def _field_for_old_ids(source: Any, layer: Any, taken: set[str]) -> str:
    """The field that the ids were read from, or else a new one."""
    if (own := source.GetFIDColumn()) and own.lower() in taken:
        return str(own)
    name = free_name("old_id", taken)
    layer.CreateField(ogr.FieldDefn(name, ogr.OFTInteger64))
    return name
