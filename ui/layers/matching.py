"""Hand QGIS layers to the job that finds control."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsFeatureRequest, QgsMapLayer, QgsRasterLayer, QgsVectorLayer

from ...core.errors import InputError
from ...core.jobs.match import LayerInput, Shapes
from .. import crs
from ..common import tr


def match_inputs(
    source: QgsMapLayer | None, target: Any, wanted: crs.Crs, context: Any
) -> dict[str, Any]:
    """The layers as keywords of ``run_match``, which can then run on any thread.

    QGIS itself converts a vector target to the CRS ``wanted``, by the datum shifts of ``context``.
    """
    inputs = {
        "source": _input(source, crs.Crs(), context),
        "target": _input(target, wanted, context),
    }
    if isinstance(target, QgsRasterLayer):
        return inputs | {"raster_crs": crs.to_text(target.crs())}
    return inputs


def _input(layer: QgsMapLayer | None, wanted: crs.Crs, context: Any) -> LayerInput:
    if isinstance(layer, QgsRasterLayer) and layer.providerType() == "gdal":
        return str(layer.source())
    if not isinstance(layer, QgsVectorLayer):
        raise InputError(
            tr("Matching needs a vector layer or a raster file on both sides. Choose them first.")
        )
    request = QgsFeatureRequest().setNoAttributes()
    if crs.is_real(layer.crs()) and crs.is_real(wanted):
        request.setDestinationCrs(wanted, context)
    shapes = [bytes(feature.geometry().asWkb()) for feature in layer.getFeatures(request)]
    return Shapes(shapes, crs.to_text(wanted))
