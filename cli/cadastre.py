"""``grid``, ``chain``, ``field``, ``pair`` and ``sheets``: the commands of cadastral conversion."""

from __future__ import annotations

import sys
from typing import Any

from ..core.jobs.options import EXAGGERATION, EXTENT, PAIRING, SPACING
from .common import Options, add_command, add_options, add_overwrite, given, show_written, warn


def register(commands: Any) -> None:
    """Add the commands of this module to the parser."""

    def command(name: str, run: Any, summary: str, output: str) -> Any:
        parser = add_command(commands, name, run, summary)
        parser.add_argument("-o", "--output", metavar=output, required=True)
        add_overwrite(parser)
        return parser

    grid = command("grid", _grid, "bake a fit to a regular grid", "GRID.json")
    grid.add_argument("fit", metavar="FIT")
    add_options(grid, SPACING, EXTENT)

    chain = command("chain", _chain, "join fits through intermediate frames", "FIT.json")
    chain.add_argument("fits", metavar="FIT", nargs="+", help="in the order in which they apply")
    chain.add_argument(
        "--check", metavar="CONTROL", help="pairs from the first source to the last target"
    )

    field = command("field", _field, "draw a fit's local corrections as vectors", "OUT.gpkg")
    field.add_argument("fit", metavar="FIT")
    field.add_argument("--minus", metavar="FIT", help="draw the difference from this fit instead")
    add_options(field, EXAGGERATION)

    pair = command("pair", _pair, "find the common points of two lists", "CONTROL.csv")
    pair.add_argument("source", metavar="SOURCE.csv", help="columns x, y and id or name")
    pair.add_argument("target", metavar="TARGET.csv")
    pair.add_argument("--start", metavar="FIT", help="a rough fit from source to target")
    pair.add_argument("--review", metavar="OUT.csv", help="the doubtful pairs; default: printed")
    add_options(pair, *PAIRING)

    summary = "convert sheet corners to a .csv or .gpkg, or control a scan by them"
    sheets = command("sheets", _sheets, summary, "OUT")
    sheets.add_argument("fit", metavar="FIT", help="a saved fit, or taiwan-ken")
    sheets.add_argument("--size", type=float, nargs=2, metavar=("WIDTH", "HEIGHT"))
    add_options(sheets, EXTENT)
    sheets.add_argument("--sheet", metavar="X,Y", help="one sheet, named by its south-west corner")
    meaning = "column and row of that sheet's four corners on its scan: writes control"
    sheets.add_argument("--corners", type=float, nargs=8, metavar="N", help=meaning)


def _grid(options: Options) -> None:
    from ..core.jobs.cadastre import run_grid

    show_written(options.output, run_grid(**given(options)))


def _chain(options: Options) -> None:
    from ..core.jobs.cadastre import run_chain

    show_written(options.output, run_chain(**given(options)))


def _field(options: Options) -> None:
    from ..core.jobs.cadastre import run_field

    show_written(options.output, run_field(**given(options)))


def _pair(options: Options) -> None:
    from ..core.formats.tables.marks import review_csv
    from ..core.jobs.cadastre import run_pair

    result = run_pair(**given(options))
    if options.review:
        show_written(options.output, result)
    else:
        warn(result.warnings)
        print(f"{options.output}: {result.summary}", file=sys.stderr)
        print(review_csv(result.value), end="")


def _sheets(options: Options) -> None:
    from ..core.jobs.cadastre import run_sheet_control, run_sheets

    values = given(options)
    if not options.corners:
        return show_written(options.output, run_sheets(**values))
    numbers = options.corners
    values["corners"] = [(abs(c), -abs(r)) for c, r in zip(numbers[::2], numbers[1::2])]
    values.pop("extent", None)
    control = run_sheet_control(**values | {"sheet": options.sheet}, source_units="pixel")
    show_written(options.output, control)
