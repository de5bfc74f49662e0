"""``tieline align`` and ``changes``"""

from __future__ import annotations

from typing import Any

from ..core.jobs.options import ALIGNING, ENCODING, LAYERS, LINKING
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
    """Add the commands of this module to the parser."""
    command = add_command(
        commands, "align", _align, "put boundaries onto a reference, and join sheets"
    )
    add = command.add_argument
    add("sources", metavar="INPUT", nargs="+", help="a layer that is in place; several are sheets")
    add("-o", "--output", required=True, help="a .gpkg, .shp, …")
    add("--onto", metavar="REFERENCE", help="the layer whose boundaries are right")
    add_options(command, *ALIGNING, LAYERS, ENCODING)
    add("--checks", metavar="FILE.gpkg", help="the layers to inspect; default: NAME_checks.gpkg")
    add_overwrite(command)

    command = add_command(commands, "changes", _changes, "link old polygons to new ones")
    add = command.add_argument
    add("old", metavar="OLD", help="parcels or buildings")
    add("new", metavar="NEW", help="the same ground, later or from another survey")
    add("-o", "--output", required=True, metavar="OUTPUT.gpkg")
    add_options(command, *LINKING, ENCODING)
    add(
        "--transfer", nargs="+", action="extend", metavar="FIELD", help="old fields to carry across"
    )
    add_overwrite(command)


def _align(options: Options) -> None:
    from ..core.jobs.align import align

    result = align(progress=show_progress, **given(options))
    show_written(options.output, result)
    print(f"{result.checks}: what snapped, and how the areas changed")


def _changes(options: Options) -> None:
    from ..core.jobs.changes import changes

    show_written(options.output, changes(progress=show_progress, **given(options)))
