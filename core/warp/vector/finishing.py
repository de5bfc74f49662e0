"""The last steps of a vector output, whichever way its features went."""

from __future__ import annotations

import shutil
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ...errors import Notice, listed
from ...formats.container import other_tables
from ...formats.table_extras import carry_extras, carry_other_tables
from ...gdal_access import files_of, gdal, layers_of, ogr
from .losses import find_losses
from .output import VectorOutput
from .selection import Chosen
from .table import DATABASES

#: The metadata that ArcGIS and QGIS keep beside a shapefile.
_DESCRIPTIONS = (".shp.xml", ".qmd")
#: The side files that are looked for in lower case only.
_ALWAYS_LOWER = (".qix", ".qmd")


def finish(
    output: VectorOutput, path: Path, sources: Sequence[tuple[Any, Chosen]], crs: str | None
) -> list[Notice]:
    """Add what belongs to the layers beside their features, and return what the file has lost.

    ``sources`` has each layer with its dataset, and ``path`` is the output as the user spelt it.
    """
    names = {
        chosen.layer.GetName(): meant.name for (_, chosen), meant in zip(sources, output.meant)
    }
    others, of_others = _carry_tables(output, sources[0][0], names)
    names |= others
    for (dataset, chosen), meant in zip(sources, output.meant):
        driver = dataset.GetDriver().ShortName
        if driver in DATABASES and output.driver in DATABASES:
            lost = carry_extras(dataset, chosen.layer.GetName(), output.path, meant.name, names)
            meant.dropped |= dict.fromkeys(lost)
        elif driver == output.driver == "ESRI Shapefile":
            _carry_side_files(dataset, chosen.layer, output.path)
    _respell(output, path)
    return [*output.notices.values(), *of_others, *find_losses(path, output.meant, crs)]


def _carry_tables(
    output: VectorOutput, dataset: Any, names: dict[str, str]
) -> tuple[dict[str, str], list[Notice]]:
    """If every layer of a database has gone, so do the tables that link and describe them.

    Returns the names of those that went, in the form of ``names``, and a warning for the rest.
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
    """A shapefile that had a spatial index gets a new one."""
    # GDAL states an unknown code page by an empty file.
    if (code_page := output.with_suffix(".cpg")).exists() and not code_page.stat().st_size:
        code_page.unlink()
    own = (Path(file) for file in files_of(dataset) if Path(file).stem == layer.GetName())
    if main := next(own, None):
        for ending in _DESCRIPTIONS:
            if (beside := main.with_suffix(ending)).is_file():
                shutil.copyfile(beside, output.with_suffix(ending))
    if layer.TestCapability(ogr.OLCFastSpatialFilter):
        written = gdal.OpenEx(str(output), gdal.OF_VECTOR | gdal.OF_UPDATE)
        name = written.GetLayer(0).GetName().replace('"', '\\"')
        written.ExecuteSQL(f'CREATE SPATIAL INDEX ON "{name}"')


def _respell(output: VectorOutput, path: Path) -> None:
    """Give the ending the user's case. The parts of a shapefile or a MapInfo table follow it."""
    if path.name == output.path.name:
        return
    has_parts = output.driver in ("ESRI Shapefile", "MapInfo File")
    for file in list(path.parent.iterdir()):
        if file.name == output.path.name:
            file.rename(path)
        elif has_parts and file.stem == path.stem and file.suffix not in _ALWAYS_LOWER:
            file.rename(file.with_suffix(file.suffix.upper()))
