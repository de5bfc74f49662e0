"""Open the sheets of an alignment, and bring those into place that have a fit or need one."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ..errors import InputError, Notice, UnsolvableError, listed, text
from ..fitting.appraisal import predicted_reach
from ..fitting.fit import fit as fit_control
from ..fitting.result import Fit
from ..ground import reproject, reproject_shapes, same_crs
from ..types import Array, Progress, part_of
from ..warp.vector.alignment import is_placed
from ..warp.vector.overlay import do_meet
from ..warp.vector.placed import Metres, Placed
from .common import FitInput, open_fit, words_of
from .match import run_match
from .match_inputs import Shapes
from .warp import run_warp


class InPlace(NamedTuple):
    sheets: list[Placed]
    #: The fit that has moved a sheet, by the sheet's name.
    fits: dict[str, Fit]
    notices: list[Notice]


def sheets_named(sheets: Sequence[Placed], wanted: str | Iterable[str]) -> list[str]:
    """A sheet is named as its file is, with or without the folder and the ending."""
    known = [sheet.name for sheet in sheets]
    names = [wanted] if isinstance(wanted, str) and wanted in known else words_of(wanted)
    names = [name if name in known else Path(name).stem for name in names]
    if unknown := [name for name in names if name not in known]:
        message = text(
            "There is no sheet {name}. Choose from {sheets}.",
            name=listed(unknown),
            sheets=listed(known, 20),
        )
        raise InputError(message)
    return names


def name_apart(sheets: Sequence[Placed]) -> None:
    """The result tells its sheets apart by their names, so those of one file take their layers'."""
    files = [sheet.path for sheet in sheets]
    for sheet in (sheet for sheet in sheets if files.count(sheet.path) > 1):
        sheet.name = sheet.files[0].name
    names = [sheet.name for sheet in sheets]
    if twice := sorted({name for name in names if names.count(name) > 1}):
        message = text("Several sheets are called {name}. Rename them.", name=listed(twice))
        raise InputError(message)


def brought_into_place(
    sheets: Sequence[Placed],
    given: Mapping[str, FitInput],
    search_in: Placed | None,
    reach: float | None,
    scratch: Path,
    progress: Progress,
) -> InPlace:
    """Warp each sheet that is ``given`` a fit, or whose place must be searched in a reference."""
    fits = dict(zip(sheets_named(sheets, given), map(open_fit, given.values())))
    moved, notices = list(sheets), list[Notice]()
    if search_in:
        lost = _not_on(search_in, [sheet for sheet in sheets if sheet.name not in fits], reach)
        for number, sheet in enumerate(lost):
            report = part_of(progress, number / len(lost), (number + 1) / len(lost))
            if found := _search(sheet, search_in, report):
                fits[sheet.name] = found
                notices.append(_found_notice(sheet, found))
    for number, sheet in enumerate(sheets):
        if sheet.name in fits:
            copy, layers = scratch / f"{number}.gpkg", [each.name for each in sheet.files]
            options: dict[str, Any] = {"layers": layers, "encoding": sheet.options.encoding}
            warped = run_warp(fits[sheet.name], sheet.path, copy, **options)
            notices += [notice for notice in warped.warnings if notice.code != "invalid"]
            moved[number] = sheet.warped_as(copy)
    return InPlace(moved, fits, notices)


def _not_on(reference: Placed, sheets: Sequence[Placed], reach: float | None) -> list[Placed]:
    """The sheets that meet the reference no better than by chance."""
    metres = Metres.round_layer(reference)
    target = metres.boundaries(reference)
    return [
        sheet
        for sheet in sheets
        if not (sheet.is_on_earth or do_meet(_box(sheet), _box(reference)).all())
        or not is_placed(metres.boundaries(sheet), target, reach)
    ]


def _box(layer: Placed) -> Array:
    xy = layer.geometries.xy
    return np.column_stack([np.nanmin(xy, axis=0), np.nanmax(xy, axis=0)]).reshape(1, 4)


def _search(sheet: Placed, reference: Placed, progress: Progress) -> Fit | None:
    """The sheet's fit. If none is found, one that has a CRS can still stay where it is."""
    own, theirs, shapes = sheet.crs or "", reference.crs or "", list(filter(None, sheet.blobs))
    is_converted = sheet.is_on_earth and reference.is_on_earth and not same_crs(own, theirs)
    source = Shapes(reproject_shapes(shapes, own, theirs) if is_converted else shapes, None)
    try:
        found = run_match(
            source, Shapes(reference.blobs, reference.crs), model="auto", progress=progress
        )
    except UnsolvableError:
        if sheet.is_on_earth or not reference.is_on_earth:
            return None
        message = text(
            "No place was found for {name}, which has no CRS. Fit it with control first, or leave "
            "it out.",
            name=sheet.name,
        )
        raise UnsolvableError(message, "no-match") from None
    if not is_converted:
        return found.fit
    features = [
        replace(each, source=reproject(np.array(each.source), theirs, own).tolist())
        for each in found.control
    ]
    return fit_control(replace(found.control, features=features), "auto")


def _found_notice(sheet: Placed, fit: Fit) -> Notice:
    reach = predicted_reach(fit)
    message = text(
        "{name} was not in place. Its place was found by matching, to within {length}.",
        name=sheet.name,
        length=fit.units.plain(reach.overall if reach else None),
    )
    return Notice("placed", message, (sheet.name,))
