"""``tieline warp``"""

from __future__ import annotations

from typing import Any

from ..core.errors import InputError, listed
from ..core.options import COMPRESSIONS, RESAMPLINGS, SOURCE_UNITS
from .common import Options, add_command, add_overwrite, open_fit, show_progress, warn


def register(commands: Any) -> None:
    command = add_command(commands, "warp", run, "warp a raster or vector file with a fit")
    command.add_argument("fit", metavar="FIT", help="a saved fit")
    command.add_argument("input", metavar="INPUT", help="any raster or vector file that GDAL reads")
    command.add_argument(
        "output", metavar="OUTPUT", help="a .tif or .vrt, or a .gpkg, .shp, .dxf, …"
    )
    add_overwrite(command)

    raster = command.add_argument_group("rasters").add_argument
    vector = command.add_argument_group("vectors").add_argument
    for_rasters = [
        raster("--resampling", choices=RESAMPLINGS, help="default: cubic; nearest for a palette"),
        raster("--resolution", type=float, metavar="R", help="pixel size, in target units"),
        raster("--extent", type=float, nargs=4, metavar=("XMIN", "YMIN", "XMAX", "YMAX")),
        raster("--compress", type=str.lower, choices=COMPRESSIONS, help="default: deflate"),
        raster("--cog", action="store_true", default=None, help="a cloud-optimised GeoTIFF"),
        raster("--dpi", type=float, help="at which to render a PDF; default: 150"),
        raster("--source-units", choices=SOURCE_UNITS, help="of the control; default: detected"),
    ]
    for_vectors = [
        vector("--layer", dest="layers", action="append", metavar="NAME", help="default: all"),
        vector("--densify", type=float, metavar="TOLERANCE", help="follow bent edges this closely"),
        vector(
            "--keep-vertices", action="store_true", default=None, help="add none, even if gaps open"
        ),
        vector("--encoding", help="of a shapefile that does not state it"),
    ]
    command.set_defaults(for_rasters=for_rasters, for_vectors=for_vectors)


def run(options: Options) -> None:
    from ..core.formats.gdal_access import gdal, open_dataset
    from ..core.formats.output import check_output

    check_output(options.output, options.overwrite, [options.fit, options.input])
    fit = open_fit(options.fit)
    gdal.SetCacheMax(64_000_000)  # the process is ours, and tiles are read and written once
    dataset = open_dataset(options.input, gdal.OF_RASTER | gdal.OF_VECTOR)
    # A GeoPackage or a PDF can be both, and then the output's ending decides.
    wants_raster = options.output.lower().endswith((".tif", ".tiff", ".vrt"))
    has_raster = dataset.RasterCount or dataset.GetSubDatasets()
    is_raster = has_raster and (wants_raster or not dataset.GetLayerCount())

    def given(actions: list[Any]) -> dict[Any, Any]:
        return {a: value for a in actions if (value := getattr(options, a.dest)) is not None}

    own, foreign = options.for_rasters, options.for_vectors
    if not is_raster:
        own, foreign = foreign, own
    if wrong := [action.option_strings[0] for action in given(foreign)]:
        kind = "raster" if is_raster else "vector file"
        raise InputError(
            f"{options.input} is a {kind}, so {listed(wrong)} does not apply. Leave it out."
        )
    keywords = {action.dest: value for action, value in given(own).items()}
    keywords |= {"overwrite": options.overwrite, "progress": show_progress}
    if is_raster:
        from ..core.warp.raster import warp_raster

        result = warp_raster(fit, options.input, options.output, **keywords)
    else:
        from ..core.warp.vector import warp_vector

        result = warp_vector(fit, options.input, options.output, **keywords)
    warn(result.warnings)
    print(f"{result.path}: {result.summary}")
