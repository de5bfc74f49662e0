"""``tieline export`` and ``tieline convert``"""

from __future__ import annotations

from typing import Any

from ..core.jobs.options import EXPORT_FORMAT, EXPORTING
from .common import (
    Options,
    add_command,
    add_control,
    add_options,
    add_overwrite,
    given,
    show_written,
    warn,
)


def register(commands: Any) -> None:
    """Add the commands of this module to the parser."""
    command = add_command(commands, "export", _export, "write a fit for other software")
    command.add_argument("fit", metavar="FIT", help="a saved fit")
    command.add_argument("output", metavar="OUTPUT")
    add_options(command, EXPORT_FORMAT, required=True)
    add_options(command, *EXPORTING)
    meaning = (
        "the image of a world file or an annotation; without it, the control must be in pixels"
    )
    command.add_argument("--source", metavar="RASTER", help=meaning)
    add_overwrite(command)

    command = add_command(commands, "convert", _convert, "write control in another format")
    add_control(command)
    command.add_argument("output", metavar="OUTPUT", help="a .csv, .points or .gpkg")
    add_overwrite(command)


def _export(options: Options) -> None:
    from ..core.jobs.export import run_export

    show_written(options.output, run_export(**given(options)))


def _convert(options: Options) -> None:
    from ..core.jobs.tables import run_convert

    warn(run_convert(**given(options)).warnings)
