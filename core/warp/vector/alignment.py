"""Align sheets to a reference and to one another."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...cadastre.alignment.drawing import Paths
from ...cadastre.alignment.graph import Graph
from ...cadastre.alignment.reach import REACH_RANGE, estimate_reach, is_in_place
from ...cadastre.alignment.sides import Sides, Switches
from ...errors import Notice, naming
from ...quality.units import Units
from ...types import Array, Progress, part_of
from .overlay import boxes_that_meet
from .patches import Patch, Patchwork
from .seams import estimate_seam_reach, snap_seams
from .snapping import Boundaries, Snapped, snap


class SheetToAlign(NamedTuple):
    boundaries: Boundaries
    sides: Sides
    #: Whether the other sheets yield to it.
    is_better: bool
    #: Which of its edges (e,) the user has switched off, and on.
    is_off: Array
    is_on: Array


@dataclass(frozen=True, eq=False)
class Alignment:
    """Everything is in metres, and lists have an item for each sheet."""

    sheets: Sequence[SheetToAlign]
    after: list[Boundaries]
    #: What the edges became on the reference, before any seam was closed.
    paths: list[Paths]
    #: The part of the reference that is near the sheets.
    reference: Graph | None
    #: The reach towards the reference. It is ``None`` for a sheet that is not in place on it.
    reaches: list[float | None]
    seam_reach: float | None
    #: The places (k, 2) of the snaps to the reference that would have spoilt a feature.
    undone: Array
    patches: list[Patch]


def align_sheets(
    sheets: Sequence[SheetToAlign],
    reference: Boundaries | None,
    reach: float | None,
    progress: Progress,
) -> Alignment:
    """Each sheet goes onto the reference, if there is one. Then their seams are closed."""
    given, count = [sheet.boundaries for sheet in sheets], len(sheets)
    boxes = np.vstack([own.geometries.boxes() for own in given])
    near = edges_near(reference, boxes, reach or REACH_RANGE[1]) if reference else None
    reaches = [_reach_to(own.whole, near, reach) for own in given]
    split = 0.0 if near is None else 0.7 if count > 1 else 1.0
    snapped = [
        _onto(sheet, near, own, part_of(progress, split * n / count, split * (n + 1) / count))
        for n, (sheet, own) in enumerate(zip(sheets, reaches))
    ]
    moved, undone, paths = map(list, zip(*snapped))
    seam_reach, patches = None, list[Patch]()
    if count > 1:
        seam_reach, is_better = reach or estimate_seam_reach(given), [s.is_better for s in sheets]
        switches = _switches_along(sheets, paths, seam_reach)
        held, rest = near.segments if near else np.empty((0, 2, 2)), part_of(progress, split, 1)
        moved = snap_seams(moved, is_better, held, switches, seam_reach, rest)
        patchwork = Patchwork(moved, is_better, seam_reach, switches.off)
        moved, patches = patchwork.mended(), patchwork.patches
    return Alignment(sheets, moved, paths, near, reaches, seam_reach, np.vstack(undone), patches)


def _onto(
    sheet: SheetToAlign, reference: Graph | None, reach: float | None, progress: Progress
) -> Snapped:
    own = sheet.boundaries
    if reference is None or reach is None:
        return Snapped(own, np.empty((0, 2)), Paths.unmoved(own.whole.segments))
    switches = Switches.of(own.whole.segments, sheet.is_off, sheet.is_on, reach)
    return snap(own, own.whole, reference, reach, progress, switches)


def _switches_along(
    sheets: Sequence[SheetToAlign], paths: Sequence[Paths], reach: float
) -> Switches:
    """The switches of all the sheets, on the edges as they now lie."""
    is_off = np.concatenate([sheet.is_off[own.edge] for sheet, own in zip(sheets, paths)])
    is_on = np.concatenate([sheet.is_on[own.edge] for sheet, own in zip(sheets, paths)])
    return Switches.of(np.vstack([own.segments for own in paths]), is_off, is_on, reach)


def is_placed(sheet: Boundaries, reference: Boundaries, reach: float | None) -> bool:
    """Whether a sheet meets the reference better than by chance, and so could snap to it."""
    near = edges_near(reference, sheet.geometries.boxes(), reach or REACH_RANGE[1])
    return _reach_to(sheet.whole, near, reach) is not None


def edges_near(reference: Boundaries, boxes: Array, reach: float) -> Graph | None:
    """The edges of the features near some boxes, as far out as the test against chance looks."""
    rows = np.unique(boxes_that_meet(reference.geometries.boxes(), boxes, 6 * reach)[:, 0])
    near = Boundaries([reference.blobs[row] for row in rows.tolist()])
    return near.whole if near.geometries.joined.any() else None


def not_in_place(names: Sequence[str], reach: float | None, crs: str | None) -> list[Notice]:
    """The warning of layers that were not snapped, because they lie too far from the reference."""
    if reach is None:
        return naming(
            names,
            "not-in-place",
            "{ids} does not meet the reference clearly enough to tell a reach, so none of it was "
            "snapped. Check its CRS, register it first, or give a reach.",
        )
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
