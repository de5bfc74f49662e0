"""``tieline sample``"""

from __future__ import annotations

from typing import Any

from .common import Options, add_command, add_overwrite


def register(commands: Any) -> None:
    """Add the command of this module to the parser."""
    command = add_command(commands, "sample", _sample, "write made-up data for the tutorials")
    command.add_argument("folder", metavar="FOLDER")
    add_overwrite(command)


def _sample(options: Options) -> None:
    from ..core.sample import write_tutorials

    write_tutorials(options.folder, options.overwrite)
    print(f"{options.folder}: an old sheet with its control, and a folder for each other tutorial")
