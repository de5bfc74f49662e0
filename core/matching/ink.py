"""Move a roughly drawn line onto the ink line or the edge beneath it."""

from __future__ import annotations

import numpy as np
from scipy import ndimage

from ..types import Array

#: Pixels between the samples across the line.
STEP = 0.25
#: How far from a stroke's middle its paper is looked for, in pixels. Wider ones show as edges.
HALF_WIDTHS = (2.0, 3.5, 6.0, 10.0)
#: Pixels of image that are needed beyond the reach.
MARGIN = 14


def snap_to_ink(image: Array, ends: Array, reach: float) -> Array | None:
    """The ends (2, 2), moved across by up to ``reach``; ``None`` if nothing straight is there.

    Positions are (column, row) from the corner of the grey ``image``.
    """
    if np.linalg.norm(ends[1] - ends[0]) < 6:
        return None
    profiles, along, normal = _profiles(image, ends, reach + MARGIN)
    found = {kind: _best_line(response, along, reach) for kind, response in _responses(profiles)}
    # A stroke has two edges of its own, so it wins unless an edge is far stronger.
    kind = max(found, key=lambda k: found[k][0] * (1 - 0.012 * k[1] if k[1] else 0.55))
    strength, offsets = found[kind]
    if strength < 1e-6 * (np.abs(profiles).max() + 1e-30):
        return None
    snapped = ends + np.outer(offsets, normal)
    for _ in range(2):
        profiles, along, normal = _profiles(image, snapped, MARGIN)
        correction = _centre(profiles, along, *kind)
        if correction is None:
            return None
        snapped = snapped + np.outer(correction, normal)
    # A real stroke stands out of the mean profile by far more than the noise of that mean.
    profiles = _profiles(image, snapped, MARGIN)[0]
    mean = profiles.mean(axis=0)
    scatter = np.median(np.abs(profiles - mean)) * 1.48 / np.sqrt(len(profiles))
    contrast = dict(_responses(mean[None]))[kind][0, len(mean) // 2]
    return snapped if contrast > 6 * scatter else None


def _profiles(image: Array, ends: Array, half: float) -> tuple[Array, Array, Array]:
    """Mean grey across each piece of the line, the pieces' places from 0 to 1, and the normal."""
    direction = ends[1] - ends[0]
    length = float(np.linalg.norm(direction))
    normal = np.array([-direction[1], direction[0]]) / length
    pieces = int(np.clip(length / 5, 4, 32))
    each = int(np.clip(length / pieces, 1, 40))
    along = (np.arange(pieces * each) + 0.5) / (pieces * each)
    across = STEP * np.arange(-round(half / STEP), round(half / STEP) + 1)
    xy = ends[0] + along[:, None, None] * direction + across[:, None] * normal - 0.5
    strip = ndimage.map_coordinates(image, [xy[..., 1], xy[..., 0]], float, order=1, mode="nearest")
    profiles = strip.reshape(pieces, each, -1).mean(axis=1)
    return profiles, along.reshape(pieces, each).mean(axis=1), normal


def _responses(profiles: Array) -> list[tuple[tuple[int, float], Array]]:
    """Contrast everywhere for each (sign, half width): dark or light strokes, and edges (0)."""
    smooth = ndimage.gaussian_filter1d(profiles, 0.5 / STEP, axis=1, mode="nearest")

    def beside(pixels: float) -> Array:
        return smooth[
            :, np.clip(np.arange(smooth.shape[1]) + round(pixels / STEP), 0, smooth.shape[1] - 1)
        ]

    responses = []
    for sign in (1, -1):
        for half in HALF_WIDTHS:
            contrast = np.minimum(sign * (beside(half) - smooth), sign * (beside(-half) - smooth))
            # The paper between two dark strokes looks like a light one, so light counts less.
            responses.append(((sign, half), contrast if sign > 0 else 0.7 * contrast))
        responses.append(((sign, 0.0), sign * (beside(1.5) - beside(-1.5))))
    return responses


def _best_line(response: Array, along: Array, reach: float) -> tuple[float, Array]:
    """The strength of the best straight course through the pieces, and its two end offsets."""
    choices = np.arange(-reach, reach + 0.01, 0.5)
    offsets = np.stack(np.meshgrid(choices, choices), axis=-1).reshape(-1, 2)
    columns = np.round(offsets @ np.array([1 - along, along]) / STEP).astype(int)
    met = response[np.arange(len(along)), columns + response.shape[1] // 2]
    # Crossings and lettering are strong but short; the weaker half shows what runs all along.
    strength = np.sort(met, axis=1)[:, : max(2, int(0.75 * len(along)))].mean(axis=1)
    strength = strength * (1 - 0.25 * (offsets**2).mean(axis=1) / reach**2)
    return float(strength.max()), offsets[strength.argmax()]


def _centre(profiles: Array, along: Array, sign: int, half: float) -> Array | None:
    """End offsets of the line through each piece's own sub-pixel peak."""
    # Derivatives ignore a stain's slope, which would pull a plain minimum sideways.
    sigma, order = (max(1.0, half / 2), 2) if half else (1.0, 1)
    response = sign * ndimage.gaussian_filter1d(
        profiles - profiles.mean(), sigma / STEP, axis=1, order=order, mode="nearest"
    )
    middle, span = profiles.shape[1] // 2, round(max(2.0, 0.6 * half) / STEP)
    rows = np.arange(len(along))
    peak = response[:, middle - span : middle + span + 1].argmax(axis=1) + middle - span
    left, top, right = (response[rows, peak + step] for step in (-1, 0, 1))
    usable = (np.abs(peak - middle) < span) & (top > 0) & (2 * top > left + right)
    if usable.sum() < max(3, len(along) / 2):
        return None
    left, top, right = left[usable], top[usable], right[usable]
    places = STEP * (peak[usable] - middle + (right - left) / (2 * (2 * top - left - right)))
    design, line = np.column_stack([1 - along, along])[usable], np.full(2, np.median(places))
    for _ in range(5):
        misses = places - design @ line
        limit = max(0.15, 3 * np.median(np.abs(misses)))
        weights = np.minimum(top, np.median(top)) / (1 + (misses / limit) ** 2)
        line = np.linalg.lstsq(design * weights[:, None], places * weights, rcond=None)[0]
    return line
