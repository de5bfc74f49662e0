"""A vector file that takes copies of other layers, keeping as much as its format can."""

from __future__ import annotations

import uuid
from collections.abc import Iterator, Sequence
from itertools import repeat
from pathlib import Path
from typing import Any

from ...errors import Notice, OutputError, listed
from ...fitting.result import Fit
from ...formats.geopackage import layer_reference
from ...formats.tables.numbers import parse_number
from ...formats.tables.table import protect
from ...gdal_access import gdal, ogr
from ...ground import spatial_reference
from ...types import PathLike
from . import geojson_text
from .contents import Contents, is_blank
from .fields import name_of, unknown_code_page_error
from .losses import Meant, Row, value_of, values_of
from .metadata import foreign_members, metadata_of
from .table import DATABASES, NewTable, TableMaker
from .wkb import wound_anticlockwise

DRIVERS = {
    ".gpkg": "GPKG", ".shp": "ESRI Shapefile", ".geojson": "GeoJSON", ".json": "GeoJSON",
    ".fgb": "FlatGeobuf", ".dxf": "DXF", ".sqlite": "SQLite", ".gml": "GML", ".csv": "CSV",
    ".tab": "MapInfo File", ".mif": "MapInfo File",
}  # fmt: skip
_MANY_LAYERS = ("GPKG", "SQLite", "GML")


def holds_many(path: PathLike) -> bool:
    """Whether a file with this ending can hold several layers."""
    return DRIVERS.get(Path(path).suffix.lower()) in _MANY_LAYERS


def check_layers(path: Path, layers: list[str]) -> str:
    """The driver of a file that can hold these layers. Any other file is refused."""
    driver = DRIVERS.get(path.suffix.lower(), "")
    if not driver:
        raise OutputError(f"{path.name} has no vector format's ending. Use {listed(DRIVERS, 20)}.")
    if len(layers) > 1 and driver not in _MANY_LAYERS:
        raise OutputError(
            f"{path.name} can hold one layer, and the input has {listed(layers)}. "
            "Write a .gpkg, or choose one with --layer."
        )
    return driver


