"""A vector file that takes copies of other layers, keeping as much as its format can."""

from __future__ import annotations

import re
import uuid
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import repeat
from pathlib import Path
from typing import Any

import numpy as np

from ...errors import InputError, OutputError, listed
from ...fitting.result import Fit
from ...formats.geopackage import layer_reference
from ...gdal_access import gdal, ogr
from ...geometry import lattice
from ...ground import spatial_reference
from ...types import PathLike
from .losses import Meant, values_of

DRIVERS = {
    ".gpkg": "GPKG", ".shp": "ESRI Shapefile", ".geojson": "GeoJSON", ".json": "GeoJSON",
    ".fgb": "FlatGeobuf", ".dxf": "DXF", ".sqlite": "SQLite", ".gml": "GML", ".csv": "CSV",
    ".tab": "MapInfo File", ".mif": "MapInfo File",
}  # fmt: skip
_MANY_LAYERS = ("GPKG", "SQLite", "GML")
_OPTIONS = {
    "ESRI Shapefile": ["ENCODING=UTF-8"],
    "CSV": ["GEOMETRY=AS_WKT", "CREATE_CSVT=YES"],
    "SQLite": ["LAUNDER=NO"],
    "FlatGeobuf": ["SPATIAL_INDEX=NO"],  # The index would reorder the features.
}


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
    def __init__(self, path: Path, fit: Fit, layers: list[str]) -> None:
        self.path, self.mapping, crs = path, fit.mapping, fit.crs
        self.driver = check_layers(path, layers)
        self.reference = spatial_reference(crs) if crs else None
        if self.driver == "GPKG":
            self.reference = layer_reference(crs)
        # The other drivers ignore a full disk and leave a file cut short, so we do their writing.
        self.folder, self.in_memory = path.parent, ""
        if self.driver not in ("GPKG", "SQLite", "ESRI Shapefile"):
            self.in_memory = f"/vsimem/tieline-{uuid.uuid4().hex}"
            gdal.Mkdir(self.in_memory, 0o755)
        name = f"{self.in_memory}/{path.name}" if self.in_memory else str(path)
        self.dataset = gdal.GetDriverByName(self.driver).Create(name, 0, 0, 0, gdal.GDT_Unknown)
        self.transacts = self.dataset.TestCapability(ogr.ODsCTransactions)
        self.layer: Any = None
        self.meant: list[Meant] = []

    def __enter__(self) -> VectorOutput:
        if self.transacts:
            self.dataset.StartTransaction()
        return self

    def __exit__(self, error: object, *_: object) -> None:
        try:
            if self.transacts and error is None:
                self.dataset.CommitTransaction()
            self.layer = self.dataset = None  # This closes the file.
            if self.in_memory and error is None:
                for name in gdal.ReadDir(self.in_memory):
                    content = gdal.VSIGetMemFileBuffer_unsafe(f"{self.in_memory}/{name}")
                    (self.folder / name).write_bytes(content)
            if error is None:
                self._respell_endings()
        finally:
            self.layer = self.dataset = None
            if self.in_memory:
                gdal.RmdirRecursive(self.in_memory)

    def _respell_endings(self) -> None:
        """The drivers of shapefiles and MapInfo always write their endings in lower case."""
        files = {file.name: file for file in self.folder.iterdir() if file.is_file()}
        if self.path.name not in files:
            for file in files.values():
                is_main = file.suffix == self.path.suffix.lower()
                file.rename(file.with_suffix(self.path.suffix if is_main else file.suffix.upper()))

    def _mapinfo_options(self, source: Any) -> list[str]:
        """MapInfo stores whole steps between its bounds, which by default are centimetres apart."""
        extent = source.GetExtent(can_return_null=True) if source.GetFeatureCount() else None
        landed = (
            self.mapping(lattice((extent[0], extent[2], extent[1], extent[3]), 9))
            if extent
            else None
        )
        if landed is None or not np.isfinite(landed).all():
            return []
        middle, largest = landed.mean(axis=0), np.abs(landed).max()
        half = max(2 * np.ptp(landed, axis=0).max(), largest / 20, 1e-3)
        return ["BOUNDS=" + ",".join(map(repr, np.r_[middle - half, middle + half].tolist()))]

    def begin_layer(
        self, source: Any, name: str, dataset: Any, straightened: bool, as_declared: bool = False
    ) -> None:
        old = source.GetLayerDefn()
        fields = [old.GetFieldDefn(i) for i in range(old.GetFieldCount())]
        self.keeps_ids = self.driver in ("GPKG", "SQLite") or (
            self.driver == "GeoJSON" and bool(source.GetFIDColumn())
        )
        options, kind = list(_OPTIONS.get(self.driver, [])), source.GetGeomType()
        if self.driver in ("GPKG", "SQLite"):
            taken = {field.GetName().lower() for field in fields}
            options.append("FID=" + free_name(source.GetFIDColumn() or "fid", taken))
            options.append(
                "GEOMETRY_NAME=" + free_name(source.GetGeometryColumn() or "geom", taken)
            )
        if self.driver == "GPKG":
            # An identifier is unique in its file, so it belongs to the layer's old name.
            keys = ("IDENTIFIER", "DESCRIPTION")[name != source.GetName() :]
            titles = {key: source.GetMetadataItem(key) for key in keys}
            options += [f"{key}={title}" for key, title in titles.items() if title]
        if self.driver in ("GPKG", "SQLite", "FlatGeobuf") and not (
            source.GetFIDColumn() or as_declared
        ):
            kind = _common_type(source)
        # A layer of curves takes straightened ones only in its own type.
        curved = straightened and ogr.GT_IsNonLinear(kind)
        self.promoted = kind if curved or kind != source.GetGeomType() else None
        if straightened and ogr.GT_Flatten(kind) == ogr.wkbCircularString:
            kind = self.promoted = ogr.GT_SetModifier(
                ogr.wkbCompoundCurve, ogr.GT_HasZ(kind), ogr.GT_HasM(kind)
            )
        # Text in an unknown code page can be copied to a shapefile as it is, but not converted.
        self.unknown_text = []
        if not source.TestCapability(ogr.OLCStringsAsUTF8):
            if self.driver == "ESRI Shapefile":
                options = ["ENCODING="]
            else:
                self.unknown_text = [
                    i for i, f in enumerate(fields) if f.GetType() == ogr.OFTString
                ]
        if self.driver == "MapInfo File":
            options += self._mapinfo_options(source)
        # GDAL knows a field's domain from 3.3 on.
        for domain in {getattr(field, "GetDomainName", str)() for field in fields} - {""}:
            if self.driver == "GPKG" and self.dataset.GetFieldDomain(domain) is None:
                self.dataset.AddFieldDomain(dataset.GetFieldDomain(domain))
        reference = None if kind == ogr.wkbNone else self.reference
        self.layer = self.dataset.CreateLayer(name, reference, kind, options)
        for index in range(1, old.GetGeomFieldCount()):
            extra = old.GetGeomFieldDefn(index)
            field = ogr.GeomFieldDefn(extra.GetName(), extra.GetType())
            field.SetSpatialRef(self.reference)
            self.layer.CreateGeomField(field)
        self.field_map = [self._copy_field(field) for field in fields]
        if self.driver == "MapInfo File" and not fields:  # MapInfo demands a field.
            self.layer.CreateField(ogr.FieldDefn("FID", ogr.OFTInteger))
        if self.driver == "GPKG":
            # This makes the table at once. Otherwise an empty layer would change its place in the
            # file.
            self.layer.ResetReading()
        new = self.layer.GetLayerDefn()
        stored = [new.GetFieldDefn(at).GetName() if at >= 0 else "" for at in self.field_map]
        names = [field.GetName() for field in fields]
        self.meant.append(Meant(self.layer.GetName(), names, stored, kind != ogr.wkbNone))

    def _copy_field(self, field: Any) -> int:
        if self.driver == "DXF":  # A DXF file has a fixed set of fields.
            return int(self.layer.GetLayerDefn().GetFieldIndex(field.GetName()))
        before = int(self.layer.GetLayerDefn().GetFieldCount())
        self.layer.CreateField(self._storable(field))
        return before if self.layer.GetLayerDefn().GetFieldCount() > before else -1

    def _storable(self, field: Any) -> Any:
        """The field in a form that the format can hold, where its driver would not see to that."""
        name, kind = field.GetName(), field.GetType()
        if self.driver == "GML":  # Signs such as ² and º cannot be in the name of an XML element.
            name = re.sub(r"[\x80-\xbf]|[^\w.-]", "_", name)
        elif self.driver == "MapInfo File":
            name = re.sub(r"\W", "_", name, flags=re.ASCII)  # GDAL garbles other letters there.
            known = self.dataset.GetDriver().GetMetadataItem(gdal.DMD_CREATIONFIELDDATATYPES)
            if ogr.GetFieldTypeName(kind) not in known.split():
                kind = ogr.OFTReal if kind == ogr.OFTInteger64 else ogr.OFTString
        is_changed = (name, kind) != (field.GetName(), field.GetType())
        return ogr.FieldDefn(name, kind) if is_changed else field

    def write_moved(self, features: list[Any], shapes: Sequence[bytes]) -> None:
        """The features with new geometries as WKB: those of the first field, then the next."""
        for at, wkb in enumerate(shapes):
            if wkb:
                field, row = divmod(at, len(features))
                features[row].SetGeomFieldDirectly(field, ogr.CreateGeometryFromWkb(wkb))
        self.write(features, shapes)

    def write(self, features: list[Any], shapes: Sequence[bytes]) -> None:
        """``shapes`` are the features' geometries as WKB, or none if the layer has none."""
        definition, create = self.layer.GetLayerDefn(), self.layer.CreateFeature
        note, by_id = self.meant[-1].note, self.driver in ("GPKG", "SQLite")
        for feature, wkb in zip(features, shapes or repeat(b"")):
            for index in self.unknown_text:
                _require_utf8(feature, index)
            copy = ogr.Feature(definition)
            copy.SetFromWithMap(feature, 1, self.field_map)
            if self.promoted and (shape := copy.GetGeometryRef()) is not None:
                copy.SetGeometryDirectly(ogr.ForceTo(shape, self.promoted))
            if self.keeps_ids:
                copy.SetFID(feature.GetFID())
            if any(map(create, _as_entities(copy))) if self.driver == "DXF" else create(copy):
                raise RuntimeError(f"feature {feature.GetFID()} does not fit the format")
            note(wkb, copy.GetFID() if by_id else None, partial(values_of, feature))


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
        raise InputError(
            f"The text of feature {feature.GetFID()} is in a code page that the file does not "
            "state. Give it with --encoding, such as BIG5 or CP1253."
        ) from None


def free_name(name: str, taken: set[str]) -> str:
    """The name, lengthened until it is none of those ``taken``, which are in lower case."""
    while name.lower() in taken:
        name += "_"
    return name


def _common_type(source: Any) -> int:
    """A shapefile calls its layer Polygon even when some features are MultiPolygon."""
    declared = source.GetGeomType()
    if ogr.GT_Flatten(declared) not in (ogr.wkbLineString, ogr.wkbPolygon):
        return int(declared)
    source.SetIgnoredFields([field.GetName() for field in source.schema])
    try:
        source.ResetReading()
        for feature in iter(source.GetNextFeature, None):
            shape = feature.GetGeometryRef()
            if shape is not None and shape.GetGeometryType() != declared:
                return int(ogr.GT_GetCollection(declared))
        return int(declared)
    finally:
        source.SetIgnoredFields([])
