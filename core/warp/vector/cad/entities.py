"""Move one entity of a DXF drawing, and keep it the kind of thing that it is.

Positions follow the mapping exactly. Sizes and angles follow its scale and turn at the entity's
first position, so a circle stays a circle and a text stays a text.
"""

from __future__ import annotations

import cmath
import math
import re
from collections.abc import Iterable, Iterator
from functools import partial
from itertools import takewhile
from typing import Callable

import numpy as np

from ....formats.dxf import Record, Tag, written
from ....geometry import determinant
from ....types import XY, Array, Progress

#: Gives a source position's target (x, y), and the mapping's Jacobian (2, 2) there.
Landing = Callable[[XY], tuple[Array, Array]]
#: What each group code means. Codes of points, vectors and directions are those of their x.
Meanings = dict[int, str]


def _meanings(**codes: Iterable[int]) -> Meanings:
    return {code: meaning for meaning, own in codes.items() for code in own}


_TEXT = _meanings(point=(10, 11), length=(40,), angle=(50,))
_MTEXT = _meanings(point=(10,), direction=(11,), length=(40, 41, 42, 43, 46, 48, 49), angle=(50,))
_FACE, _WIDTHS = _meanings(point=(10, 11, 12, 13)), _meanings(length=(40, 41, 43), bulge=(42,))
_PLACED = _meanings(point=(10,), along=(41, 44), across=(42, 45), angle=(50,))
_PICTURE, _RAY = _meanings(point=(10,), vector=(11, 12)), _meanings(point=(10,), direction=(11,))
#: The entities whose positions are in their own plane, which may be seen from below.
_IN_PLANE: dict[str, Meanings] = {
    "CIRCLE": _meanings(point=(10,), length=(40,)),
    "ARC": _meanings(point=(10,), length=(40,), angle=(50, 51)),
    "LWPOLYLINE": _WIDTHS | {10: "point"},
    "POLYLINE": _WIDTHS,
    "VERTEX": _WIDTHS | {10: "point", 50: "angle"},
    **dict.fromkeys(("TEXT", "ATTRIB", "ATTDEF", "SHAPE"), _TEXT),
    **dict.fromkeys(("SOLID", "TRACE"), _FACE),
    **dict.fromkeys(("INSERT", "PDFUNDERLAY", "DWFUNDERLAY", "DGNUNDERLAY"), _PLACED),
    "HATCH": {},
}
_IN_WORLD: dict[str, Meanings] = {
    **dict.fromkeys(("LINE", "POINT", "3DFACE"), _FACE),
    **dict.fromkeys(("XLINE", "RAY", "TOLERANCE"), _RAY),
    **dict.fromkeys(("IMAGE", "WIPEOUT"), _PICTURE),
    **dict.fromkeys(
        ("DIMENSION", "ARC_DIMENSION"),
        _meanings(point=(10, 11, 13, 14, 15, 16, 17), vector=(12,), angle=(50,)),
    ),
    "MTEXT": _MTEXT,
    "ELLIPSE": _meanings(point=(10,), vector=(11,)),
    "SPLINE": _meanings(point=(10, 11), direction=(12, 13)),
    "LEADER": _meanings(point=(10,), direction=(211,), vector=(212, 213), length=(40, 41)),
    "MLINE": _meanings(point=(10, 11), direction=(12, 13), length=(40, 41, 42)),
    "MESH": {10: "point"},
    "SEQEND": {},
}
#: Values that a file may leave out, but that moving changes.
_DEFAULTS: dict[str, dict[int, float]] = {
    **{kind: {50: 0} for kind, own in _IN_PLANE.items() if own is _TEXT},
    **{kind: {41: 1, 42: 1, 50: 0} for kind, own in _IN_PLANE.items() if own is _PLACED},
}
#: The parts of a hatch: a boundary's edges by their type, a boundary of vertices, and the pattern.
_HATCH_EDGES = {
    1: _meanings(point=(10, 11)),
    2: _meanings(point=(10,), length=(40,), edge_angle=(50, 51), turning=(73,)),
    3: _meanings(point=(10,), vector=(11,), turning=(73,)),
    4: _meanings(point=(10, 11), vector=(12, 13)),
}
_HATCH_RING = _meanings(point=(10,), bulge=(42,))
#: Its seed points are not drawn and may lie anywhere, as its origin may.
_HATCH_PATTERN = _meanings(angle=(52, 53), length=(41, 49), origin=(10, 43), offset=(45,))
#: The flags of a vertex, and those of a polyline that is a 3D line, a mesh or a polyface.
_OF_A_MESH, _OF_A_POLYFACE, _SPATIAL = 64, 128, 8 | 16 | 64
_FLIP = np.diag([-1.0, 1.0])


