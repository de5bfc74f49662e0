"""Warp vector layers with a fit, through OGR."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any

from ...errors import InputError, Notice, OutputError, listed
from ...fitting.result import Fit
from ...formats.output import staged
from ...gdal_access import (
    Messages,
    checked,
    files_of,
    gdal,
    gdal_options,
    gdal_progress,
    layers_of,
    ogr,
    open_dataset,
)
from ...types import PathLike, Progress
from ..result import Warped
from .direct import NeedsOgrError, Table, copy_moved
from .output import VectorOutput, holds_many
from .shapes import BATCH, GeometryWarper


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
    notices: list[Notice] = []
    # A format with one layer has no room for tables, such as that of QGIS's styles.
    if not layers and not holds_many(output):
        tables = [layer.GetName() for layer in chosen if layer.GetGeomType() == ogr.wkbNone]
        chosen = [layer for layer in chosen if layer.GetName() not in tables]
        message = f"The tables {listed(tables)} have no geometry and were left out. Use .gpkg."
        notices += [Notice("format-limit", message)] * bool(set(tables) - {"layer_styles"})
    name = chosen[0].GetName() if len(chosen) == 1 else Path(source).name
    new_warper = partial(GeometryWarper, fit.mapping, name, densify, keep_vertices)
    total, warper = max(1, sum(layer.GetFeatureCount() for layer in chosen)), new_warper()
    with (
        staged(output, overwrite, [source, *files_of(dataset)]) as scratch,
        checked(
            OutputError, f"Cannot write {output}", "Check the free space, or use .gpkg."
        ) as messages,
    ):
        copy = _Copy(
            source, dataset, chosen, scratch, fit.crs, messages,
            lambda rows: report(min(rows / total, 0.99)),
        )  # fmt: skip
        try:
            names = copy.directly(warper)
        except NeedsOgrError:
            scratch.unlink(missing_ok=True)
            names = copy.through_ogr(warper := new_warper())
        report(1.0)
    notices += [*warper.notices(), *_losses(messages)]
    return Warped(Path(output), warper.summary(), tuple(notices), tuple(names))


@dataclass
class _Copy:
    """The two ways from input to output. Each gives the names of the layers that it wrote."""

    source: PathLike
    dataset: Any
    layers: list[Any]
    output: Path
    crs: str | None
    messages: Messages
    report_rows: Progress

    def _open(self) -> VectorOutput:
        return VectorOutput(self.output, self.crs, [layer.GetName() for layer in self.layers])

    def directly(self, warper: GeometryWarper) -> list[str]:
        driver = self.dataset.GetDriver().ShortName
        if driver not in ("GPKG", "ESRI Shapefile") or self.output.suffix.lower() != ".gpkg":
            raise NeedsOgrError
        with self._open() as target:
            tables = []
            for layer in self.layers:
                target.begin_layer(layer, self.dataset, straightened=bool(warper.densify))
                tables.append((Table.of(layer), Table.of(target.layer)))
                if target.unknown_text or (target.promoted and driver == "GPKG"):
                    raise NeedsOgrError
        self.messages.raise_failure()
        source = Path(self.source)
        if driver != "GPKG":
            source = self._as_geopackage(tables, bool(target.promoted))
            tables = [(new, new) for _, new in tables]
        copy_moved(source, self.output, tables, warper, self.report_rows)
        return target.names

    def _as_geopackage(self, tables: list[tuple[Table, Table]], promoted: bool) -> Path:
        """A working copy of a shapefile. GDAL makes it quicker than Python could read it."""
        if len(tables) > 1:
            raise NeedsOgrError
        ((old, new),), copy = tables, self.output.parent / f"{self.output.name}.work" / "in.gpkg"
        copy.parent.mkdir()
        options = ["-preserve_fid", "-nln", new.name, *("-nlt", "PROMOTE_TO_MULTI") * promoted]
        for option in ("SPATIAL_INDEX=NO", f"FID={new.key}", f"GEOMETRY_NAME={new.geometry}"):
            options += ["-lco", option]
        try:
            with (
                gdal_progress(lambda _: self.report_rows(0)) as report,
                checked(InputError, "", "") as messages,
                gdal_options(OGR_SQLITE_SYNCHRONOUS="OFF", OGR_SQLITE_JOURNAL="OFF"),
            ):
                options += [old.name]
                gdal.VectorTranslate(str(copy), self.dataset, options=options, callback=report)
        except InputError:
            raise NeedsOgrError from None
        # GDAL says that of the id 0, which it does preserve.
        if [warning for warning in messages.warnings if warning != "Feature id not preserved"]:
            raise NeedsOgrError
        return copy

    def through_ogr(self, warper: GeometryWarper) -> list[str]:
        def everything() -> Iterator[list[bytes]]:
            for layer in self.layers:
                for _, blobs in self._batches(layer):
                    self.report_rows(0)
                    yield blobs

        with self._open() as target:
            warper.survey(everything())
            for layer in self.layers:
                target.begin_layer(layer, self.dataset, straightened=bool(warper.densify))
                for features, moved in warper.move_all(self._batches(layer), ogr.Feature.GetFID):
                    self.report_rows(warper.count)
                    for at, blob in enumerate(moved.blobs):
                        if blob:
                            field, row = divmod(at, len(features))
                            shape = ogr.CreateGeometryFromWkb(blob)
                            features[row].SetGeomFieldDirectly(field, shape)
                    target.write(features)
                    self.messages.raise_failure()
        return target.names

    def _batches(self, layer: Any) -> Iterator[tuple[list[Any], list[bytes]]]:
        """Features, and their geometries: those of the first geometry field, then the next."""
        layer.ResetReading()
        fields, more = range(layer.GetLayerDefn().GetGeomFieldCount()), True
        while more:
            with checked(InputError, f"{self.source} is damaged", "Get a whole copy."):
                batch = list(islice(iter(layer.GetNextFeature, None), BATCH))
            more = len(batch) == BATCH
            shapes = [feature.GetGeomFieldRef(field) for field in fields for feature in batch]
            if batch:
                yield batch, [b"" if s is None else s.ExportToIsoWkb(ogr.wkbNDR) for s in shapes]


def _choose(dataset: Any, names: Sequence[str] | None, source: PathLike) -> list[Any]:
    every = {layer.GetName(): layer for layer in layers_of(dataset)}
    if missing := [name for name in names or () if name not in every]:
        raise InputError(f"{source} has no layer {listed(missing)}. It has {listed(every)}.")
    chosen = [every[name] for name in names] if names else list(every.values())
    if all(layer.GetGeomType() == ogr.wkbNone for layer in chosen):
        raise InputError(
            f"{source} has no geometry. For a list of points, use 'tieline transform'."
        )
    return chosen


def _losses(messages: Messages) -> list[Notice]:
    """GDAL warns when the output format cannot hold a name, a type or a value."""
    return [
        Notice("format-limit", message) for message in list(dict.fromkeys(messages.warnings))[:5]
    ]
