"""``tieline plane``"""

from __future__ import annotations

import json
from pathlib import Path
from typing import Any

from ..core.options import PLANE_METHODS
from .common import (
    Options,
    add_command,
    add_overwrite,
    add_table_options,
    print_table,
    table_options,
    warn,
)

_SIGMAS = ("sigma_x", "sigma_y", "sigma_z")
_LAYERS = (".gpkg", ".shp", ".geojson", ".json", ".fgb", ".dxf", ".sqlite", ".gml", ".kml")


def register(commands: Any) -> None:
    command = add_command(commands, "plane", run, "fit a plane to 3D points")
    command.add_argument(
        "points", metavar="POINTS.csv", help="columns x, y and z; or a point layer"
    )
    command.add_argument(
        "--method",
        choices=PLANE_METHODS,
        default=PLANE_METHODS[0],
        help="gauss-markov corrects only z",
    )
    for axis in "xyz":
        command.add_argument(
            f"--sigma-{axis}", type=float, metavar="S", help="for points without their own"
        )
    command.add_argument("-o", "--output", metavar="OUT.csv", help="write each point's corrections")
    command.add_argument(
        "--json", action="store_true", help="print the plane and the points as JSON"
    )
    add_overwrite(command)
    add_table_options(command)


def run(options: Options) -> None:
    import numpy as np

    from ..core.adjustment.plane import fit_plane, merge_sigmas
    from ..core.formats.figures import figure
    from ..core.formats.output import write_text
    from ..core.formats.point_list import PointList, passed_through, read_points
    from ..core.formats.table import format_csv

    if Path(options.points).suffix.lower() in _LAYERS:
        from ..core.formats.sheet import points_with_z

        xyz = points_with_z(options.points)
        points = PointList(xyz, dict.fromkeys(_SIGMAS, np.full(len(xyz), np.nan)), [], ())
    else:
        points = read_points(options.points, "xyz", _SIGMAS, **table_options(options))
    own = np.column_stack([points.extras[name] for name in _SIGMAS])
    sigmas = merge_sigmas(own, tuple(getattr(options, name) for name in _SIGMAS))
    plane = fit_plane(points.positions, sigmas, options.method)

    figures = dict(zip("xyz", points.positions.T)) | plane.point_figures()
    columns = {name: values.tolist() for name, values in figures.items()}
    rows = list(zip(*columns.values()))
    if options.output:
        others = [map(passed_through, cells) for _, cells in points.others]
        header = [*columns, *(name for name, _ in points.others)]
        content = format_csv([header, *zip(*columns.values(), *others)])
        write_text(options.output, content, options.overwrite, [options.points])
    warn([*points.notices, *plane.warnings])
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
