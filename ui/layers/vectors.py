"""Move the features of a QGIS layer as it stands: filtered, edited, or only in memory."""

from __future__ import annotations

import tempfile
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, Callable

from qgis.core import (
    QgsCoordinateTransform,
    QgsCsException,
    QgsFeature,
    QgsFeatureRequest,
    QgsProject,
    QgsVectorFileWriter,
    QgsVectorLayer,
    QgsVectorLayerFeatureSource,
)

from ...core.errors import InputError, Notice, OutputError
from ...core.fitting.result import Fit
from ...core.jobs.common import Done
from ...core.jobs.warp import run_warp, run_warp_shapes
from ...core.types import Progress
from ...core.warp.result import Warped
from .. import crs
from ..common import tr
from .styles import geometry_of


def warp_features(
    fit: Fit, name: str, read: Callable[[], Iterable[QgsFeature]], **options: Any
) -> Done[list[QgsFeature]]:
    """The features that ``read`` gives each time it is called, with their geometries warped."""

    def shapes() -> Iterator[tuple[QgsFeature, bytes]]:
        return ((feature, bytes(feature.geometry().asWkb())) for feature in read())

    result = run_warp_shapes(fit, name, shapes, QgsFeature.id, **options)
    for feature, wkb in result.value:
        if wkb:
            feature.setGeometry(geometry_of(wkb))
    return Done([feature for feature, _ in result.value], result.summary, result.warnings)


def _request(layer: QgsVectorLayer, selected: bool) -> QgsFeatureRequest:
    if selected and not layer.selectedFeatureCount():
        raise InputError(
            tr("Nothing is selected in {name}. Select features first.", name=layer.name())
        )
    return (
        QgsFeatureRequest().setFilterFids(layer.selectedFeatureIds())
        if selected
        else QgsFeatureRequest()
    )


def move_in_place(fit: Fit, layer: QgsVectorLayer, selected: bool, **options: Any) -> list[Notice]:
    """One undo step in the layer's edit buffer. Nothing is saved until the user saves it."""
    request, target = _request(layer, selected), crs.to_qgis(fit.crs)
    result = warp_features(
        fit, layer.name(), lambda: layer.getFeatures(request), in_place=True, **options
    )
    features = [feature for feature in result.value if feature.hasGeometry()]
    if not (layer.isEditable() or layer.startEditing()):
        raise InputError(tr("{name} cannot be edited. Warp it to a new file.", name=layer.name()))
    # The layer keeps its CRS, so the results are converted to it.
    own = layer.crs() if crs.is_real(layer.crs()) else target
    back = QgsCoordinateTransform(target, own, QgsProject.instance())
    layer.beginEditCommand(tr("Move with Tieline"))
    try:
        for feature in features:
            geometry = feature.geometry()
            geometry.transform(back)
            if not layer.changeGeometry(feature.id(), geometry):
                raise InputError(
                    tr("{name} cannot be edited. Warp it to a new file.", name=layer.name())
                )
    except BaseException as error:
        layer.destroyEditCommand()
        if isinstance(error, QgsCsException):
            raise InputError(
                tr("The result lies outside the layer's CRS. Warp it to a new file.")
            ) from None
        raise
    layer.endEditCommand()
    layer.triggerRepaint()
    return list(result.warnings)


def prepare_copy(
    fit: Fit, layer: QgsVectorLayer, output: Path, selected: bool, **options: Any
) -> Callable[[Progress], Warped]:
    """A job that warps a snapshot of the layer, taken now."""
    snapshot, request = QgsVectorLayerFeatureSource(layer), _request(layer, selected)
    fields, kind, context = (
        layer.fields(),
        layer.wkbType(),
        QgsProject.instance().transformContext(),
    )
    saving = QgsVectorFileWriter.SaveVectorOptions()
    saving.driverName, saving.layerName = "GPKG", output.stem
    if (at := fields.lookupField("fid")) >= 0:
        ids = layer.uniqueValues(at)
        if len(ids) < layer.featureCount() or not all(isinstance(i, int) for i in ids):
            saving.layerOptions = ["FID=feature_id"]  # Unsaved features have no id yet.

    def work(progress: Progress) -> Warped:
        with tempfile.TemporaryDirectory() as scratch:
            copy = Path(scratch, "copy.gpkg")
            writer = QgsVectorFileWriter.create(str(copy), fields, kind, crs.Crs(), context, saving)
            try:
                for feature in snapshot.getFeatures(request):
                    progress(0)
                    if (
                        saving.layerOptions
                        and not isinstance(feature[at], (int, float))
                        and fields[at].isNumeric()
                    ):
                        feature[at] = None
                    if not writer.addFeature(feature):
                        raise OutputError(writer.errorMessage())
            finally:
                del writer  # This closes the file.
            return run_warp(fit, copy, output, progress=progress, **options)

    return work
