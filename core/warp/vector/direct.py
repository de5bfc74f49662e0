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

from ...formats.table_extras import quoted
from ...types import Progress
from . import rtree
from .runs import extent_of
from .shapes import BATCH, GeometryWarper, Moved
from .wkb import DamagedError

_HEADER = np.dtype([("start", "S3"), ("flags", "u1"), ("crs", "<i4"), ("box", "<f8", 4)])
#: Where the WKB starts, by a header's first bytes. Those of extended types are not listed.
_WKB_AT = {
    b"GP\0" + bytes([order | envelope << 1 | empty << 4]): 8 + size
    for envelope, size in enumerate((0, 32, 48, 48, 64))
    for order in (0, 1)
    for empty in (0, 1)
}


class NeedsOgrError(Exception):
    """OGR must do this file, or say what is wrong with it."""


@dataclass(frozen=True)
class Table:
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
    name, shapes, count = [new.name], dict[int, Any](), 0
    ids, boxes = [np.empty(0, "i8")], [np.empty((0, 4))]
    (crs,) = database.execute(
        "SELECT srs_id FROM main.gpkg_contents WHERE table_name = ?", name
    ).fetchone()
    database.create_function("moved", 1, shapes.get)
    key, targets, values = quoted(old.key), [new.key, *new.fields], quoted(old.key, *old.fields)
    if old.geometry:
        targets, values = [*targets, new.geometry], f"{values}, moved({key})"
    copy = (
        f"INSERT INTO main.{quoted(new.name)} ({quoted(*targets)}) SELECT {values} "  # nosec B608
        f"FROM old.{quoted(old.name)} WHERE {key} BETWEEN ? AND ?"
    )
    for keys, moved in warper.move_all(_batches(database, old)):
        # A GeoPackage must declare each kind of curve as an extension, which OGR does.
        if moved.runs.has_curves:
            raise NeedsOgrError
        report(warper.count)
        shapes.clear()
        shapes.update(zip(keys, _with_headers(moved, crs)))
        database.execute(copy, [keys[0], keys[-1]])
        is_real = ~np.isnan(moved.boxes[:, 0])
        ids.append(np.array(keys, "i8")[is_real])
        boxes.append(moved.boxes[is_real])
        count += len(keys)

    database.execute(
        "UPDATE main.gpkg_ogr_contents SET feature_count = ? WHERE table_name = ?", [count, *name]
    )
    if extent := extent_of(boxes):
        database.execute(
            "UPDATE main.gpkg_contents SET min_x = ?, min_y = ?, max_x = ?, max_y = ? "
            "WHERE table_name = ?",
            [*extent, *name],
        )
        database.execute(
            "UPDATE main.gpkg_geometry_columns SET (z, m) = (SELECT z, m FROM "
            "old.gpkg_geometry_columns WHERE table_name = ?) WHERE table_name = ?",
            [old.name, *name],
        )
        index = quoted(f"rtree_{new.name}_{new.geometry}")[1:-1]
        rtree.fill(database, index, np.concatenate(ids), np.vstack(boxes))
    return count


def _with_headers(moved: Moved, crs: int) -> list[bytes | None]:
    headers = np.empty(len(moved.blobs), _HEADER)
    is_empty = np.isnan(moved.boxes[:, 0])
    is_bare = is_empty | (moved.boxes[:, ::2] == moved.boxes[:, 1::2]).all(axis=1)
    headers["start"], headers["crs"], headers["box"] = b"GP", crs, moved.boxes
    headers["flags"] = 1 + 2 * ~is_bare + 16 * is_empty
    content, starts = headers.tobytes(), np.arange(len(headers)) * _HEADER.itemsize
    ends = starts + np.where(is_bare, 8, _HEADER.itemsize)
    return [
        content[start:end] + blob if blob else None
        for start, end, blob in zip(starts.tolist(), ends.tolist(), moved.blobs)
    ]
