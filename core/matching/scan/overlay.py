"""The reference as it lies on the scan, and the climb to where it lies best."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field, replace

import numpy as np
from scipy import ndimage, optimize

from ...control import lengths
from ...geometry import apply_matrix, bounds_of, cut, inside, outline, widened
from ...types import Array, Bounds
from .strokes import DIRECTIONS, SIDE, Strokes, direction_of

#: How many terms of a polynomial each model has. A similarity has a basis of its own.
TERMS = {"similarity": 3, "affine": 3, "poly2": 6, "poly3": 10}


def terms_at(pixels: Array) -> Array:
    """The cubic's terms (..., 10) at working pixels (..., 2)."""
    x, y = np.moveaxis(2 * pixels / SIDE - 1, -1, 0)
    xx, yy = x * x, y * y
    return np.stack([np.ones_like(x), x, y, xx, x * y, yy, xx * x, xx * y, x * yy, yy * y], axis=-1)


def basis_of(model: str) -> Array:
    """How the cubic's coefficients depend on a model's parameters, as (10, xy, parameters)."""
    basis = np.eye(20).reshape(10, 2, 20)[..., : 2 * TERMS[model]]
    if model == "similarity":
        turn, scale = basis[..., 3] - basis[..., 4], basis[..., 2] + basis[..., 5]
        return np.dstack([basis[..., :2], turn, scale])
    return basis


@dataclass(frozen=True, eq=False)
class Overlay:
    """From the ground to working pixels: a ``matrix``, and then a small cubic ``bend``."""

    matrix: Array
    bend: Array = field(default_factory=lambda: np.zeros((10, 2)))

    def __call__(self, ground: Array) -> Array:
        pixels = apply_matrix(self.matrix, ground)
        return pixels + terms_at(pixels) @ self.bend

    def ground(self, pixels: Array) -> Array:
        flat = pixels
        for _ in range(6):
            flat = pixels - terms_at(flat) @ self.bend
        return apply_matrix(np.linalg.inv(self.matrix), flat)

    def flattened(self) -> Overlay:
        """The same with its shift, turn and stretch in the matrix, and without any curve."""
        corners = np.array([(0.0, 0), (1, 0), (0, 1)])
        origin, *moved = corners + terms_at(corners)[:, :3] @ self.bend[:3]
        linear = np.vstack([np.column_stack([*(moved - origin), origin]), (0, 0, 1)])
        return Overlay(linear @ self.matrix)

    def window(self, pixels: Bounds) -> Bounds:
        """The extent on the ground of bounds in working pixels."""
        return bounds_of(apply_matrix(np.linalg.inv(self.matrix), outline(pixels, 2)))

    def design(self, pieces: Array, model: str) -> Array:
        """How far each parameter of the model moves each piece across itself, (n, parameters)."""
        terms = terms_at(apply_matrix(self.matrix, pieces.mean(axis=1)))
        moves = terms[:, :, None] * normals_of(self(pieces))[:, None]
        return moves.reshape(-1, 20) @ basis_of(model).reshape(20, -1)

    def apart(self, other: Overlay, pixels: Array) -> float:
        """How far the two differ at the median of some working pixels (n, 2)."""
        return float(np.median(np.linalg.norm(other(self.ground(pixels)) - pixels, axis=1)))

    @property
    def pixel(self) -> float:
        """The size of a working pixel on the ground."""
        here, *beside = self.ground(SIDE / 2 + np.array([(0, 0), (1, 0), (0, 1)]))
        return float(np.sqrt(abs(np.linalg.det(beside - here))))


def within(segments: Array, bounds: Bounds) -> Array:
    """The segments (n, end, xy) that may reach into the bounds."""
    (ax, ay), (bx, by) = segments.transpose(1, 2, 0)
    x0, y0, x1, y1 = bounds
    beside = ((ax < x0) & (bx < x0)) | ((ax > x1) & (bx > x1))
    return segments[~(beside | ((ay < y0) & (by < y0)) | ((ay > y1) & (by > y1)))]


