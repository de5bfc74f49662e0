"""Recognise the slips that people make with coordinates."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ..adjustment.solvability import distance_from_bulk, stray_message, strays
from ..control import Pairs
from ..errors import Notice, naming, text
from ..geometry import Frame, length_of, looks_like_degrees
from ..models.mapping import Mapping
from ..types import Array


def conflicts(pairs: Pairs) -> Array:
    """Which points share their source with a point that has another target."""
    points = np.flatnonzero(~pairs.is_line)
    source, target = (side[points, 0] @ (1, 1j) for side in (pairs.source, pairs.target))
    _, first, group = np.unique(source, return_index=True, return_inverse=True)
    conflicting = np.zeros(len(pairs), bool)
    conflicting[points] = np.isin(group, group[target != target[first][group]])
    return conflicting


def conflict_notices(pairs: Pairs) -> Iterator[Notice]:
    """Warn of points that give one source two different targets."""
    yield from naming(
        pairs.ids[conflicts(pairs)],
        "two-targets",
        "Points {ids} give one source two different targets. Switch the wrong ones off.",
    )


def swapped_row_notices(pairs: Pairs) -> Iterator[Notice]:
    """Single features that lie far from the rest, but among them once x and y change places."""
    swapped = np.zeros(len(pairs), bool)
    for ends in (pairs.source, pairs.target) if len(pairs) >= 4 else ():
        middle = np.median(ends, axis=(0, 1))
        away, back = (length_of(e - middle).max(axis=1) for e in (ends, ends[..., ::-1]))
        swapped |= (away > 10 * np.median(away)) & (back < 4 * np.median(away))
    yield from naming(
        pairs.ids[swapped],
        "swapped-axes",
        "Features {ids} seem to have x and y swapped. Swap them back.",
    )


def stray_notices(pairs: Pairs) -> Iterator[Notice]:
    """Warn of features far from the rest in one frame only. They drag the fit, and look sound."""
    if len(pairs) < 4:
        return
    source, target = (1 + distance_from_bulk(ends) for ends in (pairs.source, pairs.target))
    # A distant mark that is about as distant in both frames is no slip.
    if (astray := strays(pairs) & (np.abs(np.log(source / target)) > np.log(3))).any():
        yield Notice("stray", stray_message(pairs[astray]), tuple(pairs.ids[astray]))


def scale_between(pairs: Pairs) -> float | None:
    """The typical ratio of target to source distances, which a few blunders do not disturb."""
    points = pairs[~pairs.is_line][:200]
    first, second = np.triu_indices(len(points), 1)
    source, target = (
        np.linalg.norm(ends[first, 0] - ends[second, 0], axis=1)
        for ends in (points.source, points.target)
    )
    apart = (source > 0) & (target > 0)
    return float(np.median(target[apart] / source[apart])) if apart.any() else None


def mirror_notices(mapping: Mapping) -> Iterator[Notice]:
    """Warn of a mapping that mirrors, with the slip that most likely caused it."""
    if mapping.orientation > 0:
        return
    (a, b), (c, d) = mapping.jacobian(np.reshape(mapping.domain, (2, 2)).mean(axis=0))
    if abs(b) + abs(c) > abs(a) + abs(d):
        message = text(
            "The frames are mirrored, and the fit includes the reflection. It looks as if x and "
            "y are swapped on one side: x must be east and y north."
        )
    else:
        message = text(
            "The frames are mirrored, and the fit includes the reflection. If the sources are "
            "pixels, their rows count downwards: y must be minus the row."
        )
    yield Notice("mirrored", message)


def unit_notices(pairs: Pairs, model: str, stated: bool, has_crs: bool) -> Iterator[Notice]:
    """Warn of degrees that are treated as metres, and of a scale that the model lacks."""
    source, target = Frame.around(pairs.source).scale, Frame.around(pairs.target).scale
    if looks_like_degrees(pairs.target) and source > 50 * target:
        if stated and np.median(pairs.sigma_target) > 0.1 * target:
            message = text(
                "The targets look like degrees, but their sigma looks like metres. "
                "Give it in degrees, or use a projected CRS."
            )
            yield Notice("degrees", message)
        elif model in ("translation", "rigid", "similarity") or not has_crs:
            message = text(
                "The targets look like degrees, not metres. Residuals are then in degrees too, "
                "and shapes are squeezed east to west. A projected CRS is better."
            )
            yield Notice("degrees", message)
    if model in ("translation", "rigid") and not pairs.is_line.all():
        points = pairs[~pairs.is_line]
        ratio = Frame.around(points.target).scale / Frame.around(points.source).scale
        if abs(np.log(ratio)) > 0.05:
            message = text(
                "The frames differ in scale by a factor of {ratio}, which {model} cannot take "
                "up. Choose similarity.",
                ratio=f"{ratio:.3g}",
                model=model,
            )
            yield Notice("scale", message)
