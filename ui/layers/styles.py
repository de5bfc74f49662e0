"""The plain layers of ``core`` as QGIS fields, features and styles."""

from __future__ import annotations

from typing import ClassVar

from qgis.core import (
    QgsColorRampLegendNodeSettings,
    QgsFeature,
    QgsFields,
    QgsFillSymbolLayer,
    QgsGeometry,
    QgsGradientColorRamp,
    QgsMapLayer,
    QgsProcessingLayerPostProcessorInterface,
    QgsRasterLayer,
    QgsRenderContext,
    QgsSingleBandPseudoColorRenderer,
    QgsVectorLayer,
)
from qgis.PyQt.QtGui import QColor
from qgis.PyQt.QtXml import QDomDocument

from ...core.fitting.layers import Layer
from ...core.quality.ellipses import ONE_SIGMA
from ...core.quality.units import Units
from ..common import RESOURCES, tr, translated
from ..compat import field
from ..numbers import show


def fields_of(layer: Layer) -> QgsFields:
    """The QGIS fields for a plain layer's columns."""
    fields = QgsFields()
    for name, kind in layer.kinds().items():
        fields.append(field(name, kind))
    return fields


def geometry_of(wkb: bytes) -> QgsGeometry:
    """The geometry in WKB; a null one for no bytes."""
    geometry = QgsGeometry()
    if wkb:
        geometry.fromWkb(wkb)
    return geometry


def features_of(layer: Layer) -> list[QgsFeature]:
    """A plain layer's features, as QGIS takes them."""
    features = []
    for wkb, values in layer.records():
        feature = QgsFeature()
        feature.setGeometry(geometry_of(wkb))
        feature.setAttributes(values)
        features.append(feature)
    return features


def memory_layer(geometry: str, title: str) -> QgsVectorLayer:
    """An empty layer for a result, which the user cannot edit."""
    options = QgsVectorLayer.LayerOptions()
    options.skipCrsValidation = True
    layer = QgsVectorLayer(geometry, title, "memory", options)
    layer.setReadOnly(True)
    return layer


def apply_style(layer: QgsVectorLayer, name: str) -> None:
    """Give a layer the symbols of one of the plugin's styles."""
    document, name = QDomDocument(), "ellipses" if name == "prediction" else name
    document.setContent((RESOURCES / "styles" / f"{name}.qml").read_text("utf-8"))
    layer.importNamedStyle(document, QgsVectorLayer.StyleCategory.Symbology)


def title_of(layer: Layer) -> str:
    """A name that states the exaggeration, so that every legend does."""
    exaggeration = next(iter(layer.columns.get("exaggeration", ())), 1)
    confidence = next(iter(layer.columns.get("confidence", ())), ONE_SIGMA)
    return title_for(layer.name, exaggeration, confidence)


def title_for(name: str, exaggeration: float, confidence: float = ONE_SIGMA) -> str:
    """The same for a layer that is not at hand, by its name in ``core``."""
    scale = show(exaggeration)
    level = "1σ" if confidence == ONE_SIGMA else f"{100 * confidence:g} %"
    return {
        "residuals": tr("Residuals ×{scale}", scale=scale),
        "ellipses": tr("The mapping's own ellipses {level} ×{scale}", level=level, scale=scale),
        "prediction": tr("Prediction ellipses {level} ×{scale}", level=level, scale=scale),
        "precision": tr("The mapping's own error {level} ×{scale}", level=level, scale=scale),
        "field": tr("Vector field") + f" ×{scale}",
        "corners": tr("Sheet corners"),
        "sheets": tr("Sheets"),
        "next_point": tr("Best next point"),
        "next_line": tr("Best next line"),
    }[name]


def shade_errors(layer: QgsRasterLayer, units: Units) -> None:
    """Pale where the predicted error is small, and dark red where it is large."""
    statistics = layer.dataProvider().bandStatistics(1)
    low, high = statistics.minimumValue, statistics.maximumValue
    renderer = QgsSingleBandPseudoColorRenderer(layer.dataProvider(), 1)
    renderer.setClassificationMin(low)
    renderer.setClassificationMax(max(high, low * 1.001))
    renderer.createShader(QgsGradientColorRamp(QColor("#fff7d6"), QColor("#a50f15")), classes=5)
    shader = renderer.shader().rasterShaderFunction()
    steps = shader.colorRampItemList()
    for step in steps:
        step.label = translated(units.of_target(step.value))
    shader.setColorRampItemList(steps)
    legend = QgsColorRampLegendNodeSettings()
    legend.setUseContinuousLegend(False)
    shader.setLegendSettings(legend)
    renderer.setOpacity(0.7)
    layer.setRenderer(renderer)


class LayerStyler(QgsProcessingLayerPostProcessorInterface):
    """Gives a Processing output its style and its name once it is loaded."""

    #: QGIS holds only a pointer, so Python must keep these alive.
    waiting: ClassVar[list[LayerStyler]] = []

    def __init__(self, style: str, title: str) -> None:
        super().__init__()
        self.style, self.title = style, title
        self.waiting.append(self)

    def postProcessLayer(self, layer: QgsVectorLayer, *_: object) -> None:
        if self.style:
            apply_style(layer, self.style)
        layer.setName(self.title)


def hides_nothing(layer: QgsMapLayer) -> bool:
    """Whether a layer is drawn as bare points, lines or outlines."""
    if not isinstance(layer, QgsVectorLayer) or layer.renderer() is None:
        return False
    parts = [
        part
        for symbol in layer.renderer().symbols(QgsRenderContext())
        for part in symbol.symbolLayers()
    ]
    return all(
        part.properties().get("style") == "no"
        for part in parts
        if isinstance(part, QgsFillSymbolLayer)
    )
