"""The two ways in which features get from the input to the output: through OGR, or directly."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any

from ...errors import InputError
from ...fitting.result import Fit
from ...gdal_access import Messages, checked, files_of, gdal, gdal_options, gdal_progress, ogr
from ...types import PathLike, Progress
from .contents import Contents, shapefile_contents
from .direct import NeedsOgrError, Table, copy_moved
from .geojson_text import id_of
from .native.geojson import GeoJson
from .native.rewrite import rewrite
from .native.shapefile import Shapefile
from .output import DRIVERS, VectorOutput
from .replay import Replay
from .selection import Chosen
from .shapes import BATCH, GeometryWarper

#: A layer of up to so many bytes is read once and held. A feature takes about 1 kB beside its WKB.
HELD_BYTES, _FEATURE_BYTES = 200_000_000, 1000

#: Features, and their geometries: those of the first geometry field, then the next.
Batch = tuple[list[Any], list[bytes]]


@dataclass
class LayerCopy:
    """The two ways from input to output. Each returns the output, which is closed."""

    source: PathLike
    dataset: Any
    layers: list[Chosen]
    output: Path
    fit: Fit
    messages: Messages
    report_rows: Progress

    def _open(self, warper: GeometryWarper) -> VectorOutput:
        names = [chosen.name for chosen in self.layers]
        return VectorOutput(self.output, self.fit, names, straightened=bool(warper.densify))

    def directly(self, warper: GeometryWarper) -> VectorOutput:
        """Raises ``NeedsOgrError`` for a file that cannot go this way."""
        driver, wanted = self.dataset.GetDriver().ShortName, DRIVERS.get(self.output.suffix.lower())
        if any(
            c.conversion or c.layer.FindFieldIndex("PaperSpace", True) >= 0 for c in self.layers
        ):
            raise NeedsOgrError
        if driver == wanted and driver in ("ESRI Shapefile", "GeoJSON"):
            return self._natively(driver, warper)
        if driver in ("GPKG", "ESRI Shapefile") and wanted == "GPKG":
            return self._in_sqlite(driver, warper)
        raise NeedsOgrError

    def _in_sqlite(self, driver: str, warper: GeometryWarper) -> VectorOutput:
        with self._open(warper) as target:
            tables = []
            for layer, name, _ in self.layers:
                contents = Contents() if driver == "GPKG" else shapefile_contents(layer)
                target.begin_layer(layer, self.dataset, name, contents)
                tables.append((Table.of(layer), Table.of(target.table.layer)))
                if target.table.unknown_text or (target.table.promoted and driver == "GPKG"):
                    raise NeedsOgrError
        self.messages.raise_failure()
        source = Path(self.source)
        if driver != "GPKG":
            source = self._as_geopackage(tables, bool(target.table.promoted))
            tables = [(new, new) for _, new in tables]
        counts = copy_moved(source, target.path, tables, warper, self.report_rows)
        # SQLite copies the values as they are, so no row needs to be compared.
        for meant, count in zip(target.meant, counts):
            meant.count = meant.with_shape = count
        return target

    def _natively(self, driver: str, warper: GeometryWarper) -> VectorOutput:
        (layer, name, _), is_mirrored = self.layers[0], self.fit.mapping.orientation < 0
        count, files = layer.GetFeatureCount(), files_of(self.dataset)
        # A mirror turns a shapefile's rings round, and OGR has to turn them back.
        if self.dataset.GetLayerCount() > 1 or count < 1 or (is_mirrored and driver != "GeoJSON"):
            raise NeedsOgrError
        with self._open(warper) as target:
            target.begin_layer(layer, self.dataset, name, Contents())
        self.messages.raise_failure()
        # The values are copied as they are, so no row needs to be compared.
        (meant,) = target.meant
        meant.count, meant.with_shape, meant.stored = count, count, meant.fields
        if driver == "GeoJSON":
            rewrite(GeoJson(files, target.path, count, is_mirrored), warper, self.report_rows)
        else:
            rewrite(Shapefile(files, target.path, count), warper, self.report_rows)
        return target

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

    def through_ogr(self, warper: GeometryWarper) -> VectorOutput:
        """The way that every file can go, feature by feature."""
        share = HELD_BYTES // len(self.layers)
        layers = [
            (chosen, Replay(partial(self._batches, chosen), _bytes_of, share), Contents())
            for chosen in self.layers
        ]

        own_id = id_of if self.dataset.GetDriver().ShortName == "GeoJSON" else ogr.Feature.GetFID

        def first_pass() -> Iterator[list[bytes]]:
            for _, batches, contents in layers:
                for features, blobs in batches:
                    self.report_rows(0)
                    contents.add(list(map(own_id, features)), blobs[: len(features)])
                    yield blobs

        with self._open(warper) as target:
            warper.survey(everything := first_pass())
            deque(everything, 0)  # The warper reads on only if it needs to.
            for (layer, name, _), batches, contents in layers:
                target.begin_layer(layer, self.dataset, name, contents)
                for features, moved in warper.move_all(batches, ogr.Feature.GetFID):
                    self.report_rows(warper.count)
                    target.write(features, moved.blobs)
                    self.messages.raise_failure()
        return target

    def _batches(self, chosen: Chosen) -> Iterator[Batch]:
        layer = chosen.layer
        layer.ResetReading()
        fields, more = range(layer.GetLayerDefn().GetGeomFieldCount()), True
        while more:
            with checked(InputError, f"{self.source} is damaged", "Get a whole copy."):
                batch = list(islice(iter(layer.GetNextFeature, None), BATCH))
            more = len(batch) == BATCH
            if batch:
                shapes = [feature.GetGeomFieldRef(field) for field in fields for feature in batch]
                yield batch, chosen.as_wkb(shapes)


def _bytes_of(batch: Batch) -> int:
    features, blobs = batch
    return _FEATURE_BYTES * len(features) + 2 * sum(map(len, blobs))
