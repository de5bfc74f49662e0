"""``tieline fit`` and ``tieline compare``"""

from __future__ import annotations

import json
from dataclasses import asdict
from pathlib import Path
from typing import Any

from ..core.errors import Notice, listed
from ..core.options import COVARIANCES, MODELS, TRENDS
from .common import (
    Options,
    add_command,
    add_control_reading,
    add_extent,
    add_overwrite,
    add_variance,
    add_weights,
    print_table,
    read_control_file,
    warn,
)


def register(commands: Any) -> None:
    command = add_command(commands, "fit", run_fit, "adjust a model to control points and lines")
    command.add_argument("--model", choices=MODELS, default="affine", help="default: affine")
    _add_control_options(command)
    add_variance(command)
    local = command.add_argument_group("collocation and tps").add_argument
    local("--trend", choices=TRENDS, help="default: affine")
    local("--covariance", choices=COVARIANCES, help="default: the likeliest")
    local("--range", type=float, help="in source units; default: estimated")
    local("--noise", type=float, help="in target units; default: estimated, and 0 for tps")
    local("--smooth", action="store_true", help="estimate the noise for tps too")
    output = command.add_argument_group("outputs").add_argument
    output("-o", "--output", metavar="FIT.json", help="save the fit")
    output("--json", action="store_true", help="print the fit as it is saved")
    output("--report", metavar="OUT.html", help="write a report")
    output("--layers", metavar="OUT.gpkg", help="write residuals, ellipses and suggestions")
    output("--exaggeration", type=float, help="of those layers; default: automatic")
    output("--confidence", type=float, help="of their ellipses, such as 0.95; default: 1σ")
    output("--error-raster", metavar="OUT.tif", help="write the predicted error over the sheet")
    add_overwrite(command)

    command = add_command(commands, "compare", run_compare, "rank the models for this control")
    _add_control_options(command)
    command.add_argument("--json", action="store_true", help="print JSON")


def _add_control_options(command: Any) -> None:
    add_control_reading(command)
    add_weights(command)
    sheet = command.add_mutually_exclusive_group()
    sheet.add_argument(
        "--source", metavar="FILE", help="the layer to be moved: the fit is judged over all of it"
    )
    add_extent(sheet, "the same, as numbers", "--source-extent")


def _read(options: Options) -> tuple[Any, dict[str, Any]]:
    """The control, and the options that ``fit`` and ``compare`` share."""
    control = read_control_file(options)
    names = ("sigma_source", "sigma_target", "robust", "source_extent")
    shared = {name: getattr(options, name) for name in names}
    if options.source:
        from ..core.formats.sheet import extent_of

        shared["source_extent"] = extent_of(options.source, control.source_units == "pixel")
    return control, shared


def run_fit(options: Options) -> None:
    from ..core.fitting import fit
    from ..core.formats.output import check_outputs
    from ..core.formats.saved_fit import fit_to_json, save_fit
    from .summary import print_fit

    outputs = [options.output, options.layers, options.report, options.error_raster]
    inputs = {"Control": options.control} | ({"Source": options.source} if options.source else {})
    check_outputs(outputs, options.overwrite, list(inputs.values()))
    control, shared = _read(options)
    own = {
        name: getattr(options, name)
        for name in ("variance", "trend", "covariance", "range", "noise", "smooth")
    }
    result = fit(control, options.model, **own, **shared)
    if options.layers:
        from ..core.formats.geopackage import write_layers
        from ..core.quality.layers import all_layers

        layers = all_layers(result, options.exaggeration, options.confidence)
        write_layers(layers, options.layers, result.crs, options.overwrite)
    if options.error_raster:
        from ..core.formats.image import write_error_raster

        write_error_raster(result, options.error_raster, options.overwrite)
    if options.report:
        from ..core.formats.report import write_report

        names = {what: Path(path).name for what, path in inputs.items()}
        write_report(result, options.report, inputs=names, overwrite=options.overwrite)
    if options.output:
        save_fit(result, options.output, overwrite=options.overwrite)
    warn(result.warnings)
    if options.json:
        print(fit_to_json(result), end="")
    else:
        print_fit(result)


def run_compare(options: Options) -> None:
    from ..core.fitting import compare
    from ..core.formats.figures import comparison_rows

    control, shared = _read(options)
    comparison = compare(control, **shared)
    warn(control.notices)
    if comparison.left_out:
        warn(
            [
                Notice(
                    "left-out", f"Compared without the gross errors {listed(comparison.left_out)}."
                )
            ]
        )
    if options.json:
        print(json.dumps(asdict(comparison) | {"candidates": comparison.records()}, indent=1))
    else:
        print_table(comparison_rows(comparison))
