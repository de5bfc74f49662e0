"""Warp a raster or a vector layer with a fit."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import Any, Callable, TypeVar

from ..errors import InputError, Notice, listed, once_each, text
from ..fitting.result import Fit
from ..gdal_access import gdal, open_dataset
from ..types import PathLike, Progress
from ..warp.result import Warped
from .common import Done, FitInput, check_files, done, open_fit
from .options import RASTER_WARPING, VECTOR_WARPING, among, flag

Key = TypeVar("Key")


def run_warp(
    fit: FitInput, source: PathLike, output: PathLike, *, overwrite: bool = False, **options: Any
) -> Warped:
    """The ``options`` are those of ``warp_raster`` or ``warp_vector``, whichever the file needs."""
    check_files([output], [fit, source], overwrite)
    opened, as_raster = open_fit(fit), is_raster(source, output)
    given = {name: value for name, value in options.items() if value is not None}
    if foreign := among(given, VECTOR_WARPING if as_raster else RASTER_WARPING):
        kind, flags = "raster" if as_raster else "vector file", listed(map(flag, foreign))
        raise InputError(f"{source} is a {kind}, so {flags} does not apply. Leave it out.")
    # Each kind loads only its own libraries, which is a good part of the time of a small job.
    if as_raster:
        from ..warp.raster.warp import warp_raster

        warped = warp_raster(opened, source, output, overwrite=overwrite, **given)
    else:
        from ..warp.vector.warp import warp_vector

        warped = warp_vector(opened, source, output, overwrite=overwrite, **given)
    return replace(warped, warnings=once_each(fit_notices(opened), warped.warnings))


def is_raster(source: PathLike, output: PathLike) -> bool:
    """A GeoPackage or a PDF can hold both kinds, and then the output's ending decides."""
    dataset = open_dataset(source, gdal.OF_RASTER | gdal.OF_VECTOR)
    wants_raster = Path(output).suffix.lower() in (".tif", ".tiff", ".vrt")
    has_raster = dataset.RasterCount or dataset.GetSubDatasets()
    return bool(has_raster and (wants_raster or not dataset.GetLayerCount()))


def run_warp_shapes(
    fit: FitInput,
    name: str,
    read: Callable[[], Iterable[tuple[Key, bytes]]],
    id_of: Callable[[Key], object],
    *,
    in_place: bool = False,
    report_count: Progress | None = None,
    **bending: Any,
) -> Done[list[tuple[Key, bytes]]]:
    """Warp geometries that are in no file. ``read`` gives each one's key and WKB, more than once.

    ``name`` is their layer's, and ``id_of`` a key is how a warning names it. ``report_count`` is
    told how many are done. A layer that is moved ``in_place`` keeps its own CRS.
    """
    from ..warp.vector.shapes import BATCH, GeometryWarper

    def batches() -> Iterator[tuple[tuple[Key, ...], tuple[bytes, ...]]]:
        shapes = iter(read())
        while batch := list(islice(shapes, BATCH)):
            if report_count:
                report_count(len(warped))
            keys, blobs = zip(*batch)
            yield keys, blobs

    opened, warped = open_fit(fit), list[tuple[Key, bytes]]()
    warper = GeometryWarper(opened.mapping, name, **bending)
    warper.survey(blobs for _, blobs in batches())
    for keys, moved in warper.move_all(batches(), id_of):
        warped += zip(keys, moved.blobs)
    of_fit = opened.caveats if in_place else fit_notices(opened)
    return done(warped, warper.summary(), of_fit, warper.notices())


def fit_notices(fit: Fit) -> list[Notice]:
    """What must be said of the fit itself, whatever is warped with it."""
    if fit.crs:
        return fit.caveats
    message = text(
        "The fit names no CRS, so the output has none. If it should have one, give the CRS of "
        "the targets (--crs) and fit again."
    )
    return [*fit.caveats, Notice("no-crs", message)]
