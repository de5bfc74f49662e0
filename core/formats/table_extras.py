"""What a database holds about a table that GDAL does not copy: indexes, triggers and metadata."""

from __future__ import annotations

import re
import sqlite3
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

#: The triggers with which GDAL and SpatiaLite keep their own indexes and counts.
_BOOKKEEPING = re.compile(r"(rtree_|trigger_(insert|delete)_feature_count_|(gg|gi|tm)[iud]_)")
_NAME = r"""(?:"(?:[^"]|"")*"|`[^`]*`|\[[^\]]*\]|'[^']*'|[^\s(]+)"""
_INDEX = re.compile(rf"\s*(CREATE\s+(?:UNIQUE\s+)?INDEX)\s+{_NAME}\s*ON\s*{_NAME}", re.I)
_CONSTRAINTS = {r"\bREFERENCES\b": "its foreign keys", r"\bCHECK\s*\(": "its checks"}
_OBJECTS = "SELECT type, name, tbl_name, sql FROM sqlite_master"
#: The tables of two of GeoPackage's extensions.
_EXTENSIONS = {
    "metadata": {"gpkg_metadata", "gpkg_metadata_reference"},
    "schema": {"gpkg_data_columns", "gpkg_data_column_constraints"},
}


def rows_of(dataset: Any, statement: str) -> list[list[Any]]:
    """The rows that an SQL statement gives in one of GDAL's databases."""
    rows = dataset.ExecuteSQL(statement)
    try:
        return [[row.GetField(at) for at in range(row.GetFieldCount())] for row in rows or ()]
    finally:
        dataset.ReleaseResultSet(rows)


def carry_extras(
    source: Any, table: str, output: Path, new_name: str, copied: Mapping[str, str]
) -> list[str]:
    """Give the copy of a table its extras, and return in words what it could not be given.

    ``source`` is GDAL's dataset, and ``output`` a closed file. ``copied`` has the new name of
    each table that has gone there.
    """
    objects, lost = rows_of(source, _OBJECTS), []
    same = {old.lower() for old, new in copied.items() if old.lower() == new.lower()}
    absent = {n for kind, n, _, _ in objects if kind in ("table", "view") and n.lower() not in same}
    own = [o for o in objects if o[2].lower() == table.lower() and not _BOOKKEEPING.match(o[1])]
    with connected(output) as database:
        for kind, name, _, definition in own:
            if kind == "table":
                lost += _constraints_in(definition)
            elif kind == "index" and not _add_index(database, source, name, definition, new_name):
                lost.append(f"its index {name}")
            elif kind == "trigger" and not _add_trigger(database, definition, absent):
                lost.append(f"its trigger {name}")
        if "gpkg_contents" in _names_in(database):
            if _add_extension(database, objects, "metadata"):
                _add_documents(database, source, table, new_name)
            if _add_extension(database, objects, "schema"):
                _add_column_titles(database, source, table, new_name)
    return lost


@contextmanager
def connected(path: Path) -> Iterator[sqlite3.Connection]:
    """A database that commits on success. Its errors are raised as GDAL's are, for ``writing``."""
    try:
        with closing(sqlite3.connect(path.resolve().as_uri(), uri=True)) as database, database:
            yield database
    except sqlite3.Error as error:
        raise RuntimeError(str(error)) from None


def quoted(*names: str) -> str:
    """Names of tables or columns for an SQL statement, with commas between them."""
    return ", ".join('"' + name.replace('"', '""') + '"' for name in names)


def _literal(text: str) -> str:
    return "'" + text.replace("'", "''") + "'"


def _names_in(database: sqlite3.Connection) -> set[str]:
    return {name for (name,) in database.execute("SELECT lower(name) FROM sqlite_master")}


def _succeeds(database: sqlite3.Connection, statement: str) -> bool:
    """A statement may need a function that only GDAL has. A full disk is still an error."""
    try:
        database.execute(statement)
    except sqlite3.Error as error:
        if "disk" in str(error):
            raise
        return False
    return True


def _constraints_in(definition: str) -> list[str]:
    """In words, those of a table that GDAL does not copy. Its names and texts are passed over."""
    bare = re.sub("'[^']*'|" + '"[^"]*"', "", definition)
    return [words for form, words in _CONSTRAINTS.items() if re.search(form, bare, re.I)]


def _add_index(
    database: sqlite3.Connection, source: Any, name: str, definition: str | None, table: str
) -> bool:
    if definition:
        if not (head := _INDEX.match(definition)):
            return False
        kind, rest = head[1], definition[head.end() :]
    else:  # SQLite made it for a constraint, which GDAL copies only if it is of one column.
        query = f"SELECT name FROM pragma_index_info({_literal(name)})"  # nosec B608
        columns = [column for (column,) in rows_of(source, query)]
        if len(columns) < 2:
            return True
        kind, name, rest = "CREATE UNIQUE INDEX", f"{table}_unique", f"({quoted(*columns)})"
    while name.lower() in _names_in(database):
        name += "_"
    return _succeeds(database, f"{kind} {quoted(name)} ON {quoted(table)}{rest}")


