"""From the options of a conflation and the layers' fields to the task of the adjustment."""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..cadastre.conflation.conflate import Task
from ..cadastre.conflation.register import Features, flags_of, tolerance_of
from ..control import Mask
from ..errors import InputError, Notice, listed, naming, text
from ..fitting.result import Fit
from ..formats.mask_file import read_mask
from ..formats.tables.numbers import numbers_among
from ..options import AREA_UNITS, BEARING_UNITS, SHAPES, check_choice
from ..types import Array, PathLike
from ..warp.vector.parcels import Parcels
from .common import require_reach, words_of
from .field_work import read_boundary_points, read_lines
from .options import AREA_RULE, AREA_UNIT, BEARING_UNIT, KEEP, LENGTH_FIELD


@dataclass(frozen=True)
class ConflateOptions:
    """Each is described where ``CONFLATING`` declares it."""

    keep: str | Sequence[str] = KEEP.default
    sigma_vertex: float | None = None
    area_field: str | None = None
    area_unit: str = AREA_UNIT.default
    tolerance: str | Sequence[float] = AREA_RULE.default
    id_field: str | None = None
    lengths: PathLike | Features | None = None
    length_field: str = LENGTH_FIELD.default
    fixed_field: str | None = None
    within: PathLike | Mask | None = None
    fade: float | None = None
    off: str | Sequence[str] = ()
    reach: float | None = None
    bearing_unit: str = BEARING_UNIT.default
    boundary_points: PathLike | None = None

    def __post_init__(self) -> None:
        for kind in words_of(self.keep):
            check_choice(kind, (*SHAPES, "none"), "shape to keep")
        require_reach(self.reach)
        check_choice(self.area_unit, tuple(AREA_UNITS), "unit of area")
        check_choice(self.bearing_unit, tuple(BEARING_UNITS), "unit of bearings")
        for value in (self.sigma_vertex, self.fade):
            if value is not None and not 0 < value < np.inf:
                message = text(
                    "{value} is impossible for a sigma or a width. Give metres above 0.",
                    value=value,
                )
                raise InputError(message)


def task_of(
    fit: Fit, layers: Sequence[Features], parcels: Parcels, options: ConflateOptions
) -> tuple[Task, list[Notice]]:
    """The task, and warnings of the areas and measurements that could not be read."""
    areas, notices = _registered_areas(layers, options.area_field, parcels)
    lines, of_lines = read_lines(options.lengths, options.length_field, options.bearing_unit, fit)
    points, of_points = read_boundary_points(options.boundary_points, fit.crs)
    within = options.within
    task = Task(
        parcels.names,
        areas * AREA_UNITS[options.area_unit],
        flags_of(layers, options.fixed_field),
        words_of(options.keep),
        options.sigma_vertex,
        tolerance_of(options.tolerance),
        lines,
        points,
        read_mask(within) if isinstance(within, (str, os.PathLike)) else within,
        options.fade,
        set(words_of(options.off)),
        reach=options.reach,
    )
    return task, notices + of_lines + of_points


def _registered_areas(
    layers: Sequence[Features], field: str | None, parcels: Parcels
) -> tuple[Array, list[Notice]]:
    """Each feature's area in the register's own unit, or NaN."""
    names = parcels.names
    if not field:
        return np.full(len(names), np.nan), []
    values = [value for layer in layers for value in layer.column(field)]
    has_field = np.array([field in layer.columns for layer in layers])
    numbers, is_due = numbers_among(values), parcels.is_polygon & has_field[parcels.linework.layers]
    is_good = is_due & (numbers > 0) & np.isfinite(numbers)
    if not is_good.any():
        message = text(
            "The field {field} gives none of the polygons {ids} an area. Choose a field of "
            "numbers above 0.",
            field=field,
            ids=listed(names[is_due]),
        )
        raise InputError(message)
    is_text = is_due & [isinstance(value, str) and bool(value.strip()) for value in values]
    is_unread = is_text & np.isnan(numbers)
    notices = naming(
        names[is_unread],
        "area-text",
        "The field {field} is text, and is no number for {ids}. Their areas were not used.",
        field=field,
    )
    missing = names[is_due & ~is_good & ~is_unread]
    notices += naming(
        missing, "no-area", "Parcels {ids} have no registered area, so theirs was left free."
    )
    if is_text.any() and not is_unread.any():
        some = {"field": field, "ids": listed(names[is_text], 3)}
        message = text("The field {field} is text, which was read as numbers for {ids}.", **some)
        notices.append(Notice("area-text", message))
    return np.where(is_good, numbers, np.nan), notices
