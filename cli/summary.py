"""A fit as text for the terminal."""

from __future__ import annotations

from ..core.fitting.result import Fit, suggest
from ..core.formats.figures import (
    feature_rows,
    figure,
    parameter_cells,
    suggestion_line,
    verdict_line,
)
from ..core.formats.saved_fit import fit_to_json
from ..core.jobs.common import Done
from .common import print_table, warn

MOST_LISTED = 40


def show_fit(result: Done[Fit], as_json: bool) -> None:
    """Print a fit's warnings, and then its figures, or the fit as it is saved."""
    fit = result.value
    warn(result.warnings)
    if as_json:
        print(fit_to_json(fit), end="")
        return
    print(result.summary)
    print(verdict_line(fit))
    for role in ("control", "check"):
        a = fit.accuracy(role)
        if a.points:
            axes = f"x {figure(a.rmse_x)}, y {figure(a.rmse_y)}"
            print(f"{a.points} {role} points: RMSE {figure(a.rmse)} ({axes})")
        if a.lines:
            means = f"mean distance {figure(a.line_distance)}, mean angle {figure(a.line_angle)}°"
            print(f"{a.lines} {role} lines: {means}")

    print(f"\n{fit.formula}")
    parameters = [parameter_cells(*item) for item in fit.parameters.items()]
    print_table([["parameter", "value", "sigma", "unit"], *parameters])
    print()
    if len(fit.control) > MOST_LISTED:
        print(f"The {MOST_LISTED} worst of {len(fit.control)} features; --json has them all.")
    print_table(feature_rows(fit, MOST_LISTED), left=3)
    for suggestion in suggest(fit):
        print(suggestion_line(suggestion))
