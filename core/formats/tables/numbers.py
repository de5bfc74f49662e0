"""Numbers and angles as people write them."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence

import numpy as np

from ...types import Array

_PLAIN = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d{1,3})?")
_GROUPED = {
    ".": re.compile(r"[+-]?[1-9]\d{0,2}(?:([, '’])\d{3})(?:\1\d{3})*(\.\d*)?"),
    ",": re.compile(r"[+-]?[1-9]\d{0,2}(?:([. '’])\d{3})(?:\1\d{3})*(,\d*)?"),
}
_PART = r"(\d+(?:\.\d+)?)"
_ANGLE = re.compile(
    rf"([NSEW]?)\s*([+-]?)\s*{_PART}\s*(?:[°d:度 ]\s*(?:{_PART}\s*(?:['m:分 ]\s*"
    rf"""(?:{_PART}\s*(?:"|''|秒|(?-i:s))?)?)?)?)?\s*([NSEW]?)""",
    re.IGNORECASE,
)
_QUADRANT = re.compile(r"([NS])(.+)([EW])", re.IGNORECASE)
_LOOKALIKES = str.maketrans("−–‐º˚′’‘´″”“", "---°°''''\"\"\"")


def parse_number(cell: str, decimal: str = ".") -> float | None:
    """A decimal number, or ``None``. Thousands may be grouped.

    >>> parse_number("1.234,5", decimal=","), parse_number("1,5")
    (1234.5, None)
    """
    if decimal == "." and _PLAIN.fullmatch(cell):
        return float(cell)
    cell = _tidy(cell).lstrip("'")
    if grouped := _GROUPED[decimal].fullmatch(cell):
        cell = cell.replace(grouped[1], "")
    if decimal == ",":
        if "." in cell:
            return None
        cell = cell.replace(",", ".")
    return float(cell) if _PLAIN.fullmatch(cell) else None


def numbers_among(values: Sequence[object]) -> Array:
    """A field's values, NaN where no number. Text takes the decimal mark that reads most of it."""

    def number(value: object, mark: str) -> float | None:
        if isinstance(value, str):
            return parse_number(value, mark)
        return value if isinstance(value, (int, float)) else None

    readings = [np.array([number(value, mark) for value in values], float) for mark in ".,"]
    return max(readings, key=lambda numbers: np.isfinite(numbers).sum())


def parse_plain(cells: list[str], required: bool) -> Array | None:
    """A column of nothing but digits and points, all at once; otherwise ``None``."""
    if re.search(r"[^0-9.+-]", "".join(cells)):
        return None
    try:
        values = np.array([float(cell) if cell or required else np.nan for cell in cells], float)
    except ValueError:
        return None
    return None if (np.abs(values) >= 1e15).any() else values


def parse_angle(cell: str) -> tuple[float, str] | None:
    """Degrees from degrees, minutes and seconds, with the axis (x or y) if a letter names it.

    >>> parse_angle("72°30'36\\"W")
    (-72.51, 'x')
    """
    cell = _tidy(cell).replace(",", ".")
    found = _ANGLE.fullmatch(cell) if len(cell) < 60 else None
    if not found or _PLAIN.fullmatch(cell):
        return None
    before, sign, *parts, after = found.groups()
    letter, parts = (before + after).upper(), [part for part in parts if part]
    is_marked = letter or re.search("[°:度]|[dD].", cell)
    # "12 30" is as likely a slip as an angle.
    if len(letter) > 1 or (letter and sign == "-") or not (is_marked or len(parts) == 3):
        return None
    degrees = _degrees(parts, most=90 if letter in ("N", "S") else 360)
    if degrees is None:
        return None
    axis = {"E": "x", "W": "x", "N": "y", "S": "y"}.get(letter, "")
    return (-degrees if sign == "-" or letter in ("S", "W") else degrees), axis


def parse_bearing(cell: str) -> float:
    """Degrees clockwise from north, from an azimuth or a quadrant bearing; NaN if it is neither.

    >>> parse_bearing("134°30'"), parse_bearing("S 45-30-00 E"), parse_bearing("n10w")
    (134.5, 134.5, 350.0)
    """
    cell = re.sub(r"(?<=\d)-(?=\d)", " ", _tidy(cell))
    quadrant = _QUADRANT.fullmatch(cell)
    if not quadrant:
        azimuth = parse_angle(cell)
        return azimuth[0] if azimuth and not azimuth[1] else np.nan
    # Read as a latitude, the angle is held to 90°.
    angle = parse_angle("N" + quadrant[2].strip())
    if angle is None:
        return np.nan
    from_north = angle[0] if quadrant[1].upper() == "N" else 180 - angle[0]
    return from_north if quadrant[3].upper() == "E" else 360 - from_north


def _degrees(parts: list[str], most: float) -> float | None:
    """From degrees and any minutes and seconds, of which only the last may have a fraction."""
    degrees, *sixtieths = values = list(map(float, parts))
    if "." in "".join(parts[:-1]) or degrees > most or max(sixtieths, default=0) >= 60:
        return None
    return sum(value / 60**place for place, value in enumerate(values))


def is_in_degrees(angle: str) -> bool:
    """Whether an angle says so. A plain number with a letter counts in the unit of its CRS.

    >>> is_in_degrees("2°24'W"), is_in_degrees("2.4W")
    (True, False)
    """
    return not _PLAIN.fullmatch(_tidy(angle).replace(",", ".").upper().strip("NSEW "))


def looks_numeric(cell: str) -> bool:
    """Whether a cell is a number under either decimal mark, or an angle."""
    if not any(map(str.isdigit, cell[:4])):
        return False
    readings = parse_number(cell), parse_number(cell, ",")
    return readings != (None, None) or parse_angle(cell) is not None


def _tidy(cell: str) -> str:
    return unicodedata.normalize("NFKC", cell.translate(_LOOKALIKES)).strip()
