"""An algorithm's vector outputs, which must harm neither its inputs nor any other layer."""

from __future__ import annotations

from collections.abc import Iterable
from functools import partial
from pathlib import Path
from typing import Any, Callable

from qgis.core import (
    QgsProcessingContext,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingOutputLayerDefinition,
    QgsWkbTypes,
)

from ...core.errors import OutputError
from ...core.fitting.layers import Layer, MapLayers
from ...core.formats.container import is_container, tables_in
from ...core.formats.output import scratch_folder
from ...core.jobs.warp import run_add_layers
from ..common import tr
from ..crs import to_qgis
from ..layers.styles import LayerStyler, features_of, fields_of, title_of
from ..layers.vectors import Schema, write_geopackage
from .destinations import Place, destination, place_of, require_apart
from .run import Run


class Outputs:
    """The outputs of one run. This loads GDAL, so it is imported only when an algorithm runs."""

    def __init__(self, run: Run) -> None:
        self.get, self.algorithm = run.get, run.algorithm
        self.parameters, self.context = run.parameters, run.context

    def protect_inputs(self) -> None:
        """Refuse an output that is an input, however either is named."""
        inputs = self._inputs()
        for definition in self.algorithm.destinationParameterDefinitions():
            place = self._destination(definition.name())
            # ``own_file`` checks a layer that joins a GeoPackage, once its name is known.
            is_layer = place and definition.type() == "sink" and is_container(place.file)
            if place and not (
                is_layer and not place.table and not self._appends(definition.name())
            ):
                require_apart(place, inputs)

    def write_layers(self, result: MapLayers) -> dict[str, str]:
        """Fill, with each of a job's layers, the output that is named after it."""
        outputs: dict[str, str] = {}
        for layer in result.layers:
            outputs |= self.write_layer(layer.name.upper(), layer, result.crs)
        return outputs

    def write_layer(self, name: str, layer: Layer, crs: str | None) -> dict[str, str]:
        """Fill an output with a layer of ``core``, and style it if it is to be loaded."""
        kind = QgsWkbTypes.parseType(layer.geometry)
        schema = Schema(layer.name, fields_of(layer), kind, to_qgis(crs))
        if not (output := self.write_features(name, schema, partial(features_of, layer))):
            return {}
        if self.context.willLoadLayerOnCompletion(output):
            styler = LayerStyler(layer.name, title_of(layer))
            self.context.layerToLoadOnCompletionDetails(output).setPostProcessor(styler)
        return {name: output}

    def write_features(self, name: str, schema: Schema, read: Callable[[], Iterable[Any]]) -> str:
        """Fill a vector output, and return its layer's source; empty if it is not wanted."""
        place = self.own_file(name, schema.name)
        if place is None or not place.table:
            sink, output = self.get("Sink", name, schema.fields, schema.kind, schema.crs)
            if sink is not None and not (all(map(sink.addFeature, read())) and sink.flushBuffer()):
                raise OutputError(tr("Cannot write the features: {error}", error=sink.lastError()))
            return "" if sink is None else str(output)
        # QGIS would replace the whole GeoPackage, and with it the other layers.
        with scratch_folder() as scratch:
            new = Path(scratch, "new.gpkg")
            write_geopackage(new, schema._replace(name=place.table), read, lambda: None)
            run_add_layers(new, place.file)
        return self.deliver(name, place)

    def own_file(self, name: str, table: str) -> Place | None:
        """The file of a vector output, with its table if it has tables; ``None`` if it is no file.

        As in QGIS, a table is named after its file, unless it joins others: then it is ``table``.
        """
        place = self._destination(name)
        if place is None or not place.file or self._appends(name):
            return None
        if not is_container(place.file):
            return place._replace(table="")
        if not place.table:
            held, stem = tables_in(place.file), Path(place.file).stem
            place = place._replace(table=table if held and stem.lower() not in held else stem)
        require_apart(place, self._inputs())
        return place

    def deliver(self, name: str, place: Place) -> str:
        """The source of a layer that was written without QGIS. It is loaded if that is wanted."""
        is_alone = len(tables_in(place.file)) < 2 and place.table in ("", Path(place.file).stem)
        source = place.file if is_alone else f"{place.file}|layername={place.table}"
        value = self.parameters.get(name)
        if isinstance(value, QgsProcessingOutputLayerDefinition) and value.destinationProject:
            title = value.destinationName or self.algorithm.parameterDefinition(name).description()
            details = QgsProcessingContext.LayerDetails(title, value.destinationProject, name)
            self.context.addLayerToLoadOnCompletion(source, details)
        return str(source)

    def input_layer(self, name: str) -> Any:
        """The layer behind an input of features, whatever part of it is taken."""
        value = self.parameters.get(name)
        if isinstance(value, QgsProcessingFeatureSourceDefinition):
            value = value.source
        return self.algorithm.parameterAsVectorLayer({name: value}, name, self.context)

    def _destination(self, name: str) -> Place | None:
        definition = self.algorithm.parameterDefinition(name)
        return destination(definition, self.parameters.get(name), self.context)

    def _appends(self, name: str) -> bool:
        value = self.parameters.get(name)
        return isinstance(value, QgsProcessingOutputLayerDefinition) and value.useRemapping()

    def _inputs(self) -> list[Place]:
        places, layers = [], []
        for definition in self.algorithm.parameterDefinitions():
            name, kind = definition.name(), definition.type()
            if definition.isDestination() or self.parameters.get(name) is None:
                continue
            if kind in ("file", "string"):  # A text may name a file, such as a geoid grid.
                places.append(Place(self.get("String", name)))
            elif kind == "source":
                layers.append(self.input_layer(name))
            elif kind in ("layer", "raster"):
                layers.append(self.get("Layer", name))
            elif kind == "multilayer":
                layers += self.get("LayerList", name)
        return places + [p for layer in layers if layer is not None and (p := place_of(layer))]
