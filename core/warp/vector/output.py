"""A vector file that takes copies of other layers, keeping as much as its format can."""

from __future__ import annotations

import uuid
from collections.abc import Sequence
from itertools import repeat
from pathlib import Path
from typing import Any

from ...errors import Notice
from ...formats.geopackage import layer_reference
from ...formats.tables.numbers import parse_number
from ...formats.tables.table import protect
from ...gdal_access import create_vector, driver_of, gdal, ogr
from ...ground import spatial_reference
from ...models.mapping import Mapping
from . import geojson_text
from .contents import Contents, is_blank
from .drivers import DATABASES, SHAPEFILE, check_layers
from .fields import name_of, require_utf8, text_fields
from .losses import Expected, Row, value_of
from .metadata import foreign_members, metadata_of
from .source_layers import SourceLayer
from .table import NewTable, TableMaker
from .wkb import wound_anticlockwise


def open_output(
    path: Path,
    crs: str | None,
    mapping: Mapping | None,
    layers: list[SourceLayer],
    straightened: bool,
) -> VectorOutput:
    """A new file in the format of its ending. Arcs may arrive ``straightened`` into segments.

    ``mapping`` is what moved the layers, unless they stay in their own coordinates.
    """
    driver = check_layers(path, [each.name for each in layers])
    kind = {"GeoJSON": _GeoJson, "CSV": _Csv, "DXF": _Dxf}.get(driver, VectorOutput)
    # Some drivers write their ending only in lower case.
    return kind(path.with_suffix(path.suffix.lower()), driver, crs, mapping, straightened)


class VectorOutput:
    """Within its ``with`` block, ``begin_layer`` and ``write`` are called in turn."""

    #: The layer that is being written, and its copy.
    source: SourceLayer
    table: NewTable

    def __init__(
        self, path: Path, driver: str, crs: str | None, mapping: Mapping | None, straightened: bool
    ) -> None:
        self.path, self.driver = path, driver
        #: What each layer should hold when it is read back.
        self.expected: list[Expected] = []
        self.notices: list[Notice] = []
        # The other drivers ignore a full disk and leave a file cut short, so we do their writing.
        self._in_memory = ""
        if driver not in (*DATABASES, SHAPEFILE):
            self._in_memory = f"/vsimem/tieline-{uuid.uuid4().hex}"
            gdal.Mkdir(self._in_memory, 0o755)
        dataset = create_vector(
            driver, f"{self._in_memory}/{path.name}" if self._in_memory else path
        )
        reference = spatial_reference(crs) if crs else None
        if driver == "GPKG":
            reference = layer_reference(crs)
        self._transacts = dataset.TestCapability(ogr.ODsCTransactions)
        self._maker = TableMaker(dataset, reference, mapping, straightened)

    def __enter__(self) -> VectorOutput:
        if self._transacts:
            self._maker.dataset.StartTransaction()
        return self

    def __exit__(self, error: object, *_: object) -> None:
        try:
            if self._transacts and error is None:
                self._maker.dataset.CommitTransaction()
            self._maker.dataset = None  # This closes the file.
            if self._in_memory and error is None:
                self._save()
        finally:
            self._maker.dataset = None
            if self._in_memory:
                gdal.RmdirRecursive(self._in_memory)

    def _save(self) -> None:
        for name in gdal.ReadDir(self._in_memory):
            content = gdal.VSIGetMemFileBuffer_unsafe(f"{self._in_memory}/{name}")
            self.path.with_name(name).write_bytes(content)

    def begin_layer(self, source: SourceLayer, contents: Contents) -> None:
        """Make the empty copy of a layer."""
        self.source, self.table = source, self._maker.make(source, contents)
        old, new = (list(map(name_of, each.layer.schema)) for each in (source, self.table))
        stored = [new[at] if at >= 0 else "" for at in self.table.field_map]
        is_spatial, metadata = source.layer.GetGeomType() != ogr.wkbNone, metadata_of(source.layer)
        name = self.table.layer.GetName()
        self.expected.append(
            Expected(name, old, stored, is_spatial, metadata, self.table.is_sorted)
        )
        if self.table.old_id_field and not (self.driver == "GeoJSON" and self._from_geojson):
            message = (
                f"The feature ids of {source.layer.GetName()} repeat, so {self.path.name} has new "
                f"ones. The old ids are in the field {self.table.old_id_field}."
            )
            self.notices.append(Notice("new-ids", message))

    @property
    def _from_geojson(self) -> bool:
        return driver_of(self.source.dataset) == "GeoJSON"

    def write(self, features: list[Any], shapes: Sequence[bytes]) -> None:
        """The features with new geometries as WKB: those of the first field, then the next."""
        self._write(features, shapes)
        if self._from_geojson and any(map(geojson_text.has_long_positions, features)):
            self.expected[-1].dropped.append("the coordinates after x, y and z")

    def _write(self, features: list[Any], shapes: Sequence[bytes]) -> None:
        table, expected = self.table, self.expected[-1]
        for at, wkb in enumerate(shapes):
            if wkb:
                field, row = divmod(at, len(features))
                features[row].SetGeomFieldDirectly(field, ogr.CreateGeometryFromWkb(wkb))
        for feature, wkb in zip(features, shapes or repeat(b"")):
            copy = table.copy_of(feature)
            if not (table.is_sorted and is_blank(wkb)) and self._create(copy):
                raise RuntimeError(f"feature {feature.GetFID()} does not fit the format")
            if expected.wants(wkb):
                self._remember(feature, wkb, copy.GetFID())
            expected.count_row(wkb)

    def _create(self, feature: Any) -> int:
        """Store a feature, and return OGR's error code."""
        return self.table.layer.CreateFeature(feature)

    def _remember(self, feature: Any, wkb: bytes, new_id: int) -> None:
        """Keep a row, to compare it with what is read back."""
        expected, keeps_ids = self.expected[-1], self.driver in DATABASES
        values = [value_of(feature, index) for index in range(feature.GetFieldCount())]
        id = new_id if keeps_ids else None
        expected.rows.append(Row(expected.count, expected.with_shape, id, bytes(wkb), values))
        if self._from_geojson and feature.GetNativeData():
            expected.dropped += geojson_text.beyond_fields(feature, expected.count, keeps_ids)


