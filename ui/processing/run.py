"""One execution of an algorithm: its parameters, its outputs and its feedback."""

from __future__ import annotations

import os
from collections.abc import Iterable
from typing import Any

from qgis.core import QgsProcessingContext, QgsWkbTypes

from ...core.errors import Cancelled, Notice
from ...core.options import named_values
from ..common import tr, translated


class Run:
    def __init__(
        self, algorithm: Any, parameters: dict[str, Any], context: Any, feedback: Any
    ) -> None:
        self.algorithm, self.parameters = algorithm, parameters
        self.context, self.feedback = context, feedback

    def get(self, kind: str, name: str, *more: Any) -> Any:
        return getattr(self.algorithm, f"parameterAs{kind}")(
            self.parameters, name, self.context, *more
        )

    def number(self, name: str) -> float | None:
        given = self.parameters.get(name)
        return None if given is None or str(given) in ("", "NULL") else self.get("Double", name)

    def choice(self, name: str) -> str | None:
        # By name and not by position, so that scripts survive new choices.
        return self.get("String", name) or None

    def fit(self, name: str = "FIT") -> Any:
        from ...core.formats.saved_fit import load_fit

        fit = load_fit(self.get("File", name))
        self.warn(fit.caveats)
        return fit

    def crs(self, name: str = "CRS") -> str | None:
        from ..crs import to_text

        return to_text(self.get("Crs", name))

    def extent(self, name: str = "EXTENT", crs: str | None = None) -> Any:
        """Converted to ``crs``; or as typed, since a source frame often has none."""
        from ..crs import bounds, to_qgis

        if not self.parameters.get(name):
            return None
        return bounds(self.get("Extent", name, *([to_qgis(crs)] if crs else [])))

    def reading(self) -> dict[str, Any]:
        """The values of ``add_table_options``."""
        columns = named_values(self.get("String", "COLUMNS")) or None
        return {"columns": columns} | {n: self.choice(n.upper()) for n in ("encoding", "decimal")}

    def control(self) -> Any:
        from ...core.formats.control_files import read_control

        file, part = self.get("File", "CONTROL"), self.choice("PART")
        return read_control(file, crs=self.crs(), part=part, **self.reading())

    def weights(self) -> dict[str, Any]:
        """The values of ``add_weights``."""
        values: dict[str, Any] = {
            n: self.number(n.upper()) for n in ("sigma_source", "sigma_target")
        }
        if self.algorithm.parameterDefinition("VARIANCE") is not None:
            values["variance"] = self.choice("VARIANCE")
        return values | {"robust": self.get("Boolean", "ROBUST")}

    def sheet(self) -> Any:
        """The value of ``add_sheet``."""
        from ..crs import bounds

        layer = self.get("Layer", "SOURCE")
        return self.extent("SOURCE_EXTENT") or (None if layer is None else bounds(layer.extent()))

    def write_text(self, content: str, *input_names: str) -> str:
        from ...core.formats.output import write_text

        write_text(output := self.output_file("OUTPUT", *input_names), content, overwrite=True)
        return output

    def write_layer(
        self, name: str, layer: Any, crs: str | None, confidence: float | None = None
    ) -> dict[str, str]:
        """Fill an output with a layer of ``core``, and dress it if it is to be loaded."""
        from ..crs import to_qgis
        from ..layers import Dresser, features_of, fields_of, title_of

        sink, output = self.sink(
            name, fields_of(layer), QgsWkbTypes.parseType(layer.geometry), to_qgis(crs)
        )
        if sink is None:
            return {}
        sink.addFeatures(features_of(layer))
        if self.context.willLoadLayerOnCompletion(output):
            dresser = Dresser(layer.name, title_of(layer, confidence))
            self.context.layerToLoadOnCompletionDetails(output).setPostProcessor(dresser)
        return {name: output}

    def output_file(self, name: str, *input_names: str) -> str:
        """Processing replaces outputs without asking, so at least no input may be one."""
        from ...core.formats.output import check_output

        output = self.get("FileOutput", name)
        check_output(output, True, [self.get("File", other) for other in input_names])
        return str(output)

    def sink(self, name: str, fields: Any, kind: Any, crs: Any) -> tuple[Any, str]:
        from ...core.formats.output import check_output

        destination = self.get("OutputLayer", name)
        is_layer = self.algorithm.parameterDefinition("INPUT") is not None
        layer = self.get("VectorLayer", "INPUT") if is_layer else None
        if layer is not None and os.path.isfile(destination):
            check_output(destination, True, [layer.source().split("|")[0]])
        return self.get("Sink", name, fields, kind, crs)

    def load(self, source: str, title: str) -> None:
        """Add a layer that is no output of its own to the project, when the run ends."""
        details = QgsProcessingContext.LayerDetails(title, self.context.project(), title)
        details.forceName = True
        self.context.addLayerToLoadOnCompletion(source, details)

    def progress(self, done: float) -> None:
        if self.feedback.isCanceled():
            raise Cancelled(tr("Cancelled. No file was changed."))
        self.feedback.setProgress(100 * done)

    def warn(self, notices: Iterable[Notice]) -> None:
        for notice in notices:
            self.feedback.pushWarning(translated(notice.message))
