"""Fit a model to control from a file or from layers."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsFeatureRequest,
    QgsProcessingOutputNumber,
    QgsProcessingOutputString,
    QgsProcessingParameterField,
)

from ...core.errors import InputError
from ...core.jobs.options import FITTING
from ..common import tr, translated
from .base import Algorithm
from .run import Run


class FitModel(Algorithm):
    key = "fit"

    def displayName(self) -> str:
        return tr("Fit a transformation")

    def shortHelpString(self) -> str:
        return tr(
            "Adjusts a model to conjugate points and lines, and saves the fit for the other "
            "Tieline algorithms. Give a control file; or a layer of links, each running from a "
            "source to its target; or two layers whose features are paired by a field. Fields "
            "named role, sigma_source and sigma_target are used if they exist."
        )

    def initAlgorithm(self, _config: object = None) -> None:
        self.add_control(optional=True)
        self.add_features("LINKS", tr("Links"), ["Line"], optional=True)
        for side, title in (("SOURCE", tr("Source features")), ("TARGET", tr("Target features"))):
            self.add_features(f"{side}_FEATURES", title, ["Point", "Line"], optional=True)
            pairing = tr("{features}: pairing field", features=title)
            self.addParameter(
                QgsProcessingParameterField(
                    f"{side}_FIELD", pairing, None, f"{side}_FEATURES", optional=True
                )
            )
        self.add_options(*FITTING)
        self.add_source_layer()
        self.add_destination("OUTPUT", tr("Fit"), "JSON (*.json)")
        self.addOutput(QgsProcessingOutputString("FITTED_MODEL", tr("Model")))
        for name, title in (
            ("RMSE", "RMSE"),
            ("CHECK_RMSE", tr("Check RMSE")),
            ("SIGMA0", "σ̂0"),
            ("SUSPECTS", tr("Suspects")),
            ("RMSE_METRES", tr("RMSE in metres on the ground")),
            ("RMSE_PIXELS", tr("RMSE in pixels")),
            ("CHECK_RMSE_METRES", tr("Check RMSE in metres on the ground")),
            ("CHECK_RMSE_PIXELS", tr("Check RMSE in pixels")),
        ):
            self.addOutput(QgsProcessingOutputNumber(name, title))
        self.addOutput(QgsProcessingOutputString("FITTED_PROJECTION", tr("Projection")))

    def execute(self, run: Run) -> dict[str, Any]:
        from ...core.fitting.appraisal import appraise
        from ...core.jobs.fit import run_fit

        output = run.output()
        fit = run.show(
            run_fit(_control(run), output=output, **run.source_layer() | run.values())
        ).value
        for sentence in filter(None, appraise(fit)):
            run.feedback.pushInfo(translated(sentence))
        return {
            "OUTPUT": output,
            "FITTED_MODEL": fit.model,
            "RMSE": fit.accuracy("control").rmse,
            "CHECK_RMSE": fit.accuracy("check").rmse,
            "SIGMA0": fit.sigma0,
            "SUSPECTS": int(fit.flagged.sum()),
            "RMSE_METRES": fit.rmse_metres["control"],
            "RMSE_PIXELS": fit.rmse_pixels["control"],
            "CHECK_RMSE_METRES": fit.rmse_metres["check"],
            "CHECK_RMSE_PIXELS": fit.rmse_pixels["check"],
            "FITTED_PROJECTION": fit.projection or "",
        }


def _control(run: Run) -> Any:
    from ...core.formats.control.links import control_from_links, control_from_pairs
    from .. import crs

    file, chosen = run.get("File", "CONTROL"), run.get("Crs", "CRS")
    links, source, target = (
        run.get("Source", n) for n in ("LINKS", "SOURCE_FEATURES", "TARGET_FEATURES")
    )
    keys = [run.get("String", f"{side}_FIELD") for side in ("SOURCE", "TARGET")]
    paired = source is not None and target is not None and all(keys)
    if bool(file) + (links is not None) + paired != 1:
        raise InputError(
            tr(
                "Give just one of: a control file, a layer of links, or two layers with their "
                "pairing fields."
            )
        )
    if file:
        return file
    if links is not None:
        return control_from_links(
            _shapes(links),
            links.sourceName(),
            crs.to_text(chosen if chosen.isValid() else links.sourceCrs()),
        )
    wanted = chosen if chosen.isValid() else target.sourceCrs()
    request = QgsFeatureRequest().setDestinationCrs(wanted, run.context.transformContext())
    return control_from_pairs(
        _shapes(source, keys[0]), _shapes(target, keys[1], request), crs.to_text(wanted)
    )


def _shapes(source: Any, key: str = "", request: Any = None) -> list[Any]:
    from ...core.formats.control.links import Shape

    shapes, names = [], source.fields().names()
    for feature in source.getFeatures(request or QgsFeatureRequest()):
        values = {
            n: v for n, v in zip(names, feature.attributes()) if isinstance(v, (str, int, float))
        }
        geometry = feature.geometry()
        parts = [[(v.x(), v.y()) for v in part.vertices()] for part in geometry.constParts()]
        name = values.get(key, f"({source.sourceName()} {feature.id()})") if key else feature.id()
        # One layer may hold the key as 7 and the other as 7.0.
        label = (
            str(int(name)) if isinstance(name, float) and name.is_integer() else str(name).strip()
        )
        shapes.append(Shape(label, parts, values))
    return shapes
