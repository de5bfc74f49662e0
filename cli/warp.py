"""``tieline warp``"""

from __future__ import annotations

from typing import Any

from ..core.options import COMPRESSIONS, RASTER_OPTIONS, RESAMPLINGS, SOURCE_UNITS, VECTOR_OPTIONS
from .common import Options, add_command, add_extent, add_overwrite, open_fit, show_progress, warn


def register(commands: Any) -> None:
    command = add_command(commands, "warp", run, "warp a raster or vector file with a fit")
    command.add_argument("fit", metavar="FIT", help="a saved fit")
    command.add_argument("input", metavar="INPUT", help="any raster or vector file that GDAL reads")
    command.add_argument(
        "output", metavar="OUTPUT", help="a .tif or .vrt, or a .gpkg, .shp, .dxf, …"
    )
    add_overwrite(command)

    rasters = command.add_argument_group("rasters")
    raster, vector = rasters.add_argument, command.add_argument_group("vectors").add_argument
    raster("--resampling", choices=RESAMPLINGS, help="default: cubic; nearest for a palette")
    raster("--resolution", type=float, metavar="R", help="pixel size, in target units")
    add_extent(rasters, "of the output, in target units")
    raster("--compress", type=str.lower, choices=COMPRESSIONS, help="default: deflate")
    raster("--cog", action="store_true", default=None, help="a cloud-optimised GeoTIFF")
    raster("--dpi", type=float, help="at which to render a PDF; default: 150")
    raster("--source-units", choices=SOURCE_UNITS, help="of the control; default: detected")
    vector("--layer", dest="layers", action="append", metavar="NAME", help="default: all")
    vector("--densify", type=float, metavar="TOLERANCE", help="follow bent edges this closely")
    vector("--keep-vertices", action="store_true", default=None, help="add none, even if gaps open")
    vector("--encoding", help="of a shapefile that does not state it")


def run(options: Options) -> None:
    from ..core.formats.gdal_access import keep_cache_small
    from ..core.formats.output import check_output
    from ..core.warp.any_file import warp_file

    check_output(options.output, options.overwrite, [options.fit, options.input])
    keep_cache_small()
    own = {name: getattr(options, name) for name in (*RASTER_OPTIONS, *VECTOR_OPTIONS, "overwrite")}
    fit = open_fit(options.fit)
    result = warp_file(fit, options.input, options.output, progress=show_progress, **own)
    warn(result.warnings)
    print(f"{result.path}: {result.summary}")
