"""``tieline export`` and ``tieline convert``"""

from __future__ import annotations

from typing import Any

from ..core.options import EXPORTS, SOURCE_UNITS
from .common import (
    Options,
    add_command,
    add_control_reading,
    add_extent,
    add_overwrite,
    open_fit,
    read_control_file,
    warn,
)


def register(commands: Any) -> None:
    command = add_command(commands, "export", run_export, "write a fit for other software")
    command.add_argument("fit", metavar="FIT", help="a saved fit")
    command.add_argument("output", metavar="OUTPUT")
    command.add_argument("--format", choices=EXPORTS, required=True)
    command.add_argument("--tolerance", type=float, help="for a mesh or grid, in target units")
    add_extent(command, "of a mesh or grid, in source units; default: the sheet")
    command.add_argument("--source-crs", help="for ntv2")
    world = command.add_argument_group("world files").add_argument
    world("--source", metavar="RASTER", help="the image; without it, the control must be in pixels")
    world("--source-units", choices=SOURCE_UNITS, help="what the control's sources are in")
    add_overwrite(command)

    command = add_command(commands, "convert", run_convert, "write control in another format")
    add_control_reading(command)
    command.add_argument("output", metavar="OUTPUT", help="a .csv, .points or .gpkg")
    add_overwrite(command)


def run_export(options: Options) -> None:
    from ..core.export import export_fit
    from ..core.formats.output import check_output

    check_output(options.output, options.overwrite, [options.fit])
    names = ("source", "source_units", "source_crs", "extent", "tolerance", "overwrite")
    result = export_fit(
        open_fit(options.fit),
        options.output,
        options.format,
        **{n: getattr(options, n) for n in names},
    )
    warn(result.warnings)
    print(f"{result.path}: {result.summary}")


def run_convert(options: Options) -> None:
    from ..core.formats.control_files import write_control
    from ..core.formats.output import check_output

    check_output(options.output, options.overwrite, [options.control])
    control = read_control_file(options)
    warn([*control.notices, *write_control(control, options.output, overwrite=options.overwrite)])
