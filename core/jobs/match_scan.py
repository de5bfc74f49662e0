"""Find control between a scan and the lines of a reference, in whatever CRS that is."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..control import ControlSet, lengths
from ..errors import InputError, Notice, text
from ..fitting.projected import longest_stretch
from ..fitting.result import Fit
from ..geometry import apply_matrix, lattice, outline
from ..ground import ellipsoid_of, in_degrees, is_geographic, reproject, reproject_or_nan, same_crs
from ..matching.evidence import (
    Image,
    Matched,
    NoMatchError,
    Proposal,
    as_control,
    as_matched,
    as_pairs,
    point_ends,
)
from ..matching.scan.agreement import Witnesses
from ..matching.scan.control import ScanControl, control_from
from ..matching.scan.local import Scan
from ..matching.scan.overlay import Overlay
from ..matching.scan.search import UndecidedError, from_nothing, from_starts, starts_from
from ..matching.scan.strokes import Strokes
from ..matching.scan.tracing import traced
from ..matching.search import Content
from ..options import LOCAL_OPTIONS
from ..types import Array, Progress, part_of

#: A raster reference is reduced to so many pixels round a start, and with none.
TRACED_NEAR, TRACED_WHOLE = 14e6, 60e6
#: Fewer features would not show a scan's scatter, and more would only repeat their neighbours.
FEWEST_FEATURES, MOST_FEATURES = 40, 200


class TrueShapeCrs:
    """Matching needs true shapes, so a CRS of degrees is replaced by a plane about ``middle``."""

    def __init__(self, crs: str | None, middle: Array) -> None:
        self.crs = crs
        if crs and is_geographic(crs):
            lon, lat = in_degrees(middle, crs).tolist()
            self.crs = f"+proj=stere +lon_0={lon!r} +lat_0={lat!r} {ellipsoid_of(crs)}"

    def enter(self, xy: Array, crs: str | None) -> Array:
        return converted(xy, crs, self.crs)


def converted(xy: Array, source: str | None, target: str | None) -> Array:
    """Positions (..., 2) in another CRS; unchanged if either is unknown."""
    if source and target and not same_crs(source, target):
        return reproject_or_nan(xy, source, target)
    return xy


def in_crs(control: ControlSet, crs: str | None) -> ControlSet:
    """Control with its targets, and their sigmas, in another CRS if both are known."""
    if not (control.crs and crs) or same_crs(control.crs, crs):
        return replace(control, crs=control.crs or crs)
    targets = control.pairs.target
    growth = float(np.median(longest_stretch(targets[:, 0], control.crs, crs)))
    moved = control.with_targets(reproject(targets, control.crs, crs), crs)
    features = [replace(f, sigma_target=f.sigma_target and f.sigma_target * growth) for f in moved]
    return replace(moved, features=features)


def match_scan(
    scan: Image,
    reference: Content,
    crs: str | None,
    start: Fit | None,
    model: str,
    features: str,
    most: int,
    progress: Progress,
) -> Matched:
    """The control is in ``crs``, which is the ``reference``'s."""
    strokes = Strokes(scan.grey, scan.frame)
    witnesses, units = Witnesses(strokes), "pixel" if scan.in_pixels else None
    progress(0.1)
    plane = TrueShapeCrs(crs, _middle_of(reference))
    starts = _starts(strokes, start, plane) if start else []
    if isinstance(reference, Image):
        pixels = TRACED_NEAR if starts else TRACED_WHOLE
        segments = traced(reference.grey, reference.frame, pixels, part_of(progress, 0.1, 0.3))
    else:
        segments = reference.segments
    segments = plane.enter(segments, crs)
    lines = Scan(strokes, witnesses, segments[np.nan_to_num(lengths(segments)) > 0])

    def in_own_frames(control: ControlSet) -> ControlSet:
        features = [
            replace(f, source=apply_matrix(strokes.frame, np.array(f.source)).tolist())
            for f in control
        ]
        return in_crs(ControlSet(features, plane.crs, units), crs)

    try:
        if len(lines.segments) < 10:
            raise UndecidedError("empty")
        search = part_of(progress, 0.3, 0.95)
        placed = from_starts(lines, starts, search) if starts else from_nothing(lines, search)
    except UndecidedError as refusal:
        corners = point_ends(outline(strokes.bounds, 1)[:4])
        best = max((place.score for place in refusal.places), default=1)
        places = []
        for place in refusal.places:
            outline_pairs = as_pairs(corners, place.overlay.flattened().ground(corners))
            as_start = in_own_frames(as_control(outline_pairs, False))
            places.append(Proposal(as_start, place.score / best))
        raise NoMatchError(_explanation(refusal.cause, bool(starts), places), places) from None
    found = control_from(
        placed.contacts, placed.is_bent, lines.segments, features, *_counts(model, most)
    )
    control, notices = _with_doubts_as_checks(found)
    return Matched(in_own_frames(control), model, "auto", placed.rates, notices)


