"""The jobs of cadastral conversion: common points, grids, chains, fields and sheets."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..cadastre.chain import chain_fits
from ..cadastre.common_points import Pairing, pair_points
from ..cadastre.grid import bake_grid
from ..cadastre.sheets import Division, sheet_control, sheet_layers
from ..cadastre.vector_field import vector_field
from ..control import ControlSet
from ..errors import InputError, Notice
from ..fitting.layers import MapLayers
from ..fitting.result import Fit
from ..formats.control.files import write_control
from ..formats.figures import rmse_text
from ..formats.output import write_text
from ..formats.saved_fit import save_fit
from ..formats.tables.marks import read_marks, review_csv
from ..formats.tables.table import format_csv
from ..options import TAIWAN_SHEET
from ..types import XY, ArrayLike, Bounds, PathLike
from .common import ControlInput, Done, FitInput, check_files, done, open_control, open_fit
from .options import LIMIT, RADIUS


def run_grid(
    fit: FitInput,
    output: PathLike,
    *,
    spacing: float | None = None,
    extent: Bounds | None = None,
    overwrite: bool = False,
) -> Done[Fit]:
    """Bake a fit to a regular grid, and save that. Spacing and extent are in source units."""
    check_files([(output, "JSON")], [fit], overwrite)
    opened = open_fit(fit)
    grid = bake_grid(opened, spacing, extent)
    save_fit(grid, output, overwrite=overwrite)
    largest, rms = (
        opened.units.of_target(grid.parameters[f"gridding_{name}"].value) for name in ("max", "rms")
    )
    summary = f"{grid.formula}; gridding adds {rms} RMS and {largest} at most"
    return done(grid, summary, opened.caveats)


def run_chain(
    fits: Sequence[FitInput],
    output: PathLike,
    *,
    check: ControlInput | None = None,
    overwrite: bool = False,
) -> Done[Fit]:
    """Join fits in the order in which they apply, and save the chain."""
    check_files([(output, "JSON")], [*fits, check], overwrite)
    steps = [open_fit(fit) for fit in fits]
    checks = None if check is None else open_control(check, {})
    chain = chain_fits(steps, checks)
    save_fit(chain, output, overwrite=overwrite)
    is_checked = bool(chain.accuracy("check").points)
    summary = chain.formula + f"; check RMSE {rmse_text(chain, 'check')}" * is_checked
    read = () if checks is None else checks.notices
    return done(chain, summary, *(step.caveats for step in steps), read, chain.warnings)


def run_field(
    fit: FitInput,
    *,
    minus: FitInput | None = None,
    exaggeration: float | None = None,
    output: PathLike | None = None,
    overwrite: bool = False,
) -> Done[MapLayers]:
    """A fit's local corrections as vectors, or its difference from the fit ``minus``."""
    check_files([(output, None)], [fit, minus], overwrite)
    opened, other = open_fit(fit), open_fit(minus) if minus else None
    layer = vector_field(opened, other, exaggeration)
    if output:
        _write(MapLayers([layer], opened.crs), output, overwrite)
    summary = f"vectors drawn × {layer.columns['exaggeration'][0]:g}"
    return done(
        MapLayers([layer], opened.crs), summary, opened.caveats, other.caveats if other else ()
    )


def run_pair(
    source: PathLike,
    target: PathLike,
    output: PathLike,
    *,
    start: FitInput | None = None,
    radius: float = RADIUS.default,
    limit: float = LIMIT.default,
    review: PathLike | None = None,
    overwrite: bool = False,
    **reading: Any,
) -> Done[Pairing]:
    """Write the common points of two lists as control, and the doubtful ones to ``review``."""
    check_files([(output, None), (review, "CSV")], [source, target, start], overwrite)
    (ours, notices), (theirs, more) = (read_marks(file, **reading) for file in (source, target))
    rough = open_fit(start) if start else None
    pairing = pair_points(ours, theirs, rough, radius, limit)
    notices += more + write_control(pairing.control, output, overwrite=overwrite)
    if review:
        write_text(review, review_csv(pairing), overwrite)
    if reasons := Counter(doubt.reason for doubt in pairing.review):
        counts = ", ".join(f"{count} {reason}" for reason, count in reasons.items())
        message = f"Doubtful pairs are switched off until you decide: {counts}."
        notices.append(Notice("review", message))
    summary = f"{len(pairing.control) - len(pairing.review)} pairs"
    return done(pairing, summary, rough.caveats if rough else (), notices)


def run_sheets(
    fit: FitInput,
    *,
    size: XY = TAIWAN_SHEET,
    extent: Bounds | None = None,
    sheet: str | None = None,
    output: PathLike | None = None,
    overwrite: bool = False,
) -> Done[MapLayers]:
    """Corners and outlines of the sheets in an ``extent``, or of one. A CSV gets the corners."""
    check_files([(output, None)], [fit], overwrite)
    opened, division = open_fit(fit), Division(*size)
    if sheet:
        x, y = division.named(sheet)
        extent = (x, y, x, y)
    corners, outlines = layers = sheet_layers(opened, division, extent)
    if output and Path(output).suffix.lower() == ".csv":
        rows = zip(*(column.tolist() for column in corners.columns.values()))
        write_text(output, format_csv([list(corners.columns), *rows]), overwrite)
    elif output:
        _write(MapLayers(layers, opened.crs), output, overwrite)
    return done(MapLayers(layers, opened.crs), f"{len(outlines.vertices)} sheets", opened.caveats)


def run_sheet_control(
    fit: FitInput,
    sheet: str | None,
    corners: ArrayLike,
    *,
    size: XY = TAIWAN_SHEET,
    source_units: str | None = None,
    output: PathLike | None = None,
    overwrite: bool = False,
) -> Done[ControlSet]:
    """Control for the scan of a named sheet, from its four corners (4, 2) in source units."""
    check_files([(output, None)], [fit], overwrite)
    if not sheet:
        raise InputError("The corners need their sheet. Name it with --sheet X,Y.")
    found = sheet_control(open_fit(fit), sheet, corners, size)
    control = replace(found, source_units=source_units, notices=())
    losses = write_control(control, output, overwrite=overwrite) if output else ()
    return done(control, f"the corners of sheet {sheet}", found.notices, losses)


def _write(result: MapLayers, output: PathLike, overwrite: bool) -> None:
    from ..formats.geopackage import write_layers  # The other jobs here need no GDAL.

    write_layers(result.layers, output, result.crs, overwrite)
