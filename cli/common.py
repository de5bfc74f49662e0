"""Options and output that several commands share."""

from __future__ import annotations

import argparse
import sys
from collections.abc import Iterable, Sequence
from typing import Any, Callable

from ..core.errors import InputError, Notice
from ..core.options import VARIANCES, named_values

Options = argparse.Namespace


def add_command(commands: Any, name: str, run: Callable[[Options], None], summary: str) -> Any:
    # No abbreviations: a later option would make them ambiguous and break people's scripts.
    command = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
    command.set_defaults(run=run)
    return command


def add_overwrite(command: Any) -> None:
    command.add_argument("--overwrite", action="store_true", help="replace existing outputs")


def add_extent(command: Any, meaning: str, flag: str = "--extent") -> Any:
    corners = ("XMIN", "YMIN", "XMAX", "YMAX")
    return command.add_argument(flag, type=float, nargs=4, metavar=corners, help=meaning)


def add_weights(
    command: Any, source: str = "in source units", target: str = "in target units"
) -> None:
    for side, meaning in (("source", source), ("target", target)):
        meaning += ", for features without their own"
        command.add_argument(f"--sigma-{side}", type=float, metavar="S", help=meaning)
    command.add_argument(
        "--robust", action="store_true", help="leave out gross errors, and flag them"
    )


def add_variance(command: Any) -> None:
    meaning = "trust the sigmas (prior), or scale them by sigma0 (posterior)"
    command.add_argument("--variance", choices=VARIANCES, help=meaning)


def open_fit(name: str) -> Any:
    from ..core.formats.saved_fit import load_fit

    fit = load_fit(name)
    warn(fit.caveats)
    return fit


def add_table_options(command: Any) -> None:
    group = command.add_argument_group("reading tables")
    group.add_argument(
        "--columns",
        type=pairs_of,
        metavar="MEANING=COLUMN,…",
        help="which column is which, by header or by number from 1",
    )
    group.add_argument("--encoding", help="for a file that is not Unicode, such as big5 or cp1250")
    group.add_argument("--decimal", choices=(".", ","), metavar="MARK", help="the decimal mark")


def add_control_reading(command: Any) -> None:
    command.add_argument("control", metavar="CONTROL", help="a control file in any known format")
    command.add_argument("--crs", help="of the targets, such as EPSG:3857")
    command.add_argument("--part", help="which map, sheet or layer of the file: a name or a number")
    add_table_options(command)


def read_control_file(options: Options) -> Any:
    from ..core.formats.control_files import read_control

    return read_control(
        options.control, crs=options.crs, part=options.part, **table_options(options)
    )


def table_options(options: Options) -> dict[str, Any]:
    return {name: getattr(options, name) for name in ("columns", "encoding", "decimal")}


def pairs_of(value: str) -> dict[str, str]:
    try:
        return named_values(value)
    except InputError as error:
        raise argparse.ArgumentTypeError(str(error)) from None


def warn(notices: Iterable[Notice]) -> None:
    for notice in notices:
        print("warning:", " ".join(notice.message.split()), file=sys.stderr)


def show_progress(done: float) -> None:
    if sys.stderr.isatty():
        print(f"\r{done:4.0%}" if done < 1 else "\r    \r", end="", file=sys.stderr, flush=True)


def print_table(rows: Sequence[Sequence[str]], left: int = 1, last_left: bool = False) -> None:
    """Columns that line up: the first ``left`` to the left, the rest to the right."""
    widths = [max(map(len, column)) for column in zip(*rows)]
    widths[-1] *= not last_left
    for row in rows:
        cells = [
            cell.ljust(width) if i < left else cell.rjust(width)
            for i, (cell, width) in enumerate(zip(row, widths))
        ]
        print("  ".join(cells).rstrip())
