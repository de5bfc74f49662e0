"""Close the seams between sheets by snapping their borders to one another."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...cadastre.alignment.graph import Graph
from ...cadastre.alignment.reach import NARROWEST_ROAD, seam_misfits, seam_reach
from ...types import Array, Progress, part_of
from .overlay import boxes_that_meet
from .snapping import Boundaries, snap


def estimate_seam_reach(sheets: Sequence[Boundaries]) -> float:
    """One reach in metres for all the seams."""
    misfits = [np.empty(0)]
    for number, sheet in enumerate(sheets):
        if others := border_near(sheet, sheets[:number], NARROWEST_ROAD):
            misfits.append(seam_misfits(sheet.border, others))
    return seam_reach(np.concatenate(misfits))


def snap_seams(
    given: Sequence[Boundaries],
    is_better: Sequence[bool],
    reference: Graph | None,
    reach: float,
    progress: Progress,
) -> list[Boundaries]:
    """The sheets with their borders on one another. What lies on the ``reference`` stays there.

    A sheet goes all the way to a better one, and two equals meet in the middle.
    """
    sheets, numbers = list(given), range(len(given))
    order = sorted(numbers, key=lambda number: not is_better[number])
    # Each move is a sheet, the sheets that it goes to, and whether it goes only half of the way.
    moves = []
    for at, own in enumerate(order):
        equals = [other for other in order[at + 1 :] if is_better[other] == is_better[own]]
        moves += [(own, order[:at], False), (own, equals, True)]
    # A sheet that was held on the reference could not come, so its neighbour goes the rest.
    moves += [(own, [n for n in order if n != own], False) for own in order if not is_better[own]]

    for done, (own, others, half_way) in enumerate(moves):
        sheet = sheets[own]
        target = border_near(sheet, [sheets[other] for other in others], reach)
        if target is None:
            continue
        closed = border_near(sheet, [sheets[other] for other in numbers if other != own], 0)
        is_held = np.zeros(len(sheet.network.drawn), bool)
        for fixed in filter(None, (closed, reference)):
            is_held |= sheet.nodes_on(fixed.segments)
        report = part_of(progress, done / len(moves), (done + 1) / len(moves))
        sheets[own] = snap(sheet, sheet.border, target, reach, report, is_held, half_way).boundaries
    return sheets


def border_near(sheet: Boundaries, others: Sequence[Boundaries], reach: float) -> Graph | None:
    """The common border of those features of other sheets that come near this one's, if any."""
    blobs = [other.blobs[row] for other in others for row in features_near(other, sheet, reach)]
    return Boundaries(blobs).border if blobs else None


def features_near(own: Boundaries, other: Boundaries, reach: float) -> Array:
    """The polygons (k,) whose boxes come within ``reach`` of those of another sheet."""
    return np.unique(boxes_that_meet(own.polygon_boxes, other.polygon_boxes, reach)[:, 0])
