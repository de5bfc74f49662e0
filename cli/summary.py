"""A fit as text for the terminal."""

from __future__ import annotations

from ..core.fit import Fit
from ..core.formats.figures import (
    feature_rows,
    figure,
    parameter_cells,
    suggestion_line,
    verdict_line,
)
from ..core.quality.planning import suggest
from .common import print_table

MOST_LISTED = 40


def print_fit(fit: Fit) -> None:
    used = fit.accuracy("control")
    print(f"{fit.model} from {used.points} points and {used.lines} lines")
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
