"""Show a fit's quality: as map layers, as a raster of predicted error, or as a report."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from ..errors import InputError, Notice, listed
from ..fitting.layers import MapLayers, all_layers
from ..formats.export.report import report_html
from ..formats.figures import fit_line
from ..formats.output import write_text
from ..types import PathLike
from .common import Done, FitInput, check_files, done, file_names, open_fit


def run_quality(
    fit: FitInput,
    *,
    output: PathLike | None = None,
    error_raster: PathLike | None = None,
    exaggeration: float | None = None,
    confidence: float | None = None,
    overwrite: bool = False,
) -> Done[MapLayers]:
    """Residuals, ellipses and suggestions. They are written if ``output`` names a GeoPackage."""
    from ..formats.export.image import check_error_raster, write_error_raster
    from ..formats.geopackage import write_layers

    check_files([(output, None), (error_raster, "GeoTIFF")], [fit], overwrite)
    opened = open_fit(fit)
    if error_raster:
        check_error_raster(opened)
    layers = all_layers(opened, exaggeration, confidence)
    if output:
        write_layers(layers, output, opened.crs, overwrite)
    if error_raster:
        write_error_raster(opened, error_raster, overwrite)
    summary = listed(layer.name for layer in layers)
    return done(MapLayers(layers, opened.crs), summary, opened.caveats)


def run_report(
    fit: FitInput,
    output: PathLike,
    *,
    source: PathLike | None = None,
    names: dict[str, str] | None = None,
    overwrite: bool = False,
    **reading: Any,
) -> Done[Path]:
    """Write the HTML report, whose picture shows the ``source``. ``names`` are its inputs."""
    check_files([(output, "HTML")], [fit, source], overwrite)
    opened, backdrop, notices = open_fit(fit), None, []
    if source:
        from .backdrop import backdrop_of

        try:
            backdrop = backdrop_of(source, opened, reading)
        except InputError as error:
            notices.append(Notice("no-picture", f"The report does not show the sheet. {error}"))
    write_text(output, report_html(opened, names or file_names(fit=fit), backdrop), overwrite)
    return done(Path(output), fit_line(opened), opened.caveats, notices)
