"""GeoPackage to GeoPackage inside SQLite, which spares OGR's cost for each feature.

OGR makes the empty tables. Only files of plain geometries come this way.
"""

from __future__ import annotations

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ....formats.table_extras import quoted
from ....types import Bounds, Progress
from ..runs import extent_of
from ..shapes import BATCH, GeometryWarper, Moved
from ..wkb import DamagedError
from . import NeedsOgrError, rtree

#: What a GeoPackage puts before a geometry's WKB. The box is optional, and flags tell of it.
_HEADER = np.dtype([("start", "S3"), ("flags", "u1"), ("crs", "<i4"), ("box", "<f8", 4)])
_WITHOUT_BOX, _LITTLE_ENDIAN, _HAS_BOX, _IS_EMPTY = 8, 1, 2, 16
#: Where the WKB starts, by a header's first bytes. Those of extended types are not listed.
_WKB_AT = {
    b"GP\0" + bytes([order + _HAS_BOX * kind_of_box + empty]): _WITHOUT_BOX + size
    for kind_of_box, size in enumerate((0, 32, 48, 48, 64))
    for order in (0, _LITTLE_ENDIAN)
    for empty in (0, _IS_EMPTY)
}


@dataclass(frozen=True)
class Table:
    """The names of a table and of its columns. ``geometry`` is empty if it has none."""

    name: str
    key: str
    geometry: str
    fields: tuple[str, ...]

    @classmethod
    def of(cls, layer: Any) -> Table:
        fields = tuple(field.GetName() for field in layer.schema)
        return cls(layer.GetName(), layer.GetFIDColumn(), layer.GetGeometryColumn(), fields)


def copy_moved(
    source: Path,
    output: Path,
    tables: list[tuple[Table, Table]],
    warper: GeometryWarper,
    report: Progress,
) -> list[int]:
    """Fill each new table of ``output`` from its old one, and return their numbers of rows.

    ``report`` is told the rows done.
    """
    try:
        with closing(sqlite3.connect(output.resolve().as_uri(), uri=True)) as database:
            # The output is moved into place only when it is whole, so it needs no journal.
            database.executescript("PRAGMA main.journal_mode = OFF; PRAGMA main.synchronous = OFF")
            database.execute("ATTACH ? AS old", [source.resolve().as_uri() + "?mode=ro"])
            for old, new in tables:
                _require_plain(database, old, new)

            def everything() -> Iterator[list[bytes]]:
                for old, _ in tables:
                    for _, blobs in _batches(database, old):
                        report(0)
                        yield blobs

            warper.survey(everything())
            counts = []
            for old, new in tables:
                with _without_triggers(database, new):
                    counts.append(_fill(database, old, new, warper, report))
            database.commit()
            return counts
    except (sqlite3.Error, DamagedError):
        raise NeedsOgrError from None


def _require_plain(database: sqlite3.Connection, old: Table, new: Table) -> None:
    """A table and not a view, keyed by its row id, with every field in the new one."""
    query = "SELECT name, upper(type), pk FROM pragma_table_info(?, 'old')"
    columns = database.execute(query, [old.name]).fetchall()
    keys = [(name, kind) for name, kind, is_key in columns if is_key]
    # SQLite would take the name of a missing column for a text.
    missing = {old.geometry, *old.fields} - {"", *(name for name, _, _ in columns)}
    if keys != [(old.key, "INTEGER")] or missing or old.fields != new.fields:
        raise NeedsOgrError


def _batches(database: sqlite3.Connection, old: Table) -> Iterator[tuple[list[int], list[bytes]]]:
    geometry = quoted(old.geometry) if old.geometry else "NULL"
    key, table = quoted(old.key), quoted(old.name)
    rows = database.execute(f"SELECT {key}, {geometry} FROM old.{table} ORDER BY 1")  # nosec B608
    while batch := rows.fetchmany(BATCH):
        try:
            blobs = [b"" if g is None else g[_WKB_AT[g[:4]] :] for _, g in batch]
        except (LookupError, TypeError):
            raise NeedsOgrError from None
        yield [row[0] for row in batch], blobs if old.geometry else []


