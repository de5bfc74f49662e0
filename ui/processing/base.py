"""What every algorithm shares: names, refusals, progress, and shorthand for parameters."""

from __future__ import annotations

import os
from collections.abc import Iterable, Sequence
from typing import Any, ClassVar

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterFile,
    QgsProcessingParameterNumber,
    QgsWkbTypes,
)

from ...core.errors import Cancelled, Notice, TielineError
from ..common import icon, tr, translated
from ..compat import member


def source_type(kind: str) -> Any:
    """``Point``, ``Line``, ``Polygon`` or ``AnyGeometry``."""
    return member(
        f"ProcessingSourceType.Vector{kind}", f"QgsProcessing.SourceType.TypeVector{kind}"
    )


class Run:
    """One execution, with shorthand for reading its parameters."""

    def __init__(
        self, algorithm: Algorithm, parameters: dict[str, Any], context: Any, feedback: Any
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


class Algorithm(QgsProcessingAlgorithm):
    key: ClassVar[str]

    def execute(self, run: Run) -> dict[str, Any]:
        raise NotImplementedError

    def name(self) -> str:
        return self.key

    def icon(self) -> Any:
        return icon("tieline")

    def tags(self) -> list[str]:
        return ["georeference", "transform", "least squares", "adjustment"]

    def createInstance(self) -> Algorithm:
        return type(self)()

    def processAlgorithm(
        self, parameters: dict[str, Any], context: Any, feedback: Any
    ) -> dict[str, Any]:
        try:
            return self.execute(Run(self, parameters, context, feedback))
        except TielineError as error:
            raise QgsProcessingException(translated(error)) from None
        except ModuleNotFoundError as error:
            message = tr(
                "Tieline needs {package}. Install it, then restart QGIS.", package=error.name
            )
            raise QgsProcessingException(message) from None

    def add_number(self, name: str, title: str, default: float | None = None) -> None:
        kind = member(
            "ProcessingNumberParameterType.Double", "QgsProcessingParameterNumber.Type.Double"
        )
        self.addParameter(
            QgsProcessingParameterNumber(name, title, kind, default, default is None, 0)
        )

    def add_choice(
        self, name: str, title: str, choices: Sequence[str], default: str | None = None
    ) -> None:
        self.addParameter(
            QgsProcessingParameterEnum(
                name, title, list(choices), False, default, default is None, True
            )
        )

    def add_features(
        self, name: str, title: str, kinds: Sequence[str], optional: bool = False
    ) -> None:
        types = [source_type(kind) for kind in kinds]
        self.addParameter(
            QgsProcessingParameterFeatureSource(name, title, types, optional=optional)
        )

    def add_file(self, name: str, title: str, optional: bool = False) -> None:
        self.addParameter(QgsProcessingParameterFile(name, title, optional=optional))
