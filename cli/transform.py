"""``tieline transform``"""

from __future__ import annotations

from typing import Any

from ..core.errors import InputError, listed
from .common import (
    Options,
    add_command,
    add_table_options,
    open_fit,
    table_options,
    warn,
)

HEADER = ("x", "y", "sigma_x", "sigma_y", "cov_xy")


def register(commands: Any) -> None:
    command = add_command(commands, "transform", run, "convert points, with their precision")
    command.add_argument("fit", metavar="FIT", help="a saved fit")
    command.add_argument("points", metavar="POINTS.csv", help="a table with columns x and y")
    command.add_argument("--inverse", action="store_true", help="go from target to source")
    add_table_options(command)


def run(options: Options) -> None:
    import numpy as np

    from ..core.formats.point_list import passed_through, read_points
    from ..core.formats.table import format_csv

    fit = open_fit(options.fit)
    points = read_points(options.points, **table_options(options))
    xy, covariance = fit.transform(points.positions, options.inverse)
    if len(lost := np.flatnonzero(np.isnan(xy[:, 0]))):
        raise InputError(
            f"Points {listed(lost + 1)} of {options.points} lie beyond a fold or the horizon of "
            "the fit. Remove them, add control near them, or choose a simpler model."
        )
    sigmas = np.sqrt(np.maximum(covariance[:, (0, 1), (0, 1)], 0))
    results = np.column_stack([xy, sigmas, covariance[:, 0, 1]]).tolist()
    # A column of an earlier run is kept, under a name of its own.
    names = [f"input_{name}" if name in HEADER else name for name, _ in points.others]
    others = [map(passed_through, cells) for _, cells in points.others]
    rows = ([*numbers, *rest] for numbers, *rest in zip(results, *others))
    warn(points.notices)
    print(format_csv([[*HEADER, *names], *rows]), end="")
