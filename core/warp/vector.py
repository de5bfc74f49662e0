"""Warp vector layers with a fit, through OGR."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from ..errors import InputError, Notice, OutputError, listed
from ..fit import Fit
from ..formats.gdal_access import Messages, checked, files_of, gdal, ogr, open_dataset
from ..formats.output import staged
from ..types import PathLike, Progress
from .result import Warped
from .shapes import BATCH, Mover
from .vector_output import VectorOutput


def warp_vector(
    fit: Fit,
    source: PathLike,
    output: PathLike,
    *,
    layers: Sequence[str] | None = None,
    densify: float | None = None,
    keep_vertices: bool = False,
    encoding: str | None = None,
    overwrite: bool = False,
    progress: Progress | None = None,
) -> Warped:
    """Write every layer, or those named, with its attributes. The ending picks the format.

    Where straight lines bend, a vertex that lies on a neighbour's edge is added to that edge,
    unless ``keep_vertices``. ``densify`` adds vertices until edges stay that close to their true
    image, in target units. ``encoding`` is that of a shapefile that does not state its own.
    """
    report = progress or (lambda _: None)
    dataset = open_dataset(source, gdal.OF_VECTOR, [f"ENCODING={encoding}"] if encoding else None)
    chosen = _choose(dataset, layers, source)
    total, done = max(1, sum(layer.GetFeatureCount() for layer in chosen)), 0
    mover = Mover(fit.mapping, Path(source).name, densify, keep_vertices)

    def everything() -> Iterator[list[bytes]]:
        for layer in chosen:
            for features in _batches(layer, source):
                report(0)
                yield from (_blobs(features, i) for i in range(features[0].GetGeomFieldCount()))

    with (
        staged(output, overwrite, [source, *files_of(dataset)]) as scratch,
        checked(
            OutputError, f"Cannot write {output}", "Check the free space, or use .gpkg."
        ) as said,
        VectorOutput(scratch, fit.crs, [layer.GetName() for layer in chosen]) as target,
    ):
        mover.survey(everything())
        for layer in chosen:
            target.begin_layer(layer, dataset, straightened=bool(densify))
            for features in _batches(layer, source):
                report(done / total)
                _move(features, mover)
                target.write(features)
                said.raise_failure()
                done += len(features)
        report(1.0)
    notices = (*mover.notices(), *_losses(said))
    return Warped(Path(output), mover.summary(), notices, tuple(target.names))


def _choose(dataset: Any, names: Sequence[str] | None, source: PathLike) -> list[Any]:
    every = {
        layer.GetName(): layer for layer in map(dataset.GetLayer, range(dataset.GetLayerCount()))
    }
    if missing := [name for name in names or () if name not in every]:
        raise InputError(f"{source} has no layer {listed(missing)}. It has {listed(every)}.")
    chosen = [every[name] for name in names] if names else list(every.values())
    if all(layer.GetGeomType() == ogr.wkbNone for layer in chosen):
        raise InputError(
            f"{source} has no geometry. For a list of points, use 'tieline transform'."
        )
    return chosen


def _batches(layer: Any, source: PathLike) -> Iterator[list[Any]]:
    layer.ResetReading()
    more = True
    while more:
        batch: list[Any] = []
        with checked(InputError, f"{source} is damaged", "Get a whole copy."):
            while len(batch) < BATCH and (feature := layer.GetNextFeature()) is not None:
                batch.append(feature)
        more = len(batch) == BATCH
        if batch:
            yield batch


def _blobs(features: list[Any], field: int) -> list[bytes]:
    shapes = [feature.GetGeomFieldRef(field) for feature in features]
    return [b"" if shape is None else shape.ExportToIsoWkb(ogr.wkbNDR) for shape in shapes]


def _move(features: list[Any], mover: Mover) -> None:
    ids = [feature.GetFID() for feature in features]
    for field in range(features[0].GetGeomFieldCount()):
        for feature, blob in zip(features, mover.move(_blobs(features, field), ids)):
            if blob:
                feature.SetGeomFieldDirectly(field, ogr.CreateGeometryFromWkb(blob))


def _losses(said: Messages) -> list[Notice]:
    """GDAL warns when the output format cannot hold a name, a type or a value."""
    return [Notice("format-limit", message) for message in list(dict.fromkeys(said.warnings))[:5]]
