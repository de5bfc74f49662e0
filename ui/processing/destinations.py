"""Where an algorithm would write, and whether it reads that very place."""

from __future__ import annotations

import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any, NamedTuple

from qgis.core import QgsDataSourceUri, QgsMapLayer, QgsProcessingOutputLayerDefinition, QgsProperty

from ...core.errors import OutputError
from ...core.formats.container import is_container
from ...core.formats.destination import is_part_of
from ..common import tr
from ..layers.project import file_of, table_of


class Place(NamedTuple):
    """A file, or a database that is in no file; and a table in it, if only one is meant."""

    file: str = ""
    database: str = ""
    table: str = ""


def destination(definition: Any, value: Any, context: Any) -> Place | None:
    """The place that an output's value names; ``None`` if it is temporary or is not wanted.

    QGIS's own reading of the value would also book a layer to load, which may never come.
    """
    if isinstance(value, QgsProcessingOutputLayerDefinition):
        value = value.sink
    if isinstance(value, QgsProperty):
        value = value.valueAsString(context.expressionContext())[0]
    name = value if isinstance(value, str) else ""
    if name in ("", "TEMPORARY_OUTPUT") or name.startswith("memory:"):
        return None
    # A provider has two letters at least, so that a drive on Windows is not taken for one.
    if uri := re.fullmatch(r"(\w{2,}):(?://)?(.*(?:dbname|service|table)=.*)", name):
        return _in_database(uri[1], QgsDataSourceUri(uri[2]))
    name, _, options = name.partition("|")
    if not Path(name).suffix and (ending := definition.defaultFileExtension()):
        name = name if definition.type() == "folderDestination" else f"{name}.{ending}"
    table = re.search(r"layername=([^|]+)", options)
    return Place(name, table=table[1] if table else "")


def place_of(layer: QgsMapLayer) -> Place | None:
    """Where a layer is read from."""
    if (file := file_of(layer)) is None:
        uri = QgsDataSourceUri(layer.source())
        return _in_database(layer.providerType(), uri) if uri.table() else None
    if layer.providerType() != "ogr":
        return Place(str(file), table=QgsDataSourceUri(layer.source()).table())
    return Place(str(file), table=table_of(layer))


def _in_database(provider: str, uri: QgsDataSourceUri) -> Place:
    if provider in ("ogr", "spatialite"):
        return Place(uri.database(), table=uri.table())
    database = (provider.replace("postgis", "postgres"), uri.service(), uri.host(), uri.database())
    return Place(database=repr(database), table=f"{uri.schema() or 'public'}.{uri.table()}")


def require_apart(output: Place, inputs: Iterable[Place]) -> None:
    """Refuse an output that is one of the inputs. Another table of the same file is not."""
    for read in inputs:
        if output.file:
            shared = bool(read.file) and is_part_of(output.file, read.file)
        else:
            shared = output.database == read.database
        by_table = output.table and read.table and (not output.file or is_container(output.file))
        if shared and not (by_table and output.table.casefold() != read.table.casefold()):
            raise OutputError(
                tr(
                    "{name} is also an input. Choose another name for the output.",
                    name=output.file + f" ({output.table})" * bool(output.table),
                )
            )
