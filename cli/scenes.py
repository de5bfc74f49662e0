"""``locate``, ``orient`` and ``ortho``: satellite scenes."""

from __future__ import annotations

from typing import Any

from ..core.jobs.options import ORIENTING, ORTHORECTIFYING
from .common import (
    Options,
    add_command,
    add_control,
    add_options,
    add_overwrite,
    add_table_reading,
    given,
    show_progress,
    show_written,
    warn,
)


def register(commands: Any) -> None:
    """Add the commands of this module to the parser."""

    def command(name: str, run: Any, summary: str) -> Any:
        parser = add_command(commands, name, run, summary)
        parser.add_argument(
            "scene", metavar="SCENE", help="vendor XML, scene JSON, or an image with an RPC"
        )
        return parser

    locate = command("locate", _locate, "find where a scene's pixels lie on the ground")
    locate.add_argument("pixels", metavar="PIXELS.csv", help="columns col, row and height")
    add_table_reading(locate)

    orient = command("orient", _orient, "correct a scene from control")
    add_control(orient)
    orient.add_argument("--dem", help="for features without a height")
    add_options(orient, *ORIENTING)
    orient.add_argument("-o", "--output", metavar="ORIENTED.json")
    orient.add_argument("--json", action="store_true", help="print it as it is saved")
    orient.add_argument("--report", metavar="OUT.html")
    add_overwrite(orient)

    ortho = command("ortho", _ortho, "orthorectify a scene")
    for name in ("image", "dem", "output"):
        ortho.add_argument(name, metavar=name.upper())
    add_options(ortho, *ORTHORECTIFYING)
    add_overwrite(ortho)


def _locate(options: Options) -> None:
    from ..core.jobs.scenes import run_locate

    result = run_locate(**given(options))
    warn(result.warnings)
    print(result.value, end="")


def _orient(options: Options) -> None:
    from ..core.jobs.scenes import run_orient
    from .summary import show_fit

    show_fit(run_orient(**given(options)), options.json)


def _ortho(options: Options) -> None:
    from ..core.gdal_access import limit_gdal_cache
    from ..core.jobs.scenes import run_ortho

    limit_gdal_cache()
    show_written(options.output, run_ortho(progress=show_progress, **given(options)))
