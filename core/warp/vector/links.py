"""Link the polygons of an old layer to those of a new one, and say what became of each."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from ...cadastre.alignment.corners import pair_corners
from ...cadastre.alignment.reach import REACH_RANGE, estimate_reach, is_in_place
from ...cadastre.conflation.network import connected_groups, least_of_each
from ...geometry import length_of
from ...types import Array, Progress, part_of
from .overlay import boxes_that_meet, is_wider, joined, pieces_of, shared_area, surface_of
from .snapping import Boundaries, snap

KINDS = ("same", "reshaped", "split", "merged", "regrouped", "gone", "new")
#: Two polygons are linked if they share this much of the smaller. A strip that is narrower than
#: half the reach is a misfit, unless it is the second share of a parcel.
_LEAST_SHARE, _MOST_OF_IT = 0.1, 0.5
#: A parcel lives on in another if each has this share of the other.
_LIVES_ON = 0.75
#: A polygon whose area has changed by more than this share is not the same, whatever the reach.
_SAME_AREA = 0.1
#: Layers are of buildings if neighbours share less than this of the outlines, and the median area
#: is under so many m². Real buildings share up to 0.15, and real parcels 0.4 or more.
_DETACHED, _BUILDING_AREA = 0.3, 300
#: A building without a link is an annex of one in the other layer that is within so many metres.
_ANNEX = 0.5


@dataclass(frozen=True, eq=False)
class Links:
    """A row for each linked pair, and for each feature that has no link."""

    #: The features (k,), or −1.
    old: Array
    new: Array
    kinds: Array
    #: How much of each of the two the other covers (k,), once the local shift is allowed for.
    old_shares: Array
    new_shares: Array
    #: In metres. It is ``None`` if no local shift could be found.
    reach: float | None
    are_buildings: bool


def link_polygons(
    old: Boundaries, new: Boundaries, reach: float | None, progress: Progress
) -> Links:
    """Both layers are in metres, and the ``reach`` is estimated unless it is given."""
    are_buildings = _are_buildings(old) and _are_buildings(new)
    if reach is None:
        reach = estimate_reach(old.whole, new.whole)
    elif not is_in_place(old.whole, new.whole, reach):
        reach = None
    moved = _without_shift(old, new, reach, are_buildings, part_of(progress, 0, 0.6))
    width = (reach or REACH_RANGE[0]) / 2
    ours, theirs = _surfaces(moved), _surfaces(new)
    pairs = boxes_that_meet(moved.polygon_boxes, new.polygon_boxes, _ANNEX)
    shared = np.array([shared_area(ours[one], theirs[other]) for one, other in pairs.tolist()])
    areas = [
        np.array([s.GetArea() for s in each])[rows] for each, rows in zip((ours, theirs), pairs.T)
    ]
    shares = (shared[:, None] / np.column_stack(areas).clip(1e-12)).clip(max=1)
    progress(0.8)

    is_linked = shares.max(axis=1) >= _LEAST_SHARE
    if are_buildings:
        is_linked[_annexes(pairs, is_linked, (ours, theirs))] = True
    else:
        for row in np.flatnonzero(is_linked & (shares.max(axis=1) < _MOST_OF_IT)).tolist():
            strip = ours[pairs[row, 0]].Intersection(theirs[pairs[row, 1]])
            is_linked[row] = is_wider(joined(pieces_of(strip)), width)
        is_linked &= ~_is_moved_boundary(pairs, shares)
    pairs, shares = pairs[is_linked], shares[is_linked]
    kinds = _kinds(pairs, len(ours), len(theirs))
    for row in np.flatnonzero(kinds == "same").tolist():
        one, other = pairs[row]
        has_grown = abs(old.areas[one] - new.areas[other]) > _SAME_AREA * new.areas[other]
        if has_grown or is_wider(ours[one].SymDifference(theirs[other]), width):
            kinds[row] = "reshaped"

    gone = np.setdiff1d(np.arange(len(ours)), pairs[:, 0])
    added = np.setdiff1d(np.arange(len(theirs)), pairs[:, 1])
    of_gone, of_added = np.full((len(gone), 2), (0, np.nan)), np.full((len(added), 2), (np.nan, 0))
    old_shares, new_shares = np.vstack([shares, of_gone, of_added]).T
    return Links(
        np.concatenate([pairs[:, 0], gone, np.full(len(added), -1)]),
        np.concatenate([pairs[:, 1], np.full(len(gone), -1), added]),
        np.array([*kinds, *["gone"] * len(gone), *["new"] * len(added)], object),
        old_shares,
        new_shares,
        reach,
        are_buildings,
    )


def _is_moved_boundary(pairs: Array, shares: Array) -> Array:
    """Which pairs (k, 2) only traded a strip, because each of the two lives on in another."""
    lives_on = shares.min(axis=1) >= _LIVES_ON
    are_both_elsewhere = [np.isin(own, own[lives_on]) for own in pairs.T]
    return np.logical_and(*are_both_elsewhere) & ~lives_on


def _are_buildings(layer: Boundaries) -> bool:
    segments, uses = layer.whole.segments, np.bincount(layer.network.edge_of_step)
    lengths = uses * length_of(segments[:, 1] - segments[:, 0])
    is_small = np.median(layer.areas[layer.areas > 0]) < _BUILDING_AREA
    return bool(is_small and lengths[uses > 1].sum() < _DETACHED * lengths.sum())


def _without_shift(
    old: Boundaries, new: Boundaries, reach: float | None, are_buildings: bool, progress: Progress
) -> Boundaries:
    """Parcels are snapped. A building is hardly larger than the reach, so it is only shifted."""
    if reach is None:
        return old
    if not are_buildings:
        return snap(old, old.whole, new.whole, reach, progress).boundaries
    shift = pair_corners(old.whole, new.whole, np.full(len(old.whole.xy), reach)).shift
    return Boundaries(old.geometries.at(old.geometries.xy + shift(old.geometries.xy)))


def _surfaces(layer: Boundaries) -> list[Any]:
    return [
        surface_of(blob) if area else joined([]) for blob, area in zip(layer.blobs, layer.areas)
    ]


def _annexes(pairs: Array, is_linked: Array, surfaces: tuple[list[Any], list[Any]]) -> Array:
    """The pairs (k,) that join each building without a link to the one that it leans on most.

    One survey draws a porch or a shed as a building, where another takes it for part of the house.
    """
    found = []
    for side, (own, other) in enumerate((surfaces, surfaces[::-1])):
        rows = np.flatnonzero(~np.isin(pairs[:, side], pairs[is_linked, side]))
        near = zip(pairs[rows, side].tolist(), pairs[rows, 1 - side].tolist())
        contacts = np.array([shared_area(own[a].Buffer(_ANNEX, 2), other[b]) for a, b in near])
        rows, contacts = rows[contacts > 0], contacts[contacts > 0]
        found.append(rows[least_of_each(pairs[rows, side], -contacts)])
    return np.concatenate(found)


def _kinds(pairs: Array, old_count: int, new_count: int) -> Array:
    """For each pair (k, 2), by how many old and new features hang together with it."""
    group = connected_groups(np.add(pairs, (0, old_count)), old_count + new_count)
    olds, news = (
        np.bincount(own, minlength=len(group))[group[pairs[:, 0]]]
        for own in np.split(group, [old_count])
    )
    names = np.array([["same", "split"], ["merged", "regrouped"]], object)
    return names[(olds > 1).astype(int), (news > 1).astype(int)]
