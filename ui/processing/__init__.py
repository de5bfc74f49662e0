"""The Processing provider. Algorithms import ``core`` only when they run."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProcessingProvider

from ..common import icon
from .automatic import AdjustBlock, Match
from .cadastre import BakeGrid, ChainFits, CommonPoints, Export, Preset, SheetCorners, VectorField
from .fit import FitModel
from .plane import FitPlane
from .quality import QualityLayers, Report
from .scenes import Orient, Ortho
from .warp import WarpRaster, WarpVector


class Provider(QgsProcessingProvider):
    def id(self) -> str:
        return "tieline"

    def name(self) -> str:
        return "Tieline"

    def icon(self) -> Any:
        return icon("tieline")

    def loadAlgorithms(self) -> None:
        for algorithm in (
            FitModel,
            WarpRaster,
            WarpVector,
            QualityLayers,
            Report,
            FitPlane,
            BakeGrid,
            ChainFits,
            VectorField,
            CommonPoints,
            Preset,
            SheetCorners,
            Export,
            Match,
            AdjustBlock,
            Orient,
            Ortho,
        ):
            self.addAlgorithm(algorithm())
