"""Fill an empty SQLite R*Tree all at once, which is ten times quicker than row by row."""

from __future__ import annotations

import math
import sqlite3
import struct

import numpy as np

from ....formats.table_extras import quoted
from ....types import Array

#: An entry of a node, as SQLite stores it: an id, then x min, x max, y min, y max.
_ENTRY = np.dtype([("id", ">i8"), ("box", ">f4", 4)])
#: A node starts with the tree's depth, which only the root states, and its number of entries.
_NODE_HEAD, _ROOT = struct.Struct(">HH"), 1
_ROWS_AT_ONCE = 50_000


def fill(database: sqlite3.Connection, name: str, ids: Array, boxes: Array) -> None:
    """Index ``ids`` (n,) by their ``boxes`` (n, 4), level by level from the leaves up.

    It writes the tree's shadow tables, and raises ``OperationalError`` where SQLite forbids that.
    """

    def insert(table: str, *columns: list) -> None:
        statement = f"INSERT OR REPLACE INTO main.{quoted(name + table)} VALUES (?, ?)"  # nosec B608
        database.executemany(statement, zip(*columns))

    query = f"SELECT length(data) FROM main.{quoted(name + '_node')}"  # nosec B608
    (size,) = database.execute(query).fetchone()
    capacity = (size - _NODE_HEAD.size) // _ENTRY.itemsize
    boxes, depth, next_node = _outwards(boxes), 0, _ROOT + 1
    while len(ids):
        order, count = _packing_order(boxes, capacity), math.ceil(len(ids) / capacity)
        entries = np.empty(len(ids), _ENTRY)
        entries["id"] = ids[order]
        entries["box"] = boxes[order]
        starts = np.arange(count, dtype=np.int64) * len(ids) // count
        is_root = count == 1
        nodes = np.array([_ROOT]) if is_root else np.arange(next_node, next_node + count)
        blobs = [
            _NODE_HEAD.pack(depth if is_root else 0, len(part)) + part.tobytes()
            for part in np.split(entries, starts[1:])
        ]
        insert("_node", nodes.tolist(), [blob.ljust(size, b"\0") for blob in blobs])
        parents = np.empty(len(ids), int)
        parents[order] = np.repeat(nodes, np.diff(starts, append=len(ids)))
        for start in range(0, len(ids), _ROWS_AT_ONCE):
            rows = slice(start, start + _ROWS_AT_ONCE)
            insert("_parent" if depth else "_rowid", ids[rows].tolist(), parents[rows].tolist())
        if is_root:
            return
        # These nodes are the entries of the next level.
        low, high = (f.reduceat(boxes[order], starts) for f in (np.minimum, np.maximum))
        ids, boxes = nodes, np.where([True, False, True, False], low, high)
        depth += 1
        next_node += count


def _outwards(boxes: Array) -> Array:
    """In single precision, and no smaller than before."""
    boxes = boxes.clip(-1e38, 1e38)
    rounded, outward = boxes.astype("f4"), np.array([-np.inf, np.inf] * 2, "f4")
    shrunk = np.where(outward > 0, rounded < boxes, rounded > boxes)
    return np.where(shrunk, np.nextafter(rounded, outward), rounded)


def _packing_order(boxes: Array, capacity: int) -> Array:
    """Sort-tile-recursive: upright slabs, each from the bottom up. Every other runs back down."""
    slab = np.empty(len(boxes), int)
    width = capacity * int(np.ceil(np.sqrt(len(boxes) / capacity)))
    slab[np.argsort(boxes[:, 0] + boxes[:, 1])] = np.arange(len(boxes)) // width
    height = boxes[:, 2] + boxes[:, 3]
    return np.lexsort((np.where(slab % 2, -height, height), slab))
