"""From the options of a conflation and the layers' fields to the task of the adjustment."""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..cadastre.conflation.conflate import Task
from ..cadastre.conflation.measurements import Lengths
from ..cadastre.conflation.register import Features, flags_of, names_of, tolerance_of
from ..control import Mask
from ..errors import InputError, Notice, listed, naming, text
from ..fitting.result import Fit
from ..formats.mask_file import read_mask
from ..formats.tables.numbers import parse_number
from ..options import AREA_UNITS, SHAPES, check_choice
from ..types import Array, PathLike
from ..warp.options import VectorOptions
from ..warp.vector.in_memory import open_layers, read_features
from ..warp.vector.parcels import Parcels
from ..warp.vector.wkb import Geometries
from .common import require_reach
from .options import AREA_RULE, AREA_UNIT, KEEP, LENGTH_FIELD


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

    def __post_init__(self) -> None:
        for kind in _words(self.keep):
            check_choice(kind, (*SHAPES, "none"), "shape to keep")
        require_reach(self.reach)
        check_choice(self.area_unit, tuple(AREA_UNITS), "unit of area")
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
    """The task, and warnings of the areas and lengths that could not be read."""
    areas, notices = _registered_areas(layers, options.area_field, parcels)
    lines, within = options.lengths, options.within
    if isinstance(lines, (str, os.PathLike)):
        opened, _ = open_layers([lines], VectorOptions(), fit.mapping.domain, with_tables=False)
        lines = read_features(opened[0], [options.length_field, "sigma", "id"])
    lengths, of_lengths = _measured_lengths(lines, options.length_field) if lines else (None, [])
    task = Task(
        parcels.names,
        areas * AREA_UNITS[options.area_unit],
        flags_of(layers, options.fixed_field),
        _words(options.keep),
        options.sigma_vertex,
        tolerance_of(options.tolerance),
        lengths,
        read_mask(within) if isinstance(within, (str, os.PathLike)) else within,
        options.fade,
        set(_words(options.off)),
        reach=options.reach,
    )
    return task, notices + of_lengths


def _words(given: str | Sequence[str]) -> list[str]:
    if isinstance(given, str):
        return [word.strip() for word in given.split(",") if word.strip()]
    return list(given)


def _numbers(values: Sequence[Any]) -> Array:
    """NaN unless it is a number. Text takes the decimal mark under which most of it is one."""

    def number(value: Any, mark: str) -> float | None:
        if isinstance(value, str):
            return parse_number(value, mark)
        return value if isinstance(value, (int, float)) else None

    readings = [np.array([number(value, mark) for value in values], float) for mark in ".,"]
    return max(readings, key=lambda numbers: np.isfinite(numbers).sum())


def _registered_areas(
    layers: Sequence[Features], field: str | None, parcels: Parcels
) -> tuple[Array, list[Notice]]:
    """Each feature's area in the register's own unit, or NaN."""
    names = parcels.names
    if not field:
        return np.full(len(names), np.nan), []
    values = [value for layer in layers for value in layer.column(field)]
    has_field = np.array([field in layer.columns for layer in layers])
    numbers, is_due = _numbers(values), parcels.is_polygon & has_field[parcels.linework.layers]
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


def _measured_lengths(layer: Features, field: str) -> tuple[Lengths, list[Notice]]:
    """Each line gives the length between its two ends, and may have a field ``sigma``."""
    names, lines = names_of([layer], "id"), Geometries(layer.shapes)
    metres, sigmas = _numbers(layer.column(field)), _numbers(layer.column("sigma"))
    counts = np.bincount(lines.owners[lines.run_of], minlength=len(names))
    is_good, first = (counts > 1) & (metres > 0) & np.isfinite(metres), np.cumsum(counts) - counts
    if not is_good.any():
        message = text(
            "{name} has no line with a length in its field {field}. Give lines, with their "
            "lengths in metres.",
            name=layer.name,
            field=field,
        )
        raise InputError(message)
    ends = lines.xy[np.column_stack([first, first + counts - 1])[is_good]]
    return Lengths(ends, metres[is_good], sigmas[is_good], names[is_good]), naming(
        names[~is_good],
        "lengths-unused",
        "The measured lengths {ids} lack a line or a number, and were not used.",
    )