def similarity_between(before: Array, after: Array) -> Array:
    """The matrix of the similarity that best takes one list of complex positions to another."""
    factor = np.vdot(before - before.mean(), after - after.mean()) / np.var(before) / len(before)
    return similarity_matrix(factor, after.mean() - factor * before.mean())


def pieces_on(
    segments: Array, overlay: Overlay, bounds: Bounds, longest: float, most: int
) -> Array:
    """Up to ``most`` pieces of the ground's segments, ``longest`` pixels each, within bounds."""
    pieces = cut(within(segments, overlay.window(bounds)), longest * overlay.pixel)[0]
    pieces = pieces[inside(bounds, apply_matrix(overlay.matrix, pieces.mean(axis=1)))]
    return pieces[np.random.default_rng(0).permutation(len(pieces))[:most]]


def normals_of(ends: Array) -> Array:
    """The unit normals (n, 2) of segments (n, end, xy)."""
    return (ends[:, 1] - ends[:, 0])[:, ::-1] * (-1, 1) / lengths(ends)[:, None]


def profiles_across(image: Array, ends: Array, offsets: Array) -> Array:
    """The channels' values (n, offsets) across the middles of segments, each in its direction."""
    places = ends.mean(axis=1)[:, None] + offsets[:, None] * normals_of(ends)[:, None] - 0.5
    channel = np.round(direction_of(ends[:, 1] - ends[:, 0])) % DIRECTIONS
    values = np.zeros(places.shape[:2], "f4")
    for number, plane in enumerate(image):
        own = channel == number
        values[own] = ndimage.map_coordinates(plane, places[own].T[::-1], order=1).T
    return values


def climb(
    strokes: Strokes, segments: Array, overlay: Overlay, stages: Iterable[tuple[int, str]]
) -> Overlay:
    """The nearest best overlay, through stages of (pixels of blur, model)."""
    for step, model in stages:
        pieces = pieces_on(segments, overlay, widened(strokes.bounds, 0.02), 3 * step, 12_000)
        if not len(pieces):
            break
        ends, basis = overlay(pieces), basis_of(model)
        offsets = np.arange(-4, 4.1, 0.5)
        profiles = (
            profiles_across(strokes.field(step), ends / step, offsets) * lengths(ends)[:, None]
        )
        change = _summit(profiles, overlay.design(pieces, model))
        overlay = replace(overlay, bend=overlay.bend + basis @ change * step / 2)
    return overlay


def _summit(profiles: Array, design: Array) -> Array:
    """The parameters that move each profile's middle so that their sum is greatest."""
    flat, last = profiles.ravel(), profiles.shape[1] - 1
    starts = np.arange(len(profiles)) * (last + 1)
    size = float(np.abs(profiles).mean()) * len(profiles) + 1e-30

    def cost(parameters: Array) -> tuple[float, Array]:
        at = design @ parameters + last / 2
        held = np.clip(at, 1, last - 1)
        # A parabolic spline has no kinks, at which the search would stall.
        nearest = np.round(held)
        before, middle, after = (flat[starts + nearest.astype(int) + k] for k in (-1, 0, 1))
        t, slope, curve = held - nearest, (after - before) / 2, before + after - 2 * middle
        total = (middle + t * slope + curve * (t * t / 2 + 1 / 8)).sum()
        slopes = (slope + curve * t) * (at == held)
        # A slight pull keeps the terms that no line determines where they are.
        return (
            1e-3 * parameters @ parameters - total / size,
            2e-3 * parameters - slopes @ design / size,
        )

    start, options = np.zeros(design.shape[1]), {"maxiter": 25}
    return optimize.minimize(cost, start, jac=True, method="L-BFGS-B", options=options).x


def similarity_matrix(factor: complex, shift: complex) -> Array:
    """The 3 × 3 matrix of x + iy → factor · (x + iy) + shift."""
    return np.array(
        [(factor.real, -factor.imag, shift.real), (factor.imag, factor.real, shift.imag), (0, 0, 1)]
    )
