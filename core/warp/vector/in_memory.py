"""Layers of files that are read whole, and written again with new geometries."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

from ...cadastre.conflation.register import Features
from ...errors import InputError, Notice, listed, text
from ...fitting.result import Fit
from ...gdal_access import checked, files_of, writing
from ...ground import crs_name, crs_text, same_crs
from ...types import PathLike
from .contents import Contents
from .fields import free_name, name_of
from .finishing import finish
from .geojson_text import id_of
from .losses import value_of
from .output import VectorOutput
from .selection import Chosen, choose_layers, open_vector


class Opened(NamedTuple):
    dataset: Any
    chosen: Chosen

    @property
    def files(self) -> list[str]:
        return files_of(self.dataset)

    @property
    def fields(self) -> dict[str, int]:
        return {name_of(field): index for index, field in enumerate(self.chosen.layer.schema)}

    def read(self, fields: Sequence[str]) -> Features:
        """With those of the fields that it has, whatever their case."""
        layer, name, _ = self.chosen
        known = {own.lower(): at for own, at in self.fields.items()}
        wanted = {field: known[field.lower()] for field in fields if field.lower() in known}
        ids, shapes, columns = [], list[bytes](), {field: list[Any]() for field in wanted}
        layer.ResetReading()
        with checked(InputError, f"The layer {name} is damaged", "Get a whole copy."):
            for feature in iter(layer.GetNextFeature, None):
                ids.append(feature.GetFID())
                shapes += map(bytes, self.chosen.as_wkb([feature.GetGeometryRef()]))
                for field, index in wanted.items():
                    columns[field].append(value_of(feature, index))
        return Features(name, ids, shapes, columns)


def open_layers(
    sources: Sequence[PathLike],
    names: Sequence[str] | None,
    fit: Fit,
    encoding: str | None,
    with_tables: bool,
) -> tuple[list[Opened], list[Notice]]:
    """``names`` choose among the first file's layers. A source may be ``FILE|layername=NAME``."""
    opened, notices, taken = list[Opened](), list[Notice](), set[str]()
    for source in sources:
        path, _, own = str(source).partition("|layername=")
        dataset = open_vector(path, encoding)
        wanted = [own] if own else None if opened else names
        chosen, of_file = choose_layers(
            dataset, path, wanted, None, fit.mapping.domain, with_tables
        )
        notices += of_file
        for layer in chosen:
            if layer.layer.GetLayerDefn().GetGeomFieldCount() > 1:
                raise InputError(
                    f"{layer.name} has several fields of geometry. Export it with one of them."
                )
            opened.append(Opened(dataset, layer._replace(name=free_name(layer.name, taken))))
            taken.add(opened[-1].chosen.name.lower())
    stated = [
        (c.name, crs)
        for _, c in opened
        if c.conversion is None and (crs := crs_text(c.layer.GetSpatialRef()))
    ]
    if not all(same_crs(stated[0][1], crs) for _, crs in stated):
        each = listed(f"{name} ({crs_name(crs)})" for name, crs in stated)
        raise InputError(
            text(
                "The layers {names} are in different CRSs. Reproject them to that of the "
                "control's sources.",
                names=each,
            )
        )
    return opened, notices


def write_moved(
    opened: Sequence[Opened],
    shapes: Sequence[Sequence[bytes]],
    path: Path,
    fit: Fit,
    straightened: bool,
) -> list[Notice]:
    """Write each layer with its new geometries, and return what the format has lost."""
    with writing(path, "Try the format .gpkg.") as messages:
        with VectorOutput(path, fit, [each.chosen.name for each in opened], straightened) as target:
            for (dataset, (layer, name, _)), blobs in zip(opened, shapes):
                layer.ResetReading()
                features, contents = list(iter(layer.GetNextFeature, None)), Contents()
                contents.add(list(map(id_of, features)), blobs)
                target.begin_layer(layer, dataset, name, contents)
                target.write(features, blobs)
                messages.raise_failure()
        messages.raise_failure()
        return finish(target, path, opened, fit.crs)
