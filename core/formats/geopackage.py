"""Plain layers as a GeoPackage that opens in QGIS with its styles."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..errors import OutputError
from ..gdal_access import create_vector, gdal_options, ogr, writing
from ..ground import spatial_reference
from ..types import PathLike
from .container import STYLE_TABLE, merge_into
from .destination import check_output
from .output import staged

if TYPE_CHECKING:
    from ..fitting.layers import Layer, RecordLayer

STYLES = Path(__file__).parents[2] / "resources" / "styles"
FIELD_TYPES = {
    "text": ogr.OFTString,
    "flag": ogr.OFTInteger,
    "integer": ogr.OFTInteger64,
    "real": ogr.OFTReal,
    "date": ogr.OFTDate,
    "datetime": ogr.OFTDateTime,
}
_STYLE_COLUMNS = ("f_table_catalog", "f_table_schema", "f_table_name", "f_geometry_column")


def require_geopackage(path: PathLike) -> None:
    """Refuse any other ending for a file of styled layers."""
    if Path(path).suffix.lower() != ".gpkg":
        raise OutputError(f"Layers are written as a GeoPackage. Give {path} the ending .gpkg.")


def write_layers(
    layers: Sequence[Layer | RecordLayer],
    path: PathLike,
    crs: str | None,
    overwrite: bool,
    inputs: Iterable[PathLike] = (),
) -> None:
    """Write the layers, each with its style. An existing GeoPackage keeps its other layers."""
    require_geopackage(path)
    with (
        staged(check_output(path, overwrite, inputs), merge_into) as scratch,
        writing(path),
        # With SQLite's small cache, the index of a million features takes minutes.
        gdal_options(
            OGR_SQLITE_CACHE="256", OGR_SQLITE_SYNCHRONOUS="OFF", OGR_SQLITE_JOURNAL="OFF"
        ),
    ):
        dataset = create_vector("GPKG", scratch)
        try:
            dataset.StartTransaction()
            for layer in layers:
                geometry = getattr(ogr, "wkb" + layer.geometry)
                table = dataset.CreateLayer(layer.name, layer_reference(crs), geometry)
                _fill(table, layer.kinds(), layer.records())
            _store_styles(dataset, [layer.name for layer in layers])
            dataset.CommitTransaction()
        finally:
            table = dataset = None  # This closes the file.


def layer_reference(crs: str | None) -> Any:
    """The spatial reference for a GeoPackage layer, in which none at all would mean degrees."""
    return spatial_reference(crs or 'LOCAL_CS["Undefined Cartesian SRS"]')


def _fill(table: Any, kinds: dict[str, str], records: Iterable[tuple[bytes, list[Any]]]) -> None:
    for name, kind in kinds.items():
        field = ogr.FieldDefn(name, FIELD_TYPES[kind])
        if kind == "flag":
            field.SetSubType(ogr.OFSTBoolean)
        table.CreateField(field)
    definition = table.GetLayerDefn()
    for wkb, values in records:
        feature = ogr.Feature(definition)
        if wkb:
            feature.SetGeometryDirectly(ogr.CreateGeometryFromWkb(wkb))
        for index, value in enumerate(values):
            if value is not None:
                feature.SetField(index, int(value) if isinstance(value, bool) else value)
        table.CreateFeature(feature)


def _store_styles(dataset: Any, names: list[str]) -> None:
    styles = {name: STYLES / f"{name}.qml" for name in names}
    records = [
        (b"", ["", "", name, "geom", name, file.read_text("utf-8"), "", True, "", "", "", None])
        for name, file in styles.items()
        if file.exists()
    ]
    if records:
        kinds = dict.fromkeys((*_STYLE_COLUMNS, "styleName", "styleQML", "styleSLD"), "text")
        kinds |= {"useAsDefault": "flag"}
        kinds |= dict.fromkeys(("description", "owner", "ui", "update_time"), "text")
        _fill(dataset.CreateLayer(STYLE_TABLE, None, ogr.wkbNone), kinds, records)
