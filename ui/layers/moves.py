"""Tell whether a layer lies where a move in place has put it, so that it is not moved twice.

The edit may since have been undone, rolled back or saved, and the project reopened. So the layer
itself is asked, for a few *witnesses*: the boxes that moved features got, and none had before.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator
from typing import Any

import numpy as np
from qgis.core import QgsFeatureRequest, QgsRectangle, QgsVectorLayer

from .. import crs
from ..state.work import Move, Sheet, Witness, Work
from .project import file_of

#: So many witnesses are kept, of at most so many that are tried.
WITNESSES, MOST_TRIED = 6, 30
#: The share of a coordinate by which a format may round it.
ROUNDING = 1e-8
#: So many of the control's sources are kept, to know that control again.
SOURCES = 50


def witnesses_of(layer: QgsVectorLayer, geometries: dict[int, Any]) -> list[Witness]:
    """For features that are about to get new geometries."""
    ids, found = list(geometries), list[Witness]()
    step = max(len(ids) // WITNESSES, 1)

    def displaced() -> Iterator[Witness]:
        for id in (id for start in range(step) for id in ids[start::step]):
            old, new = (_box(shape) for shape in (layer.getGeometry(id), geometries[id]))
            if 0 < (shift := np.abs(np.subtract(new, old)).max()) < np.inf:
                yield [*new, float(min(shift / 10, ROUNDING * np.abs(new).max()))]

    for _, witness in zip(range(MOST_TRIED), displaced()):
        found += [] if _bearers(layer, witness) else [witness]
        if len(found) == WITNESSES:
            break
    return found


def note_move(
    sheet: Sheet, layer: QgsVectorLayer, witnesses: list[Witness], is_whole: bool
) -> None:
    """Remember that the sheet's control has moved a layer, or a part of it."""
    sources = _sources(sheet.work)
    some = [list(xy) for xy in sorted(sources)[:: 1 + len(sources) // SOURCES]]
    sheet.record.moves.append(Move(_key(layer), is_whole, witnesses, some))


def move_in_force(sheet: Sheet, layer: Any, among: Collection[int] | None = None) -> Move | None:
    """The move that this control has made of the layer, or of the features ``among`` some ids."""
    moves = [move for move in sheet.record.moves if move.layer == _key(layer)]
    if not moves or not isinstance(layer, QgsVectorLayer):
        return None
    sources, everything = _sources(sheet.work), layer
    if layer.subsetString() and not layer.isModified():
        everything = layer.clone()
        everything.setSubsetString("")
    for move in reversed(moves):
        # Control that was placed on the moved layer may move it further.
        if sources.isdisjoint(map(tuple, move.sources)):
            continue
        for witness in move.witnesses:
            ids = _bearers(everything if move.is_whole else layer, witness)
            if ids and (move.is_whole or among is None or not ids.isdisjoint(among)):
                return move
    return None


def _bearers(layer: QgsVectorLayer, witness: Witness) -> set[int]:
    *box, tolerance = witness
    request = QgsFeatureRequest(QgsRectangle(*box).buffered(tolerance)).setNoAttributes()
    return {
        feature.id()
        for feature in layer.getFeatures(request)
        if np.abs(np.subtract(_box(feature.geometry()), box)).max() <= tolerance
    }


def _box(geometry: Any) -> list[float]:
    return list(crs.bounds(geometry.boundingBox()))


def _sources(work: Work) -> set[tuple[float, ...]]:
    return {tuple(map(float, f.source[0])) for f in (*work.control, *(work.placement or ()))}


def _key(layer: QgsVectorLayer) -> str:
    """It outlasts moving the project, and removing a file's layer and adding it again."""
    return file.name if (file := file_of(layer)) else str(layer.id())
