"""Fill an empty SQLite R*Tree all at once, which is ten times quicker than row by row."""

from __future__ import annotations

import sqlite3
import struct

import numpy as np

from ...types import Array

#: An entry of a node, as SQLite stores it: an id, then x min, x max, y min, y max.
_ENTRY = np.dtype([("id", ">i8"), ("box", ">f4", 4)])


def fill(database: sqlite3.Connection, name: str, ids: Array, boxes: Array) -> None:
    """``name`` is without its quotes. Raises ``OperationalError`` where SQLite forbids this."""

    def insert(table: str, *columns: list) -> None:
        statement = f'INSERT OR REPLACE INTO main."{name}_{table}" VALUES (?, ?)'  # nosec B608
        database.executemany(statement, zip(*columns))

    query = f'SELECT length(data) FROM main."{name}_node" WHERE nodeno = 1'  # nosec B608
    (size,) = database.execute(query).fetchone()
    capacity, depth, next_node = (size - 4) // _ENTRY.itemsize, 0, 2
    boxes = _outwards(boxes)
    while len(ids):
        order, count = _packing_order(boxes, capacity), -(-len(ids) // capacity)
        entries = np.empty(len(ids), _ENTRY)
        entries["id"], entries["box"] = ids[order], boxes[order]
        starts = np.arange(count, dtype=np.int64) * len(ids) // count
        sizes = np.diff(starts, append=len(ids))
        nodes = np.arange(next_node, next_node + count) if count > 1 else np.array([1])
        # Only the root, which is node 1, states the tree's depth.
        blobs = [
            (struct.pack(">HH", depth * (count == 1), len(part)) + part.tobytes()).ljust(
                size, b"\0"
            )
            for part in np.split(entries, starts[1:])
        ]
        insert("node", nodes.tolist(), blobs)
        homes = np.empty(len(ids), int)
        homes[order] = np.repeat(nodes, sizes)
        for start in range(0, len(ids), 50_000):
            chunk = slice(start, start + 50_000)
            insert("parent" if depth else "rowid", ids[chunk].tolist(), homes[chunk].tolist())
        if count == 1:
            return
        low, high = (f.reduceat(boxes[order], starts) for f in (np.minimum, np.maximum))
        ids, boxes = nodes, np.where([True, False, True, False], low, high)
        depth, next_node = depth + 1, next_node + count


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
    return np.lexsort(((boxes[:, 2] + boxes[:, 3]) * (1 - 2 * (slab % 2)), slab))
