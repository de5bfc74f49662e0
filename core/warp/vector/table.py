"""Make the empty layer that will take another layer's features."""

from __future__ import annotations

import json
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...gdal_access import gdal_options, ogr
from ...geometry import lattice
from ...models.mapping import Mapping
from .contents import Contents
from .fields import (
    free_name,
    is_readable,
    name_of,
    own_code_page,
    storable_fields,
    unknown_code_page_error,
)
from .metadata import XML_ITEM, metadata_of

DATABASES = ("GPKG", "SQLite")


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


@dataclass
class TableMaker:
    """Makes the layers of one output ``dataset``, whose CRS is ``reference``."""

    dataset: Any
    reference: Any
    mapping: Mapping
    #: Arcs arrive as straight segments.
    straightened: bool

    @property
    def driver(self) -> str:
        return str(self.dataset.GetDriver().ShortName)

    def make(self, source: Any, origin: Any, name: str, contents: Contents) -> NewTable:
        """The copy of the layer ``source``, which is in the dataset ``origin``."""
        keeps_code_page = self.driver == "ESRI Shapefile" and own_code_page(source) is not None
        unknown_text = [] if keeps_code_page else _text_of_unknown_code_page(source)
        fields = list(source.schema)
        if not keeps_code_page:
            fields = storable_fields(fields, self.dataset.GetDriver())
        taken = {name_of(field).lower() for field in fields}
        is_sorted = self.driver == "FlatGeobuf" and contents.blanks in (0, contents.count)
        kind, promoted = self._geometry_type(source, contents)

        self._copy_domains(fields, origin)
        options = self._options(source, name, taken, is_sorted)
        reference = None if kind == ogr.wkbNone else self.reference
        # This setting of the host program would otherwise override a shapefile's code page.
        code_page = source.GetMetadataItem("SOURCE_ENCODING", "SHAPEFILE")
        with gdal_options(SHAPE_ENCODING="UTF-8" if code_page is None else code_page):
            layer = self.dataset.CreateLayer(name, reference, kind, options)
        self._copy_geometry_fields(source, layer)
        field_map = [self._add_field(layer, field) for field in fields]
        has_ids = self.driver in DATABASES or (self.driver == "GeoJSON" and source.GetFIDColumn())
        old_id_field = None
        if has_ids and not contents.has_unique_ids:
            old_id_field = _field_for_old_ids(source, layer, taken)
        self._complete(source, layer)
        keeps_ids = bool(has_ids) and contents.has_unique_ids
        return NewTable(
            layer, field_map, promoted, keeps_ids, old_id_field, unknown_text, is_sorted
        )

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

    def _options(self, source: Any, name: str, taken: set[str], is_sorted: bool) -> list[str]:
        options: dict[str, object] = {}
        if self.driver in DATABASES:
            options["FID"] = free_name(source.GetFIDColumn() or "fid", taken)
            options["GEOMETRY_NAME"] = free_name(source.GetGeometryColumn() or "geom", taken)
        if self.driver in ("GPKG", "GeoJSON"):
            options["DESCRIPTION"] = source.GetMetadataItem("DESCRIPTION") or None
        if self.driver == "GPKG" and name == source.GetName():
            # An identifier is unique in its file, so it belongs to the layer's old name.
            options["IDENTIFIER"] = source.GetMetadataItem("IDENTIFIER") or None
        elif self.driver == "SQLite":
            options["LAUNDER"] = "NO"
        elif self.driver == "ESRI Shapefile":
            code_page = own_code_page(source)
            options["ENCODING"] = "UTF-8" if code_page is None else code_page
        elif self.driver == "GeoJSON" and (items := _writable_metadata(source)):
            options["NATIVE_DATA"] = json.dumps(items)
            options["NATIVE_MEDIA_TYPE"] = "application/vnd.geo+json"
        elif self.driver == "FlatGeobuf":
            options["SPATIAL_INDEX"] = "YES" if is_sorted else "NO"
        elif self.driver == "CSV":
            options |= {"GEOMETRY": "AS_WKT", "CREATE_CSVT": "YES"}
        elif self.driver == "MapInfo File":
            options["BOUNDS"] = self._mapinfo_bounds(source)
        return [f"{key}={value}" for key, value in options.items() if value is not None]

    def _mapinfo_bounds(self, source: Any) -> str | None:
        """MapInfo stores whole steps between its bounds, which by default are centimetres apart."""
        extent = source.GetExtent(can_return_null=True) if source.GetFeatureCount() else None
        if not extent:
            return None
        landed = self.mapping(lattice((extent[0], extent[2], extent[1], extent[3]), 9))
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

    def _copy_geometry_fields(self, source: Any, layer: Any) -> None:
        old = source.GetLayerDefn()
        for extra in map(old.GetGeomFieldDefn, range(1, old.GetGeomFieldCount())):
            field = ogr.GeomFieldDefn(extra.GetName(), extra.GetType())
            field.SetSpatialRef(self.reference)
            layer.CreateGeomField(field)

    def _add_field(self, layer: Any, field: Any) -> int:
        if self.driver == "DXF":  # A DXF file has a fixed set of fields.
            return int(layer.GetLayerDefn().GetFieldIndex(field.GetName()))
        before = int(layer.GetLayerDefn().GetFieldCount())
        layer.CreateField(field)
        return before if layer.GetLayerDefn().GetFieldCount() > before else -1

    def _complete(self, source: Any, layer: Any) -> None:
        if self.driver == "MapInfo File" and not source.schema:  # MapInfo demands a field.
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


def _text_of_unknown_code_page(source: Any) -> list[int]:
    """The fields whose values must be checked. A name that cannot be read is refused."""
    if source.TestCapability(ogr.OLCStringsAsUTF8):
        return []
    for number, field in enumerate(source.schema, 1):
        if not is_readable(field):
            raise unknown_code_page_error(f"The name of field {number}")
    return [at for at, field in enumerate(source.schema) if field.GetType() == ogr.OFTString]


def _field_for_old_ids(source: Any, layer: Any, taken: set[str]) -> str:
    """The field that the ids were read from, or else a new one."""
    if (own := source.GetFIDColumn()) and own.lower() in taken:
        return str(own)
    name = free_name("old_id", taken)
    layer.CreateField(ogr.FieldDefn(name, ogr.OFTInteger64))
    return name
