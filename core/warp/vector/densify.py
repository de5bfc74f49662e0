"""Add vertices until the edges follow a fit that bends them."""

from __future__ import annotations

from typing import Callable

import numpy as np

from ...errors import InputError
from ...geometry import cross
from ...types import Array
from .runs import Vertices

#: The vertices that densifying may give one batch of features, which take about 1 GB.
MOST_VERTICES = 20_000_000
#: An edge is tried in so many pieces. An S-shaped one passes through its chord's middle, so two
#: would be too few.
_FEWEST_PIECES, _MOST_PIECES = 4, 512
#: An edge that still strays at a 16-millionth of its length crosses a tear in the mapping.
_MOST_HALVINGS = 24
_SAMPLES_AT_ONCE = 200_000


def densified(
    vertices: Vertices, mapping: Callable[[Array], Array], tolerance: float, step: float
) -> Vertices:
    """Halve edges until each stays within ``tolerance`` of its true image, in target units.

    An edge is tried at least every ``step`` source units, so that no local bend is passed over.
    Its direction does not matter, so neighbours get the same vertices.
    """
    edges = np.flatnonzero(vertices.joined)
    for _ in range(_MOST_HALVINGS):
        a, b = vertices.xy[edges], vertices.xy[edges + 1]
        excess = _bulges(a, b, mapping, step) / tolerance
        bent = excess > 1
        if not bent.any():
            break
        # A bulge shrinks with the square of the edge's length.
        if len(vertices.xy) + np.sqrt(excess[bent]).sum() > MOST_VERTICES:
            raise too_fine_error(tolerance)
        middles = (a[bent] + b[bent]) / 2
        vertices = vertices.with_more(edges[bent], np.full(len(middles), 0.5), middles)
        # Only the new halves have to be tried again.
        first_halves = edges[bent] + np.arange(len(middles))
        edges = np.column_stack([first_halves, first_halves + 1]).ravel()
    return vertices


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
