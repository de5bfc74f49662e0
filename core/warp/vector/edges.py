"""Extra vertices that keep neighbours together, and edges true, when straight lines bend.

Both steps depend only on an edge's two ends and not on its direction, so the parcels on either
side of a boundary get the very same vertices.
"""

from __future__ import annotations

from typing import Callable

import numpy as np

from ...errors import InputError
from ...geometry import cross
from ...models.mapping import Mapping
from ...types import Array
from .runs import NO_MEASURE, Path, as_complex, as_pairs
from .strips import Strips

#: The vertices that densifying may give one batch of features.
MOST_VERTICES = 20_000_000
#: An edge is tried in so many pieces. An S-shaped one passes through its chord's middle, so two
#: would be too few.
_FEWEST_PIECES, _MOST_PIECES = 4, 512
_MOST_HALVINGS, _SAMPLES_AT_ONCE = 24, 200_000
#: A vertex is beside an edge within this share of the edge's length.
BESIDE = 0.01
#: Large odd numbers, which scatter the bits of whatever they multiply.
_MIXERS = np.array([0x9E3779B97F4A7C15, 0xD6E8FEB86659FD93], "u8")


def unique_positions(xy: Array) -> tuple[Array, Array]:
    """Positions with most repeats left out, and the row in them of each one given."""
    places, rows, bits = as_complex(xy), np.arange(len(xy)), len(xy).bit_length() + 2
    # Equal positions fall in the same slot of a table, and the last one there stands for them all.
    words = places.view("u8") ^ places.view("u8") >> np.uint64(32)
    mixed = words[::2] * _MIXERS[0] + words[1::2] * _MIXERS[1]
    slots = (mixed >> np.uint64(64 - bits)).view("i8")
    table = np.empty(2**bits, "i4")
    table[slots] = rows
    twins = table.take(slots)
    twins = np.where(places.take(twins) == places, twins, rows)
    is_kept = twins == rows
    return as_pairs(places[is_kept]), (np.cumsum(is_kept) - 1).take(twins)


def finite(xy: Array) -> Array:
    """The positions (n, 2) that are places: not NaN, and not a shapefile's mark for none."""
    is_finite = np.maximum(np.abs(xy[:, 0]), np.abs(xy[:, 1])) < -NO_MEASURE
    return xy if is_finite.all() else xy[is_finite]


class Junctions:
    """Every vertex of the layers, to find those that lie on another feature's edge."""

    def __init__(self, parts: list[Array]) -> None:
        self.strips = Strips(parts)

    def insert(self, path: Path, mapping: Mapping) -> Path:
        """Add to each edge the vertices that lie on it, and the feet of those it would cross."""
        places = as_complex(path.xy)
        with np.errstate(invalid="ignore", over="ignore"):
            step = np.diff(places)
            length = np.sqrt(step.real**2 + step.imag**2)
            edges = np.flatnonzero(path.joined[:-1] & (length > 0) & (length < np.inf))
        a, b, length = places.take(edges), places[1:].take(edges), length.take(edges)
        middle, step = (a + b) * 0.5, b - a
        # Stored coordinates are rounded, so "on the edge" allows a few millimetres in a parcel.
        tolerance = np.minimum(2e-4 * length, np.maximum(2e-6 * self.strips.size, 5e-5 * length))
        edge, vertex, past_middle, off = self._beside(middle, step, length, tolerance)
        foot, on_edge = middle[edge] + past_middle * step[edge], off <= tolerance[edge]

        # A gap that is there already must neither close nor widen much as the edge bends.
        near, needed = edge[~on_edge], on_edge.copy()
        ends = as_pairs(np.concatenate([a[near], b[near], foot[~on_edge]]))
        first, last, true = mapping(ends).reshape(3, -1, 2)
        chord = last - first
        bulge = np.abs(cross(chord, true - (first + last) / 2)) / (chord**2).sum(axis=1)
        needed[~on_edge] = bulge > 0.1 * off[~on_edge] / length[near]

        rows = np.flatnonzero(needed)
        rows = rows[np.argsort(edge[rows] + past_middle[rows], kind="stable")]
        edge, new = edge[rows], np.where(on_edge, vertex, foot)[rows]
        once = np.append(True, (edge[1:] != edge[:-1]) | (new[1:] != new[:-1]))[: len(rows)]
        return path.with_more(edges[edge[once]], 0.5 + past_middle[rows[once]], as_pairs(new[once]))

    def _beside(
        self, middle: Array, step: Array, length: Array, tolerance: Array
    ) -> tuple[Array, ...]:
        """Edges, the vertices beside them, their shares of the way past the middle, and gaps."""
        found, limit = [], (length / 2 - tolerance) ** 2
        for edge, row in self.strips.along(middle, step * 0.5, BESIDE * length):
            vertex = self.strips.places.take(row)
            arm = vertex - middle.take(edge)
            # Most are the edge's own ends, and this leaves those out.
            rows = np.flatnonzero(arm.real**2 + arm.imag**2 < limit.take(edge))
            edge, vertex, arm = edge.take(rows), vertex.take(rows), arm.take(rows)
            turned, own = arm * step.take(edge).conj(), length.take(edge)
            off = np.abs(turned.imag) / own
            rows = np.flatnonzero(off <= BESIDE * own)
            found.append([v.take(rows) for v in (edge, vertex, turned.real / own**2, off)])
        return tuple(map(np.concatenate, zip(*found)))


