"""``grid``, ``chain``, ``field``, ``pair`` and ``sheets``: the commands of cadastral conversion."""

from __future__ import annotations

from collections import Counter
from dataclasses import replace
from typing import Any

from ..core.errors import InputError
from .common import (
    Options,
    add_command,
    add_extent,
    add_overwrite,
    add_table_options,
    open_fit,
    table_options,
    warn,
)


def register(commands: Any) -> None:
    def command(name: str, run: Any, summary: str, output: str) -> Any:
        parser = add_command(commands, name, run, summary)
        parser.add_argument("-o", "--output", metavar=output, required=True)
        add_overwrite(parser)
        return parser

    grid = command("grid", run_grid, "bake a fit to a regular grid", "GRID.json")
    grid.add_argument("fit", metavar="FIT")
    grid.add_argument("--spacing", type=float, help="in source units; default: automatic")
    add_extent(grid, "in source units; default: the sheet")

    chain = command("chain", run_chain, "join fits through intermediate frames", "FIT.json")
    chain.add_argument("fits", metavar="FIT", nargs="+", help="in the order in which they apply")
    chain.add_argument(
        "--check", metavar="CONTROL", help="pairs from the first source to the last target"
    )

    field = command("field", run_field, "draw a fit's local corrections as vectors", "OUT.gpkg")
    field.add_argument("fit", metavar="FIT")
    field.add_argument("--minus", metavar="FIT", help="draw the difference from this fit instead")
    field.add_argument("--exaggeration", type=float, help="default: automatic")

    pair = command("pair", run_pair, "find the common points of two lists", "CONTROL.csv")
    pair.add_argument("source", metavar="SOURCE.csv", help="columns x, y and id or name")
    pair.add_argument("target", metavar="TARGET.csv")
    pair.add_argument("--start", metavar="FIT", help="a rough fit from source to target")
    pair.add_argument("--radius", type=float, default=10.0, help="for marks without a common name")
    pair.add_argument("--limit", type=float, default=20.0, help="for marks with one")
    pair.add_argument("--review", metavar="OUT.csv", help="the doubtful pairs; default: printed")
    add_table_options(pair)

    sheets = command(
        "sheets", run_sheets, "convert sheet corners, or control a scan by them", "OUT"
    )
    sheets.add_argument("fit", metavar="FIT", help="a saved fit, or taiwan-ken")
    sheets.add_argument(
        "--size", type=float, nargs=2, default=(500.0, 400.0), metavar=("WIDTH", "HEIGHT")
    )
    add_extent(sheets, "the sheets to list, as a .csv or .gpkg; default: all")
    sheets.add_argument("--sheet", metavar="X,Y", help="one sheet, named by its south-west corner")
    sheets.add_argument(
        "--corners",
        type=float,
        nargs=8,
        metavar="N",
        help="column and row of that sheet's four corners on its scan: writes control",
    )


def _check(options: Options, *inputs: str | None) -> None:
    from ..core.formats.output import check_outputs

    check_outputs(
        [options.output, getattr(options, "review", None)],
        options.overwrite,
        [i for i in inputs if i],
    )


def run_grid(options: Options) -> None:
    from ..core.derived import bake_grid
    from ..core.formats.saved_fit import save_fit

    _check(options, options.fit)
    grid = bake_grid(open_fit(options.fit), options.spacing, options.extent)
    save_fit(grid, options.output, overwrite=options.overwrite)
    largest, rms = (grid.parameters[f"gridding_{name}"].value for name in ("max", "rms"))
    print(
        f"{options.output}: {grid.formula}; gridding adds {rms:.3g} RMS and {largest:.3g} at most"
    )


def run_chain(options: Options) -> None:
    from ..core.derived import chain_fits
    from ..core.formats.control_files import read_control
    from ..core.formats.saved_fit import save_fit

    _check(options, *options.fits, options.check)
    chain = chain_fits(
        list(map(open_fit, options.fits)), read_control(options.check) if options.check else None
    )
    save_fit(chain, options.output, overwrite=options.overwrite)
    warn(chain.warnings)
    rmse = chain.accuracy("check").rmse
    print(
        f"{options.output}: {chain.formula}" + ("" if rmse is None else f"; check RMSE {rmse:.4g}")
    )


def run_field(options: Options) -> None:
    from ..core.formats.geopackage import write_layers
    from ..core.quality.fields import vector_field

    _check(options, options.fit, options.minus)
    fit = open_fit(options.fit)
    layer = vector_field(
        fit, open_fit(options.minus) if options.minus else None, options.exaggeration
    )
    write_layers([layer], options.output, fit.crs, options.overwrite)
    print(f"{options.output}: vectors drawn × {layer.columns['exaggeration'][0]:g}")


def run_pair(options: Options) -> None:
    from ..core.errors import Notice
    from ..core.formats.control_files import write_control
    from ..core.formats.marks import read_marks, review_csv
    from ..core.formats.output import write_text
    from ..core.matching.common_points import pair_points

    _check(options, options.source, options.target, options.start)
    (source, said), (target, more) = (
        read_marks(f, **table_options(options)) for f in (options.source, options.target)
    )
    pairing = pair_points(
        source,
        target,
        open_fit(options.start) if options.start else None,
        options.radius,
        options.limit,
    )
    said += more + write_control(pairing.control, options.output, overwrite=options.overwrite)
    if pairing.review:
        reasons = ", ".join(
            f"{n} {reason}" for reason, n in Counter(d.reason for d in pairing.review).items()
        )
        said.append(
            Notice("review", f"Doubtful pairs are switched off until you decide: {reasons}.")
        )
    warn(said)
    if options.review:
        write_text(options.review, review_csv(pairing), options.overwrite)
        print(f"{options.output}: {len(pairing.control) - len(pairing.review)} pairs")
    else:
        print(review_csv(pairing), end="")


def run_sheets(options: Options) -> None:
    import numpy as np

    from ..core.formats.control_files import write_control
    from ..core.formats.geopackage import write_layers
    from ..core.formats.output import write_text
    from ..core.formats.table import format_csv
    from ..core.sheets import Division, sheet_control, sheet_layers

    _check(options, options.fit)
    fit, division, extent = open_fit(options.fit), Division(*options.size), options.extent
    if options.corners:
        if not options.sheet:
            raise InputError("The corners need their sheet. Name it with --sheet X,Y.")
        clicks = np.abs(np.reshape(options.corners, (4, 2))) * (1, -1)
        control = replace(
            sheet_control(fit, options.sheet, clicks, tuple(options.size)), source_units="pixel"
        )
        warn(write_control(control, options.output, overwrite=options.overwrite))
        return
    if options.sheet:
        x, y = division.named(options.sheet)
        extent = (x, y, x, y)
    layers = sheet_layers(fit, division, extent)
    if options.output.lower().endswith(".csv"):
        columns = layers[0].columns
        write_text(
            options.output,
            format_csv([list(columns), *zip(*(c.tolist() for c in columns.values()))]),
            options.overwrite,
        )
    else:
        write_layers(layers, options.output, fit.crs, options.overwrite)
    print(f"{options.output}: {len(layers[1].vertices)} sheets")
