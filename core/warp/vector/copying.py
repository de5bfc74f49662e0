"""Take features from the input to the output: by a quick way if there is one, or through OGR."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any

from ...errors import InputError
from ...fitting.result import Fit
from ...formats.output import scratch_folder
from ...gdal_access import (
    Messages,
    checked,
    driver_of,
    features_of,
    files_of,
    gdal,
    gdal_options,
    gdal_progress,
    ogr,
    reading,
)  # fmt: skip
from ...types import PathLike, Progress
from ..options import VectorOptions
from .contents import Contents, shapefile_contents
from .drivers import DRIVERS, SHAPEFILE
from .geojson_text import id_of
from .native import NeedsOgrError
from .native.geojson import GeoJson
from .native.geopackage import Table, copy_moved
from .native.rewrite import rewrite
from .native.shapefile import Shapefile
from .output import VectorOutput, open_output
from .replay import Replay
from .shapes import BATCH, GeometryWarper
from .source_layers import SourceLayer

#: A layer of up to so many bytes is read once and held. A feature takes about 1 kB beside its WKB.
HELD_BYTES, _FEATURE_BYTES = 200_000_000, 1000

#: Features, and their geometries: those of the first geometry field, then the next.
Batch = tuple[list[Any], list[bytes]]


@dataclass
class LayerCopy:
    """Copies ``layers`` of one file to ``output``, in a scratch folder. All ways agree."""

    source: PathLike
    layers: list[SourceLayer]
    output: Path
    fit: Fit
    options: VectorOptions
    #: What GDAL says meanwhile, which is watched so as to stop at its first failure.
    messages: Messages
    report_rows: Progress
    #: Afterwards, it has the account of what was done to the geometries.
    warper: GeometryWarper = field(init=False)

    def run(self) -> VectorOutput:
        """Returns the output, which is closed."""
        with suppress(NeedsOgrError):
            self._start()
            return self.directly()
        self._start()
        return self.through_ogr()

    def _start(self) -> None:
        """Begin afresh, since a quick way may have given up halfway."""
        for file in filter(Path.is_file, list(self.output.parent.iterdir())):
            file.unlink()
        name = self.layers[0].layer.GetName() if len(self.layers) == 1 else Path(self.source).name
        bending = self.options.densify, self.options.keep_vertices
        self.warper = GeometryWarper(self.fit.mapping, name, *bending, self._report)

    def _report(self) -> None:
        self.report_rows(self.warper.count)

    def _open(self) -> VectorOutput:
        straightened = bool(self.options.densify)
        return open_output(self.output, self.fit.crs, self.fit.mapping, self.layers, straightened)

    @property
    def driver(self) -> str:
        return driver_of(self.layers[0].dataset)

    def directly(self) -> VectorOutput:
        """Raises ``NeedsOgrError`` for a file that has no quick way."""
        wanted = DRIVERS.get(self.output.suffix.lower())
        if any(each.conversion or each.has_paper_space for each in self.layers):
            raise NeedsOgrError
        if self.driver == wanted and wanted in (SHAPEFILE, "GeoJSON"):
            return self._rewritten()
        if self.driver in ("GPKG", SHAPEFILE) and wanted == "GPKG":
            return self._in_sqlite()
        raise NeedsOgrError

    def _in_sqlite(self) -> VectorOutput:
        is_shapefile, tables = self.driver == SHAPEFILE, []
        with self._open() as target:
            for each in self.layers:
                target.begin_layer(
                    each, shapefile_contents(each.layer) if is_shapefile else Contents()
                )
                tables.append((Table.of(each.layer), Table.of(target.table.layer)))
                if target.table.unknown_text or (target.table.promoted and not is_shapefile):
                    raise NeedsOgrError
        self.messages.raise_failure()
        with scratch_folder(self.output.parent) as work:
            source = Path(self.source)
            if is_shapefile:
                source = self._as_geopackage(tables, bool(target.table.promoted), work / "in.gpkg")
                tables = [(new, new) for _, new in tables]
            counts = copy_moved(source, target.path, tables, self.warper, self.report_rows)
        for expected, count in zip(target.expected, counts):
            expected.copied_whole(count)
        return target

    def _as_geopackage(self, tables: list[tuple[Table, Table]], promoted: bool, copy: Path) -> Path:
        """A working copy of a shapefile. GDAL makes it quicker than Python could read it."""
        if len(tables) > 1:
            raise NeedsOgrError
        old, new = tables[0]
        options = [old.name, "-preserve_fid", "-nln", new.name]
        if promoted:
            options += ["-nlt", "PROMOTE_TO_MULTI"]
        for option in ("SPATIAL_INDEX=NO", f"FID={new.key}", f"GEOMETRY_NAME={new.geometry}"):
            options += ["-lco", option]
        try:
            with (
                gdal_progress(lambda _: self._report()) as report,
                checked(InputError) as messages,
                gdal_options(OGR_SQLITE_SYNCHRONOUS="OFF", OGR_SQLITE_JOURNAL="OFF"),
            ):
                dataset = self.layers[0].dataset
                gdal.VectorTranslate(str(copy), dataset, options=options, callback=report)
        except InputError:
            raise NeedsOgrError from None
        # GDAL says that of the id 0, which it does preserve.
        if set(messages.warnings) - {"Feature id not preserved"}:
            raise NeedsOgrError
        return copy

    def _rewritten(self) -> VectorOutput:
        source, is_mirrored = self.layers[0], self.fit.mapping.orientation < 0
        count, files = source.layer.GetFeatureCount(), files_of(source.dataset)
        # A mirror turns a shapefile's rings round, and OGR has to turn them back.
        is_turned = is_mirrored and self.driver == SHAPEFILE
        if source.dataset.GetLayerCount() > 1 or count < 1 or is_turned:
            raise NeedsOgrError
        with self._open() as target:
            target.begin_layer(source, Contents())
        self.messages.raise_failure()
        (expected,) = target.expected
        expected.copied_whole(count)
        expected.stored = expected.fields  # The fields that OGR has made are replaced too.
        if self.driver == "GeoJSON":
            rewrite(GeoJson(files, target.path, count, is_mirrored), self.warper, self.report_rows)
        else:
            rewrite(Shapefile(files, target.path, count), self.warper, self.report_rows)
        return target

    def through_ogr(self) -> VectorOutput:
        """The way that every file can go: a first pass looks at the features, a second writes."""
        share = HELD_BYTES // len(self.layers)
        layers = [
            (each, Replay(partial(self._batches, each), _bytes_of, share), Contents())
            for each in self.layers
        ]
        own_id = id_of if self.driver == "GeoJSON" else ogr.Feature.GetFID

        def first_pass() -> Iterator[list[bytes]]:
            for _, batches, contents in layers:
                for features, blobs in batches:
                    self._report()
                    contents.add(list(map(own_id, features)), blobs[: len(features)])
                    yield blobs

        with self._open() as target:
            geometries = first_pass()
            self.warper.survey(geometries)
            for _ in geometries:  # The warper may not need them, but the contents must be known.
                pass
            for each, batches, contents in layers:
                target.begin_layer(each, contents)
                for features, moved in self.warper.move_all(batches, ogr.Feature.GetFID):
                    self._report()
                    target.write(features, moved.blobs)
                    self.messages.raise_failure()
        return target

    def _batches(self, source: SourceLayer) -> Iterator[Batch]:
        features = features_of(source.layer)
        fields = range(source.layer.GetLayerDefn().GetGeomFieldCount())
        while True:
            with reading(self.source):
                batch = list(islice(features, BATCH))
            if not batch:
                return
            yield batch, source.as_wkb([f.GetGeomFieldRef(at) for at in fields for f in batch])


def _bytes_of(batch: Batch) -> int:
    features, blobs = batch
    return _FEATURE_BYTES * len(features) + 2 * sum(map(len, blobs))
