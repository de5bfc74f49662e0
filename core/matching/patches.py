"""Refine the matches of two images by least-squares matching of the patches round them."""

from __future__ import annotations

import numpy as np
from scipy import ndimage

from ..control import Pairs
from ..geometry import apply_matrix, lattice, solve_2x2, transposed
from ..models.mapping import Mapping
from ..types import Array
from .evidence import Image, as_pairs, point_ends

#: A patch is so many samples a side, spaced at this share of the coarser image's pixel.
SIDE, SPACING = 41, 0.6
#: A patch is kept if the two correlate so well, and if it moved by less than so many samples.
LEAST_CORRELATION, FURTHEST = 0.7, 6


def refined(source: Image, target: Image, mapping: Mapping, places: Array) -> Pairs:
    """Source ``places`` (n, 2), with the targets at which their surroundings agree best.

    The target is resampled under the mapping, so a steep view no longer distorts its features.
    """
    to_source, to_target = np.linalg.inv(source.frame), np.linalg.inv(target.frame)
    slopes = to_target[:2, :2] @ mapping.jacobian(places) @ source.frame[:2, :2]
    known = np.isfinite(slopes).all(axis=(1, 2))
    places, zooms = places[known], np.linalg.svd(slopes[known], compute_uv=False)
    typical, steps = float(np.median(zooms)), SPACING * np.maximum(1, 1 / zooms[:, 1])
    ours, theirs = _smoothed(source.grey, 1 / typical), _smoothed(target.grey, typical)
    offsets = lattice((-SIDE // 2 + 1, -SIDE // 2 + 1, SIDE // 2, SIDE // 2), SIDE).reshape(
        SIDE, SIDE, 2
    )
    pixels = apply_matrix(to_source, places)[:, None, None] + steps[:, None, None, None] * offsets
    template = _patches(ours, pixels)
    landed = apply_matrix(to_target, mapping(apply_matrix(source.frame, pixels)))
    gradients = np.stack(np.gradient(template, axis=(2, 1)), axis=-1).reshape(len(places), -1, 2)
    normal, shifts = transposed(gradients) @ gradients, np.zeros((len(places), 2))
    for _ in range(6):
        moves = (slopes[known] @ shifts[..., None])[..., 0] * steps[:, None]
        seen = _patches(theirs, landed + moves[:, None, None])
        correlation = (seen * template).mean(axis=(1, 2))
        gap = (correlation[:, None, None] * template - seen).reshape(len(places), -1, 1)
        change = solve_2x2(normal, (transposed(gradients) @ gap)[..., 0])
        shifts = np.nan_to_num(shifts + change).clip(-2 * FURTHEST, 2 * FURTHEST)
    weak, strong = np.linalg.eigvalsh(np.nan_to_num(normal)).T
    # A patch that holds a single edge could slide along it.
    sound = (np.nan_to_num(correlation) > LEAST_CORRELATION) & (weak > 0.15 * strong)
    sound &= np.abs(shifts).max(axis=1) < FURTHEST
    moved = places + (shifts * steps[:, None]) @ source.frame[:2, :2].T
    return as_pairs(point_ends(places[sound]), point_ends(mapping(moved[sound])))


def _smoothed(grey: Array, finer: float) -> Array:
    """The image, blurred if it is so many times ``finer`` than the other."""
    return ndimage.gaussian_filter(grey, 0.4 * finer) if finer > 2 else grey


def _patches(grey: Array, pixels: Array) -> Array:
    """Values (n, side, side) with a mean of 0 and an RMS of 1; NaN for a patch off the image."""
    at = np.moveaxis(np.nan_to_num(pixels, nan=-9)[..., ::-1] - 0.5, -1, 0)
    values = ndimage.map_coordinates(grey, at, float, order=1, cval=np.nan)
    values = ndimage.gaussian_filter(values, (0, 1.2, 1.2), mode="nearest")
    values -= values.mean(axis=(1, 2), keepdims=True)
    return values / (values.std(axis=(1, 2), keepdims=True) + 1e-9)
