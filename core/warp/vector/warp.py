"""Warp vector layers with a fit, through OGR."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from ...errors import Notice, OutputError, listed
from ...fitting.result import Fit
from ...formats.container import STYLE_TABLE, is_container, merge_into, other_tables, tables_in
from ...formats.destination import Destination, is_part_of
from ...formats.output import staged
from ...gdal_access import Messages, driver_of, files_of, reading, writing
from ...types import PathLike, Progress, unreported
from ..options import VectorOptions
from ..result import Warped
from ..target import aimed_at, tear_notices, warp_destination
from .cad.drawing import flattening_notices, warp_drawing
from .copying import LayerCopy
from .drivers import holds_many
from .finishing import finish
from .source_layers import SourceLayer, choose_layers, open_vector

#: So many of GDAL's own warnings are passed on.
_MOST_WARNINGS = 5


def warp_vector(
    fit: Fit,
    source: PathLike,
    output: PathLike,
    *,
    layers: Sequence[str] | None = None,
    output_layer: str | None = None,
    densify: float | None = None,
    keep_vertices: bool = False,
    encoding: str | None = None,
    to_crs: str | None = None,
    overwrite: bool = False,
    progress: Progress | None = None,
) -> Warped:
    """Write every layer, or those named, with its attributes. The ending picks the format.

    Where straight lines bend, a vertex that lies on a neighbour's edge is added to that edge,
    unless ``keep_vertices``. ``densify`` adds vertices until edges stay that close to their true
    image, in target units. ``encoding`` is that of a shapefile that does not state its own.

    ``to_crs`` replaces the target CRS, and its units. ``output_layer`` renames a single layer.
    An existing GeoPackage keeps its other layers. What the format could not keep is found by
    reading the output back, and named in the warnings.
    """
    options = VectorOptions(layers, output_layer, densify, keep_vertices, encoding, to_crs)
    destination = warp_destination(output, overwrite, source, output_layer)
    return write_vector(fit, source, destination, options, progress or unreported)


def write_vector(
    fit: Fit, source: PathLike, destination: Destination, options: VectorOptions, progress: Progress
) -> Warped:
    """As ``warp_vector``, for a destination that has been checked."""
    dataset, output = open_vector(source, options.encoding), destination.path
    layers, notices = choose_layers(
        dataset, source, options, fit.mapping.domain, holds_many(output)
    )
    fit, of_crs = aimed_at(fit, options.to_crs)
    notices += of_crs + tear_notices(fit, fit.area)
    destination = destination.protecting(_protected(source, output, layers))
    if driver_of(dataset) == "DXF":
        if destination.ending == ".dxf" and options.densify is None:
            with staged(destination) as scratch:
                summary, caveats = warp_drawing(fit, source, scratch, progress)
            return Warped(output, summary, (*notices, *caveats), ("entities",))
        notices += flattening_notices(source, output)
    for each in layers:
        if each.has_paper_space:
            each.layer.SetAttributeFilter("PaperSpace IS NULL OR PaperSpace = 0")
    total, kept = _count_features(source, layers), _tables_kept(output, layers)
    with staged(destination, merge_into) as scratch:
        with writing(output, "Try the format .gpkg.") as messages:
            copy = LayerCopy(
                source, layers, scratch, fit, options, messages,
                lambda rows: progress(min(rows / total, 0.99)),
            )  # fmt: skip
            written = copy.run()
        with writing(output, "Try the format .gpkg."):
            losses = finish(written, scratch, layers, fit.crs)
        progress(1.0)
    notices += [*copy.warper.notices(), *losses, *_warnings_of_gdal(messages)]
    summary = copy.warper.summary() + (f"; {listed(kept)} in it were kept" if kept else "")
    return Warped(output, summary, tuple(notices), tuple(layer.name for layer in written.expected))


def _protected(source: PathLike, output: Path, layers: list[SourceLayer]) -> list[PathLike]:
    """The files that must not be written. A layer under a new name may join its own GeoPackage."""
    if not (is_container(output) and is_part_of(output, source)):
        return [source, *files_of(layers[0].dataset)]
    read = {each.layer.GetName().lower() for each in layers}
    if any(each.name.lower() in read for each in layers):
        raise OutputError(
            f"{output} is also an input. Choose another name for the output, or write one layer "
            "beside itself with --output-layer."
        )
    return []


def _count_features(source: PathLike, layers: list[SourceLayer]) -> int:
    with reading(source) as messages:
        count = sum(each.layer.GetFeatureCount() for each in layers)
        messages.failures.clear()  # Whatever matters comes up again when the features are read.
    return max(1, count)


def _tables_kept(output: Path, layers: list[SourceLayer]) -> list[str]:
    """The user's tables in an existing database that these layers do not replace."""
    if not (held := tables_in(output)):
        return []
    ours = {STYLE_TABLE, *other_tables(layers[0].dataset), *(each.name.lower() for each in layers)}
    return [name for name in held if name not in ours and not name.startswith("gpkg")]


def _warnings_of_gdal(messages: Messages) -> list[Notice]:
    """They may tell of a rare row that reading back did not sample.

    Only their first sentences are kept, since later ones give advice on GDAL's own programs.
    """
    lines = dict.fromkeys(line.split(". ")[0].rstrip(".") + "." for line in messages.warnings)
    told = [line for line in lines if not line.startswith("Registering")]
    return [Notice("format-limit", line) for line in told[:_MOST_WARNINGS]]
