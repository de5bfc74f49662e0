"""Give a table's columns their meaning, and read its cells with errors that name them."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Mapping
from functools import cached_property
from itertools import zip_longest

import numpy as np

from ...errors import InputError, Notice, TielineError, listed
from ...types import Array
from .numbers import is_in_degrees, looks_numeric, parse_angle, parse_number, parse_plain
from .rows import Row, Table
from .table import unprotect

_TOTALS = {"total", "totals", "sum", "average", "mean", "合計", "總計", "平均"}
_TEXT_COLUMN = re.compile("^id$|role|sheet|crs|units|origin|model|size")
_RULE = re.compile(r"[-–—=_+:|─━═┼ ]{2,}")
_UNIT = re.compile(
    r"(k|c|m)?m|met(er|re)s?|(us[ -]?)?(survey )?(ft|feet|foot)(us)?|px|pix(els?)?|deg(rees?)?|dd"
    r"|dms|°|grad|gon|ken|in(ch(es)?)?|(map )?units?|公尺|米|像素|像元|度|間"
)


class ColumnsError(InputError):
    """The columns are unclear. ``header`` and ``sample`` let an interface ask about them."""

    def __init__(
        self, message: str, header: list[str], sample: list[list[str]], recognised: dict[str, int]
    ) -> None:
        super().__init__(message)
        self.header, self.sample, self.recognised = header, sample, recognised


def simplified(name: str) -> str:
    """A header without case, punctuation or a unit in brackets.

    >>> simplified(" Source X (m) ")
    'sourcex'
    """
    name = re.sub(r"[(\[].*?[)\]]", "", unicodedata.normalize("NFKC", name))
    return re.sub(r"[\W_]+", "", name.casefold())


class Columns:
    """A table split into header and data. ``index`` says which column holds what.

    ``synonyms`` lists, for each meaning, the simplified headers that have it.
    """

    def __init__(
        self, table: Table, synonyms: Mapping[str, str], decimal: str | None = None
    ) -> None:
        if decimal not in (None, ".", ","):
            raise InputError(f"'{decimal}' is no decimal mark. Give a point or a comma.")
        self.table, self.name, self._decimal = table, table.name, decimal
        self.notices = list(table.notices)
        self.meanings = {word: key for key, words in synonyms.items() for word in words.split()}
        self.index: dict[str, int] = {}
        #: If it counts in grads, the targets' degrees are converted.
        self.target_crs: str | None = None
        self._unit: float | None = None
        self.header, self.rows = self._find_header()
        self.has_header = bool(self.header)
        if not self.has_header:
            width = max((i + 1 for _, r in self.rows for i, c in enumerate(r) if c), default=0)
            self.header = [str(i + 1) for i in range(width)]
        self._check_widths()
        if self.rows and _TOTALS & set(map(simplified, self.rows[-1][1])):
            number = self.rows[-1][0]
            raise InputError(f"{self.name}, row {number} is a total and not a place. Delete it.")

    def _find_header(self) -> tuple[list[str], list[Row]]:
        """The header, which is empty if there is none, and the rows of data."""
        rows = without_units(self.table.rows)
        first = next((at for at, row in enumerate(rows) if _count_numbers(row) >= 2), len(rows))
        known = [sum(simplified(c) in self.meanings for c in cells) for _, cells in rows[:100]]
        most = max(known, default=0)
        if most >= 2 and known.index(most) <= first + 5:
            at = known.index(most)
            # A title may hold numbers, but a whole row of them above the header is data.
            if not any(_count_numbers(row) >= most - 2 > 1 for row in rows[:at]):
                return rows[at][1], _without_comments(rows[at + 1 :])
        if first == len(rows):
            raise InputError(
                f"{self.name} holds no rows of coordinates. Check that it is the right file."
            )
        width = sum(map(bool, rows[first][1]))
        titles = [i for i in range(first) if sum(map(bool, rows[i][1])) >= width]
        if titles and not _count_numbers(rows[titles[-1]]):
            return rows[titles[-1]][1], _without_comments(rows[titles[-1] + 1 :])
        damaged = [i for i in titles if _count_numbers(rows[i])]
        return [], _without_comments(rows[min([first, *damaged]) :])

    def _check_widths(self) -> None:
        width = max((i + 1 for i, name in enumerate(self.header) if name), default=0)
        for number, cells in self.rows:
            if len(cells) > len(self.header) and any(cells[width:]):
                raise InputError(
                    f"{self.name}, row {number} has {len(cells)} cells under {len(self.header)} "
                    "headers. Look for a decimal comma or a stray separator."
                )

    def recognise(self, chosen: Mapping[str, str | int] | None = None) -> None:
        """Fill ``index`` from the header, after the user's choices (a header or a number)."""
        names = [simplified(name) for name in self.header]
        self.index |= {key: self._place_of(column) for key, column in (chosen or {}).items()}
        if len(set(self.index.values())) < len(self.index):
            raise self.unclear("one column is given two meanings")
        taken = set(self.index.values())
        found: dict[str, list[int]] = {}
        for i, name in enumerate(names):
            if name in self.meanings and self.meanings[name] not in self.index and i not in taken:
                found.setdefault(self.meanings[name], []).append(i)
        for key, places in found.items():
            exact = [i for i in places if names[i] == simplified(key)]
            if len(exact or places) > 1 and key != "id":
                raise self.unclear(f"{listed(self.header[i] for i in places)} could each be {key}")
            self.index[key] = (exact or places)[0]

    def _place_of(self, column: str | int) -> int:
        names, name = list(map(simplified, self.header)), str(column).strip()
        if not isinstance(column, int) and name in self.header:
            return self.header.index(name)
        if name.isdecimal() and 1 <= int(name) <= len(names):
            return int(name) - 1
        if names.count(simplified(name)) == 1:
            return names.index(simplified(name))
        raise self.unclear(f"there is no column '{name}'")

    def unclear(self, what: str) -> ColumnsError:
        return ColumnsError(
            f"In {self.name}, {what}. Its columns are {listed(self.header, 12)}. "
            "Rename them, or say which is which with --columns MEANING=COLUMN,…",
            self.header,
            [cells for _, cells in self.rows[:5]],
            self.index,
        )

    def cells(self, key: str) -> list[str]:
        at = self.index.get(key, len(self._columns))
        return list(self._columns[at]) if at < len(self._columns) else [""] * len(self.rows)

    @cached_property
    def _columns(self) -> list[tuple[str, ...]]:
        return list(zip_longest(*(cells for _, cells in self.rows), fillvalue=""))

    def texts(self, key: str) -> list[str]:
        return [unprotect(cell) if "'" in cell else cell for cell in self.cells(key)]

    def numbers(self, key: str, required: bool = True) -> Array:
        """The column's values; NaN for an empty cell, unless one is ``required``."""
        cells = self.cells(key)
        if self.decimal == "." and (plain := parse_plain(cells, required)) is not None:
            return plain
        values = np.full(len(self.rows), np.nan)
        for row, cell in enumerate(cells):
            if not required and cell.casefold() in ("", "na", "n/a", "nan", "null", "none", "-"):
                continue
            value = parse_number(cell, self.decimal)
            if value is None and (angle := parse_angle(cell)):
                if angle[1] and angle[1] != key.rstrip("2")[-1]:
                    raise self.bad_cell(row, key, "lies on the other axis. Swap the two columns")
                value = angle[0] / (self._degrees_in_unit(key) if is_in_degrees(cell) else 1)
            if value is None or not abs(value) < 1e15:
                raise self.bad_cell(row, key, "is not a number. Correct it or delete the row")
            values[row] = value
        return values

    def _degrees_in_unit(self, key: str) -> float:
        if not (self.target_crs and key.startswith("target")):
            return 1.0
        if self._unit is None:
            try:
                from ...ground import degrees_in_unit

                self._unit = degrees_in_unit(self.target_crs) or 1.0
            except TielineError:  # The CRS is unknown, which is said later, or GDAL is missing.
                self._unit = 1.0
        return self._unit

    def bad_cell(self, row: int, key: str, complaint: str) -> InputError:
        cell = " ".join(self.cells(key)[row][:40].split())
        column = self.header[self.index[key]] if key in self.index else key
        shown = f"'{cell}'" if cell else "the empty cell"
        return InputError(
            f"{self.name}, row {self.rows[row][0]}, column {column}: {shown} {complaint}."
        )

    @cached_property
    def decimal(self) -> str:
        """One decimal mark for the whole file, from the cells that can be read only one way."""
        if self._decimal:
            return self._decimal
        numeric = (key for key in self.index if not _TEXT_COLUMN.search(key))
        cells = [cell for key in numeric for cell in self.cells(key)[:5000]]
        if not any("," in cell for cell in cells) and self.table.delimiter != ";":
            return "."
        unread = [sum(parse_number(cell, mark) is None for cell in cells) for mark in ".,"]
        differing = [cell for cell in cells if parse_number(cell) != parse_number(cell, ",")]
        if any(None in (parse_number(cell), parse_number(cell, ",")) for cell in differing):
            return "." if unread[0] <= unread[1] else ","
        return self._guess_decimal(differing[0]) if differing else "."

    def _guess_decimal(self, doubtful: str) -> str:
        """Only a file with semicolons shows enough of its origin for a guess."""
        if self.table.delimiter != ";":
            raise InputError(
                f"In {self.name}, '{doubtful}' could have a decimal comma or a thousands "
                "separator. Say which with --decimal , or --decimal ."
            )
        mark = "," if "," in doubtful else "."
        message = (
            f"In {self.name}, '{mark}' in {doubtful} was read as the decimal mark. If it groups "
            "thousands, use --decimal."
        )
        self.notices.append(Notice("decimal-mark", message))
        return mark


def without_units(rows: list[Row]) -> list[Row]:
    """The rows without one that gives units under the header, such as m, m, px, px.

    Rules of dashes, which programs print round a header and under a table, are left out too.
    """
    head, body, foot = rows[:100], rows[100:-1], rows[100:][-1:]
    head, foot = ([r for r in end if not _RULE.fullmatch("".join(r[1]))] for end in (head, foot))
    rows = head + body + foot
    for at, (_, cells) in enumerate(rows[:100]):
        if at and not any(map(looks_numeric, cells)):
            words = [word for cell in cells if (word := cell.strip("()[]-–. ").casefold())]
            units = sum(bool(_UNIT.fullmatch(word)) for word in words)
            if units >= max(2, len(words) / 2):
                return rows[:at] + rows[at + 1 :]
        elif sum(map(looks_numeric, cells)) >= 4:
            break  # The data have begun.
    return rows


def _count_numbers(row: Row) -> int:
    return sum(map(looks_numeric, row[1]))


def _without_comments(rows: list[Row]) -> list[Row]:
    return [row for row in rows if not row[1][0].startswith("#") or _count_numbers(row) >= 2]