class VectorOutput:
    """Within its ``with`` block, ``begin_layer`` and ``write`` are called in turn.

    The file gets its ending in lower case, since some drivers write no other.
    """

    table: NewTable

    def __init__(self, path: Path, fit: Fit, layers: list[str], straightened: bool) -> None:
        self.path, self.driver = path.with_suffix(path.suffix.lower()), check_layers(path, layers)
        #: What each layer should hold, and what the user must be told of it.
        self.meant, self.notices = list[Meant](), dict[str, Notice]()
        # GeoJSON's outer rings must run anticlockwise, and a mirror turns them round.
        self._rewinds = self.driver == "GeoJSON" and fit.mapping.orientation < 0
        #: From GeoJSON to GeoJSON: the features as text, and the collection's foreign members.
        self._texts, self._members = list[str](), dict[str, Any]()
        # The other drivers ignore a full disk and leave a file cut short, so we do their writing.
        self._in_memory = ""
        if self.driver not in (*DATABASES, "ESRI Shapefile"):
            self._in_memory = f"/vsimem/tieline-{uuid.uuid4().hex}"
            gdal.Mkdir(self._in_memory, 0o755)
        name = f"{self._in_memory}/{self.path.name}" if self._in_memory else str(self.path)
        self._dataset = gdal.GetDriverByName(self.driver).Create(name, 0, 0, 0, gdal.GDT_Unknown)
        self._transacts = self._dataset.TestCapability(ogr.ODsCTransactions)
        reference = spatial_reference(fit.crs) if fit.crs else None
        if self.driver == "GPKG":
            reference = layer_reference(fit.crs)
        self._maker = TableMaker(self._dataset, reference, fit.mapping, straightened)

    def __enter__(self) -> VectorOutput:
        if self._transacts:
            self._dataset.StartTransaction()
        return self

    def __exit__(self, error: object, *_: object) -> None:
        try:
            if self._transacts and error is None:
                self._dataset.CommitTransaction()
            self._close()
            if self._in_memory and error is None:
                self._save()
        finally:
            self._close()
            if self._in_memory:
                gdal.RmdirRecursive(self._in_memory)

    def _close(self) -> None:
        self._dataset = self._maker.dataset = None

    def _save(self) -> None:
        for name in gdal.ReadDir(self._in_memory):
            content = gdal.VSIGetMemFileBuffer_unsafe(f"{self._in_memory}/{name}")
            self.path.with_name(name).write_bytes(content)
        if self._texts or self._members:
            geojson_text.fill_collection(self.path, self._members, self._texts)

    def begin_layer(self, source: Any, origin: Any, name: str, contents: Contents) -> None:
        """Make the copy of the layer ``source``, which is in the dataset ``origin``."""
        self._is_geojson = origin.GetDriver().ShortName == "GeoJSON"
        self.table = table = self._maker.make(source, origin, name, contents)
        new = [name_of(field) for field in table.layer.schema]
        stored = [new[at] if at >= 0 else "" for at in table.field_map]
        names, is_spatial = list(map(name_of, source.schema)), source.GetGeomType() != ogr.wkbNone
        meant = Meant(table.layer.GetName(), names, stored, is_spatial, metadata_of(source))
        meant.is_sorted = table.is_sorted
        self.meant.append(meant)
        self._text_fields = [
            at for at, f in enumerate(source.schema) if f.GetType() == ogr.OFTString
        ]
        if self._is_geojson and self.driver == "GeoJSON":
            self._members = foreign_members(source)
        elif table.old_id_field:
            self.notices[f"ids of {name}"] = Notice(
                "new-ids",
                f"The feature ids of {source.GetName()} repeat, so {self.path.name} has new ones. "
                f"The old ids are in the field {table.old_id_field}.",
            )

    def write(self, features: list[Any], shapes: Sequence[bytes]) -> None:
        """The features with new geometries as WKB: those of the first field, then the next."""
        if self._rewinds:
            shapes = wound_anticlockwise(shapes)
        has_text = self._is_geojson and all(feature.GetNativeData() for feature in features)
        if self.driver == "CSV":
            self._defuse_formulas(features)
        if self.driver == "GeoJSON" and has_text and features:
            self._texts.append(",\n".join(map(geojson_text.moved_feature, features, shapes)))
            self.meant[-1].count_rows(shapes)
        else:
            self._create(features, shapes)
        if has_text and any(map(geojson_text.has_long_positions, features)):
            self.meant[-1].dropped["the coordinates after x, y and z"] = None

    def _create(self, features: list[Any], shapes: Sequence[bytes]) -> None:
        table, meant = self.table, self.meant[-1]
        definition, create = table.layer.GetLayerDefn(), table.layer.CreateFeature
        old_id = definition.GetFieldIndex(table.old_id_field) if table.old_id_field else -1
        for at, wkb in enumerate(shapes):
            if wkb:
                field, row = divmod(at, len(features))
                features[row].SetGeomFieldDirectly(field, ogr.CreateGeometryFromWkb(wkb))
        for feature, wkb in zip(features, shapes or repeat(b"")):
            for index in table.unknown_text:
                _require_utf8(feature, index)
            copy = ogr.Feature(definition)
            copy.SetFromWithMap(feature, 1, table.field_map)
            if table.promoted and (shape := copy.GetGeometryRef()) is not None:
                copy.SetGeometryDirectly(ogr.ForceTo(shape, table.promoted))
            # GDAL's GeoJSON driver straightens arcs by itself only if they have no heights.
            if self.driver == "GeoJSON" and wkb and feature.geometry().HasCurveGeometry():
                copy.SetGeometryDirectly(feature.geometry().GetLinearGeometry())
            if table.keeps_ids:
                copy.SetFID(feature.GetFID())
            elif old_id >= 0:
                copy.SetFieldInteger64(old_id, geojson_text.id_of(feature))
            if self.driver == "DXF":
                failed = any(map(create, _as_entities(copy)))
            else:
                failed = False if table.is_sorted and is_blank(wkb) else create(copy)
            if failed:
                raise RuntimeError(f"feature {feature.GetFID()} does not fit the format")
            if meant.wants(wkb):
                self._remember(feature, wkb, copy.GetFID())
            meant.count += 1
            meant.with_shape += not is_blank(wkb)

    def _remember(self, feature: Any, wkb: bytes, new_id: int) -> None:
        """Keep a row, to compare it with what is read back."""
        meant, id = self.meant[-1], new_id if self.driver in DATABASES else None
        meant.rows.append(Row(meant.count, meant.with_shape, id, bytes(wkb), values_of(feature)))
        if self._is_geojson and feature.GetNativeData():
            keeps_ids = self.driver in DATABASES
            meant.dropped |= dict.fromkeys(
                geojson_text.beyond_fields(feature, meant.count, keeps_ids)
            )

    def _defuse_formulas(self, features: list[Any]) -> None:
        """A spreadsheet would run a text such as ``=1+1``. A signed number is harmless."""
        for index in self._text_fields:
            for feature in features:
                value = value_of(feature, index) or ""
                if protect(value) == value or parse_number(value) is not None:
                    continue
                if index in self.table.unknown_text:
                    _require_utf8(feature, index)
                feature.SetField(index, protect(value))
                self.notices["formulas"] = Notice(
                    "formulas",
                    f"In {self.path.name}, texts that start with =, +, - or @ got an apostrophe "
                    "in front, or a spreadsheet would run them. Write a .gpkg to keep them as "
                    "they are.",
                )


def _as_entities(feature: Any) -> Iterator[Any]:
    """GDAL writes no arc, multipoint or bare row to DXF. Reading back tells the user so."""
    shape = feature.GetGeometryRef()
    if shape is None or shape.IsEmpty():
        return
    shape = shape.GetLinearGeometry()
    is_multipoint = ogr.GT_Flatten(shape.GetGeometryType()) == ogr.wkbMultiPoint
    for part in shape if is_multipoint else [shape]:
        entity = feature.Clone()
        entity.SetGeometry(part)
        yield entity


def _require_utf8(feature: Any, index: int) -> None:
    try:
        bytes(feature.GetFieldAsBinary(index) or b"").decode("utf-8")
    except UnicodeError:
        raise unknown_code_page_error(f"The text of feature {feature.GetFID()}") from None
