"""Tell whether a layer lies where a move in place has put it, so that it is not moved twice.

The edit may since have been undone, rolled back or saved, and its ids may have changed. So the
layer itself is asked for the boxes that moved features got. A few *witnesses* among them tell
quickly whether a move holds. If only a part was moved, *fingerprints* of all tell which part.
"""

from __future__ import annotations

import hashlib
import json
from collections.abc import Collection, Iterator
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
from qgis.core import QgsFeatureRequest, QgsRectangle, QgsVectorLayer

from ...core.errors import InputError, TielineError, listed
from ...core.formats.output import write_text
from .. import crs
from ..common import profile_folder, tr
from ..state.work import Move, Sheet, Witness, Work
from .project import file_of

#: So many witnesses are kept, of at most so many that are tried.
WITNESSES, MOST_TRIED = 6, 30
#: The share of a coordinate by which a format may round it.
ROUNDING = 1e-8
#: So many of the control's sources are kept, to know that control again.
SOURCES = 50
#: The profile keeps the last so many moves too, since the project may be closed unsaved.
IN_PROFILE, _FILE = 30, "moves.json"


class Traces(NamedTuple):
    witnesses: list[Witness]
    fingerprints: list[str]


def traces_of(layer: QgsVectorLayer, geometries: dict[int, Any]) -> Traces:
    """What will tell of a move, for features that are about to get these geometries."""
    request = QgsFeatureRequest().setFilterFids(list(geometries)).setNoAttributes()
    pairs = [(_box(f.geometry()), _box(geometries[f.id()])) for f in layer.getFeatures(request)]
    pairs, witnesses = [(old, new) for old, new in pairs if old != new], list[Witness]()
    step = max(len(pairs) // WITNESSES, 1)
    for old, new in [pair for start in range(step) for pair in pairs[start::step]][:MOST_TRIED]:
        shift = np.abs(np.subtract(new, old)).max()
        witness = [*new, float(min(shift / 10, ROUNDING * np.abs(new).max()))]
        if len(witnesses) < WITNESSES and np.isfinite(shift) and not _bears(layer, witness):
            witnesses.append(witness)
    return Traces(witnesses, [_fingerprint(new) for _, new in pairs])


def note_move(sheet: Sheet, layer: QgsVectorLayer, traces: Traces, is_whole: bool) -> None:
    """Remember that the sheet's control has moved a layer, or a part of it."""
    sources = sorted(_sources(sheet.work))
    some = [list(xy) for xy in sources[:: 1 + len(sources) // SOURCES]]
    move = Move(_key(layer), traces.witnesses, some, None if is_whole else traces.fingerprints)
    sheet.moves.append(move)
    with suppress(OSError, TielineError):
        (path := profile_folder(_FILE)).parent.mkdir(parents=True, exist_ok=True)
        write_text(path, json.dumps([*_in_profile(), move][-IN_PROFILE:]), True)


def move_in_force(sheet: Sheet, layer: Any) -> Move | None:
    """A move by the sheet's control that the layer still shows. A whole one comes first."""
    moves = sorted(_moves(sheet, layer), key=lambda move: move.part is not None)
    if moves and layer.subsetString() and not layer.isModified():
        layer = layer.clone()
        layer.setSubsetString("")
    return next((m for m in moves if any(_bears(layer, each) for each in m.witnesses)), None)


def refuse_second_move(sheet: Sheet, layer: Any, among: Collection[int] | None) -> None:
    """Refuse a layer, or its features ``among`` some ids, that the sheet's control has moved."""
    if (move := move_in_force(sheet, layer)) and move.part is None:
        raise InputError(
            tr(
                "This control has already moved {name}, and would move it twice. For a copy "
                "of the layer as it lies now, export it.",
                name=layer.name(),
            )
        )
    if not (moved := {each for move in _moves(sheet, layer) for each in move.part or ()}):
        return
    request = QgsFeatureRequest().setNoAttributes()
    if among is not None:
        request.setFilterFids(list(among))
    ids = [f.id() for f in layer.getFeatures(request) if _fingerprint(_box(f.geometry())) in moved]
    if ids:
        raise InputError(
            tr(
                "This control has already moved the features {ids} of {name}, and would move "
                "them twice. Select only the others.",
                ids=listed(ids),
                name=layer.name(),
            )
        )


def _moves(sheet: Sheet, layer: Any) -> Iterator[Move]:
    """Those of this layer and this control. Control that is new may move a layer further."""
    if isinstance(layer, QgsVectorLayer):
        key = _key(layer)
        known = [*sheet.moves, *(move for move in _in_profile() if move not in sheet.moves)]
        own = [move for move in known if move.layer == key]
        sources = _sources(sheet.work) if own else set()
        yield from (move for move in own if not sources.isdisjoint(map(tuple, move.sources)))


def _in_profile() -> list[Move]:
    try:
        return [Move(*move) for move in json.loads(profile_folder(_FILE).read_text("utf-8"))]
    except (OSError, ValueError, TypeError):
        return []


def _bears(layer: QgsVectorLayer, witness: Witness) -> bool:
    *box, tolerance = witness
    request = QgsFeatureRequest(QgsRectangle(*box).buffered(tolerance)).setNoAttributes()
    boxes = [_box(feature.geometry()) for feature in layer.getFeatures(request)]
    return any(np.abs(np.subtract(own, box)).max() <= tolerance for own in boxes)


def _box(geometry: Any) -> list[float]:
    return list(crs.bounds(geometry.boundingBox()))


def _fingerprint(box: list[float]) -> str:
    """Of fewer digits than a text format keeps."""
    digits = " ".join(f"{side:.10g}" for side in box)
    return hashlib.blake2s(digits.encode(), digest_size=6).hexdigest()


def _sources(work: Work) -> set[tuple[float, ...]]:
    return {tuple(map(float, f.source[0])) for f in (*work.control, *(work.placement or ()))}


def _key(layer: QgsVectorLayer) -> str:
    """It outlasts moving the project, and removing a file's layer and adding it again."""
    return file.name if (file := file_of(layer)) else str(layer.id())
