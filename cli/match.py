"""``tieline match``"""

from __future__ import annotations

from typing import Any

from ..core.options import FEATURE_KINDS, MODELS
from .common import Options, add_command, add_overwrite, open_fit, show_progress, warn


def register(commands: Any) -> None:
    command = add_command(commands, "match", run, "find control between two layers")
    command.add_argument(
        "source", metavar="SOURCE", help="a raster, a vector file or a table of points"
    )
    command.add_argument("target", metavar="TARGET")
    command.add_argument("-o", "--output", metavar="CONTROL.csv", required=True)
    command.add_argument("--model", choices=MODELS, help="under which the match is verified")
    command.add_argument("--start", metavar="FIT", help="a rough fit; a scan needs one")
    command.add_argument("--features", choices=FEATURE_KINDS, default="both")
    command.add_argument("--most", type=int, default=400, help="features to keep; default: 400")
    add_overwrite(command)


def run(options: Options) -> None:
    from ..core.formats.control_files import write_control
    from ..core.formats.output import check_output
    from ..core.match import match

    check_output(
        options.output,
        options.overwrite,
        filter(None, (options.source, options.target, options.start)),
    )
    start = open_fit(options.start) if options.start else None
    found = match(
        options.source,
        options.target,
        options.model,
        start=start,
        features=options.features,
        most=options.most,
        progress=show_progress,
    )
    show_progress(1)
    warn(
        w for w in found.fit.warnings if w.code in ("mirrored", "bunched", "one-direction", "fold")
    )
    warn(write_control(found.control, options.output, overwrite=options.overwrite))
    print(f"{options.output}: {found.summary}")