def is_movable(entity: Record) -> bool:
    """Whether the entity is of a known kind, and lies flat if its kind has a plane of its own."""
    owner = entity.parent if entity.parent and entity.kind == "VERTEX" else entity
    is_tilted = max(abs(owner.number(210)), abs(owner.number(220))) > 1e-9
    return entity.kind in _IN_WORLD or (entity.kind in _IN_PLANE and not is_tilted)


def moved_tags(entity: Record, landing: Landing) -> list[Tag]:
    """The entity's tags, with its positions, sizes and angles as they are after the move."""
    tags = _with_defaults(entity)
    meanings = list(_read_meanings(entity, tags))
    if is_seen_from_below(entity):
        landing = partial(_from_below, landing)
    anchor = _pair(tags, meanings.index("point")) if "point" in meanings else entity.first_vertex
    if anchor is None:
        return tags
    local, moved = _Local(anchor, landing, entity.number(50)), list(tags)
    for at, meaning in enumerate(meanings):
        for place, value in enumerate(local.value(meaning, tags, at) if meaning else (), at):
            moved[place] = tags[place][0], value
    if entity.kind == "ARC":
        moved = with_numbers(moved, _arc_through_its_ends(entity, landing))
    elif entity.kind == "ELLIPSE" and local.mirrors:
        ends = (-entity.number(42, math.tau), -entity.number(41))
        moved = with_numbers(moved, {41: ends[0] % math.tau, 42: ends[1] % math.tau or math.tau})
    elif entity.kind == "MTEXT":
        moved = [(code, local.scaled_text(v) if code in (1, 3) else v) for code, v in moved]
    return moved


def positions_of(entities: list[Record], report: Progress) -> Array:
    """Every position (n, 2) that moving will ask for, so that one call can map them all."""
    asked: dict[XY, None] = {}

    def note(xy: XY) -> tuple[Array, Array]:
        asked[xy] = None
        return np.array(xy), np.eye(2)

    for done, entity in enumerate(entities):
        report(done / len(entities))
        moved_tags(entity, note)
    return np.reshape(list(asked), (-1, 2))


class _Local:
    """The mapping at an entity's first position. ``angle`` is the entity's own, in degrees."""

    def __init__(self, anchor: XY, landing: Landing, angle: float) -> None:
        self.anchor, self.landing = anchor, landing
        self.landed, self.jacobian = landing(anchor)
        area = float(determinant(self.jacobian))
        self.scale, self.mirrors = math.sqrt(abs(area)), area < 0
        along, bulge = float(np.hypot(*self.jacobian @ _unit(angle))), -1 if self.mirrors else 1
        self.factors = {
            "length": self.scale,
            "along": along,
            "across": area / along,
            "bulge": bulge,
        }

    def turned(self, degrees: float) -> float:
        x, y = self.jacobian @ _unit(degrees)
        return math.degrees(math.atan2(y, x)) % 360

    def scaled_text(self, value: bytes) -> bytes:
        """A text can change its height on the way, to an absolute one such as ``\\H250;``."""
        height = re.compile(rb"\\H(\d*\.?\d+);")
        return height.sub(lambda found: b"\\H%.6f;" % (float(found[1]) * self.scale), value)

    def value(self, meaning: str, tags: list[Tag], at: int) -> list[bytes]:
        """The new value of the tag at this place, and of the next if the two are x and y."""
        number = float(tags[at][1])
        if meaning == "turning":
            return [b"%d" % (bool(number) != self.mirrors)]
        if meaning == "edge_angle":
            return [written(self._edge_angle(tags, at))]
        if meaning in self.factors:
            return [written(number * self.factors[meaning])]
        if meaning == "angle":
            return [written(self.turned(number))]
        xy = _pair(tags, at)
        if meaning == "point":
            new = self.landing(xy)[0]
        elif meaning == "origin":  # A pattern's origin may lie far away, beyond the control.
            new = self.landed + self.jacobian @ np.subtract(xy, self.anchor)
        else:
            new = self.jacobian @ xy / (self.scale if meaning == "direction" else 1)
        return [written(new[0]), written(new[1])]

    def _edge_angle(self, tags: list[Tag], at: int) -> float:
        """The arc of a hatch counts its angles in the direction in which it runs."""
        is_end = tags[at][0] == 51
        start = at - 1 if is_end else at
        first, last, anticlockwise = (float(value) for _, value in tags[start : start + 3])
        before = 1 if anticlockwise else -1
        after = -before if self.mirrors else before
        new_first = after * self.turned(before * first) % 360
        return new_first + (last - first) if is_end else new_first


