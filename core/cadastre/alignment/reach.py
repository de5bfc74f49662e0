"""How far a layer lies from its reference, as told by comparing it with displaced copies."""

from __future__ import annotations

import numpy as np

from ...geometry import cross, distance_to_segments, dot, length_of
from ...types import Array
from ..conflation.network import SAME_PLACE, SIGNIFICANT, least_of_each, near_segments
from .graph import SAME_WAY, Graph, directions_of

#: In metres: the least and the most that an estimated reach can be.
REACH_RANGE = (0.1, 10.0)
#: A gap of so many metres between two sheets may be a lane. No estimated reach closes it, unless
#: the sheets overlap by as much elsewhere.
_NARROWEST_ROAD = 3.0
#: A gap of less than so many metres is no way at all.
_NARROWEST_PATH = 1.0
#: A seam's reach holds this percentile of the misfits, and so many times their median size.
_DEEPEST, _SEAM_MEDIANS = 99, 3
#: The boundaries are judged at so many evenly spaced places.
_SAMPLES = 4000
#: Copies are displaced by 2 to 5 times the distance searched, in directions that no grid shares.
_DISPLACEMENTS = np.linspace(2, 5, 6) * np.exp(2.4j * np.arange(1, 7))
#: At least this share of any layer is taken to have changed, so that a few boundaries which have
#: moved cannot stretch the reach until it holds them.
_CHANGED = 0.05
#: The reach ends where the layer no longer meets the reference so many times as often as its
#: copies do. A layer that has been given a reach need only do so by the second figure.
_WELL_ABOVE_CHANCE, _ABOVE_CHANCE = 3, 1.5
#: Places that are so many times the distance searched apart meet the reference independently.
_TRIAL = 10
#: A corner is off along both axes, and a line only across itself.
_CORNER_OVER_LINE = 2**0.5


def estimate_reach(layer: Graph, reference: Graph) -> float | None:
    """The reach in metres, or ``None`` if the layer lies no nearer than it would by chance.

    Beyond it, a parallel line of the reference is too likely to be there by chance.
    """
    radii = np.geomspace(*REACH_RANGE, 40) / _CORNER_OVER_LINE
    gains = _gains(layer, reference, radii, _WELL_ABOVE_CHANCE)
    return float(radii[np.argmax(gains)] * _CORNER_OVER_LINE) if gains.max() > 0 else None


def is_in_place(layer: Graph, reference: Graph, reach: float) -> bool:
    """Whether the layer meets the reference within the reach more often than it would by chance."""
    radii = reach * np.geomspace(0.1, 1, 10)
    return bool(_gains(layer, reference, radii, _ABOVE_CHANCE).max() > 0)


def _gains(layer: Graph, reference: Graph, radii: Array, ratio: float) -> Array:
    """By how much the layer's meetings within each radius (r,) exceed ``ratio`` times chance's."""
    places, ways = _samples(layer.segments)
    if not len(places):
        return np.zeros(len(radii))
    offsets = radii[-1] * np.column_stack([_DISPLACEMENTS.real, _DISPLACEMENTS.imag])
    copies = np.vstack([places, *(places + offset for offset in offsets)])
    ways = np.tile(ways, (len(offsets) + 1, 1))
    distances = to_parallel(copies, ways, reference.segments, radii[-1])
    is_met = distances[:, None] < radii
    # These are cumulative hazards, to which a boundary's own twin and chance each add their part.
    own = -np.log1p(-(1 - _CHANGED) * is_met[: len(places)].mean(axis=0))
    by_chance = -np.log1p(-(1 - _CHANGED) * is_met[len(places) :].mean(axis=0))
    # Neighbouring samples go together, so it is edges, or pieces of long ones, that are the trials.
    pieces = length_of(layer.segments[:, 1] - layer.segments[:, 0]).sum() / (_TRIAL * radii[-1])
    noise = np.sqrt(by_chance / min(len(places), max(len(layer.segments), pieces)))
    return own - ratio * by_chance - SIGNIFICANT * noise


def seam_misfits(outline: Array, neighbours: Array) -> Array:
    """How deep (k,) two outlines overlap, at places where they are near. A gap is negative.

    Both are segments (m, 2, 2) that have their own sheet on the left.
    """
    places, ways = _samples(outline)
    place, edge = near_segments(places, neighbours, REACH_RANGE[1])
    cosines = dot(ways[place], directions_of(neighbours[edge]))
    rows = np.flatnonzero(np.abs(cosines) > np.cos(SAME_WAY))
    distances = distance_to_segments(places[place[rows]], neighbours[edge[rows]])
    rows = rows[least_of_each(place[rows], distances)]
    # The two sides of a seam run in opposite directions.
    rows = rows[cosines[rows] < 0]
    segments = neighbours[edge[rows]]
    depths = cross(directions_of(segments), places[place[rows]] - segments[:, 0])
    return depths[depths > -_NARROWEST_ROAD]


def seam_reach(misfits: Array) -> float:
    """The reach in metres that closes seams with these misfits (k,), and leaves a road open.

    Overlaps and very narrow gaps are always errors, so they tell how wide the others may be.
    """
    is_exact = np.abs(misfits) <= SAME_PLACE
    if is_exact.sum() > (misfits < -SAME_PLACE).sum():
        # Sheets that mostly meet exactly have been matched, so their gaps are ditches and paths.
        misfits = misfits[misfits > SAME_PLACE]
    else:
        misfits = misfits[~is_exact]
    if not len(misfits):
        return REACH_RANGE[0]
    errors = np.abs(misfits[misfits > -_NARROWEST_PATH])
    deepest = float(np.percentile(errors, _DEEPEST)) if len(errors) else 0.0
    wanted = max(_CORNER_OVER_LINE * deepest, _SEAM_MEDIANS * np.median(np.abs(misfits)))
    return float(np.clip(wanted, REACH_RANGE[0], max(_NARROWEST_ROAD, deepest)))


def _samples(segments: Array) -> tuple[Array, Array]:
    """Evenly spaced places (k, 2) on segments (m, 2, 2), and their directions (k, 2)."""
    if not len(segments):
        return np.empty((0, 2)), np.empty((0, 2))
    ends = np.cumsum(length_of(segments[:, 1] - segments[:, 0]))
    along = (np.arange(_SAMPLES) + 0.5) * ends[-1] / _SAMPLES
    own = np.searchsorted(ends, along)
    ways = directions_of(segments[own])
    return segments[own, 1] - (ends[own] - along)[:, None] * ways, ways


def to_parallel(places: Array, ways: Array, lines: Array, most: float) -> Array:
    """From each place (k, 2) to the nearest line (m, 2, 2) that runs its way, up to ``most``."""
    place, edge = near_segments(places, lines, most)
    segments = lines[edge]
    is_parallel = np.abs(cross(ways[place], directions_of(segments))) < np.sin(SAME_WAY)
    place, distances = place[is_parallel], np.full(len(places), np.inf)
    np.minimum.at(distances, place, distance_to_segments(places[place], segments[is_parallel]))
    return distances
