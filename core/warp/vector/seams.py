"""Close the seams between sheets by snapping their borders to one another."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...cadastre.alignment.graph import Graph, lie_on
from ...cadastre.alignment.reach import REACH_RANGE, seam_misfits, seam_reach
from ...cadastre.alignment.sides import Switches
from ...types import Array, Progress, part_of
from .overlay import boxes_that_meet, shared_area, surface_of
from .snapping import Boundaries, snap

#: Once the sheets have met, what is left between them is snapped within this share of the reach.
#: The whole reach would close a lane that their meeting had only narrowed.
_SECOND_REACH = 0.4
#: Whether a sheet lies under another is judged on so many of its polygons at most, and at least.
_SAMPLE, _FEWEST_TO_JUDGE = 50, 3


def shared_ground(sheets: Sequence[Boundaries]) -> tuple[int, int] | None:
    """The numbers of two sheets, one of which lies mostly under the other, if there are such."""
    for own, sheet in enumerate(sheets):
        rows = np.flatnonzero(sheet.areas > 0)
        rows = rows[:: 1 + len(rows) // _SAMPLE]
        for number, other in enumerate(sheets):
            if number == own or len(rows) < _FEWEST_TO_JUDGE:
                continue
            pairs = boxes_that_meet(sheet.polygon_boxes[rows], other.polygon_boxes).tolist()
            covered = np.zeros(len(rows))
            for at, row in pairs:
                shapes = surface_of(sheet.blobs[rows[at]]), surface_of(other.blobs[row])
                covered[at] += shared_area(*shapes)
            if np.mean(covered > sheet.areas[rows] / 2) > 0.5:
                return min(own, number), max(own, number)
    return None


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
    on_reference: Array,
    switches: Switches,
    reach: float,
    progress: Progress,
) -> list[Boundaries]:
    """The sheets with their borders on one another. What lies ``on_reference`` (m, 2, 2) stays.

    First they all move at once: a sheet goes all the way to a better one, and two equals meet in
    the middle. Then each in turn takes on its neighbours' vertices.
    """
    sheets, count = list(given), len(given)

    def rivals_of(own: int, among: Sequence[Boundaries], left_out: Array) -> Graph | None:
        """The borders that a sheet may yield to, but for some segments (m, 2, 2)."""
        rivals = [among[n] for n in range(count) if n != own and is_better[n] >= is_better[own]]
        near = part_near(among[own], rivals, max(reach, switches.reach))
        if near is None:
            return None
        is_open = near.border.is_used & ~lie_on(near.whole.segments, left_out)
        return replace(near.border, is_used=is_open) if is_open.any() else None

    # A side that is switched on waits for the second step, in which it goes all the way.
    waiting = np.vstack([switches.off, switches.on])
    for own, sheet in enumerate(given):
        if target := rivals_of(own, given, waiting):
            betters = [given[n].outline for n in range(count) if is_better[n] > is_better[own]]
            firm = np.vstack([on_reference, *betters])
            is_held = sheet.nodes_on(np.vstack([on_reference, waiting]))
            report = part_of(progress, own / count / 2, (own + 1) / count / 2)
            met = snap(sheet, sheet.border, target, reach, report, is_held=is_held, firm=firm)
            sheets[own] = met.boundaries

    for own, sheet in enumerate(sheets):
        if target := rivals_of(own, sheets, switches.off):
            is_held = sheet.nodes_on(np.vstack([on_reference, switches.off]))
            report = part_of(progress, (1 + own / count) / 2, (1 + (own + 1) / count) / 2)
            rest = _SECOND_REACH * reach
            met = snap(sheet, sheet.border, target, rest, report, switches, is_held)
            sheets[own] = met.boundaries
    return sheets


def part_near(sheet: Boundaries, others: Sequence[Boundaries], reach: float) -> Boundaries | None:
    """The polygons of other sheets whose boxes come within ``reach`` of this one's, if any."""
    blobs = [other.blobs[row] for other in others for row in _polygons_near(other, sheet, reach)]
    return Boundaries(blobs) if blobs else None


def _polygons_near(own: Boundaries, other: Boundaries, reach: float) -> Array:
    return np.unique(boxes_that_meet(own.polygon_boxes, other.polygon_boxes, reach)[:, 0])
