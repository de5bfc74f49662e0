"""``tieline fit``"""

from __future__ import annotations

from typing import Any

from ..core.options import MODELS, VARIANCES
from .common import Options, add_command, add_overwrite, add_table_options, table_options, warn


def register(commands: Any) -> None:
    command = add_command(commands, "fit", run, "adjust a model to control points and lines")
    add_control_options(command)
    command.add_argument("--model", choices=MODELS, default="affine", help="default: affine")
    command.add_argument(
        "--variance",
        choices=VARIANCES,
        help="trust the sigmas (prior), or scale them by sigma0 (posterior)",
    )
    command.add_argument("-o", "--output", metavar="FIT.json", help="save the fit")
    command.add_argument("--json", action="store_true", help="print the fit as it is saved")
    command.add_argument("--layers", metavar="OUT.gpkg", help="write residuals and ellipses")
    command.add_argument("--exaggeration", type=float, help="of those layers; default: automatic")
    command.add_argument("--confidence", type=float, help="of ellipses, such as 0.95; default: 1σ")
    add_overwrite(command)


def add_control_options(command: Any) -> None:
    command.add_argument("control", metavar="CONTROL", help="a control file")
    for side in ("source", "target"):
        command.add_argument(
            f"--sigma-{side}",
            type=float,
            metavar="S",
            help=f"in {side} units, for features without their own",
        )
    command.add_argument("--crs", help="of the targets, such as EPSG:3857")
    add_table_options(command)


def read(options: Options) -> Any:
    from ..core.formats.control_files import read_control

    return read_control(options.control, crs=options.crs, **table_options(options))


def run(options: Options) -> None:
    from ..core.fitting import fit
    from ..core.formats.output import check_outputs
    from ..core.formats.saved_fit import fit_to_json, save_fit
    from .summary import print_fit

    check_outputs([options.output, options.layers], options.overwrite, [options.control])
    result = fit(
        read(options),
        options.model,
        sigma_source=options.sigma_source,
        sigma_target=options.sigma_target,
        variance=options.variance,
    )
    if options.layers:
        from ..core.formats.geopackage import write_layers
        from ..core.quality.layers import result_layers

        layers = result_layers(result, options.exaggeration, options.confidence)
        write_layers(layers, options.layers, result.crs, options.overwrite)
    if options.output:
        save_fit(result, options.output, overwrite=options.overwrite)
    warn(result.warnings)
    if options.json:
        print(fit_to_json(result), end="")
    else:
        print_fit(result)
