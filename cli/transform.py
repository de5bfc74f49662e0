"""``tieline transform``"""

from __future__ import annotations

from typing import Any

from ..core.jobs.options import INVERSE, PREDICTION
from .common import Options, add_command, add_options, add_table_reading, given, warn


def register(commands: Any) -> None:
    """Add the command of this module to the parser."""
    command = add_command(commands, "transform", _transform, "convert points, with their precision")
    command.add_argument("fit", metavar="FIT", help="a saved fit")
    command.add_argument("points", metavar="POINTS.csv", help="a table with columns x and y")
    add_options(command, INVERSE, PREDICTION)
    add_table_reading(command)


def _transform(options: Options) -> None:
    from ..core.jobs.tables import run_transform

    result = run_transform(**given(options))
    warn(result.warnings)
    print(result.value, end="")
