"""The one reader of tables: delimited text and spreadsheets, as rows of trimmed cells."""

from __future__ import annotations

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import islice
from pathlib import Path
from typing import Callable

from ...errors import InputError, Notice
from ...types import PathLike
from ..text import decode, read_bytes
from .numbers import looks_numeric
from .rows import MOST_ROWS, Row, Table, too_many_rows_error

WORKBOOK = b"PK\x03\x04"
_DELIMITERS = ("\t", ";", ",", "|", " ")
_FORMULA = re.compile(r"'*[=+\-@]")

Test = Callable[[str], bool]


def read_table(path: PathLike, encoding: str | None = None, is_header: Test | None = None) -> Table:
    """The table in a file. One without numbers needs ``is_header`` to tell its delimiter by."""
    return table_from_bytes(read_bytes(path), Path(path).name, encoding, None, is_header)


def table_from_bytes(
    content: bytes,
    name: str,
    encoding: str | None = None,
    part: str | None = None,
    is_header: Test | None = None,
) -> Table:
    """The table in a file's content. ``part`` chooses the sheet of a workbook."""
    if content.startswith(WORKBOOK):
        from .spreadsheet import read_spreadsheet

        return read_spreadsheet(content, name, part)
    text, notices = decode(content, name, encoding)
    return parse_table(text, name, notices, is_header)


def parse_table(
    text: str, name: str, notices: Sequence[Notice] = (), is_header: Test | None = None
) -> Table:
    """The rows of delimited text, whose delimiter is told from its first lines."""
    if max(text.count("\n"), text.count("\r")) > 2 * MOST_ROWS:
        raise too_many_rows_error(name)
    lines = io.StringIO(text, newline="").readlines()
    comments, delimiter = [], ""
    for number, line in enumerate(lines):
        stripped = line.strip().lstrip('"')
        if stripped.lower().startswith("sep=") and len(line.strip("\r\n")) == 5:
            delimiter = line[4]
        elif stripped.upper().startswith(("#CRS", "# CRS")):
            comments.append(stripped)
        elif stripped and not stripped.startswith("#"):
            break
        else:
            continue
        lines[number] = "\n"
    sample = list(islice((line for line in lines if line.strip()), 60))
    if is_header and not delimiter:
        delimiter = max(
            _DELIMITERS,
            key=lambda mark: max((sum(map(is_header, s.split(mark))) for s in sample), default=0),
        )
    delimiter = delimiter or max(_DELIMITERS, key=lambda mark: _score(sample, mark))
    try:
        rows = _split(lines, delimiter)
    except csv.Error as error:
        raise InputError(f"{name} is not a valid table ({error}). Check its quotes.") from None
    if len(rows) > MOST_ROWS:
        raise too_many_rows_error(name)
    return Table(name, rows, delimiter, comments, list(notices))


def _split(lines: Iterable[str], delimiter: str) -> list[Row]:
    if delimiter == " ":
        lines = (line.replace("\t", " ").strip() + "\n" for line in lines)
    if delimiter != " ":
        lines = _without_padding(lines, delimiter)
    # The reader is strict, because an unclosed quote would swallow every row after it.
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)
    rows = []
    try:
        for raw in reader:
            cells = list(map(str.strip, raw))
            if not "".join(cells).isascii():
                cells = [cell.strip("\u200b\ufeff") for cell in cells]
            if any(cells):
                rows.append((reader.line_num, cells))
    except csv.Error as error:
        raise csv.Error(f"row {reader.line_num}: {error}") from None
    return rows


def _without_padding(lines: Iterable[str], delimiter: str) -> Iterable[str]:
    """The lines without the spaces after a cell's closing quote, which the reader would refuse."""
    whole, mark = "".join(lines), re.escape(delimiter)
    if '" ' in whole:
        # Each quoted cell is matched whole, so that a quote inside it is never taken for its end.
        cell = rf'(?:^|(?<=[{mark}\r\n]))( *"(?:[^"]|"")*") *(?=[{mark}\r\n]|$)'
        whole = re.sub(cell, r"\1", whole)
    return io.StringIO(whole, newline="")


def _score(sample: list[str], delimiter: str) -> tuple[float, int]:
    """The right delimiter gives rows of one width whose cells are numbers."""
    rows = [_split_loosely(line, delimiter) for line in sample]
    widths = Counter(len(row) for row in rows if sum(map(looks_numeric, row)) >= 2)
    if not widths:
        return 0, max((len(row) for row in rows), default=0)
    # Cutting decimal commas makes many numbers too, but leaves the true delimiter inside cells.
    others = [mark for mark in "\t;" if mark != delimiter]
    miscut = sum(
        any(mark in cell for mark in others) or bool(re.fullmatch(r"\d+ +-?\d+", cell))
        for row in rows
        for cell in row
        if cell[:1].isdigit()
    )
    numbers = sum(looks_numeric(cell) for row in rows for cell in row)
    return (numbers - 3 * miscut) * (0.6 if delimiter == " " else 1), 0


def _split_loosely(line: str, delimiter: str) -> list[str]:
    line = re.sub(
        r'"((?:[^"]|"")*)"', lambda m: "0" if looks_numeric(m[1]) else "text", line[:2000]
    )
    return line.split() if delimiter == " " else [cell.strip() for cell in line.split(delimiter)]


def protect(cell: str) -> str:
    """Keep a spreadsheet from running text as a formula. ``unprotect`` undoes it exactly.

    >>> protect("=1+1"), unprotect(protect("'=1"))
    ("'=1+1", "'=1")
    """
    return "'" + cell if _FORMULA.match(cell) else cell


def unprotect(cell: str) -> str:
    """A cell without the apostrophe that ``protect`` put before it."""
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell


def format_csv(rows: Iterable[Sequence[object]]) -> str:
    """Floats are written exactly, ``None`` and NaN as empty cells, and text is protected."""

    def cell(value: object) -> object:
        if isinstance(value, str):
            return protect(value)
        if isinstance(value, float):
            return "" if value != value else repr(float(value))
        return value

    output = io.StringIO()
    plain = csv.writer(output, lineterminator="\n")
    quoted = csv.writer(output, lineterminator="\n", quoting=csv.QUOTE_ALL)
    for row in rows:
        # Unquoted, these could pass for a delimiter, a comment or the end of the row.
        risky = any(isinstance(value, str) and re.search(r"[;\t|#\r]", value) for value in row)
        (quoted if risky else plain).writerow([cell(value) for value in row])
    return output.getvalue()
