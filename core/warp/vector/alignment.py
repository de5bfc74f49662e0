"""Align sheets to a reference and to one another, and describe what that did."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...cadastre.alignment.graph import Graph
from ...cadastre.alignment.reach import REACH_RANGE, estimate_reach, is_in_place
from ...cadastre.conflation.network import SAME_PLACE, near_segments
from ...errors import Notice, naming
from ...geometry import length_of
from ...quality.units import Units
from ...types import Array, Progress, part_of
from .overlay import boxes_that_meet
from .patches import Patch, Patchwork
from .seams import estimate_seam_reach, part_near, snap_seams
from .snapping import Boundaries, snap

#: An edge lies on other lines if it does so at each of these shares of its length.
_PROBES = np.array([0.02, 0.35, 0.65, 0.98])


@dataclass(frozen=True, eq=False)
class Alignment:
    """Everything is in metres, and lists have an item for each sheet."""

    before: list[Boundaries]
    after: list[Boundaries]
    #: The part of the reference that is near the sheets.
    reference: Graph | None
    #: The reach towards the reference. It is ``None`` for a sheet that is not in place on it.
    reaches: list[float | None]
    seam_reach: float | None
    #: The places (k, 2) of the snaps to the reference that would have spoilt a feature.
    undone: Array
    patches: list[Patch]

    @cached_property
    def edges(self) -> tuple[Array, Array, Array]:
        """All edges (e, 2, 2); whether each is on the ``reference``, a ``seam`` or ``free``; and
        its length, once for each feature that has it."""
        segments, statuses, lengths = [], [], []
        for own in self.after:
            others = part_near(own, [sheet for sheet in self.after if sheet is not own], 0)
            ends = own.whole.segments
            is_on = [
                lie_on(ends, self.reference),
                lie_on(ends, others.border if others else None),
            ]
            segments.append(ends)
            statuses.append(np.select(is_on, ["reference", "seam"], "free"))
            uses = np.bincount(own.network.edge_of_step, minlength=len(ends))
            lengths.append(uses * length_of(ends[:, 1] - ends[:, 0]))
        return np.vstack(segments), np.concatenate(statuses), np.concatenate(lengths)

    def length(self, status: str | None = None) -> float:
        """The length of the features' outlines that have this status, or of them all."""
        _, statuses, lengths = self.edges
        return float(lengths[statuses == status].sum() if status else lengths.sum())


def align_sheets(
    sheets: Sequence[Boundaries],
    is_better: Sequence[bool],
    reference: Boundaries | None,
    reach: float | None,
    progress: Progress,
) -> Alignment:
    """Each sheet goes onto the reference, if there is one. Then their seams are closed."""
    moved, reaches, undone = list(sheets), list[float | None](), [np.empty((0, 2))]
    boxes = np.vstack([sheet.geometries.boxes() for sheet in sheets])
    near = edges_near(reference, boxes, reach or REACH_RANGE[1]) if reference else None
    split = 0.0 if near is None else 0.7 if len(sheets) > 1 else 1.0
    for number, sheet in enumerate(sheets if near else ()):
        reaches.append(own := _reach_to(sheet.whole, near, reach))
        if near and own:
            ends = (split * (number + end) / len(sheets) for end in (0, 1))
            moved[number], places = snap(sheet, sheet.whole, near, own, part_of(progress, *ends))
            undone.append(places)
    seam_reach, patches = None, list[Patch]()
    if len(sheets) > 1:
        seam_reach = reach or estimate_seam_reach(sheets)
        moved = snap_seams(moved, is_better, near, seam_reach, part_of(progress, split, 1))
        patchwork = Patchwork(moved, is_better, seam_reach)
        moved, patches = patchwork.mended(), patchwork.patches
    reaches = reaches or [None] * len(sheets)
    return Alignment(list(sheets), moved, near, reaches, seam_reach, np.vstack(undone), patches)


def edges_near(reference: Boundaries, boxes: Array, reach: float) -> Graph | None:
    """The edges of the features near some boxes, as far out as the test against chance looks."""
    rows = np.unique(boxes_that_meet(reference.geometries.boxes(), boxes, 6 * reach)[:, 0])
    near = Boundaries([reference.blobs[row] for row in rows.tolist()])
    return near.whole if near.geometries.joined.any() else None


def not_in_place(names: Sequence[str], reach: float, crs: str | None) -> list[Notice]:
    """The warning of layers that were not snapped, because they lie too far from the reference."""
    return naming(
        names,
        "not-in-place",
        "Within {reach}, {ids} meets the reference no better than by chance, so none of it was "
        "snapped. Check its CRS, register it first, or give another reach.",
        reach=Units(bool(crs)).plain(reach),
    )


def _reach_to(sheet: Graph, reference: Graph | None, given: float | None) -> float | None:
    if reference is None:
        return None
    if given:
        return given if is_in_place(sheet, reference, given) else None
    return estimate_reach(sheet, reference)


def lie_on(segments: Array, other: Graph | None) -> Array:
    """Which segments (m, 2, 2) lie along the edges of another graph."""
    if other is None:
        return np.zeros(len(segments), bool)
    probes = segments[:, :1] + _PROBES[:, None] * (segments[:, 1:] - segments[:, :1])
    met = np.unique(near_segments(probes.reshape(-1, 2), other.segments, SAME_PLACE)[0])
    return np.bincount(met // len(_PROBES), minlength=len(segments)) == len(_PROBES)
