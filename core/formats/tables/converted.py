"""Tables of points, converted by a fit or located by a scene, as CSV."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from ...errors import InputError, Notice, listed
from ...fitting.result import Fit
from ...types import Array, PathLike
from .point_list import PointList, as_passed_through, read_points
from .table import format_csv

if TYPE_CHECKING:
    from ...sensors.sensor import Sensor


def transformed_table(
    fit: Fit, path: PathLike, inverse: bool, prediction: bool, **reading: Any
) -> tuple[str, list[Notice]]:
    """A table's points in the other frame as CSV, with their sigmas and its other columns."""
    points = read_points(path, **reading)
    xy, covariance = fit.transform(points.positions, inverse, prediction)
    if len(lost := np.flatnonzero(np.isnan(xy[:, 0]))):
        raise InputError(
            f"Points {listed(lost + 1)} of {path} lie beyond a fold or the horizon of "
            "the fit, or off the globe. Remove them, add control near them, or choose a simpler "
            "model."
        )
    sigmas = np.sqrt(np.maximum(covariance[:, (0, 1), (0, 1)], 0))
    header = ("x", "y", "sigma_x", "sigma_y", "cov_xy")
    return _table(header, np.column_stack([xy, sigmas, covariance[:, 0, 1]]), points)


def located_table(scene: Sensor, path: PathLike, **reading: Any) -> tuple[str, list[Notice]]:
    """A table's pixels and heights as CSV of longitudes and latitudes, with its other columns."""
    points = read_points(path, ("col", "row", "height"), **reading)
    heights = points.positions[:, 2]
    lonlat = scene.locate(points.positions[:, :2], heights)
    if len(lost := np.flatnonzero(np.isnan(lonlat[:, 0]))):
        raise InputError(
            f"Pixels {listed(lost + 1)} do not reach the ground. Check them against the scene's "
            "size."
        )
    return _table(("lon", "lat", "height"), np.column_stack([lonlat, heights]), points)


def _table(header: tuple[str, ...], results: Array, points: PointList) -> tuple[str, list[Notice]]:
    # A column of an earlier run is kept, under a name of its own.
    names = [f"input_{name}" if name in header else name for name, _ in points.others]
    others = [map(as_passed_through, cells) for _, cells in points.others]
    rows = zip(*results.T.tolist(), *others)
    return format_csv([[*header, *names], *rows]), list(points.notices)
