"""Find where one drawing lies in another: propose places, grow each, and trust one or none."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import suppress

import numpy as np
from scipy.spatial import cKDTree

from ..errors import UnsolvableError
from ..geometry import length_of
from ..models.mapping import Mapping
from ..types import Array, Progress, part_of
from .anchors import MOST_IN_REFERENCE, Sheet, anchors_of, patches_of, vote
from .evidence import as_pairs, no_match_error, point_ends, significance, trimmed_fit
from .linework import LEAST_SIGNIFICANCE, OVER_CHANCE, Hypothesis, Matcher, Start
from .patterns import propose_correspondences

#: So many of a drawing's sides vote for its place. Among fewer segments, none could stand out.
MOST_ANCHORS, FEWEST_SEGMENTS = 300, 20
#: Sides serve from this share of their median length. A longer one gives a surer turn and scale.
SHORTEST = 1.0
#: So many of the places that they vote for are tried, but none with this share of the best's votes.
TRIED_PLACES, HOPELESS = 6, 0.25
#: So many times the votes of any other place are evidence of their own, and such a place need only
#: match the second figure times what chance does.
CLEAR_MAJORITY, OVER_CHANCE_IF_ELECTED = 2, 1.8
#: No other place may have this share of the best one's significance.
CLOSE_RIVAL = 0.6
#: A place is compared with about so many that are one lot away, as one of so many corners tells.
NEXT_LOTS, NEXT_CORNERS = 10, 6
#: In usual sides: how far partners are looked for from a proposed place, and then from a rough
#: start too; and how far two mappings may differ and be one place.
NEAR, FAR, SAME_PLACE = 0.3, 0.8, 0.5


def find_place(matcher: Matcher, start: Mapping | None, progress: Progress) -> Hypothesis:
    """The one place that chance cannot explain, near a rough ``start`` or anywhere."""
    for number, group in enumerate(_starts(matcher, start, part_of(progress, 0, 0.15))):
        attempts: list[Hypothesis] = []
        for each in group:
            progress(1 - 0.8 ** (number + 1))
            if not _is_known(each, attempts, SAME_PLACE * matcher.spacing):
                with suppress(UnsolvableError):
                    attempts.append(matcher.grow(each))
        best = max(attempts, key=lambda attempt: attempt.significance, default=None)
        if best is None or not _stands_alone(best, attempts, SAME_PLACE * matcher.spacing):
            continue
        if start is not None or _beats_the_next_lot(matcher, best):
            return best
    raise no_match_error()


def _starts(
    matcher: Matcher, start: Mapping | None, progress: Progress
) -> Iterator[Iterable[Start]]:
    """Groups of starts. A later group is needed only if the earlier ones lead nowhere."""
    if start is None:
        yield _by_anchors(matcher, progress)
    else:
        yield [Start(start, sides * matcher.spacing) for sides in (NEAR, FAR)]
    for ours, theirs in zip(matcher.source.landmarks, matcher.target.landmarks):
        yield _by_landmarks(matcher, ours(), theirs(), start)


def _by_anchors(matcher: Matcher, progress: Progress) -> Iterator[Start]:
    """The places that the sides vote for. This holds where most parcels have changed."""
    lines, target_lines = matcher.source.segments, matcher.target.segments
    if min(len(lines), len(target_lines)) < FEWEST_SEGMENTS:
        return
    ours, theirs = (anchors_of(each, SHORTEST) for each in (lines, target_lines))
    if not (len(ours) and 0 < len(theirs) <= MOST_IN_REFERENCE):
        return
    ours = np.random.default_rng(0).permutation(ours)[:MOST_ANCHORS]
    sheet = Sheet(ours, patches_of(ours, lines), float(np.ptp(lines, axis=(0, 1)).max()))
    places = vote(sheet, theirs, target_lines, TRIED_PLACES, progress)
    for place in (each for each in places if each.votes > HOPELESS * places[0].votes):
        rival = max((other.votes for other in places if other is not place), default=np.inf)
        needed = OVER_CHANCE_IF_ELECTED if place.votes >= CLEAR_MAJORITY * rival else OVER_CHANCE
        ends = place.on_sheet, place.in_reference
        seed, partners = (np.column_stack([z.real, z.imag]) for z in ends)
        yield from _seeded(matcher, seed, partners, needed)


def _by_landmarks(
    matcher: Matcher, ours: Array, theirs: Array, start: Mapping | None
) -> Iterator[Start]:
    """The places at which two sets of points (n, 2) make the same triangles."""
    placed = ours if start is None else start(ours)
    back = cKDTree(placed)
    for guess in propose_correspondences(placed, theirs, start is not None):
        yield from _seeded(matcher, ours[back.query(guess.source)[1]], guess.target, OVER_CHANCE)


def _seeded(matcher: Matcher, seed: Array, partners: Array, over_chance: float) -> Iterator[Start]:
    """The start that some pairs of points (k, 2) give, if they give one."""
    with suppress(UnsolvableError):
        mapping, _ = trimmed_fit(as_pairs(point_ends(seed), point_ends(partners)), "similarity")
        yield Start(mapping, NEAR * matcher.spacing, seed, over_chance)


def _apart(one: Mapping, other: Mapping, at: Array) -> float:
    return float(np.median(length_of(one(at) - other(at))))


def _is_known(start: Start, attempts: Iterable[Hypothesis], within: float) -> bool:
    """Whether a convincing attempt has already led to where this start would."""
    return start.seed is not None and any(
        attempt.significance >= LEAST_SIGNIFICANCE
        and _apart(attempt.mapping, start.mapping, start.seed) < within
        for attempt in attempts
    )


def _stands_alone(best: Hypothesis, attempts: Iterable[Hypothesis], within: float) -> bool:
    """A regular pattern fits in several places, and then none can be trusted."""
    return best.significance >= LEAST_SIGNIFICANCE and all(
        other.significance < CLOSE_RIVAL * best.significance
        or _apart(best.mapping, other.mapping, best.pairs.source[:, 0]) < within
        for other in attempts
    )


def _beats_the_next_lot(matcher: Matcher, best: Hypothesis) -> bool:
    """Whether a place is better, beyond chance, than the same place moved by one lot.

    Any block of lots fits any other far better than it fits the gaps between their corners, so
    a shift that is less than a lot says too little about chance.
    """
    found, tried = 1, 1
    for step in _steps_of_one_lot(matcher, best):
        try:
            # It may bend to its new place as freely as the best one did.
            near = matcher.pairs(best.mapping, NEAR * matcher.spacing, shift=step)
            moved, _ = trimmed_fit(near, matcher.richest)
        except UnsolvableError:
            continue
        # After a short step, the fit may only have slid back.
        if _apart(best.mapping, moved, best.pairs.source[:, 0]) > abs(step) / 2:
            count = len(matcher.pairs(moved, best.radius))
            found, tried = found + count, tried + matcher.tried(moved, count)
    own_tried = matcher.tried(best.mapping, len(best.pairs))
    chance = found / max(tried, own_tried)
    return significance(len(best.pairs), own_tried, chance, 1) >= LEAST_SIGNIFICANCE


def _steps_of_one_lot(matcher: Matcher, best: Hypothesis) -> list[complex]:
    """From some of the matched corners to the nearest other one, as x + iy."""
    tree, matched = matcher.target.corner_tree, best.pairs.target[:, 0]
    if tree.n <= NEXT_CORNERS:
        return []
    nearest = tree.query(matched[:: 1 + len(matched) // NEXT_LOTS], NEXT_CORNERS + 1)[1]
    corners = matcher.target.corners[nearest] @ (1, 1j)
    steps = corners[:, 1:] - corners[:, :1]
    # A step that is hardly longer than the radius would only find the same pairs again.
    is_apart = np.abs(steps) > 2 * best.radius
    return list(steps[is_apart & (np.cumsum(is_apart, axis=1) == 1)])
