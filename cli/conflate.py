"""``tieline conflate``"""

from __future__ import annotations

from typing import Any

from ..core.jobs.options import CONFLATING, REACH, VECTOR_WARPING
from .common import (
    Options,
    add_command,
    add_options,
    add_overwrite,
    given,
    show_progress,
    show_written,
)


def register(commands: Any) -> None:
    """Add the command of this module to the parser."""
    command = add_command(
        commands, "conflate", _conflate, "warp parcels, keeping their shapes and registered areas"
    )
    add = command.add_argument
    add("fit", metavar="FIT", help="a saved fit")
    add("source", metavar="INPUT", help="a vector file, of which all layers are adjusted together")
    add("output", metavar="OUTPUT", help="a .gpkg, .shp, …")
    add(
        "--with",
        dest="with_",
        action="append",
        metavar="FILE",
        help="another file, such as the buildings",
    )
    add("--onto", metavar="REFERENCE", help="the layer on which surviving boundaries are to end")
    add_options(
        command,
        REACH,
        *CONFLATING,
        *(option for option in VECTOR_WARPING if option.name in ("layers", "encoding")),
    )
    add("--checks", metavar="FILE.gpkg", help="the layers to inspect; default: NAME_checks.gpkg")
    add("--report", metavar="FILE.html", help="write a report")
    add_overwrite(command)


def _conflate(options: Options) -> None:
    from ..core.jobs.conflate import conflate

    result = conflate(progress=show_progress, **given(options))
    show_written(options.output, result)
    print(f"{result.checks}: the areas, conditions, shifts and ellipses")
