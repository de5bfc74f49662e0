"""Write a fit in a form that other software can run."""

from __future__ import annotations

from pathlib import Path

from .errors import InputError, Notice, listed
from .fit import Fit
from .formats.output import write_text
from .formats.sheet import PIXEL_FRAME
from .options import EXPORTS
from .types import PathLike
from .warp.frames import control_frame
from .warp.result import Warped
from .warp.source import Source
from .warp.unresampled import pixel_matrix, world_file


def export_fit(
    fit: Fit,
    output: PathLike,
    format: str,
    *,
    source: PathLike | None = None,
    source_units: str | None = None,
    overwrite: bool = False,
) -> Warped:
    """``source`` is the raster that a ``world`` file is for."""
    if format not in EXPORTS:
        raise InputError(f"There is no format '{format}'. Choose from {listed(EXPORTS)}.")
    return _world(fit, Path(output), source, source_units, overwrite)


def _world(
    fit: Fit, output: Path, source: PathLike | None, units: str | None, overwrite: bool
) -> Warped:
    frame, notices, inputs = PIXEL_FRAME, list[Notice](), list[str]()
    x0, y0, x1, y1 = fit.mapping.domain
    if source is not None:
        raster = Source(source)
        frame, notices = control_frame(raster, fit.control, fit.mapping.domain, units)
        inputs = [file for file in raster.files if file == raster.path]
        if raster.frame is not None:
            message = (
                f"{raster.name} is already georeferenced, and most programs prefer that to a "
                "world file. Warp to a .vrt instead."
            )
            notices.append(Notice("georeferenced", message))
    elif (units or fit.control.source_units) == "map":
        raise InputError(
            "The control is in map units, so the world file depends on the image. Name it with "
            "--source."
        )
    elif not units and (x0 + x1 < 0 or y0 + y1 > 0):
        message = (
            "The sources do not look like (column, −row) of an image. Name it with --source, to "
            "have that checked."
        )
        notices.append(Notice("source-units", message))
    write_text(output, world_file(pixel_matrix(fit, frame)), overwrite, inputs)
    return Warped(output, "world file; largest departure from the fit 0", tuple(notices))
