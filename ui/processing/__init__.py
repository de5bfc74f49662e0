"""The Processing provider. Algorithms import ``core`` only when they run."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProcessingProvider

from ..common import icon
from .plane import FitPlane


class Provider(QgsProcessingProvider):
    def id(self) -> str:
        return "tieline"

    def name(self) -> str:
        return "Tieline"

    def icon(self) -> Any:
        return icon("tieline")

    def loadAlgorithms(self) -> None:
        for algorithm in (FitPlane,):
            self.addAlgorithm(algorithm())
