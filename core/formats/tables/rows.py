"""A table as numbered rows of text, whichever kind of file it came from."""

from __future__ import annotations

from dataclasses import dataclass, field

from ...errors import InputError, Notice

MOST_ROWS = 1_000_000
Row = tuple[int, list[str]]


@dataclass
class Table:
    """The rows that are not empty, each with its number in the file."""

    name: str
    rows: list[Row]
    #: Empty for a spreadsheet.
    delimiter: str = ""
    #: The lines at the top that start with ``#``.
    comments: list[str] = field(default_factory=list)
    notices: list[Notice] = field(default_factory=list)


def too_many_rows_error(name: str) -> InputError:
    """The refusal for a table that is longer than ``MOST_ROWS``."""
    return InputError(f"{name} has more than the limit of {MOST_ROWS:,} rows. Thin or split it.")