@contextmanager
def _without_triggers(database: sqlite3.Connection, table: Table) -> Iterator[None]:
    """They keep the index and the count, row by row and with functions that only GDAL has."""
    triggers = database.execute(
        "SELECT name, sql FROM main.sqlite_master WHERE type = 'trigger' AND tbl_name = ?",
        [table.name],
    ).fetchall()
    for name, _ in triggers:
        database.execute(f"DROP TRIGGER main.{quoted(name)}")
    yield
    for _, definition in triggers:
        database.execute(definition)


def _fill(
    database: sqlite3.Connection, old: Table, new: Table, warper: GeometryWarper, report: Progress
) -> int:
    """SQLite copies the rows itself, and asks a function of ours for each one's new geometry."""
    query = "SELECT srs_id FROM main.gpkg_contents WHERE table_name = ?"
    (crs,) = database.execute(query, [new.name]).fetchone()
    shapes: dict[int, bytes | None] = {}
    database.create_function("moved", 1, shapes.get)
    key, targets, values = quoted(old.key), [new.key, *new.fields], quoted(old.key, *old.fields)
    if old.geometry:
        targets.append(new.geometry)
        values += f", moved({key})"
    copy = (
        f"INSERT INTO main.{quoted(new.name)} ({quoted(*targets)}) SELECT {values} "  # nosec B608
        f"FROM old.{quoted(old.name)} WHERE {key} BETWEEN ? AND ?"
    )
    count, ids, boxes = 0, [], []
    for keys, moved in warper.move_all(_batches(database, old)):
        # A GeoPackage must declare each kind of curve as an extension, which OGR does.
        if moved.runs.has_curves:
            raise NeedsOgrError
        report(warper.count)
        shapes.clear()
        shapes.update(zip(keys, _with_headers(moved, crs)))
        database.execute(copy, [keys[0], keys[-1]])
        has_box = np.flatnonzero(~np.isnan(moved.boxes[:, 0]))
        ids.append(np.array(keys, "i8")[has_box])
        boxes.append(moved.boxes[has_box])
        count += len(keys)
    counting = "UPDATE main.gpkg_ogr_contents SET feature_count = ? WHERE table_name = ?"
    database.execute(counting, [count, new.name])
    if extent := extent_of(boxes):
        _describe(database, old, new, extent)
        index = f"rtree_{new.name}_{new.geometry}"
        rtree.fill(database, index, np.concatenate(ids), np.vstack(boxes))
    return count


def _describe(database: sqlite3.Connection, old: Table, new: Table, extent: Bounds) -> None:
    """State the new table's extent, and whether it has Z and M."""
    database.execute(
        "UPDATE main.gpkg_contents SET min_x = ?, min_y = ?, max_x = ?, max_y = ? "
        "WHERE table_name = ?",
        [*extent, new.name],
    )
    database.execute(
        "UPDATE main.gpkg_geometry_columns SET (z, m) = (SELECT z, m FROM "
        "old.gpkg_geometry_columns WHERE table_name = ?) WHERE table_name = ?",
        [old.name, new.name],
    )


def _with_headers(moved: Moved, crs: int) -> list[bytes | None]:
    """The geometries as a GeoPackage stores them. A point needs no box."""
    is_empty = np.isnan(moved.boxes[:, 0])
    has_box = ~is_empty & (moved.boxes[:, ::2] != moved.boxes[:, 1::2]).any(axis=1)
    headers = np.empty(len(moved.blobs), _HEADER)
    headers["start"] = b"GP"
    headers["flags"] = _LITTLE_ENDIAN + _HAS_BOX * has_box + _IS_EMPTY * is_empty
    headers["crs"] = crs
    headers["box"] = moved.boxes
    content, starts = headers.tobytes(), np.arange(len(headers)) * _HEADER.itemsize
    ends = starts + np.where(has_box, _HEADER.itemsize, _WITHOUT_BOX)
    return [
        content[start:end] + blob if blob else None
        for start, end, blob in zip(starts.tolist(), ends.tolist(), moved.blobs)
    ]
