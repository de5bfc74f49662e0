"""Small plane-geometry helpers on arrays."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from .errors import InputError
from .types import XY, Array, Bounds

#: The matrix from (column, row) to (column, −row), the frame of a raster that has no other.
PIXEL_FRAME = np.diag([1.0, -1.0, 1.0])


@dataclass(frozen=True)
class Frame:
    """Centred and scaled coordinates, in which seven-digit numbers lose no precision."""

    centre: XY
    scale: float

    @classmethod
    def around(cls, positions: Array) -> Frame:
        """The frame in which the positions have mean 0 and RMS radius 1."""
        x, y = positions.reshape(-1, 2).T
        return cls((float(x.mean()), float(y.mean())), float(np.sqrt(x.var() + y.var())) or 1.0)

    def reduce(self, xy: Array) -> Array:
        return (xy - self.centre) / self.scale

    def restore(self, xy: Array) -> Array:
        return xy * self.scale + self.centre

    @property
    def matrix(self) -> Array:
        """``restore`` as a homogeneous matrix."""
        (x, y), s = self.centre, self.scale
        return np.array([[s, 0, x], [0, s, y], [0, 0, 1]])


def bounds_of(positions: Array) -> Bounds:
    """The smallest bounds round positions (..., 2), of which NaN ones are ignored."""
    x, y = positions.reshape(-1, 2).T
    return float(np.nanmin(x)), float(np.nanmin(y)), float(np.nanmax(x)), float(np.nanmax(y))


def middle_of(bounds: Bounds) -> Array:
    """The position (2,) at the middle of the bounds."""
    return np.reshape(bounds, (2, 2)).mean(axis=0)


def has_area(bounds: Bounds) -> bool:
    """Whether the bounds have both a width and a height."""
    return bool(bounds[0] < bounds[2] and bounds[1] < bounds[3])


def intersection(a: Bounds, b: Bounds) -> Bounds:
    """What two bounds share, which has no area if they do not overlap."""
    return max(a[0], b[0]), max(a[1], b[1]), min(a[2], b[2]), min(a[3], b[3])


def overlap(a: Bounds, b: Bounds) -> bool:
    """Whether two bounds overlap or touch."""
    x0, y0, x1, y1 = intersection(a, b)
    return bool(x0 <= x1 and y0 <= y1)


def check_extent(extent: Bounds | None, what: str = "extent") -> None:
    """Refuse an extent that the user gave, if it encloses nothing."""
    if extent is not None and not (has_area(extent) and np.isfinite(extent).all()):
        raise InputError(f"The {what} is empty. Give x min, y min, x max, y max.")


def widened(bounds: Bounds, margin: float) -> Bounds:
    """Widen each side by a fraction of the size."""
    x0, y0, x1, y1 = bounds
    dx, dy = margin * (x1 - x0), margin * (y1 - y0)
    return x0 - dx, y0 - dy, x1 + dx, y1 + dy


def lattice(bounds: Bounds, count: int, margin: float = 0.0) -> Array:
    """``count`` × ``count`` positions (n, 2) from edge to edge, row by row from the bottom."""
    x0, y0, x1, y1 = widened(bounds, margin)
    x, y = np.meshgrid(np.linspace(x0, x1, count), np.linspace(y0, y1, count))
    return np.column_stack([x.ravel(), y.ravel()])


def outline(bounds: Bounds, per_side: int) -> Array:
    """A closed ring round the bounds with ``per_side`` edges on each side."""
    x0, y0, x1, y1 = bounds
    steps = np.linspace(0, 4, 4 * per_side + 1)
    x = np.interp(steps, range(5), [x0, x1, x1, x0, x0])
    return np.column_stack([x, np.interp(steps, range(5), [y0, y0, y1, y1, y0])])


def inside(bounds: Bounds, xy: Array) -> Array:
    """Which positions (..., 2) lie within the bounds or on their edge."""
    x, y = xy[..., 0], xy[..., 1]
    return (x >= bounds[0]) & (y >= bounds[1]) & (x <= bounds[2]) & (y <= bounds[3])


def determinant(matrices: Array) -> Array:
    """The determinants of 2 × 2 matrices (..., 2, 2)."""
    return matrices[..., 0, 0] * matrices[..., 1, 1] - matrices[..., 0, 1] * matrices[..., 1, 0]


def eigen(matrices: Array) -> tuple[Array, Array]:
    """``numpy.linalg.eigh``, written out for 2 × 2 since LAPACK is slow on many tiny matrices."""
    if matrices.shape[1:] != (2, 2):
        return np.linalg.eigh(matrices)
    a, b, d = matrices[:, 0, 0], matrices[:, 1, 0], matrices[:, 1, 1]
    radius, turn = np.hypot((a - d) / 2, b), np.arctan2(2 * b, a - d) / 2
    cos, sin = np.cos(turn), np.sin(turn)
    values = np.column_stack([(a + d) / 2 - radius, (a + d) / 2 + radius])
    return values, np.column_stack([-sin, cos, cos, sin]).reshape(-1, 2, 2)


def solve_2x2(matrices: Array, right: Array) -> Array:
    """Solve a stack of 2 × 2 systems. A singular one gives non-finite values, not an error."""
    x = matrices[..., 1, 1] * right[..., 0] - matrices[..., 0, 1] * right[..., 1]
    y = matrices[..., 0, 0] * right[..., 1] - matrices[..., 1, 0] * right[..., 0]
    with np.errstate(all="ignore"):
        return np.stack([x, y], axis=-1) / determinant(matrices)[..., None]


def cross(a: Array, b: Array) -> Array:
    """The cross products of vectors (..., 2): positive where ``b`` is to the left of ``a``."""
    return a[..., 0] * b[..., 1] - a[..., 1] * b[..., 0]


def dot(a: Array, b: Array) -> Array:
    """The dot products of vectors (..., 2)."""
    return (a * b).sum(axis=-1)


def angle_between(a: Array, b: Array) -> Array:
    """From vectors ``a`` to ``b`` (..., 2), anticlockwise in radians, between −π and π."""
    return np.arctan2(cross(a, b), dot(a, b))


def length_of(vectors: Array) -> Array:
    """The lengths of vectors (..., 2)."""
    return np.linalg.norm(vectors, axis=-1)


def transposed(matrices: Array) -> Array:
    """Each matrix of a stack (..., m, n), transposed."""
    return np.swapaxes(matrices, -1, -2)


def apply_matrix(matrix: Array, xy: Array) -> Array:
    """Map positions (..., 2) by a homogeneous 3 × 3 matrix."""
    mapped = xy @ matrix[:, :2].T + matrix[:, 2]
    return mapped[..., :2] / mapped[..., 2:]


def distance_to_segments(xy: Array, segments: Array) -> Array:
    """From positions (..., 2) to segments (..., 2, 2), which may have no length."""
    along, offset = segments[..., 1, :] - segments[..., 0, :], xy - segments[..., 0, :]
    t = (offset * along).sum(axis=-1) / np.maximum((along**2).sum(axis=-1), 1e-300)
    return np.linalg.norm(offset - t.clip(0, 1)[..., None] * along, axis=-1)


def ranges(starts: Array, counts: Array, step: int = 1) -> Array:
    """From each start, so many numbers that are ``step`` apart; all end to end.

    >>> ranges(np.array([0, 100]), np.array([2, 3]), 8).tolist()
    [0, 8, 100, 108, 116]
    """
    shifts = np.repeat(starts - step * (np.cumsum(counts) - counts), counts)
    return shifts + np.arange(0, step * len(shifts), step)


def in_pieces(segments: Array, counts: Array) -> tuple[Array, Array]:
    """Segments (n, end, xy), each cut into so many equal pieces; and the segment of each piece."""
    owner = np.repeat(np.arange(len(counts)), counts)
    number = ranges(0 * counts, counts)
    t = (number[:, None] + (0, 1)) / counts[owner, None]
    return segments[owner, :1] + t[..., None] * (segments[owner, 1:] - segments[owner, :1]), owner


def cut(segments: Array, longest: float) -> tuple[Array, Array]:
    """Segments (n, end, xy) in equal pieces of at most this length, and each piece's segment."""
    counts = np.ceil(length_of(segments[:, 1] - segments[:, 0]) / longest)
    return in_pieces(segments, counts.clip(1, 2000).astype(int))


