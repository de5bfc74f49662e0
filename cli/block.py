"""``tieline block``"""

from __future__ import annotations

from typing import Any

from ..core.errors import InputError
from ..core.options import RESAMPLINGS, TRENDS
from .common import (
    Options,
    add_command,
    add_control_reading,
    add_overwrite,
    add_variance,
    add_weights,
    pairs_of,
    print_table,
    read_control_file,
    show_progress,
    warn,
)


def register(commands: Any) -> None:
    command = add_command(commands, "block", run, "adjust many sheets together")
    add_control_reading(command)
    command.add_argument("-o", "--output", metavar="FOLDER", required=True)
    command.add_argument("--model", choices=TRENDS, default="affine", help="default: affine")
    command.add_argument(
        "--models", type=pairs_of, metavar="SHEET=MODEL,…", help="for single sheets"
    )
    add_weights(command, "on the sheets and in ties", "on the ground")
    add_variance(command)
    mosaic = command.add_argument_group("warping all sheets into one").add_argument
    mosaic("--mosaic", metavar="OUT", help="a .tif for rasters, or a .gpkg for vectors")
    mosaic("--sheets", nargs="+", metavar="FILE", help="each named after its sheet")
    mosaic("--resampling", choices=RESAMPLINGS)
    mosaic("--resolution", type=float, metavar="R")
    mosaic("--sheet-encoding", help="of shapefiles that do not state it")
    add_overwrite(command)


def run(options: Options) -> None:
    from ..core.block import adjust_block
    from ..core.formats.block_files import save_block
    from ..core.formats.figures import figure
    from ..core.formats.output import check_output
    from ..core.warp.mosaic import check_mosaic, sheets_for, warp_mosaic

    if bool(options.mosaic) != bool(options.sheets):
        raise InputError("A mosaic needs both --mosaic and --sheets. Give the other too.")
    if options.mosaic:
        check_output(options.mosaic, options.overwrite, [options.control])
        check_mosaic(options.sheets, options.mosaic, options.overwrite)
    names = ("models", "sigma_source", "sigma_target", "variance", "robust")
    block = adjust_block(
        read_control_file(options),
        options.model,
        **{name: getattr(options, name) for name in names},
    )
    sheets = sheets_for(block.fits, options.sheets or ())
    save_block(block, options.output, overwrite=options.overwrite, inputs=[options.control])
    warn(block.warnings)
    print(f"{len(block.fits)} sheets, redundancy {block.redundancy}, σ̂0 {figure(block.sigma0)}")
    if seams := sorted(block.seams, key=lambda seam: -seam.after)[:20]:
        print(f"The widest of {len(block.seams)} seams; seams.csv has them all.")
        rows = [[*s.sheets, str(s.ties), figure(s.before), figure(s.after)] for s in seams]
        print_table([["sheet", "neighbour", "ties", "gap before", "gap after"], *rows], left=2)
    if sheets:
        wanted = ("resampling", "resolution", "sheet_encoding", "overwrite")
        own = {name: getattr(options, name) for name in wanted}
        result = warp_mosaic(sheets, options.mosaic, progress=show_progress, **own)
        warn(result.warnings)
        print(f"{result.path}: {result.summary}")
