"""A fit as text for the terminal."""

from __future__ import annotations

import numpy as np

from ..core.fit import Fit
from ..core.formats.figures import figure, fixed, parameter_cells, residual_decimals
from .common import print_table

MOST_LISTED = 40


def print_fit(fit: Fit) -> None:
    used = fit.accuracy("control")
    print(f"{fit.model} from {used.points} points and {used.lines} lines")
    print(f"redundancy {fit.redundancy}, sigma0 {figure(fit.sigma0)}, {fit.variance} variance")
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
    _print_features(fit)


def _print_features(fit: Fit) -> None:
    figures, decimals = fit.feature_figures(), residual_decimals(fit)
    shown = np.arange(len(fit.control))
    if len(shown) > MOST_LISTED:
        shown = np.lexsort((-figures["distance"], ~fit.flagged))[: MOST_LISTED // 2]
        print(f"The {len(shown)} worst of {len(fit.control)} features; --json has them all.")
    names = ["residual_x", "residual_y", "distance"]
    rows = [["id", "kind", "role", *names]]
    for i in shown:
        feature = fit.control.features[i]
        cells = [fixed(figures[name][i], decimals) for name in names]
        rows.append([" ".join(feature.id.split()), feature.kind, feature.role, *cells])
    print_table(rows, left=3)
