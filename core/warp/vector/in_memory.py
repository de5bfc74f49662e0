"""Layers of files that are read whole, and written again with new geometries."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ...cadastre.conflation.register import Features
from ...errors import InputError, Notice, listed, text
from ...fitting.layers import Column
from ...formats.geopackage import FIELD_TYPES
from ...gdal_access import features_of, ogr, reading, writing
from ...ground import crs_name, crs_text
from ...models.mapping import Mapping
from ...types import Bounds, PathLike
from ..options import VectorOptions
from .contents import Contents
from .fields import free_name, name_of, require_utf8, text_of_unknown_code_page
from .finishing import finish
from .geojson_text import id_of
from .losses import value_of
from .output import open_output
from .source_layers import SourceLayer, are_one_crs, choose_layers, open_vector


def open_layers(
    sources: Sequence[PathLike], options: VectorOptions, domain: Bounds | None, with_tables: bool
) -> tuple[list[SourceLayer], list[Notice]]:
    """The layers of several files, each under a name of its own, and warnings of what is left out.

    ``options.layers`` choose among those of the first. A source may be ``FILE|layername=NAME``.
    ``domain`` is where the control lies, if there is any.
    """
    opened, notices = list[SourceLayer](), list[Notice]()
    for source in sources:
        path, _, own = str(source).partition("|layername=")
        wanted = VectorOptions([own] if own else None if opened else options.layers)
        dataset = open_vector(path, options.encoding)
        chosen, of_file = choose_layers(dataset, path, wanted, domain, with_tables)
        notices += of_file
        for each in chosen:
            if each.layer.GetLayerDefn().GetGeomFieldCount() > 1:
                raise InputError(
                    f"{each.name} has several fields of geometry. Export it with one of them."
                )
            taken = {other.name.lower() for other in opened}
            opened.append(each._replace(name=free_name(each.name, taken)))
    _require_one_crs([each for each in opened if each.conversion is None])
    return opened, notices


def _require_one_crs(layers: list[SourceLayer]) -> None:
    stated = {each.name: crs for each in layers if (crs := crs_text(each.layer.GetSpatialRef()))}
    if not are_one_crs(stated.values()):
        message = text(
            "The layers {names} are in different CRSs. Reproject them to that of the "
            "control's sources.",
            names=listed(f"{name} ({crs_name(crs)})" for name, crs in stated.items()),
        )
        raise InputError(message)


def field_names(source: SourceLayer) -> list[str]:
    """The names of a layer's fields."""
    return list(map(name_of, source.layer.schema))


def _is_key(source: SourceLayer, field: str) -> bool:
    """Whether it is the column of feature ids, which QGIS shows as a field and GDAL does not."""
    names = map(str.lower, field_names(source))
    return field.lower() == source.layer.GetFIDColumn().lower() and field.lower() not in names


def require_fields(layers: Sequence[SourceLayer], fields: Sequence[str]) -> None:
    """Refuse a field that none of the layers has, in any case of letters."""
    fields = [field for field in fields if not any(_is_key(each, field) for each in layers)]
    known = list(dict.fromkeys(name for each in layers for name in field_names(each)))
    if missing := [field for field in fields if field.lower() not in map(str.lower, known)]:
        names = {"field": listed(missing), "fields": listed(known, 20) or "–"}
        raise InputError(text("There is no field {field}. Choose from {fields}.", **names))


def read_columns(source: SourceLayer, fields: Sequence[str] | None = None) -> dict[str, Column]:
    """Some of a layer's fields, or all, with their types. One of a rare type becomes text."""
    require_fields([source], fields or ())
    if keys := [field for field in fields or () if _is_key(source, field)]:
        ids = Column("integer", list(read_features(source, []).ids))
        return {keys[0]: ids} | read_columns(source, [f for f in fields or () if f not in keys])
    names, schema = field_names(source), list(source.layer.schema)
    lowered, kinds = [name.lower() for name in names], {v: k for k, v in FIELD_TYPES.items()}
    places = range(len(names)) if fields is None else [lowered.index(f.lower()) for f in fields]
    columns = {at: Column(kinds.get(schema[at].GetType(), "text"), []) for at in places}
    for at in columns:
        if columns[at].kind == "flag" and schema[at].GetSubType() != ogr.OFSTBoolean:
            columns[at] = Column("integer", [])
    unknown = set(text_of_unknown_code_page(source.layer))
    with reading(f"The layer {source.name}"):
        for feature in features_of(source.layer) if columns else ():
            for at, (kind, values) in columns.items():
                if at in unknown:
                    require_utf8(feature, at)
                value = value_of(feature, at)
                values.append(str(value) if kind == "text" and value is not None else value)
    return {names[at]: column for at, column in columns.items()}


def read_features(source: SourceLayer, fields: Sequence[str]) -> Features:
    """A layer's geometries, with those of the ``fields`` that it has, whatever their case."""
    known = {name.lower(): at for at, name in enumerate(field_names(source))}
    columns: dict[str, list[Any]] = {field: [] for field in fields if field.lower() in known}
    ids, shapes = [], []
    with reading(f"The layer {source.name}"):
        for feature in features_of(source.layer):
            ids.append(feature.GetFID())
            shapes += source.as_wkb([feature.GetGeometryRef()])
            for field, values in columns.items():
                values.append(value_of(feature, known[field.lower()]))
    columns |= {field: ids for field in fields if _is_key(source, field)}
    return Features(source.name, ids, shapes, columns)


def write_moved(
    layers: list[SourceLayer],
    shapes: list[list[bytes]],
    path: Path,
    crs: str | None,
    mapping: Mapping | None,
    straightened: bool,
) -> list[Notice]:
    """Write each layer with its new geometries, and return what the format has lost."""
    with writing(path, "Try the format .gpkg.") as messages:
        with open_output(path, crs, mapping, layers, straightened) as target:
            for each, blobs in zip(layers, shapes):
                features, contents = list(features_of(each.layer)), Contents()
                contents.add(list(map(id_of, features)), blobs)
                target.begin_layer(each, contents)
                target.write(features, blobs)
                messages.raise_failure()
        messages.raise_failure()
        return finish(target, path, layers, crs)
