"""``tieline plane``"""

from __future__ import annotations

import json
from typing import Any

from ..core.jobs.options import PLANE_METHOD, PLANE_SIGMAS
from .common import (
    Options,
    add_command,
    add_options,
    add_overwrite,
    add_table_reading,
    given,
    print_table,
    warn,
)


def register(commands: Any) -> None:
    """Add the command of this module to the parser."""
    command = add_command(commands, "plane", _plane, "fit a plane to 3D points")
    add = command.add_argument
    add("points", metavar="POINTS.csv", help="columns x, y and z; or a point layer")
    add_options(command, PLANE_METHOD, *PLANE_SIGMAS)
    add("-o", "--output", metavar="OUT.csv", help="write each point's corrections")
    add("--json", action="store_true", help="print the plane and the points as JSON")
    add_overwrite(command)
    add_table_reading(command)


def _plane(options: Options) -> None:
    from ..core.formats.figures import figure
    from ..core.jobs.plane import run_plane

    result = run_plane(**given(options))
    plane, columns = result.value
    rows = list(zip(*columns.values()))
    warn(result.warnings)
    if options.json:
        print(json.dumps(plane.summary() | {"points": [dict(zip(columns, row)) for row in rows]}))
        return
    for name, value in plane.summary().items():
        parts = value if isinstance(value, list) else [value]
        print(
            f"{name:14}",
            *(f"{v:.10g}" if isinstance(v, float) else "–" if v is None else v for v in parts),
        )
    print()
    cells = [
        [str(i), *map(figure, row[3:-1]), "⚠ suspect" * row[-1]] for i, row in enumerate(rows, 1)
    ]
    print_table([["point", *list(columns)[3:-1], ""], *cells])
