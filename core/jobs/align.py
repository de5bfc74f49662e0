"""Put layers that are already in place onto a reference, and close the seams between sheets."""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ..errors import InputError, Notice, listed, once_each, text
from ..formats.container import merge_into
from ..formats.destination import check_output
from ..formats.geopackage import require_geopackage, write_layers
from ..formats.output import scratch_folder, staged
from ..types import PathLike, Progress, part_of, unreported
from ..warp.options import VectorOptions
from ..warp.vector.alignment import align_sheets
from ..warp.vector.drivers import check_layers, holds_many
from ..warp.vector.in_memory import open_layers, read_features, write_moved
from ..warp.vector.mosaic import merge_files
from ..warp.vector.placed import Metres, Placed
from .align_results import alignment_layers, alignment_notices, alignment_summary
from .common import check_files, checks_beside, require_reach


@dataclass(frozen=True)
class Aligned:
    #: One line on what was done.
    summary: str
    warnings: tuple[Notice, ...]
    #: The share of the features' outlines, by length, that now lies on the reference.
    on_reference: float
    #: The file of the layers to inspect; the names of those that hold anything; and the names of
    #: the output's layers.
    checks: Path
    to_inspect: tuple[str, ...]
    names: tuple[str, ...]


def align(
    sources: PathLike | Sequence[PathLike],
    output: PathLike,
    *,
    onto: PathLike | None = None,
    reach: float | None = None,
    better: str | Sequence[str] = (),
    id_field: str | None = None,
    layers: Sequence[str] | None = None,
    encoding: str | None = None,
    checks: PathLike | None = None,
    overwrite: bool = False,
    progress: Progress | None = None,
) -> Aligned:
    """Move the boundaries that survive ``onto`` a reference. Several sources are sheets to join.

    ``reach`` is in metres, and is estimated unless it is given. ``better`` names the sheets that
    their neighbours yield to. The layers to inspect go to ``checks``, by default
    ``NAME_checks.gpkg`` beside the output.
    """
    tell, checks = progress or unreported, checks or checks_beside(output)
    paths = [sources] if isinstance(sources, (str, os.PathLike)) else list(sources)
    if not paths or (len(paths) == 1 and not onto):
        message = text("There is nothing to align to. Give a reference, or several sheets.")
        raise InputError(message)
    require_reach(reach)
    require_geopackage(checks)
    outputs = [(output, None), (checks, None)]
    check_files(outputs, [*paths, onto], overwrite)
    choice, is_alone = VectorOptions(layers, encoding=encoding), len(paths) == 1
    sheets = [Placed(path, choice, id_field, is_alone and holds_many(output)) for path in paths]
    reference = Placed(onto, VectorOptions()) if onto else None
    given = [*sheets, reference] if reference else sheets
    inputs = [path for each in given for path in each.paths]
    check_files(outputs, inputs, overwrite)
    for each in given[1:] if is_alone else given:
        each.require_one_layer()
    names = [each.name for each in sheets[0].files] if is_alone else [Path(output).stem]
    check_layers(Path(output), names)
    is_better = _which_are_better(sheets, better)

    metres = Metres.round_layer(sheets[0])
    own = [metres.boundaries(sheet) for sheet in sheets]
    target = metres.boundaries(reference) if reference else None
    for layer, boundaries in zip(given, [*own, target]):
        if boundaries and not boundaries.geometries.joined.any():
            message = text("{name} has no boundaries. Choose polygons or lines.", name=layer.name)
            raise InputError(message)
    result = align_sheets(own, is_better, target, reach, part_of(tell, 0.1, 0.8))
    notices = alignment_notices(result, sheets, reference, reach)
    shapes = [metres.replacing(*each) for each in zip(sheets, own, result.after)]
    to_inspect = alignment_layers(result, sheets, metres)

    # The main output moves into place last, so that it is never there without its checks.
    with staged(check_output(output, overwrite, inputs), merge_into) as scratch:
        if is_alone:
            lost = _write_sheet(sheets[0], shapes[0], scratch, metres.crs)
        else:
            lost = _write_joined(sheets, shapes, scratch, metres.crs)
        tell(0.9)
        write_layers(to_inspect, checks, metres.crs, overwrite)
    tell(1.0)
    return Aligned(
        alignment_summary(result, sheets, reference),
        once_each(*(each.notices for each in given), metres.notices, notices, lost),
        result.length("reference") / result.length(),
        Path(checks),
        tuple(layer.name for layer in to_inspect if layer.shapes()),
        tuple(names),
    )


def _which_are_better(sheets: Sequence[Placed], better: str | Sequence[str]) -> list[bool]:
    """A sheet is named as its file is, with or without the folder and the ending."""
    known = [sheet.name for sheet in sheets]
    wanted = better.split(",") if isinstance(better, str) and better not in known else better
    wanted = [wanted] if isinstance(wanted, str) else [str(name).strip() for name in wanted]
    names = [name if name in known else Path(name).stem for name in wanted if name]
    if unknown := [name for name in names if name not in known]:
        message = text(
            "There is no sheet {name}. Choose the better ones from {sheets}.",
            name=listed(unknown),
            sheets=listed(known, 20),
        )
        raise InputError(message)
    return [name in names for name in known]


def _write_sheet(sheet: Placed, blobs: list[bytes], path: Path, crs: str | None) -> list[Notice]:
    ends = np.cumsum([len(layer.ids) for layer in sheet.layers]).tolist()
    by_layer = [blobs[start:end] for start, end in zip([0, *ends], ends)]
    return write_moved(sheet.files, by_layer, path, crs, None, sheet.has_curves)


def _write_joined(
    sheets: Sequence[Placed], shapes: list[list[bytes]], path: Path, crs: str | None
) -> list[Notice]:
    """The sheets as one layer. They are merged in a GeoPackage, which can hold any of them."""
    notices = list[Notice]()
    with scratch_folder(path.parent) as work:
        files = [(sheet.name, work / f"{number}.gpkg") for number, sheet in enumerate(sheets)]
        for sheet, blobs, (_, file) in zip(sheets, shapes, files):
            notices += _write_sheet(sheet, blobs, file, crs)
        merge_files(files, work / "merged.gpkg", "merged", crs, unreported)
        return notices + _copy(work / "merged.gpkg", path, crs)


def _copy(merged: Path, path: Path, crs: str | None) -> list[Notice]:
    """The merged file is closed when this returns, so that its folder can be removed."""
    layer = open_layers([merged], VectorOptions(), None, with_tables=False)[0][0]
    blobs = list(read_features(layer, []).shapes)
    return write_moved([layer._replace(name=path.stem)], [blobs], path, crs, None, False)
