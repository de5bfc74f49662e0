"""Jobs whose input is a table: points to transform, and control to convert."""

from __future__ import annotations

from typing import Any

from ..control import ControlSet
from ..formats.control.files import write_control
from ..formats.output import write_text
from ..formats.tables.converted import transformed_table
from ..types import PathLike
from .common import ControlInput, Done, FitInput, check_files, done, open_control, open_fit


def run_transform(
    fit: FitInput,
    points: PathLike,
    *,
    inverse: bool = False,
    prediction: bool = False,
    output: PathLike | None = None,
    overwrite: bool = False,
    **reading: Any,
) -> Done[str]:
    """The points in the other frame with their precision, as CSV, which ``output`` also gets."""
    check_files([(output, "CSV")], [fit, points], overwrite)
    opened = open_fit(fit)
    table, notices = transformed_table(opened, points, inverse, prediction, **reading)
    if output:
        write_text(output, table, overwrite)
    return done(table, f"transformed by {opened.model}", opened.caveats, notices)


def run_convert(
    control: ControlInput, output: PathLike, *, overwrite: bool = False, **reading: Any
) -> Done[ControlSet]:
    """Write control in the format that the output's ending names."""
    check_files([(output, None)], [control], overwrite)
    features = open_control(control, reading)
    losses = write_control(features, output, overwrite=overwrite)
    return done(features, f"{len(features)} features", features.notices, losses)