class _GeoJson(VectorOutput):
    """Features that come from GeoJSON are written as the text that they were."""

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self._texts: list[str] = []

    def _write(self, features: list[Any], shapes: Sequence[bytes]) -> None:
        # Outer rings must run anticlockwise, and a mirror turns them round.
        if self._maker.mapping and self._maker.mapping.orientation < 0:
            shapes = wound_anticlockwise(shapes)
        if not (self._from_geojson and features and all(f.GetNativeData() for f in features)):
            return super()._write(features, shapes)
        self._texts.append(",\n".join(map(geojson_text.moved_feature, features, shapes)))
        for wkb in shapes:
            self.expected[-1].count_row(wkb)

    def _create(self, feature: Any) -> int:
        # GDAL's driver straightens arcs by itself only if they have no heights.
        shape = feature.GetGeometryRef()
        if shape is not None and shape.HasCurveGeometry():
            feature.SetGeometryDirectly(shape.GetLinearGeometry())
        return super()._create(feature)

    def _save(self) -> None:
        super()._save()
        members = foreign_members(self.source.layer) if self._from_geojson else {}
        if self._texts or members:
            geojson_text.fill_collection(self.path, members, self._texts)


class _Csv(VectorOutput):
    """A spreadsheet would run a text such as ``=1+1``. A signed number is harmless."""

    def _write(self, features: list[Any], shapes: Sequence[bytes]) -> None:
        message = (
            f"In {self.path.name}, texts that start with =, +, - or @ got an apostrophe in front, "
            "or a spreadsheet would run them. Write a .gpkg to keep them as they are."
        )
        for index in text_fields(self.source.layer):
            for feature in features:
                value = value_of(feature, index) or ""
                if protect(value) != value and parse_number(value) is None:
                    if index in self.table.unknown_text:
                        require_utf8(feature, index)
                    feature.SetField(index, protect(value))
                    self.notices.append(Notice("formulas", message))
        super()._write(features, shapes)


class _Dxf(VectorOutput):
    """GDAL writes no arc, multipoint or bare row to DXF. Reading back tells the user so."""

    def _create(self, feature: Any) -> int:
        shape = feature.GetGeometryRef()
        if shape is None or shape.IsEmpty():
            return 0
        shape = shape.GetLinearGeometry()
        is_multipoint = ogr.GT_Flatten(shape.GetGeometryType()) == ogr.wkbMultiPoint
        for part in shape if is_multipoint else [shape]:
            entity = feature.Clone()
            entity.SetGeometry(part)
            if error := super()._create(entity):
                return error
        return 0
