"""Close the seams between sheets by snapping their borders to one another."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...cadastre.alignment.graph import Graph
from ...cadastre.alignment.reach import REACH_RANGE, seam_misfits, seam_reach
from ...types import Array, Progress, part_of
from .overlay import boxes_that_meet
from .snapping import Boundaries, snap

#: Once the sheets have met, what is left between them is snapped within this share of the reach.
#: The whole reach would close a lane that their meeting had only narrowed.
_SECOND_REACH = 0.4


def estimate_seam_reach(sheets: Sequence[Boundaries]) -> float:
    """One reach in metres for all the seams."""
    misfits = [np.empty(0)]
    for number, sheet in enumerate(sheets):
        if others := part_near(sheet, sheets[:number], REACH_RANGE[1]):
            misfits.append(seam_misfits(sheet.outline, others.outline))
    return seam_reach(np.concatenate(misfits))


def snap_seams(
    given: Sequence[Boundaries],
    is_better: Sequence[bool],
    reference: Graph | None,
    reach: float,
    progress: Progress,
) -> list[Boundaries]:
    """The sheets with their borders on one another. What lies on the ``reference`` stays there.

    First they all move at once: a sheet goes all the way to a better one, and two equals meet in
    the middle. Then each in turn takes on its neighbours' vertices.
    """
    sheets, count = list(given), len(given)
    on_reference = reference.segments if reference else np.empty((0, 2, 2))
    for own, sheet in enumerate(given):
        rivals = [n for n in range(count) if n != own and is_better[n] >= is_better[own]]
        if target := part_near(sheet, [given[n] for n in rivals], reach):
            betters = [given[n].outline for n in rivals if is_better[n] > is_better[own]]
            firm, is_held = np.vstack([on_reference, *betters]), sheet.nodes_on(on_reference)
            report = part_of(progress, own / count / 2, (own + 1) / count / 2)
            sheets[own], _ = snap(sheet, sheet.border, target.border, reach, report, is_held, firm)

    for own, sheet in enumerate(sheets):
        rivals = [n for n in range(count) if n != own and is_better[n] >= is_better[own]]
        if target := part_near(sheet, [sheets[n] for n in rivals], reach):
            report = part_of(progress, (1 + own / count) / 2, (1 + (own + 1) / count) / 2)
            is_held, rest = sheet.nodes_on(on_reference), _SECOND_REACH * reach
            sheets[own], _ = snap(sheet, sheet.border, target.border, rest, report, is_held)
    return sheets


def part_near(sheet: Boundaries, others: Sequence[Boundaries], reach: float) -> Boundaries | None:
    """The polygons of other sheets whose boxes come within ``reach`` of this one's, if any."""
    blobs = [other.blobs[row] for other in others for row in _polygons_near(other, sheet, reach)]
    return Boundaries(blobs) if blobs else None


def _polygons_near(own: Boundaries, other: Boundaries, reach: float) -> Array:
    return np.unique(boxes_that_meet(own.polygon_boxes, other.polygon_boxes, reach)[:, 0])
