"""Warp vector layers with a fit, through OGR."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ...errors import InputError, Notice, OutputError, listed
from ...fitting.result import Fit
from ...formats.container import STYLE_TABLE, is_container, merge_into, other_tables, tables_in
from ...formats.destination import is_part_of
from ...formats.output import staged
from ...gdal_access import (
    checked,
    files_of,
    writing,
)
from ...types import PathLike, Progress
from ..result import Warped
from ..target import aimed_at, tear_notices
from .cad.drawing import flattening_notices, warp_drawing
from .copying import LayerCopy
from .direct import NeedsOgrError
from .finishing import finish
from .output import holds_many
from .selection import Chosen, choose_layers, open_vector
from .shapes import GeometryWarper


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
    report = progress or (lambda _: None)
    dataset = open_vector(source, encoding)
    chosen, notices = choose_layers(
        dataset, source, layers, output_layer, fit.mapping.domain, holds_many(output)
    )
    fit, of_crs = aimed_at(fit, to_crs)
    notices += of_crs + tear_notices(fit, fit.area)
    inputs = _protected(dataset, source, output, chosen)
    name = chosen[0].layer.GetName() if len(chosen) == 1 else Path(source).name

    def report_rows(rows: float) -> None:
        report(min(rows / total, 0.99))

    def new_warper() -> GeometryWarper:
        return GeometryWarper(
            fit.mapping, name, densify, keep_vertices, lambda: report_rows(warper.count)
        )

    warper = new_warper()
    if dataset.GetDriver().ShortName == "DXF":
        if Path(output).suffix.lower() == ".dxf" and densify is None:
            with staged(output, overwrite, inputs) as scratch:
                summary, caveats = warp_drawing(fit, source, scratch, report)
            return Warped(Path(output), summary, (*notices, *caveats), ("entities",))
        notices += flattening_notices(source, output)
    for layer, _, _ in chosen:
        if layer.FindFieldIndex("PaperSpace", True) >= 0:  # A sheet's frame is not on the ground.
            layer.SetAttributeFilter("PaperSpace IS NULL OR PaperSpace = 0")

    with checked(InputError, f"{source} is damaged", "Get a whole copy.") as of_counting:
        total = max(1, sum(each.layer.GetFeatureCount() for each in chosen))
        of_counting.failures.clear()  # Whatever matters comes up again when the features are read.
    kept = [t for t in tables_in(output) if t not in (each.name.lower() for each in chosen)]
    with staged(output, overwrite, inputs, merge_into) as scratch:
        with writing(output, "Try the format .gpkg.") as messages:
            copy = LayerCopy(source, dataset, chosen, scratch, fit, messages, report_rows)
            try:
                written = copy.directly(warper)
            except NeedsOgrError:
                for file in filter(Path.is_file, list(scratch.parent.iterdir())):
                    file.unlink()
                written = copy.through_ogr(warper := new_warper())
        with writing(output, "Try the format .gpkg."):
            losses = finish(written, scratch, [(dataset, each) for each in chosen], fit.crs)
        report(1.0)
    # GDAL's own warnings may tell of a rare row that the comparison did not take.
    # Their later sentences give advice on GDAL's own programs.
    lines = (line.split(". ")[0].rstrip(".") + "." for line in messages.warnings)
    told = [line for line in dict.fromkeys(lines) if not line.startswith("Registering")]
    of_gdal = [Notice("format-limit", line) for line in told[:5]]
    notices += [*warper.notices(), *losses, *of_gdal]
    own = (STYLE_TABLE, *other_tables(dataset))
    beside = [name for name in kept if name not in own and not name.startswith("gpkg")]
    summary = warper.summary() + (f"; {listed(beside)} in it were kept" if beside else "")
    return Warped(
        Path(output), summary, tuple(notices), tuple(layer.name for layer in written.meant)
    )


def _protected(
    dataset: Any, source: PathLike, output: PathLike, chosen: list[Chosen]
) -> list[PathLike]:
    """The files that must not be written. A layer under a new name may join its own GeoPackage."""
    read, written = (
        {name.lower() for name in names}
        for names in zip(*((c.layer.GetName(), c.name) for c in chosen))
    )
    if not (is_container(output) and is_part_of(output, source)):
        return [source, *files_of(dataset)]
    if read & written:
        raise OutputError(
            f"{output} is also an input. Choose another name for the output, or write one layer "
            "beside itself with --output-layer."
        )
    return []
