"""Fit a plane to a point layer."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsFeature,
    QgsFields,
    QgsProcessingOutputNumber,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterField,
    QgsProcessingUtils,
)

from ...core.errors import InputError
from ...core.jobs.options import PLANE_METHOD, PLANE_SIGMAS
from ..common import tr
from ..compat import field
from .base import Algorithm
from .run import Run

_NUMBERS = ("NORMAL_X", "NORMAL_Y", "NORMAL_Z", "OFFSET", "DIP", "DIP_DIRECTION", "SIGMA0")


class FitPlane(Algorithm):
    key = "plane"

    def displayName(self) -> str:
        return tr("Fit a plane")

    def shortHelpString(self) -> str:
        return tr(
            "Fits a plane of any orientation to 3D points. Gauss-Helmert corrects x, y and z; "
            "Gauss-Markov corrects only z. The output has each point's corrections, distance "
            "and redundancy number, and flags suspected blunders."
        )

    def initAlgorithm(self, _config: object = None) -> None:
        self.add_features("INPUT", tr("Points"), ["Point"])
        title = tr("Height field, if the points have no Z")
        self.addParameter(
            QgsProcessingParameterField("Z_FIELD", title, None, "INPUT", optional=True)
        )
        self.add_options(PLANE_METHOD, *PLANE_SIGMAS)
        self.addParameter(
            QgsProcessingParameterFeatureSink("OUTPUT", tr("Points with corrections"))
        )
        for name in _NUMBERS:
            self.addOutput(QgsProcessingOutputNumber(name, name.lower().replace("_", " ")))

    def execute(self, run: Run) -> dict[str, Any]:
        import numpy as np

        from ...core.jobs.plane import run_plane
        from ..crs import to_text
        from ..layers.vectors import Schema

        source, height = run.get("Source", "INPUT"), run.get("String", "Z_FIELD")
        features = list(source.getFeatures())
        xyz = np.array([_position(feature, height) for feature in features]).reshape(-1, 3)
        plane = run.show(
            run_plane(xyz, crs=to_text(source.sourceCrs()), **run.values())
        ).value.plane

        figures, added = plane.point_figures(), QgsFields()
        for name in figures:
            added.append(field(name, "flag" if name == "flagged" else "real"))
        fields = QgsProcessingUtils.combineFields(source.fields(), added)
        for feature, *values in zip(features, *(column.tolist() for column in figures.values())):
            feature.setAttributes([*feature.attributes(), *values])
        schema = Schema(source.sourceName(), fields, source.wkbType(), source.sourceCrs())
        output = run.outputs.write_features("OUTPUT", schema, lambda: features)
        summary = plane.summary() | dict(
            zip(("normal_x", "normal_y", "normal_z"), plane.normal.tolist())
        )
        return {"OUTPUT": output} | {name: summary[name.lower()] for name in _NUMBERS}


def _position(feature: QgsFeature, height: str) -> tuple[float, float, float]:
    try:
        (point,) = feature.geometry().vertices()
        z = float(feature[height]) if height else point.z()
        if z == z:
            return point.x(), point.y(), z
    except (TypeError, ValueError):
        pass
    raise InputError(
        tr(
            "Feature {id} is not one point with a height. Give it a Z, or choose a height field.",
            id=feature.id(),
        )
    )
