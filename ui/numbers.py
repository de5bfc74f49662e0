"""Numbers in the format that the user chose for QGIS."""

from __future__ import annotations

from qgis.PyQt.QtCore import QLocale

from ..core.errors import InputError
from ..core.formats.figures import figure, fixed
from ..core.formats.tables.numbers import parse_angle, parse_number
from .common import tr


def localised(number: str) -> str:
    """A number's text with the user's decimal mark."""
    return number.replace(".", QLocale().decimalPoint())


def show(value: float | None, digits: int = 4) -> str:
    """A figure with so many significant digits, or a dash if there is none."""
    return localised(figure(value, digits))


def show_fixed(value: float, decimals: int) -> str:
    """A number with so many decimals; empty if there is none."""
    if fixed(value, decimals) == "–":
        return ""
    return str(QLocale().toString(round(float(value), decimals) + 0.0, "f", decimals))


def show_exact(value: float | None) -> str:
    """A number for an editor, with all the digits that it takes to read it back unchanged."""
    return "" if value is None else localised(repr(float(value)).removesuffix(".0"))


def read(entry: str, angles: bool = False) -> float:
    """A typed number. The user's decimal mark comes first, and the other if it is unambiguous."""
    entry = entry.strip()
    marks = (",", ".") if QLocale().decimalPoint() == "," else (".", ",")
    values = [v for mark in marks if (v := parse_number(entry, mark)) is not None]
    if len(set(values)) > 1 and marks[0] not in entry:
        raise InputError(
            tr(
                "'{entry}' could be read two ways. Type it without a thousands separator, with "
                "'{mark}' as the decimal mark.",
                entry=entry,
                mark=marks[0],
            )
        )
    if values:
        return values[0]
    if angles and (angle := parse_angle(entry)):
        return angle[0]
    raise InputError(tr("'{entry}' is not a number. Type it again.", entry=entry))


def read_optional(entry: str) -> float | None:
    """A typed number, or ``None`` for an empty field."""
    return read(entry) if entry.strip() else None
