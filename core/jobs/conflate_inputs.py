"""Registered areas and measured lengths, read from the layers' fields."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..cadastre.conflation.measurements import Lengths
from ..cadastre.conflation.register import Features, names_of
from ..errors import InputError, Notice, listed, text
from ..formats.tables.numbers import parse_number
from ..types import Array
from ..warp.vector.wkb import Geometries


def numbers_of(values: Sequence[Any]) -> Array:
    """NaN unless it is a number. Text takes the decimal mark under which most of it is one."""
    readings = [
        np.array(
            [
                parse_number(value, mark)
                if isinstance(value, str)
                else value
                if isinstance(value, (int, float))
                else None
                for value in values
            ],
            float,
        )
        for mark in ".,"
    ]
    return max(readings, key=lambda numbers: np.isfinite(numbers).sum())


def registered_areas(
    layers: Sequence[Features], field: str | None, names: Array, is_polygon: Array
) -> tuple[Array, list[Notice]]:
    """Each feature's area in the register's own unit, or NaN."""
    if not field:
        return np.full(len(names), np.nan), []
    values = [
        value for layer in layers for value in layer.columns.get(field, [None] * len(layer.ids))
    ]
    is_due = is_polygon & np.repeat(
        [field in layer.columns for layer in layers], [len(layer.ids) for layer in layers]
    )
    numbers = numbers_of(values)
    is_good = is_due & (numbers > 0) & np.isfinite(numbers)
    is_text = is_due & np.array(
        [isinstance(value, str) and bool(value.strip()) for value in values]
    )
    unread, missing = (
        names[is_text & np.isnan(numbers)],
        names[is_due & ~is_good & ~(is_text & np.isnan(numbers))],
    )
    if not is_good.any():
        message = text(
            "The field {field} gives none of the polygons {ids} an area. Choose a field of "
            "numbers above 0.",
            field=field,
            ids=listed(names[is_due]),
        )
        raise InputError(message)
    found = [
        (
            "area-text",
            unread,
            text(
                "The field {field} is text, and is no number for {ids}. Their areas were not used.",
                field=field,
                ids=listed(unread),
            ),
        ),
        (
            "no-area",
            missing,
            text(
                "Parcels {ids} have no registered area, so theirs was left free.",
                ids=listed(missing),
            ),
        ),
    ]
    notices = [Notice(code, message, tuple(ids)) for code, ids, message in found if len(ids)]
    if is_text.any() and not len(unread):
        notices.append(
            Notice(
                "area-text",
                text(
                    "The field {field} is text, which was read as numbers for {ids}.",
                    field=field,
                    ids=listed(names[is_text], 3),
                ),
            )
        )
    return np.where(is_good, numbers, np.nan), notices


def measured_lengths(layer: Features, field: str) -> tuple[Lengths, list[Notice]]:
    """Each line gives the length between its two ends, and may have a field ``sigma``."""
    names, lines = names_of([layer], "id"), Geometries(layer.shapes)
    metres, sigmas = (
        numbers_of(layer.columns.get(name, [None] * len(names))) for name in (field, "sigma")
    )
    owners = lines.owners[lines.run_of]
    counts = np.bincount(owners, minlength=len(names))
    is_good, first = (counts > 1) & (metres > 0) & np.isfinite(metres), np.cumsum(counts) - counts
    if not is_good.any():
        raise InputError(
            text(
                "{name} has no line with a length in its field {field}. Give lines, with their "
                "lengths in metres.",
                name=layer.name,
                field=field,
            )
        )
    ends = lines.xy[np.column_stack([first, first + counts - 1])[is_good]]
    message = text(
        "The measured lengths {ids} lack a line or a number, and were not used.",
        ids=listed(names[~is_good]),
    )
    notices = [Notice("lengths-unused", message, tuple(names[~is_good]))] * int(not is_good.all())
    return Lengths(ends, metres[is_good], sigmas[is_good], names[is_good]), notices
