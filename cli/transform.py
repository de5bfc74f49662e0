"""``tieline transform``"""

from __future__ import annotations

from typing import Any

from .common import (
    Options,
    add_command,
    add_table_options,
    open_fit,
    table_options,
    warn,
)


def register(commands: Any) -> None:
    command = add_command(commands, "transform", run, "convert points, with their precision")
    command.add_argument("fit", metavar="FIT", help="a saved fit")
    command.add_argument("points", metavar="POINTS.csv", help="a table with columns x and y")
    command.add_argument("--inverse", action="store_true", help="go from target to source")
    add_table_options(command)


def run(options: Options) -> None:
    from ..core.formats.converted import transformed_table

    fit, reading = open_fit(options.fit), table_options(options)
    table, notices = transformed_table(fit, options.points, options.inverse, **reading)
    warn(notices)
    print(table, end="")