def _counts(model: str, most: int) -> tuple[int, int]:
    """The fewest and the most features to give. A model that bends locally needs them dense."""
    fewest = max(FEWEST_FEATURES, most // 2) if model in LOCAL_OPTIONS else FEWEST_FEATURES
    return fewest, min(most, max(MOST_FEATURES, fewest))


def _with_doubts_as_checks(found: ScanControl) -> tuple[ControlSet, tuple[Notice, ...]]:
    """A district that only seems to lie apart must show, but must not pull the rest."""
    control = as_matched(found.pairs, found.chances_wrong, found.model)
    if not (ids := tuple(control.pairs.ids[found.is_doubtful])):
        return control, ()
    message = text(
        "A district seems to lie apart from the rest of the sheet. That is not certain, so its "
        "features are only checks. Compare it with the reference."
    )
    features = [replace(f, role="check") if f.id in ids else f for f in control]
    return ControlSet(features), (Notice("district", message, ids),)


def _middle_of(reference: Content) -> Array:
    if isinstance(reference, Image):
        return apply_matrix(reference.frame, np.array(reference.grey.shape[::-1]) / 2)
    return np.median(reference.segments[:, 0], axis=0) if len(reference.segments) else np.zeros(2)


def _starts(strokes: Strokes, start: Fit, plane: TrueShapeCrs) -> list[Overlay]:
    """The start is surest at its own control. One that has none is sampled all over the sheet."""
    source = np.unique(start.control.pairs.source[start.used].reshape(-1, 2), axis=0)[:500]
    if len(source) < 2:
        source = apply_matrix(strokes.frame, lattice(strokes.bounds, 3))
    ground = plane.enter(start.mapping(source), start.crs)
    if not np.isfinite(ground).all():
        raise InputError(text("The start lies outside the reference's CRS. Check the CRS of both."))
    return starts_from(strokes, source, ground, start.mapping.orientation < 0)


def _explanation(cause: str, has_start: bool, places: list[Proposal]) -> str:
    """What was seen, and what would help."""
    if cause == "empty" or not places:
        return text(
            "The reference has too few lines where the scan was looked for, so any match would be "
            "chance. Check that it covers the sheet, and that its CRS and the start's are right."
        )
    if cause == "chance":
        return text(
            "Near the start, the reference's lines meet the scan's no better than by chance. Check "
            "that the start is on the right block, or choose a reference that shows what the sheet "
            "shows, such as parcels or roads."
        )
    middles = (place.control.pairs.target[:, 0].mean(axis=0) for place in places[:3])
    where = "; ".join(f"({x:.7g}, {y:.7g})" for x, y in middles)
    if has_start:
        return text(
            "The sheet's pattern repeats, so only chance would decide between its places about "
            "{places}. Place the control by hand, or use a reference that shows more.",
            places=where,
        )
    return text(
        "No place stands out from those that chance finds. The best lie about {places}. If the "
        "sheet is in the reference, give a smaller area, or two or three points as a start.",
        places=where,
    )
