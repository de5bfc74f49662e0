"""What every algorithm shares: names, refusals, and shorthand for parameters."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any, ClassVar

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingException,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterCrs,
    QgsProcessingParameterEnum,
    QgsProcessingParameterExtent,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterFile,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterMapLayer,
    QgsProcessingParameterNumber,
    QgsProcessingParameterString,
)

from ...core.errors import TielineError
from ...core.options import RESAMPLINGS, VARIANCES
from ..common import icon, tr, translated
from ..compat import member
from .run import Run


def source_type(kind: str) -> Any:
    """``Point``, ``Line``, ``Polygon`` or ``AnyGeometry``."""
    return member(
        f"ProcessingSourceType.Vector{kind}", f"QgsProcessing.SourceType.TypeVector{kind}"
    )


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

    def add_switch(self, name: str, title: str) -> None:
        self.addParameter(QgsProcessingParameterBoolean(name, title, False))

    def add_text(self, name: str, title: str) -> None:
        self.addParameter(QgsProcessingParameterString(name, title, optional=True))

    def add_crs(self, name: str, title: str) -> None:
        self.addParameter(QgsProcessingParameterCrs(name, title, optional=True))

    def add_extent(self, name: str, title: str) -> None:
        self.addParameter(QgsProcessingParameterExtent(name, title, optional=True))

    def add_destination(self, name: str, title: str, patterns: str) -> None:
        self.addParameter(QgsProcessingParameterFileDestination(name, title, patterns))

    @contextmanager
    def advanced(self) -> Iterator[None]:
        """The dialog folds away the parameters that are added within."""
        before = len(self.parameterDefinitions())
        yield
        flag = member(
            "ProcessingParameterFlag.Advanced", "QgsProcessingParameterDefinition.Flag.FlagAdvanced"
        )
        for parameter in self.parameterDefinitions()[before:]:
            parameter.setFlags(parameter.flags() | flag)

    def add_table_options(self) -> None:
        with self.advanced():
            self.add_text("COLUMNS", tr("Columns, as MEANING=COLUMN,…"))
            self.add_text("ENCODING", tr("Encoding, if it is not Unicode"))
            # No choice, since QGIS splits a choice's value at commas.
            self.add_text("DECIMAL", tr("Decimal mark"))

    def add_control(self, optional: bool = False) -> None:
        self.add_file("CONTROL", tr("Control file"), optional)
        self.add_crs("CRS", tr("Target CRS"))
        with self.advanced():
            self.add_text("PART", tr("Part: which map, sheet or layer of the file"))
        self.add_table_options()

    def add_weights(self, variance: bool = True) -> None:
        self.add_number("SIGMA_SOURCE", tr("σ source"))
        self.add_number("SIGMA_TARGET", tr("σ target"))
        if variance:
            self.add_choice("VARIANCE", tr("Variance"), VARIANCES)
        self.add_switch("ROBUST", tr("Robust"))

    def add_sheet(self) -> None:
        title = tr("The layer to move, over which the fit is judged")
        self.addParameter(QgsProcessingParameterMapLayer("SOURCE", title, optional=True))
        with self.advanced():
            self.add_extent("SOURCE_EXTENT", tr("Extent, in source units"))

    def add_resampling(self) -> None:
        self.add_choice("RESAMPLING", tr("Resampling"), RESAMPLINGS)
        self.add_number("RESOLUTION", tr("Resolution: pixel size, in target units"))
