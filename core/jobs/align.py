"""Put layers that are already in place onto a reference, and close the seams between sheets."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ..cadastre.alignment.sides import Sides
from ..cadastre.conflation.register import names_of
from ..errors import InputError, Notice, naming, once_each, text
from ..fitting.layers import Layer
from ..fitting.result import Fit
from ..formats.container import merge_into
from ..formats.destination import check_output
from ..formats.geopackage import require_geopackage, write_layers
from ..formats.output import scratch_folder, staged
from ..types import PathLike, Progress, part_of, unreported
from ..warp.options import VectorOptions
from ..warp.vector.alignment import SheetToAlign, align_sheets
from ..warp.vector.drivers import check_layers, holds_many
from ..warp.vector.in_memory import open_layers, read_features, write_moved
from ..warp.vector.mosaic import merge_files
from ..warp.vector.placed import Metres, Placed
from ..warp.vector.review import Review
from ..warp.vector.seams import shared_ground
from ..warp.vector.snapping import Boundaries
from .align_inputs import brought_into_place, name_apart, sheets_named
from .align_results import (
    alignment_layers,
    alignment_notices,
    alignment_summary,
    areas_of,
    full_names,
)
from .common import FitInput, check_files, checks_beside, files_among, require_reach, words_of


@dataclass(frozen=True, eq=False)
class Aligned:
    #: One line on what was done.
    summary: str
    warnings: tuple[Notice, ...]
    #: The share of the features' outlines, by length, that now lies on the reference.
    on_reference: float
    #: The fits that moved sheets before they were aligned, by the sheets' names.
    fits: dict[str, Fit]
    #: The file of the layers to inspect; those of them that hold anything; and their CRS.
    checks: Path
    to_inspect: dict[str, Layer]
    crs: str | None
    #: The names of the output's layers.
    names: tuple[str, ...]


def align(
    sources: PathLike | Sequence[PathLike],
    output: PathLike,
    *,
    onto: PathLike | None = None,
    reach: float | None = None,
    better: str | Sequence[str] = (),
    off: str | Sequence[str] = (),
    on: str | Sequence[str] = (),
    fits: Mapping[str, FitInput] | None = None,
    place: bool = False,
    id_field: str | None = None,
    layers: Sequence[str] | None = None,
    encoding: str | None = None,
    checks: PathLike | None = None,
    overwrite: bool = False,
    progress: Progress | None = None,
) -> Aligned:
    """Move the boundaries that survive ``onto`` a reference. Several sources are sheets to join.

    ``reach`` is in metres, and is estimated unless it is given. ``better`` names the sheets that
    their neighbours yield to. ``off`` and ``on`` have the ids of sides whose snaps are switched.
    A sheet that ``fits`` names is first warped, and with ``place`` so is any other that is not in
    place, by matching it. The layers to inspect go to ``checks``, by default ``NAME_checks.gpkg``
    beside the output.
    """
    tell, checks, fits = progress or unreported, checks or checks_beside(output), fits or {}
    paths = [sources] if isinstance(sources, (str, os.PathLike)) else list(sources)
    if not paths or (not onto and (len(paths) == 1 or place)):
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
    inputs = [*(path for each in given for path in each.paths), *files_among(fits.values())]
    check_files(outputs, inputs, overwrite)
    _check_layers(sheets, reference)
    name_apart(sheets)
    names = [each.name for each in sheets[0].files] if is_alone else [Path(output).stem]
    check_layers(Path(output), names)
    better = sheets_named(sheets, better)

    with scratch_folder() as work:
        search_in, split = (reference, 0.5) if place else (None, 0.1)
        sheets, used, of_placing = brought_into_place(
            sheets, fits, search_in, reach, work, part_of(tell, 0.02, split)
        )
        metres = Metres.round_layer(sheets[0])
        own = [metres.boundaries(sheet) for sheet in sheets]
        _require_neighbours(sheets, own)
        prepared, of_switches = _prepared(sheets, own, better, words_of(off), words_of(on))
        target = metres.boundaries(reference) if reference else None
        review = Review(align_sheets(prepared, target, reach, part_of(tell, split, 0.8)))
        shapes = [metres.replacing(*each) for each in zip(sheets, own, review.alignment.after)]
        areas = areas_of(review.alignment, given[: len(sheets)], used, metres)
        to_inspect = alignment_layers(review, areas, metres)

        # The main output moves into place last, so that it is never there without its checks.
        with staged(check_output(output, overwrite, inputs), merge_into) as scratch:
            if is_alone:
                lost = _write_sheet(sheets[0], shapes[0], scratch, metres.crs)
            else:
                lost = _write_joined(sheets, shapes, scratch, metres.crs)
            tell(0.9)
            write_layers(to_inspect, checks, metres.crs, overwrite)
    tell(1.0)
    notices = of_placing + of_switches + alignment_notices(review, areas, sheets, reference, reach)
    return Aligned(
        alignment_summary(review, areas, sheets, reference),
        once_each(*(each.notices for each in given), metres.notices, notices, lost),
        review.share_on("reference"),
        used,
        Path(checks),
        {layer.name: layer for layer in to_inspect if any(map(len, layer.columns.values()))},
        metres.crs,
        tuple(names),
    )


def _check_layers(sheets: Sequence[Placed], reference: Placed | None) -> None:
    for layer in filter(None, [*sheets, reference]):
        if layer is reference or len(sheets) > 1:
            layer.require_one_layer()
        if not layer.geometries.joined.any():
            message = text("{name} has no boundaries. Choose polygons or lines.", name=layer.name)
            raise InputError(message)


def _require_neighbours(sheets: Sequence[Placed], boundaries: Sequence[Boundaries]) -> None:
    """Closing a seam between two maps of the same ground would cut one of them to pieces."""
    if pair := shared_ground(boundaries):
        message = text(
            "{one} and {other} cover the same ground, so they are no neighbouring sheets. Make one "
            "of them the reference, or align them one at a time.",
            one=sheets[pair[0]].name,
            other=sheets[pair[1]].name,
        )
        raise InputError(message)


def _prepared(
    sheets: Sequence[Placed],
    boundaries: Sequence[Boundaries],
    better: Sequence[str],
    off: Sequence[str],
    on: Sequence[str],
) -> tuple[list[SheetToAlign], list[Notice]]:
    """Each sheet with what the user has asked of it, and a warning of the ids that no side has."""
    prepared, unknown = [], {*off, *on}
    for sheet, own in zip(sheets, boundaries):
        sides = Sides.of(own.network, full_names(names_of(sheet.layers, None), sheet, sheets))
        is_off, is_on = sides.edges_of(set(off)), sides.edges_of(set(on) - set(off))
        prepared.append(SheetToAlign(own, sides, sheet.name in better, is_off, is_on))
        unknown -= set(sides.ids)
    return prepared, naming(
        sorted(unknown),
        "unknown-side",
        "There is no side {ids} to switch. Take the ids from the layer of boundaries.",
    )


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
