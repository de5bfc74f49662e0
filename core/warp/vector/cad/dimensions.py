"""Make a dimension that has been moved show what it now measures."""

from __future__ import annotations

import cmath
import math
import re

from ....formats.dxf import Record
from .entities import with_numbers

#: The kinds of dimension that measure a length, by the lowest bits of their flags.
_ROTATED, _ALIGNED, _DIAMETER, _RADIUS, _ORDINATE = 0, 1, 3, 4, 6
_KIND_BITS, _MEASURES_X = 7, 64
#: The group code of the factor by which a style multiplies what it shows.
_FACTOR = 144
#: A code of formatting, which may hold digits; or else a number.
_NUMBER = re.compile(rb"\\U\+[0-9A-Fa-f]{4}|\\[ACcFfHQSTWp][^;]*;|%%\d{3}|(\d*[.,]?\d+)")


def length_of(dimension: Record) -> float | None:
    """What its defining points measure, in drawing units; ``None`` for an angle."""

    def point(code: int) -> complex:
        return complex(dimension.number(code), dimension.number(code + 10))

    flags = int(dimension.number(70))
    kind = flags & _KIND_BITS
    if dimension.kind == "ARC_DIMENSION":
        start, end = point(13) - point(15), point(14) - point(15)
        return abs(start) * (cmath.phase(end * start.conjugate()) % math.tau)
    if kind == _ROTATED:
        direction = cmath.rect(1, math.radians(dimension.number(50)))
        return abs(((point(14) - point(13)) / direction).real)
    if kind == _ALIGNED:
        return abs(point(14) - point(13))
    if kind in (_DIAMETER, _RADIUS):
        return abs(point(15) - point(10))
    if kind == _ORDINATE:
        offset = point(13) - point(10)
        return abs(offset.real if flags & _MEASURES_X else offset.imag)
    return None


def remeasure(
    dimension: Record, before: float, picture: list[Record], style: Record | None
) -> bool:
    """Rewrite the number in the ``picture`` that draws it, whose length was ``before``.

    Tells whether the text now agrees with the drawing. A typed text is never changed.
    """
    now = length_of(dimension) or 0.0
    dimension.tags = with_numbers(dimension.tags, {42: dimension.number(42) * now / before})
    typed, factor = dimension.text(1), abs(_factor(dimension, style))
    texts = [record for record in picture if record.kind in ("TEXT", "MTEXT")]
    if not typed or b"<>" in typed:
        if not texts or any(_rewrite(text, before * factor, now * factor) for text in texts):
            return True
    elif not re.search(rb"\d", typed):
        return True
    return math.isclose(before, now, rel_tol=1e-3)


def _factor(dimension: Record, style: Record | None) -> float:
    """A dimension overrides its style by a pair of tags: the style's code, and then the value."""
    for (code, value), (_, following) in zip(dimension.tags, dimension.tags[1:]):
        if code == 1070 and int(value) == _FACTOR:
            return float(following)
    return 1.0 if style is None else style.number(_FACTOR, 1.0)


def _rewrite(text: Record, before: float, now: float) -> bool:
    """Replace the number that shows ``before``, if the text has one, and keep as many digits."""
    for at, (code, value) in enumerate(text.tags):
        for found in _NUMBER.finditer(value) if code == 1 else ():
            if not (shown := found[1]):
                continue
            plain = shown.replace(b",", b".")
            decimals = len(plain.partition(b".")[2])
            if abs(float(plain) - before) > 0.51 * 10**-decimals:
                continue
            # In a larger unit, the number needs more decimals to be as precise.
            more = max(0, round(math.log10(before / now))) if now else 0
            new = b"%.*f" % (decimals + more, now)
            if b"," in shown:
                new = new.replace(b".", b",")
            text.tags[at] = code, value[: found.start()] + new + value[found.end() :]
            return True
    return False
