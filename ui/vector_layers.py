"""Move the features of a QGIS layer as it stands: filtered, edited, or only in memory."""

from __future__ import annotations

import tempfile
from collections.abc import Iterable, Iterator
from itertools import islice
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

from ..core.errors import InputError, Notice, OutputError
from ..core.fit import Fit
from ..core.types import Progress
from ..core.warp.result import Warped
from ..core.warp.shapes import BATCH, Mover
from ..core.warp.vector import warp_vector
from . import crs
from .common import tr
from .layers import geometry_of


def moved(read: Callable[[], Iterable[QgsFeature]], mover: Mover) -> Iterator[QgsFeature]:
    """``read`` gives the features anew each time, since neighbours are looked at first."""

    def batches() -> Iterator[tuple[list[QgsFeature], list[bytes]]]:
        features = iter(read())
        while batch := list(islice(features, BATCH)):
            yield batch, [bytes(feature.geometry().asWkb()) for feature in batch]

    mover.survey(blobs for _, blobs in batches())
    for batch, result in mover.move_all(batches(), QgsFeature.id):
        for feature, blob in zip(batch, result.blobs):
            if blob:
                feature.setGeometry(geometry_of(blob))
            yield feature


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
    mover = Mover(fit.mapping, layer.name(), **options)
    features = [f for f in moved(lambda: layer.getFeatures(request), mover) if f.hasGeometry()]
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
    return mover.notices()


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
            saving.layerOptions = ["FID=feature_id"]  # unsaved features have no id yet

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
                del writer  # closes the file
            return warp_vector(fit, copy, output, progress=progress, **options)

    return work
