"""``tieline block``"""

from __future__ import annotations

from typing import Any

from ..core.jobs.options import BLOCK, MOSAIC
from .common import (
    Options,
    add_command,
    add_control,
    add_options,
    add_overwrite,
    given,
    print_table,
    show_progress,
    warn,
)


def register(commands: Any) -> None:
    """Add the command of this module to the parser."""
    command = add_command(commands, "block", _block, "adjust many sheets together")
    add_control(command)
    command.add_argument("-o", "--output", metavar="FOLDER", required=True)
    add_options(command, *BLOCK)
    add_overwrite(command)
    mosaic = command.add_argument_group("warping all sheets into one")
    mosaic.add_argument(
        "--mosaic",
        metavar="OUT",
        help="a .tif, .kmz, .mbtiles or FOLDER/ of tiles; for vectors, a .gpkg",
    )
    mosaic.add_argument("--sheets", nargs="+", metavar="FILE", help="each named after its sheet")
    add_options(mosaic, *MOSAIC)


def _block(options: Options) -> None:
    from ..core.formats.figures import seam_rows
    from ..core.jobs.block import run_block

    result = run_block(progress=show_progress, **given(options))
    block, mosaic = result.value
    warn(result.warnings)
    print(result.summary)
    if block.seams:
        print(f"The widest of {len(block.seams)} seams; seams.csv has them all.")
        print_table(seam_rows(block), left=2)
    if mosaic:
        print(f"{mosaic.path}: {mosaic.summary}")
