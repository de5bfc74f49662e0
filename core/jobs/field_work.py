"""Read measured lines and surveyed points for a conflation."""

from __future__ import annotations

import os
from pathlib import Path

import numpy as np

from ..cadastre.conflation.field_work import BoundaryPoints, MeasuredLines
from ..cadastre.conflation.register import Features, names_of
from ..errors import InputError, Notice, naming, text
from ..fitting.result import Fit
from ..formats.tables.numbers import numbers_among, parse_bearing
from ..formats.tables.point_list import TABLE_ENDINGS, read_points
from ..ground import datum_notices, reproject_or_nan, same_crs
from ..options import BEARING_UNITS
from ..types import Array, PathLike
from ..warp.options import VectorOptions
from ..warp.vector.in_memory import open_layers, read_features
from ..warp.vector.placed import Placed
from ..warp.vector.wkb import Geometries

#: The fields that a measured line or point may have, beside that of the length.
FIELDS = ("id", "sigma", "bearing")


def read_lines(
    source: PathLike | Features | None, length_field: str, bearing_unit: str, fit: Fit
) -> tuple[MeasuredLines, list[Notice]]:
    """Each line gives the length or the bearing between its two ends, in the source frame."""
    if not source:
        return MeasuredLines(), []
    if isinstance(source, (str, os.PathLike)):
        opened, _ = open_layers([source], VectorOptions(), fit.mapping.domain, with_tables=False)
        source = read_features(opened[0], [length_field, *FIELDS])
    names, lines = names_of([source], "id"), Geometries(source.shapes)
    metres, sigmas = (numbers_among(source.column(field)) for field in (length_field, "sigma"))
    metres[~(np.isfinite(metres) & (metres > 0))] = np.nan
    bearings, is_unread = _bearings(source, bearing_unit)
    counts = np.bincount(lines.owners[lines.run_of], minlength=len(names))
    is_good = (counts > 1) & (np.isfinite(metres) | np.isfinite(bearings))
    if not is_good.any():
        message = text(
            "{name} has no line with a length in its field {field}, or a bearing. Give lines, "
            "with their lengths in metres.",
            name=source.name,
            field=length_field,
        )
        raise InputError(message)
    first = np.cumsum(counts) - counts
    ends = lines.xy[np.column_stack([first, first + counts - 1])[is_good]]
    notices = naming(
        names[~is_good],
        "lengths-unused",
        "The measured lines {ids} lack a line or a number, and were not used.",
    )
    notices += naming(
        names[is_good & is_unread],
        "bearings-unread",
        "The bearings of {ids} cannot be read, and were not used. Write them as 134.5, as "
        "134°30' or as S 45°30' E.",
    )
    columns = (column[is_good] for column in (metres, bearings, sigmas, names))
    return MeasuredLines(ends, *columns), notices


def _bearings(layer: Features, unit: str) -> tuple[Array, Array]:
    """In radians or NaN (n,); and which of them (n,) are text that is no bearing."""
    values = layer.column("bearing")
    degrees, is_unread = numbers_among(values) * BEARING_UNITS[unit], np.zeros(len(values), bool)
    for row in np.flatnonzero(np.isnan(degrees)).tolist():
        if isinstance(values[row], str) and values[row].strip():
            degrees[row] = parse_bearing(values[row])
            is_unread[row] = np.isnan(degrees[row])
    return np.radians(degrees), is_unread


def read_boundary_points(
    source: PathLike | None, crs: str | None
) -> tuple[BoundaryPoints, list[Notice]]:
    """The points in the target ``crs``, which they are taken to be in unless a file says not."""
    if not source:
        return BoundaryPoints(), []
    if Path(source).suffix.lower() in TABLE_ENDINGS:
        table = read_points(source, extras=("sigma",))
        if not len(table.positions):
            raise _no_points_error(Path(source).name)
        numbers = range(1, len(table.positions) + 1)
        names = names_of([Features("", numbers, [], {"id": table.names or numbers})], "id")
        return BoundaryPoints(table.positions, table.extras["sigma"], names), [*table.notices]
    layer = Placed(source, VectorOptions())
    layer.require_one_layer()
    points = _points_of(read_features(layer.files[0], FIELDS))
    if not (layer.crs and crs) or same_crs(layer.crs, crs):
        return points, []
    converted = reproject_or_nan(points.xy, layer.crs, crs)
    return points._replace(xy=converted), [*datum_notices(layer.crs, crs)]


def _points_of(layer: Features) -> BoundaryPoints:
    shapes = Geometries(layer.shapes)
    if shapes.joined.any() or not len(shapes.xy):
        raise _no_points_error(layer.name)
    rows, sigmas = shapes.owners[shapes.run_of], numbers_among(layer.column("sigma"))
    return BoundaryPoints(shapes.xy, sigmas[rows], names_of([layer], "id")[rows])


def _no_points_error(name: str) -> InputError:
    return InputError(text("{name} is no layer of points. Choose surveyed points.", name=name))