def _add_trigger(database: sqlite3.Connection, definition: str, absent: set[str]) -> bool:
    """A trigger that names a table that is not there would make every edit fail."""
    if any(re.search(rf"\b{re.escape(name)}\b", definition, re.I) for name in absent):
        return False
    return _succeeds(database, definition)


def _add_extension(database: sqlite3.Connection, objects: list[list[Any]], extension: str) -> bool:
    """Give the output the tables of an extension if the source has them, and tell if it has."""
    definitions = {name: sql for kind, name, _, sql in objects if kind == "table"}
    if not _EXTENSIONS[extension] <= set(definitions):
        return False
    database.execute(
        "CREATE TABLE IF NOT EXISTS gpkg_extensions (table_name TEXT, column_name TEXT, "
        "extension_name TEXT NOT NULL, definition TEXT NOT NULL, scope TEXT NOT NULL, "
        "CONSTRAINT ge_tce UNIQUE (table_name, column_name, extension_name))"
    )
    standard = f"http://www.geopackage.org/spec120/#extension_{extension}"
    for table in sorted(_EXTENSIONS[extension] - _names_in(database)):
        database.execute(definitions[table])
        database.execute(
            "INSERT INTO gpkg_extensions VALUES (?, NULL, ?, ?, 'read-write')",
            [table, f"gpkg_{extension}", standard],
        )
    return True


def _add_documents(database: sqlite3.Connection, source: Any, table: str, new_name: str) -> None:
    """The metadata of the table, of its columns and rows, and of the file if it has none yet."""
    own = "FROM gpkg_metadata_reference WHERE lower(table_name) = lower(?)"
    # GDAL has written its own part of them already.
    database.execute(f"DELETE FROM gpkg_metadata WHERE id IN (SELECT md_file_id {own})", [new_name])  # nosec B608
    database.execute(f"DELETE {own}", [new_name])
    of_file = "SELECT 1 FROM gpkg_metadata_reference WHERE table_name IS NULL"
    wanted = [table.lower()] if database.execute(of_file).fetchone() else [table.lower(), ""]
    for owner, scope, column, row, *document in rows_of(
        source,
        "SELECT table_name, reference_scope, column_name, row_id_value, md_scope, md_standard_uri, "
        "mime_type, metadata FROM gpkg_metadata_reference JOIN gpkg_metadata ON md_file_id = id",
    ):
        if (owner or "").lower() in wanted:
            added = database.execute(
                "INSERT INTO gpkg_metadata (md_scope, md_standard_uri, mime_type, metadata) "
                "VALUES (?, ?, ?, ?)",
                document,
            )
            database.execute(
                "INSERT INTO gpkg_metadata_reference (reference_scope, table_name, column_name, "
                "row_id_value, md_file_id) VALUES (?, ?, ?, ?, ?)",
                [scope, owner and new_name, column, row, added.lastrowid],
            )


def _add_column_titles(
    database: sqlite3.Connection, source: Any, table: str, new_name: str
) -> None:
    """The aliases and comments of its fields, which GDAL copies only from 3.7 on."""
    query = "SELECT table_name, column_name, name, title, description FROM gpkg_data_columns"
    for owner, column, *titles in rows_of(source, query):
        if owner.lower() == table.lower() and any(titles):
            key = [new_name, column]
            database.execute(
                "INSERT OR IGNORE INTO gpkg_data_columns (table_name, column_name) VALUES (?, ?)",
                key,
            )
            database.execute(
                "UPDATE OR IGNORE gpkg_data_columns SET name = ?, title = ?, description = ? "
                "WHERE table_name = ? AND column_name = ?",
                [*titles, *key],
            )


def carry_other_tables(source: Any, output: Path, names: Sequence[str]) -> list[str]:
    """Copy as they are the tables and views that GDAL does not list as layers, such as relations.

    Those that the closed file ``output`` has already are left alone. Returns those that failed.
    """
    objects, failed = rows_of(source, _OBJECTS), []
    with connected(output) as database:
        wanted = set(names) - _names_in(database)
        own = Path(source.GetDescription()).resolve().as_uri() + "?mode=ro"
        is_attached = bool(wanted) and _succeeds(database, f"ATTACH {_literal(own)} AS old")
        for kind, name, _, definition in objects:
            if kind not in ("table", "view") or name.lower() not in wanted:
                continue
            table, key = quoted(name), f"WHERE table_name = {_literal(name)}"
            steps = [definition]
            if kind == "table":
                steps.append(f"INSERT INTO main.{table} SELECT * FROM old.{table}")  # nosec B608
            if not (is_attached and all(_succeeds(database, step) for step in steps)):
                failed.append(name.lower())
            # These lists are a GeoPackage's, and SQLite files lack them.
            for register in ("gpkg_contents", "gpkg_extensions"):
                copy = f"INSERT INTO main.{register} SELECT * FROM old.{register} {key}"  # nosec B608
                _succeeds(database, copy)
    return failed
