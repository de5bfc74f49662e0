"""The plain layers of ``core`` as QGIS fields, features and styles."""

from __future__ import annotations

from qgis.core import QgsFeature, QgsFields, QgsGeometry, QgsVectorLayer
from qgis.PyQt.QtXml import QDomDocument

from ..core.quality.layers import Layer
from .common import RESOURCES
from .compat import field


def fields_of(layer: Layer) -> QgsFields:
    fields = QgsFields()
    for name, kind in layer.kinds().items():
        fields.append(field(name, kind))
    return fields


def geometry_of(wkb: bytes) -> QgsGeometry:
    geometry = QgsGeometry()
    if wkb:
        geometry.fromWkb(wkb)
    return geometry


def features_of(layer: Layer) -> list[QgsFeature]:
    features = []
    for wkb, values in layer.records():
        feature = QgsFeature()
        feature.setGeometry(geometry_of(wkb))
        feature.setAttributes(values)
        features.append(feature)
    return features


def apply_style(layer: QgsVectorLayer, name: str) -> None:
    document = QDomDocument()
    document.setContent((RESOURCES / "styles" / f"{name}.qml").read_text("utf-8"))
    layer.importNamedStyle(document, QgsVectorLayer.StyleCategory.Symbology)
