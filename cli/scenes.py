"""``locate``, ``orient`` and ``ortho``: satellite scenes."""

from __future__ import annotations

from typing import Any

from ..core.options import COMPRESSIONS, ORIENTATIONS, RESAMPLINGS
from .common import (
    Options,
    add_command,
    add_control_reading,
    add_extent,
    add_overwrite,
    add_table_options,
    add_variance,
    add_weights,
    read_control_file,
    show_progress,
    table_options,
    warn,
)


def register(commands: Any) -> None:
    def command(name: str, run: Any, summary: str) -> Any:
        parser = add_command(commands, name, run, summary)
        parser.add_argument(
            "scene", metavar="SCENE", help="vendor XML, scene JSON, or an image with an RPC"
        )
        return parser

    locate = command("locate", run_locate, "find where a scene's pixels lie on the ground")
    locate.add_argument("pixels", metavar="PIXELS.csv", help="columns col, row and height")
    add_table_options(locate)

    orient = command("orient", run_orient, "correct a scene from control")
    add_control_reading(orient)
    orient.add_argument(
        "--method", choices=ORIENTATIONS, help="default: orbit, or shift for an RPC"
    )
    orient.add_argument("--filter", action="store_true", help="add least-squares filtering")
    orient.add_argument("--dem", help="for features without a height")
    add_weights(orient, "in pixels", "on the ground")
    add_variance(orient)
    orient.add_argument("-o", "--output", metavar="ORIENTED.json")
    orient.add_argument("--json", action="store_true", help="print it as it is saved")
    orient.add_argument("--report", metavar="OUT.html")

    ortho = command("ortho", run_ortho, "orthorectify a scene")
    for name in ("image", "dem", "output"):
        ortho.add_argument(name, metavar=name.upper())
    ortho.add_argument("--crs", help="default: the scene's UTM zone")
    ortho.add_argument("--void-height", type=float, metavar="H", help="where the DEM has none")
    ortho.add_argument("--resolution", type=float, metavar="R")
    add_extent(ortho, "in the output's CRS")
    ortho.add_argument("--resampling", choices=RESAMPLINGS, help="default: cubic")
    ortho.add_argument("--compress", type=str.lower, choices=COMPRESSIONS, default="deflate")
    ortho.add_argument("--tolerance", type=float, default=0.1, help="in pixels; default: 0.1")
    for parser in (orient, ortho):
        parser.add_argument(
            "--geoid", help="lifts the DEM to the ellipsoid: metres, or a geoid grid"
        )
        add_overwrite(parser)


def run_locate(options: Options) -> None:
    from ..core.formats.converted import located_table
    from ..core.sensors.readers import read_scene

    scene = read_scene(options.scene)
    table, notices = located_table(scene, options.pixels, **table_options(options))
    warn(notices)
    print(table, end="")


def run_orient(options: Options) -> None:
    from ..core.formats.output import check_outputs
    from ..core.formats.report import write_report
    from ..core.formats.saved_fit import fit_to_json, save_fit
    from ..core.sensors.orientation import orient
    from ..core.sensors.readers import read_scene
    from .summary import print_fit

    check_outputs(
        [options.output, options.report],
        options.overwrite,
        [f for f in (options.scene, options.control, options.dem) if f],
    )
    names = ("filter", "dem", "geoid", "sigma_source", "sigma_target", "variance", "robust")
    fit = orient(
        read_scene(options.scene),
        read_control_file(options),
        options.method,
        **{n: getattr(options, n) for n in names},
    )
    if options.output:
        save_fit(fit, options.output, overwrite=options.overwrite)
    if options.report:
        write_report(fit, options.report, overwrite=options.overwrite)
    warn(fit.warnings)
    if options.json:
        print(fit_to_json(fit), end="")
    else:
        print_fit(fit)


def run_ortho(options: Options) -> None:
    from ..core.formats.gdal_access import keep_cache_small
    from ..core.formats.output import check_output
    from ..core.sensors.readers import read_scene
    from ..core.warp.ortho import orthorectify

    check_output(options.output, options.overwrite, [options.scene])
    keep_cache_small()
    names = (
        "crs",
        "geoid",
        "void_height",
        "resolution",
        "extent",
        "resampling",
        "compress",
        "tolerance",
        "overwrite",
    )
    result = orthorectify(
        read_scene(options.scene),
        options.image,
        options.dem,
        options.output,
        progress=show_progress,
        **{n: getattr(options, n) for n in names},
    )
    warn(result.warnings)
    print(f"{result.path}: {result.summary}")
