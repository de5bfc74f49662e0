"""Vector sheets that are aligned together, and which of some layers is their reference."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import islice
from typing import Any

from qgis.core import (
    QgsCoordinateTransform,
    QgsCsException,
    QgsFeatureRequest,
    QgsProject,
    QgsVectorLayer,
)

from .. import crs
from ..state.settings import ALIGNING
from .project import has_boundaries, has_polygons

#: One layer lies on another if this share of a sample of so many of its features does.
_ON_IT, _SAMPLE = 0.3, 30


def sheets_with(layer: Any) -> list[QgsVectorLayer]:
    """The layer with the other sheets of its job, in their order; or none if it cannot be one."""
    if not has_boundaries(layer):
        return []
    sheets = map(QgsProject.instance().mapLayer, ALIGNING.of(layer).get("sheets", ()))
    found = [sheet for sheet in sheets if has_boundaries(sheet)]
    return found if layer in found else [layer]


def make_sheets(layers: Sequence[QgsVectorLayer], **options: Any) -> None:
    """Make one job of these layers. Those that were in a job with them are then on their own."""
    for former in {sheet for layer in layers for sheet in sheets_with(layer)} - set(layers):
        ALIGNING.keep(former, sheets=[])
    for layer in layers:
        ALIGNING.keep(layer, sheets=[each.id() for each in layers], **options)


def reference_among(layers: Sequence[QgsVectorLayer]) -> QgsVectorLayer | None:
    """The layer that most of the others lie on, or else the only one that has a CRS."""
    placed = [layer for layer in layers if crs.is_real(layer.crs())]
    if len(placed) < 2:
        return placed[0] if placed else None
    carried = {own: sum(_lies_on(x, own) for x in placed if x is not own) for own in placed}
    best = max(placed, key=lambda layer: (carried[layer], layer.featureCount()))
    return best if carried[best] else None


def are_neighbours(one: QgsVectorLayer, other: QgsVectorLayer) -> bool:
    """Whether two layers are polygons that lie side by side in one CRS, as sheets do."""
    if not (has_polygons(one) and has_polygons(other)):
        return False
    if not crs.is_real(one.crs()) or one.crs() != other.crs():
        return False
    margin = 0.01 * max(one.extent().width(), one.extent().height())
    are_near = one.extent().buffered(margin).intersects(other.extent())
    return bool(are_near and not (_lies_on(one, other) or _lies_on(other, one)))


def _lies_on(layer: QgsVectorLayer, other: QgsVectorLayer) -> bool:
    to_other = QgsCoordinateTransform(layer.crs(), other.crs(), QgsProject.instance())
    features = layer.getFeatures(QgsFeatureRequest().setNoAttributes())
    sample = list(islice(features, 0, None, 1 + max(layer.featureCount(), 0) // _SAMPLE))
    count = 0
    for feature in sample:
        place = feature.geometry().pointOnSurface()
        try:
            place.transform(to_other)
        except QgsCsException:
            continue
        box = place.boundingBox()
        if has_polygons(other):
            near = other.getFeatures(QgsFeatureRequest(box).setNoAttributes())
            count += not place.isNull() and any(f.geometry().intersects(place) for f in near)
        else:
            count += other.extent().intersects(box)
    return count > _ON_IT * len(sample)
