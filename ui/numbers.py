"""Numbers in the format that the user chose for QGIS."""

from __future__ import annotations

from qgis.PyQt.QtCore import QLocale

from ..core.errors import InputError
from ..core.formats.figures import figure, fixed
from ..core.formats.numbers import parse_angle, parse_number
from .common import tr


def localised(number: str) -> str:
    return number.replace(".", QLocale().decimalPoint())


def show(value: float | None, digits: int = 4) -> str:
    return localised(figure(value, digits))


def show_fixed(value: float, decimals: int) -> str:
    if fixed(value, decimals) == "–":
        return ""
    return str(QLocale().toString(round(float(value), decimals) + 0.0, "f", decimals))


def show_exact(value: float | None) -> str:
    """For an editor: what is read back is the same number."""
    return "" if value is None else localised(repr(float(value)).removesuffix(".0"))


def read(entry: str, angles: bool = False) -> float:
    """The user's own decimal mark comes first; the other is accepted where it is unambiguous."""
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
    return read(entry) if entry.strip() else None