def densify_path(
    path: Path, mapping: Callable[[Array], Array], tolerance: float, step: float
) -> Path:
    """Halve edges until each stays within ``tolerance`` of its true image, in target units.

    An edge is tried at least every ``step`` source units, so that no local bend is passed over.
    """
    unsure = path.joined
    for _ in range(_MOST_HALVINGS):
        edges = np.flatnonzero(unsure)
        a, b = path.xy[edges], path.xy[edges + 1]
        excess = _bulges(a, b, mapping, step) / tolerance
        bent = excess > 1
        if not bent.any():
            return path
        # A bulge shrinks with the square of the edge's length.
        if len(path.xy) + np.sqrt(excess[bent]).sum() > MOST_VERTICES:
            break
        unsure = np.zeros(len(path.xy), bool)
        unsure[edges[bent]] = True
        unsure = np.insert(unsure, edges[bent] + 1, True)
        path = path.with_more(edges[bent], np.full(bent.sum(), 0.5), (a[bent] + b[bent]) / 2)
    else:
        return path  # What is left is a tear in the mapping, which no vertex can close.
    raise too_fine_error(tolerance)


def too_fine_error(tolerance: float) -> InputError:
    """The refusal of a tolerance that cannot be met."""
    return InputError(
        f"Densifying to {tolerance:g} needs too many vertices. The tolerance is in target units: "
        "give a larger one."
    )


def _bulges(a: Array, b: Array, mapping: Callable[[Array], Array], step: float) -> Array:
    """How far at most the edges from ``a`` to ``b`` (n, 2) land from their chords."""
    with np.errstate(invalid="ignore"):
        wanted = np.nan_to_num(np.hypot(*(b - a).T) / step).clip(_FEWEST_PIECES, _MOST_PIECES)
    pieces, bulges = 2 ** np.ceil(np.log2(wanted)), np.zeros(len(a))
    for count in np.unique(pieces).astype(int).tolist():
        own, shares = np.flatnonzero(pieces == count), np.linspace(0, 1, count + 1)[:, None, None]
        for rows in np.array_split(own, 1 + len(own) * count // _SAMPLES_AT_ONCE):
            image = mapping(a[rows] * shares[::-1] + b[rows] * shares)
            chord, middle = image[-1] - image[0], (image[0] + image[-1]) / 2
            found = np.abs(cross(chord, image - middle)).max(axis=0)
            # At a kink between two samples, an edge can stray by this much more than at either.
            with np.errstate(all="ignore"):
                bulges[rows] = found / np.hypot(*chord.T) * max(count / (count - 1), 1.1)
    return np.nan_to_num(bulges, posinf=0)
