"""Read and write control, whatever its format."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from ..control import ControlSet
from ..errors import InputError, Notice, TielineError
from ..types import PathLike
from .control_table import OPTIONAL, REQUIRED, SECOND_ENDS, control_from_table
from .output import write_text
from .table import format_csv, read_table


def read_control(
    path: PathLike,
    *,
    crs: str | None = None,
    columns: Mapping[str, str] | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> ControlSet:
    """Read control from a file whose format is told from its content."""
    control = control_from_table(read_table(path, encoding), columns, decimal)
    return _with_crs(control, crs, Path(path).name)


def _with_crs(control: ControlSet, chosen: str | None, name: str) -> ControlSet:
    """Settle the CRS: the user's must be right, and a file's is dropped if it cannot be."""
    if not (chosen or control.crs):
        return control
    try:
        from .crs import crs_text, misplaced, spatial_reference
    except TielineError:  # without GDAL, fitting still works and the CRS is passed on unread
        return replace(control, crs=chosen or control.crs)
    notices = [n for n in control.notices if not (chosen and n.code == "assumed-crs")]
    try:
        reference = spatial_reference(chosen or control.crs or "")
        if reference.IsGeographic() and (abs(control.pairs.target) > 400).any():
            raise InputError(
                f"The CRS {reference.GetName()} is in degrees, but the targets in {name} are far "
                "too large for degrees. Give their real CRS with --crs."
            )
    except InputError as error:
        if chosen:
            raise
        ignored = Notice("wrong-crs", f"The CRS in {name} is ignored. {error}")
        return replace(control, crs=None, notices=(*notices, ignored))
    notices += misplaced(control.pairs.target, reference)
    return replace(control, crs=crs_text(reference), notices=tuple(notices))


def write_control(control: ControlSet, path: PathLike, *, overwrite: bool = False) -> list[Notice]:
    write_text(Path(path), control_csv(control), overwrite)
    return []


def control_csv(control: ControlSet) -> str:
    header = [*OPTIONAL[:2], *REQUIRED, *SECOND_ENDS, *OPTIONAL[2:], "crs", "source_units"]
    rows: list[tuple[object, ...]] = []
    for f in control:
        second = (*f.source[1], *f.target[1]) if f.kind == "line" else (None,) * 4
        rest = (f.sigma_source, f.sigma_target, f.source_sheet, f.target_sheet)
        # What holds for the whole set is said once, in the first row.
        whole = (None, None) if rows else (control.crs, control.source_units)
        rows.append((f.id, f.role, *f.source[0], *f.target[0], *second, *rest, *whole))
    kept = [i for i in range(len(header)) if i < 6 or any(row[i] not in (None, "") for row in rows)]
    content = format_csv([row[i] for i in kept] for row in (header, *rows))
    # Without the mark, Excel reads UTF-8 in the local code page.
    return content if content.isascii() else "\ufeff" + content