def _read_meanings(entity: Record, tags: list[Tag]) -> Iterator[str | None]:
    """What each tag means, which in a hatch or an embedded text depends on the tags before it."""
    kind = entity.kind
    meanings = _IN_PLANE.get(kind) or _IN_WORLD.get(kind, {})
    if (
        kind == "VERTEX"
        and int(entity.number(70)) & (_OF_A_MESH | _OF_A_POLYFACE) == _OF_A_POLYFACE
    ):
        meanings = {}  # This is a face of a mesh, and has no position.
    in_edges = False
    for code, value in tags:
        if code == 101:  # An embedded text starts.
            of_mtext = _meanings(direction=(10,), point=(11,), length=range(40, 47))
            meanings = of_mtext if kind == "MTEXT" else _MTEXT
        elif kind == "HATCH" and code == 92:  # A boundary starts, of edges or of vertices.
            in_edges = not int(value) & 2
            meanings = {} if in_edges else _HATCH_RING
        elif kind == "HATCH" and code == 72 and in_edges:  # An edge starts.
            meanings = _HATCH_EDGES.get(int(value), {})
        elif kind == "HATCH" and code == 75:  # The pattern starts.
            meanings, in_edges = _HATCH_PATTERN, False
        yield meanings.get(code)


def _with_defaults(entity: Record) -> list[Tag]:
    tags, defaults = list(entity.tags), _DEFAULTS.get(entity.kind, {})
    if entity.kind == "MTEXT" and not entity.text(50):
        defaults = {} if entity.text(11) else {11: 1, 21: 0, 31: 0}
    own = [code for code, _ in takewhile(lambda tag: tag[0] != 101, tags)]
    is_linear = entity.kind == "DIMENSION" and not int(entity.number(70)) & 7
    defaults, after = ({50: 0.0}, 24) if is_linear else (defaults, 20)
    if after in own:
        at = own.index(after) + (2 if after + 10 in own else 1)  # This is past the y, and any z.
        tags[at:at] = [(code, written(v)) for code, v in defaults.items() if code not in own]
    return tags


def is_seen_from_below(entity: Record) -> bool:
    """Whether its x runs the other way. CAD programs make such entities by mirroring."""
    owner = entity.parent if entity.parent and entity.kind == "VERTEX" else entity
    is_spatial_line = owner.kind == "POLYLINE" and int(owner.number(70)) & _SPATIAL
    return entity.kind in _IN_PLANE and owner.number(230, 1) < 0 and not is_spatial_line


def _from_below(landing: Landing, xy: XY) -> tuple[Array, Array]:
    landed, jacobian = landing((-xy[0], xy[1]))
    return _FLIP @ landed, _FLIP @ jacobian @ _FLIP


def _arc_through_its_ends(arc: Record, landing: Landing) -> dict[int, float]:
    """The arc through the moved ends and middle, so that it still meets the lines that it met."""
    centre, start = np.array([arc.number(10), arc.number(20)]), arc.number(50)
    sweep = (arc.number(51) - start) % 360
    on_arc = (centre + arc.number(40) * _unit(start + share * sweep) for share in (0, 0.5, 1))
    a, b, c = (complex(*landing((x, y))[0]) for x, y in on_arc)
    bend = ((b - a).conjugate() * (c - a)).imag
    # Three points do not fix a circle that is nearly whole, or an arc that is nearly straight.
    if not 0.1 < sweep < 359 or not bend:
        mirrors = bool(determinant(landing((centre[0], centre[1]))[1]) < 0)
        middle = complex(*landing((centre[0], centre[1]))[0])
    else:
        mirrors = bend < 0
        middle = a + (abs(b - a) ** 2 * (c - a) - abs(c - a) ** 2 * (b - a)) / (2j * bend)
    first, last = (math.degrees(cmath.phase(end - middle)) % 360 for end in (a, c))
    if mirrors:  # An arc always runs anticlockwise.
        first, last = last, first
    last = last if sweep else first + 360
    return {10: middle.real, 20: middle.imag, 40: abs(a - middle), 50: first, 51: last}


def with_numbers(tags: list[Tag], numbers: dict[int, float]) -> list[Tag]:
    """The tags with new values under some of their codes."""
    return [(code, written(numbers[code]) if code in numbers else value) for code, value in tags]


def _pair(tags: list[Tag], at: int) -> XY:
    return float(tags[at][1]), float(tags[at + 1][1])


def _unit(degrees: float) -> Array:
    return np.array([math.cos(math.radians(degrees)), math.sin(math.radians(degrees))])
