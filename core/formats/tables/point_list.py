"""A plain list of positions, with whatever other columns it has."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ...errors import InputError, Notice, listed
from ...types import Array, PathLike
from .columns import Columns, simplified
from .numbers import looks_numeric, parse_number
from .table import read_table, unprotect

TABLE_ENDINGS = (".csv", ".txt", ".tsv", ".xlsx", ".ods")
ID_HEADERS = (
    "id name point pointid pointname no nr number label link gcp mark marker 點號 編號 名稱"
)
AXES = {
    "x": "x e east easting eastings lon long lng longitude xcoord coordx pointx 橫坐標 橫座標 經度",
    "y": "y n north northing northings lat latitude ycoord coordy pointy 縱坐標 縱座標 緯度",
    "z": "z h height elevation elev altitude alt zcoord coordz pointz 高程",
}
AXES |= {"col": "col column sample pixel x", "row": "row line y", "height": AXES["z"]}


@dataclass(frozen=True, eq=False)
class PointList:
    positions: Array  # (n, axes)
    #: The optional numeric columns that were asked for; NaN where empty.
    extras: dict[str, Array]
    #: Every other column, in the file's order, as its header and its cells.
    others: list[tuple[str, list[str]]]
    notices: tuple[Notice, ...]

    @property
    def names(self) -> list[str] | None:
        """The cells of the first column that names the points, if there is one."""
        known = ID_HEADERS.split()
        return next((cells for header, cells in self.others if simplified(header) in known), None)


def read_points(
    path: PathLike,
    axes: Sequence[str] = "xy",
    extras: tuple[str, ...] = (),
    *,
    columns: Mapping[str, str] | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> PointList:
    """A table's positions (n, axes), the numeric ``extras`` that it has, and its other columns."""
    synonyms = {axis: AXES[axis] for axis in axes} | {key: key.replace("_", "") for key in extras}
    if unknown := set(columns or ()) - set(synonyms):
        raise InputError(f"A column cannot be {listed(unknown)}. Use {listed(synonyms)}.")
    table = Columns(read_table(path, encoding), synonyms, decimal)
    table.recognise(columns)
    if not table.has_header and not columns:
        _assume_order(table, axes)
    if missing := [axis for axis in axes if axis not in table.index]:
        raise table.unclear(f"no column is recognised as {listed(missing)}")
    others = [
        (name, [unprotect(row[at]) if at < len(row) else "" for _, row in table.rows])
        for at, name in enumerate(table.header)
        if at not in table.index.values()
    ]
    return PointList(
        np.column_stack([table.numbers(axis) for axis in axes]),
        {key: table.numbers(key, required=False) for key in extras},
        [(name, cells) for name, cells in others if name or any(cells)],
        tuple(table.notices),
    )


def _assume_order(table: Columns, axes: Sequence[str]) -> None:
    first = table.rows[0][1]
    numeric = [at for at, cell in enumerate(first) if looks_numeric(cell)]
    if len(numeric) != len(axes):
        raise table.unclear(f"there is no header to say which columns are {listed(axes)}")
    table.index = dict(zip(axes, numeric))
    places = listed(at + 1 for at in numeric)
    message = f"{table.name} has no header, so columns {places} were read as {listed(axes)}."
    table.notices.append(Notice("no-header", message))


def as_passed_through(cell: str) -> object:
    """A cell for ``format_csv`` to write unchanged if it is a number, whatever its sign."""
    return _Verbatim(cell) if cell[:1] in "+-" and parse_number(cell) is not None else cell


class _Verbatim:
    def __init__(self, cell: str) -> None:
        self.cell = cell

    def __str__(self) -> str:
        return self.cell