def spread_along(segments: Array, counts: Array) -> tuple[Array, Array]:
    """The middles (m, 2) of those pieces, and the segment of each."""
    pieces, owner = in_pieces(segments, counts)
    return (pieces[:, 0] + pieces[:, 1]) / 2, owner


def pair_keys(first: Array, second: Array, size: int) -> Array:
    """One number (n,) for each pair of indices, which sorts as the pairs do. ``second < size``.

    On Windows, NumPy 1 would multiply them in 32 bits, which 46,341 nodes overflow in silence.
    """
    return first.astype(np.int64) * size + second


def equal_pairs(first: Array, second: Array) -> tuple[Array, Array]:
    """Every pair of a row of ``first`` and a row of ``second`` that hold the same number."""
    order = np.argsort(second, kind="stable")
    low, high = second[order].searchsorted(first), second[order].searchsorted(first, "right")
    return np.repeat(np.arange(len(first)), high - low), order[ranges(low, high - low)]


def looks_like_degrees(xy: Array) -> bool:
    """Small numbers that vary little for their size, as longitudes and latitudes on a map do."""
    xy = xy.reshape(-1, 2)
    span = np.ptp(xy, axis=0).max()
    return bool((np.abs(xy) <= (180, 90)).all() and 0 < span < 0.25 * np.abs(xy).max())


def wrapped(xy: Array, middle: Array | float, period: float | None) -> Array:
    """Positions (..., 2) whose x has gone round by whole periods, to be nearest to ``middle``."""
    if not period:
        return xy
    turns = np.round((xy[..., 0] - middle) / period)
    return np.stack([xy[..., 0] - period * turns, xy[..., 1]], axis=-1)


def even_odd(rings: Iterable[Array], window: tuple[int, int, int, int]) -> Array:
    """Which pixels (rows, columns) of a window have their centres within closed rings.

    The window is (column, row, width, height), and the rings (n, 2) are in its pixels.
    """
    left, top, width, height = window
    toggles = np.zeros((height, width + 1), "u1")
    for ring in rings:
        a, b = ring[:-1] - (left, top), ring[1:] - (left, top)
        first, last = (
            np.clip(np.ceil(f(a[:, 1], b[:, 1]) - 0.5), 0, height).astype(int)
            for f in (np.minimum, np.maximum)
        )
        edges = np.repeat(np.arange(len(a)), last - first)
        rows = ranges(first, last - first)
        a, b = a[edges], b[edges]
        x = a[:, 0] + (rows + 0.5 - a[:, 1]) * (b[:, 0] - a[:, 0]) / (b[:, 1] - a[:, 1])
        np.bitwise_xor.at(toggles, (rows, np.clip(np.ceil(x - 0.5), 0, width).astype(int)), 1)
    return np.bitwise_xor.accumulate(toggles[:, :-1], axis=1).view(bool)
