"""Name the reason why control is degenerate, and the features that make it so."""

from __future__ import annotations

from itertools import combinations
from typing import Callable

import numpy as np

from ..control import Pairs, directions, lengths
from ..errors import Text, UnsolvableError, listed, text
from ..geometry import cross
from ..models.base import Model
from ..types import Array


def explain_degeneracy(
    name: str, model: Model, ends: Array, pairs: Pairs, tolerance: float
) -> UnsolvableError:
    """The refusal for control that cannot determine the model called ``name``.

    ``ends`` (n, end, xy) are the reduced coordinates of the frame in which ``model`` is degenerate,
    and ``tolerance`` is how far they may be from a pattern such as a straight line.
    """
    points, lines = np.flatnonzero(~pairs.is_line), np.flatnonzero(pairs.is_line)
    cause, rows = _find(model, ends, points, lines, tolerance)
    ids = pairs.ids[rows]
    reason = _reason(cause, listed(ids))
    message = text(
        "The control cannot determine the {model} model. {reason}", model=name, reason=reason
    )
    return UnsolvableError(message, cause, ids)


def _find(
    model: Model, ends: Array, points: Array, lines: Array, tolerance: float
) -> tuple[str, Array]:
    everything = np.arange(len(ends))
    by_count = {
        ("similarity", 0, 2): "two-lines",
        ("affine", 2, 1): "two-points-one-line",
        ("projective", 2, 2): "two-points-two-lines",
    }
    if cause := by_count.get((model.name, len(points), len(lines))):
        return cause, everything

    conformal = model.size <= 4
    patterns: list[tuple[str, Array, Callable[[Array], float], int]] = [
        ("parallel-lines", lines, _off_parallel, 3 if model.size > 6 else 2),
        ("concurrent-lines", lines, _off_concurrent, 3),
        ("coincident-points", points, _off_coincident, 2),
        ("collinear-points", points[:0] if conformal else points, _off_collinear, 3),
    ]
    for spare in (0,) if conformal else (0, 1):
        for cause, rows, distance, least in patterns:
            size = len(rows) - spare
            if size < least or (spare and len(rows) > 200):
                continue
            groups = [np.array(group) for group in combinations(rows, size)]
            distances = [distance(ends[group]) for group in groups]
            # Any short segments are within a small move of being parallel.
            limit = 0.15 * np.median(lengths(ends[rows])) if rows is lines else np.inf
            if min(distances) <= min(tolerance, limit):
                return cause, groups[int(np.argmin(distances))]

    if len(points) and len(lines) and len(ends) <= 200:
        normals = directions(ends[lines], np.ones(len(lines), bool))[:, 0]
        gaps = np.abs(((ends[points, None, 0] - ends[lines, 0]) * normals).sum(axis=-1))
        on_point, on_line = np.nonzero(gaps <= 2 * tolerance)
        if len(on_point):
            return "point-on-line", np.union1d(points[on_point], lines[on_line])
    return ("on-a-curve" if model.matrix(model.identity) is None else "geometry"), everything


# Each of these gives the RMS move of the coordinates that would make its pattern exact.


def _off_parallel(ends: Array) -> float:
    along = ends[:, 1] - ends[:, 0]
    return float(np.linalg.svd(along, compute_uv=False)[-1] / np.sqrt(2 * (len(ends) - 1)))


def _off_concurrent(ends: Array) -> float:
    normals = directions(ends, np.ones(len(ends), bool))[:, 0]
    meeting = np.linalg.lstsq(normals, (normals * ends[:, 0]).sum(axis=1), rcond=None)[0]
    first, second = ends[:, 0] - meeting, ends[:, 1] - meeting
    reach = np.maximum((first**2 + second**2).sum(axis=1), lengths(ends) ** 2 / 2)
    return float(np.sqrt(np.mean(cross(first, second) ** 2 / reach)))


def _off_coincident(ends: Array) -> float:
    return float(ends[:, 0].std(axis=0).max())


def _off_collinear(ends: Array) -> float:
    centred = ends[:, 0] - ends[:, 0].mean(axis=0)
    return float(np.linalg.svd(centred, compute_uv=False)[-1] / np.sqrt(len(ends)))


def _reason(cause: str, ids: str) -> Text:
    return {
        "two-lines": text(
            "Two lines ({ids}) leave the scale free. Add a point off them, or a third line.",
            ids=ids,
        ),
        "two-points-one-line": text(
            "Two points and one line ({ids}) fix only 5 of its 6 parameters. "
            "Add another point or line.",
            ids=ids,
        ),
        "two-points-two-lines": text(
            "Two points and two lines ({ids}) fix only 7 of its 8 parameters. "
            "Add another point or line.",
            ids=ids,
        ),
        "parallel-lines": text(
            "Lines {ids} are parallel. Add a line in another direction, or a point.", ids=ids
        ),
        "concurrent-lines": text(
            "Lines {ids} are concurrent: they meet in one point. Add control away from it.", ids=ids
        ),
        "coincident-points": text(
            "Points {ids} coincide, so they count as one. Add control elsewhere.", ids=ids
        ),
        "collinear-points": text(
            "Points {ids} are collinear. Add control away from their line.", ids=ids
        ),
        "point-on-line": text(
            "Among {ids}, a point lies on a control line and repeats what the line says. "
            "Add control away from the lines.",
            ids=ids,
        ),
        "on-a-curve": text(
            "The features ({ids}) lie on too few rows or curves for this degree. "
            "Add control between them, or choose a lower degree.",
            ids=ids,
        ),
        "geometry": text(
            "The features ({ids}) repeat each other's information. "
            "Add control in other places and directions, or choose a simpler model.",
            ids=ids,
        ),
    }[cause]
