"""Warn of control that solves the model, but weakly."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ..control import Mask, Pairs, directions, lengths
from ..errors import Notice, naming, text
from ..geometry import Frame, lattice
from ..models.mapping import Mapping
from ..types import Array, Bounds


def layout_notices(pairs: Pairs, area: Bounds, end_error: Array) -> Iterator[Notice]:
    """Warn of control that is bunched in the source ``area``, one-sided, or too short.

    ``end_error`` (n, side) is each feature's standard deviation in the source and the target.
    """
    x0, y0, x1, y1 = area
    share = coverage(pairs.source, area)
    if share < 0.15 and Frame.around(pairs.source).scale < 0.15 * np.hypot(x1 - x0, y1 - y0):
        yield bunched(share)

    normals = directions(pairs.target, pairs.is_line).reshape(-1, 2)
    weak, strong = np.linalg.eigvalsh(normals.T @ normals)
    if weak < 0.08 * strong:
        message = text(
            "The lines nearly all run in one direction, so the map can slide along them. "
            "Add lines across them, or points."
        )
        yield Notice("one-direction", message, tuple(pairs.ids[pairs.is_line]))

    both = np.column_stack([lengths(pairs.source), lengths(pairs.target)])
    yield from naming(
        pairs.ids[pairs.is_line & (both < 10 * end_error).any(axis=1)],
        "short-lines",
        "Lines {ids} are shorter than ten times the error of their ends, so their direction "
        "is poor. Lengthen them.",
    )


def coverage(positions: Array, area: Bounds) -> float:
    """The share of the area that the positions' bounding box covers."""
    xy = positions.reshape(-1, 2).clip(area[:2], area[2:])
    size = np.subtract(area[2:], area[:2]).prod()
    return float(np.ptp(xy, axis=0).prod() / size) if size > 0 else 1.0


def bunched(share: float) -> Notice:
    """The warning for control that covers only a ``share`` of the sheet."""
    message = text(
        "The control is bunched in {percent} % of the sheet, and errors grow quickly away from "
        "it. Add control near the far corners.",
        percent=f"{100 * share:.0f}",
    )
    return Notice("bunched", message)


def precision_notices(mapping: Mapping, area: Bounds, well_spread: float) -> Iterator[Notice]:
    """Warn if the σ2D over the ``area`` is far above that of as many points ``well_spread``."""
    covariance = mapping.covariance(lattice(area, 8, margin=-1 / 16))
    ratio = np.sqrt(np.abs(covariance[:, 0, 0] + covariance[:, 1, 1])).mean() / well_spread
    if ratio > 2.5:
        message = text(
            "The layout is weak: errors are {ratio} times those of well-spread control. "
            "Add a point or a line where the ellipses are largest.",
            ratio=f"{ratio:.0f}",
        )
        yield Notice("weak-layout", message)


def check_notices(ids: Array, least_share: Array, redundancy: int) -> Iterator[Notice]:
    """Warn of an exact fit, or of features whose smallest redundancy share (n,) is tiny."""
    if redundancy <= 0:
        message = text(
            "There is only just enough control, so the fit is exact and no error can show. "
            "Add more control."
        )
        yield Notice("no-redundancy", message)
    else:
        yield from naming(
            ids[least_share < 0.03],
            "unchecked",
            "Little or nothing checks features {ids}: a blunder there would bend the map "
            "without showing. Add control near them.",
        )


def fold_notices(mapping: Mapping, area: Bounds, mask: Mask | None = None) -> Iterator[Notice]:
    """Warn if the mapping folds over, or has its horizon, within the source area and its mask."""
    places = lattice(area, 33)
    if mapping.is_regular(places[mask.contains(places)] if mask else places).all():
        return
    if mapping.keeps_lines:
        message = text(
            "The horizon of the projective fit crosses the sheet. "
            "Check the control, or choose affine."
        )
        yield Notice("horizon", message)
    else:
        message = text(
            "The mapping folds over within the sheet. Add control where there is none, "
            "or choose a simpler model."
        )
        yield Notice("fold", message)
