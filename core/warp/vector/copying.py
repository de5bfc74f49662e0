"""The two ways in which features get from the input to the output: through OGR, or directly."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path
from typing import Any

from ...errors import InputError
from ...fitting.result import Fit
from ...gdal_access import Messages, checked, files_of, gdal, gdal_options, gdal_progress, ogr
from ...types import PathLike, Progress
from .direct import NeedsOgrError, Table, copy_moved
from .losses import Meant
from .native.flatgeobuf import FlatGeobuf
from .native.geojson import GeoJson
from .native.rewrite import rewrite
from .native.shapefile import Shapefile
from .output import DRIVERS, VectorOutput
from .selection import Chosen
from .shapes import BATCH, GeometryWarper

_NATIVE: dict[str, Any] = {
    "ESRI Shapefile": Shapefile,
    "GeoJSON": GeoJson,
    "FlatGeobuf": FlatGeobuf,
}


@dataclass
class LayerCopy:
    """The two ways from input to output. Each tells what its layers should now hold."""

    source: PathLike
    dataset: Any
    layers: list[Chosen]
    output: Path
    fit: Fit
    messages: Messages
    report_rows: Progress
    #: The text is read in a code page that the user has named.
    is_recoded: bool = False

    def _open(self) -> VectorOutput:
        return VectorOutput(self.output, self.fit, [chosen.name for chosen in self.layers])

    def directly(self, warper: GeometryWarper) -> list[Meant]:
        driver = self.dataset.GetDriver().ShortName
        if any(
            c.conversion or c.layer.FindFieldIndex("PaperSpace", True) >= 0 for c in self.layers
        ):
            raise NeedsOgrError
        if driver in _NATIVE and DRIVERS.get(self.output.suffix) == driver:
            return self._natively(driver, warper)
        if driver not in ("GPKG", "ESRI Shapefile") or self.output.suffix.lower() != ".gpkg":
            raise NeedsOgrError
        with self._open() as target:
            tables = []
            for layer, name, _ in self.layers:
                target.begin_layer(layer, name, self.dataset, straightened=bool(warper.densify))
                # SQLite copies the values as they are, so no row needs to be compared.
                target.meant[-1].count = target.meant[-1].with_shape = layer.GetFeatureCount()
                tables.append((Table.of(layer), Table.of(target.layer)))
                if target.unknown_text or (target.promoted and driver == "GPKG"):
                    raise NeedsOgrError
        self.messages.raise_failure()
        source = Path(self.source)
        if driver != "GPKG":
            source = self._as_geopackage(tables, bool(target.promoted))
            tables = [(new, new) for _, new in tables]
        copy_moved(source, self.output, tables, warper, self.report_rows)
        return target.meant

    def _natively(self, driver: str, warper: GeometryWarper) -> list[Meant]:
        layer, name, _ = self.layers[0]
        # A mirror turns a shapefile's rings round, and OGR has to turn them back.
        is_plain = self.fit.mapping.orientation > 0 or driver != "ESRI Shapefile"
        count = layer.GetFeatureCount()
        if self.is_recoded or self.dataset.GetLayerCount() > 1 or count < 1 or not is_plain:
            raise NeedsOgrError
        with self._open() as target:
            target.begin_layer(layer, name, self.dataset, straightened=False, as_declared=True)
            if driver == "FlatGeobuf":
                layer.ResetReading()
                if (first := layer.GetNextFeature()) is None:
                    raise NeedsOgrError
                target.write([first], [])
        self.messages.raise_failure()
        # The values are copied as they are, so no row needs to be compared.
        meant = replace(target.meant[0], count=count, with_shape=count, rows=[])
        meant.stored = meant.fields
        rewrite(
            _NATIVE[driver](files_of(self.dataset), self.output, count), warper, self.report_rows
        )
        return [meant]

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

    def through_ogr(self, warper: GeometryWarper) -> list[Meant]:
        def everything() -> Iterator[list[bytes]]:
            for chosen in self.layers:
                for _, blobs in self._batches(chosen):
                    self.report_rows(0)
                    yield blobs

        with self._open() as target:
            warper.survey(everything())
            for chosen in self.layers:
                target.begin_layer(
                    chosen.layer, chosen.name, self.dataset, straightened=bool(warper.densify)
                )
                for features, moved in warper.move_all(self._batches(chosen), ogr.Feature.GetFID):
                    self.report_rows(warper.count)
                    target.write_moved(features, moved.blobs)
                    self.messages.raise_failure()
        return target.meant

    def _batches(self, chosen: Chosen) -> Iterator[tuple[list[Any], list[bytes]]]:
        """Features, and their geometries: those of the first geometry field, then the next."""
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
