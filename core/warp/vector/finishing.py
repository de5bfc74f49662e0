"""The last steps of a vector output, whichever way its features went."""

from __future__ import annotations

import shutil
from pathlib import Path
from typing import Any

from ...errors import Notice, listed, once_each
from ...formats.container import other_tables
from ...formats.table_extras import carry_extras, carry_other_tables
from ...gdal_access import driver_of, files_of, gdal, layers_of, ogr
from .drivers import DATABASES, MAPINFO, SHAPEFILE
from .losses import find_losses
from .output import VectorOutput
from .source_layers import SourceLayer

#: The metadata that ArcGIS and QGIS keep beside a shapefile.
_DESCRIPTIONS = (".shp.xml", ".qmd")
#: The side files that are looked for in lower case only.
_ALWAYS_LOWER = (".qix", ".qmd")


def finish(
    output: VectorOutput, path: Path, sources: list[SourceLayer], crs: str | None
) -> list[Notice]:
    """Add what belongs to the layers beside their features, and return what the file has lost.

    ``path`` is the output as the user spelt it.
    """
    pairs = list(zip(sources, output.expected))
    names = {source.layer.GetName(): expected.name for source, expected in pairs}
    others, of_others = _carry_tables(output, sources[0].dataset, names)
    for (dataset, layer, *_), expected in pairs:
        if driver_of(dataset) in DATABASES and output.driver in DATABASES:
            old, new = layer.GetName(), expected.name
            expected.dropped += carry_extras(dataset, old, output.path, new, names | others)
        elif driver_of(dataset) == output.driver == SHAPEFILE:
            _carry_side_files(dataset, layer, output.path)
    _respell(output, path)
    return [*once_each(output.notices), *of_others, *find_losses(path, output.expected, crs)]


def _carry_tables(
    output: VectorOutput, dataset: Any, names: dict[str, str]
) -> tuple[dict[str, str], list[Notice]]:
    """If every layer of a database has gone, so do the tables that link and describe them.

    ``names`` has the new name of each layer. Returns the same for these tables, and a warning.
    """
    if any(names.get(layer.GetName()) != layer.GetName() for layer in layers_of(dataset)):
        return {}, []
    lost = others = other_tables(dataset)
    if others and output.driver in DATABASES:
        lost = carry_other_tables(dataset, output.path, others)
    message = (
        f"The tables {listed(lost)} are no layers, and are not in {output.path.name}. They go "
        "only from a .gpkg or .sqlite file straight to another."
    )
    copied = {name: name for name in others if name not in lost}
    return copied, [Notice("left-out", message)] if lost else []


def _carry_side_files(dataset: Any, layer: Any, output: Path) -> None:
    """Copy a shapefile's metadata, and make a new spatial index if it had one."""
    code_page = output.with_suffix(".cpg")
    # GDAL states an unknown code page by an empty file.
    if code_page.exists() and not code_page.stat().st_size:
        code_page.unlink()
    own = [Path(file) for file in files_of(dataset) if Path(file).stem == layer.GetName()]
    for ending in _DESCRIPTIONS:
        if own and own[0].with_suffix(ending).is_file():
            shutil.copyfile(own[0].with_suffix(ending), output.with_suffix(ending))
    if layer.TestCapability(ogr.OLCFastSpatialFilter):
        written = gdal.OpenEx(str(output), gdal.OF_VECTOR | gdal.OF_UPDATE)
        name = written.GetLayer(0).GetName().replace('"', '\\"')
        written.ExecuteSQL(f'CREATE SPATIAL INDEX ON "{name}"')


def _respell(output: VectorOutput, path: Path) -> None:
    """Give the ending the user's case. The parts of a shapefile or a MapInfo table follow it."""
    if path.name == output.path.name:
        return
    has_parts = output.driver in (SHAPEFILE, MAPINFO)
    for file in list(path.parent.iterdir()):
        if file.name == output.path.name:
            file.rename(path)
        elif has_parts and file.stem == path.stem and file.suffix not in _ALWAYS_LOWER:
            file.rename(file.with_suffix(file.suffix.upper()))
