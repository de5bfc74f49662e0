"""Put new layers into a GeoPackage or an SQLite file, and keep all else that it holds."""

from __future__ import annotations

import os
import re
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

from ..errors import OutputError, listed
from ..gdal_access import driver_of, gdal, layers_of, ogr, open_dataset, try_open, writing
from ..types import PathLike
from .output import scratch_folder
from .table_extras import carry_extras, carry_other_tables, rows_of

_DRIVERS = {".gpkg": "GPKG", ".sqlite": "SQLite"}
STYLE_TABLE = "layer_styles"
#: SQLite's codes for a database that another connection holds.
_LOCKED = (5, 6)
#: The tables that every such file has, and that hold nothing worth keeping.
_BOOKKEEPING = {
    "gpkg_contents", "gpkg_extensions", "gpkg_geometry_columns", "gpkg_ogr_contents",
    "gpkg_spatial_ref_sys", "gpkg_tile_matrix", "gpkg_tile_matrix_set", "geometry_columns",
    "spatial_ref_sys", "sqlite_sequence",
}  # fmt: skip
#: The names that GeoPackage, SQLite and SpatiaLite reserve. Some describe the user's tables.
_RESERVED = re.compile(
    r"(gpkg|sqlite)_.*|((views_|virts_)?geometry_columns|vector_layers)"
    r"(_auth|_field_infos|_statistics|_time)?|geom_cols_ref_sys|spatial_ref_sys(_aux|_all)?"
    r"|spatialite_history|spatialindex|sql_statements_log|elementarygeometries|knn2?|data_licenses"
)


def is_container(path: PathLike) -> bool:
    """Whether the ending is that of a database in which layers come and go one by one."""
    return Path(path).suffix.lower() in _DRIVERS


def tables_in(path: PathLike) -> list[str]:
    """The user's tables and views in such a file, in lower case; none if there is no such file."""
    if not (is_container(path) and os.path.isfile(path)):
        return []
    dataset = try_open(path, gdal.OF_VECTOR | gdal.OF_RASTER)
    # GDAL opens a database without any layer only for writing.
    if dataset is None and (dataset := try_open(path, gdal.OF_VECTOR | gdal.OF_UPDATE)) is None:
        with open(path, "rb") as stream:
            if stream.read(13) != b"SQLite format":
                return []
        raise OutputError(
            f"{path} cannot be opened, so its layers could not be kept. Close it in other "
            "programs, or choose another name."
        )
    if driver_of(dataset) not in _DRIVERS.values():
        return []
    return _tables(dataset)


def other_tables(dataset: Any) -> list[str]:
    """The user's tables and views in a database that are neither layers nor rasters."""
    if driver_of(dataset) not in _DRIVERS.values():
        return []
    listed_by_gdal = [*(layer.GetName() for layer in layers_of(dataset)), *raster_tables(dataset)]
    known = {name.lower() for name in listed_by_gdal}
    return [n for n in _tables(dataset) if n not in known and not _RESERVED.fullmatch(n)]


def _tables(dataset: Any) -> list[str]:
    """In lower case, all but the bookkeeping and the spatial indexes, which are made anew."""
    every = "SELECT lower(name) FROM sqlite_master WHERE type IN ('table', 'view')"
    trees = query(dataset, every + " AND sql LIKE 'CREATE VIRTUAL TABLE%USING rtree%'")
    indexes = {tree + part for tree in trees for part in ("", "_node", "_parent", "_rowid")}
    return [name for name in query(dataset, every) if name not in _BOOKKEEPING | indexes]


def query(dataset: Any, statement: str) -> list[Any]:
    """The first column of each row that an SQL statement gives."""
    return [row[0] for row in rows_of(dataset, statement)]


def raster_tables(dataset: Any) -> list[str]:
    """The names of the rasters in a GeoPackage."""
    if driver_of(dataset) != "GPKG":
        return []
    return query(
        dataset,
        "SELECT table_name FROM gpkg_contents WHERE data_type IN ('tiles', '2d-gridded-coverage')",
    )


def merge_into(new: Path, existing: Path) -> bool:
    """Put the layers of one file into another, all or none, replacing those of their names.

    This does nothing, and returns ``False``, if the other file holds nothing else worth keeping.
    """
    if not (held := set(tables_in(existing))):
        return False
    source = open_dataset(new, gdal.OF_VECTOR)
    names = [layer.GetName() for layer in layers_of(source) if layer.GetName() != STYLE_TABLE]
    others = other_tables(source)
    if held <= {name.lower() for name in names} | set(others):
        return False
    remedy = "Check that no other program is editing it."
    with (
        writing(existing, remedy, "It is unchanged.") as messages,
        _draft_of(existing, new.parent) as draft,
    ):
        target = gdal.OpenEx(str(draft), gdal.OF_VECTOR | gdal.OF_UPDATE)
        try:
            if taken := [n for n in raster_tables(target) if n.lower() in map(str.lower, names)]:
                raise OutputError(
                    f"{existing} has a raster called {listed(taken)}. Give the layer another name."
                )
            for name in names:
                _replace(target, source, name)
            _add_styles(target, source)
        finally:
            target = None  # This closes the file.
        messages.raise_failure()
        if driver_of(source) in _DRIVERS.values():
            carry_other_tables(source, draft, others)
            copied = {name: name for name in (*names, *others)}
            for name in names:
                carry_extras(source, name, draft, name, copied)
    return True


@contextmanager
def _draft_of(path: Path, scratch: Path) -> Iterator[Path]:
    """Yield a copy of a database. On success, its content replaces the original's in one commit.

    GDAL commits as it goes, so it cannot be given the original. Nor can the file be exchanged,
    since QGIS may have its other layers open.
    """

    def give_up_if_locked(status: int, *_: int) -> None:
        if status in _LOCKED:
            raise RuntimeError("it is locked")

    try:
        with (
            scratch_folder(scratch) as folder,
            closing(sqlite3.connect(path)) as own,
        ):
            version, draft = own.execute("PRAGMA data_version").fetchall(), Path(folder, path.name)
            with closing(sqlite3.connect(draft)) as copy:
                own.backup(copy, progress=give_up_if_locked)
            yield draft
            if own.execute("PRAGMA data_version").fetchall() != version:
                raise RuntimeError("it was edited meanwhile")
            with closing(sqlite3.connect(draft)) as copy:
                copy.backup(own, progress=give_up_if_locked)
    except sqlite3.Error as error:
        raise RuntimeError(str(error)) from None


def _replace(target: Any, source: Any, name: str) -> None:
    present = [layer.GetName().lower() for layer in layers_of(target)]
    if name.lower() in present:
        target.DeleteLayer(present.index(name.lower()))
    _copy(target, source, name, "-preserve_fid", "-lco", "LAUNDER=NO")


def _copy(target: Any, source: Any, name: str, *options: str) -> None:
    if not gdal.VectorTranslate(target, source, options=[*options, name]):
        raise RuntimeError(f"the layer {name} could not be copied")


def _add_styles(target: Any, source: Any) -> None:
    """A layer that has a style there already keeps it, since the user may have changed that."""
    ours, theirs = (dataset.GetLayerByName(STYLE_TABLE) for dataset in (source, target))
    if ours is None:
        return
    if theirs is None:
        return _copy(target, source, STYLE_TABLE)
    styled = {row["f_table_name"] for row in theirs}
    for row in ours:
        if row["f_table_name"] not in styled:
            copy = ogr.Feature(theirs.GetLayerDefn())
            copy.SetFrom(row)
            theirs.CreateFeature(copy)
