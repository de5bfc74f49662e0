"""The project's layers on their way into a conflation, and its results on their way out."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any, Callable

import numpy as np
from qgis.core import (
    QgsFeature,
    QgsGeometry,
    QgsProject,
    QgsVectorLayer,
    QgsVectorLayerFeatureSource,
    QgsWkbTypes,
)

from ...core.cadastre.conflation.register import Features
from ...core.control import Mask
from ...core.errors import InputError
from ...core.fitting.layers import ShapeLayer
from ...core.formats.destination import check_output
from ...core.formats.export.record import Record
from ...core.formats.output import staged
from ...core.jobs.common import checks_beside
from ...core.jobs.conflate import Conflated, save_checks
from ...core.types import Progress
from .. import crs
from ..common import tr
from ..compat import member
from .drafts import show_draft
from .moves import Traces
from .project import outline_only
from .styles import geometry_of
from .vectors import Schema, change_geometries, write_geopackage
from .warping import suggest_output

#: The field that stands for a layer's selection.
SELECTED = "(selected)"


class Snapshot:
    """A layer as it stands now, which another thread may read."""

    def __init__(self, layer: QgsVectorLayer) -> None:
        self.id, self.schema = layer.id(), Schema.of(layer)
        self._source = QgsVectorLayerFeatureSource(layer)
        self._selected = set(layer.selectedFeatureIds())
        self.features: list[QgsFeature] = []

    def read(self, fields: Sequence[str]) -> Features:
        self.features = features = list(self._source.getFeatures())
        ids = [feature.id() for feature in features]
        columns = {
            name: [_plain(feature[at]) for feature in features]
            for name in fields
            if (at := self.schema.fields.lookupField(name)) >= 0
        }
        columns[SELECTED] = [id in self._selected for id in ids]
        return Features(
            self.schema.name, ids, [bytes(f.geometry().asWkb()) for f in features], columns
        )

    def changed_by(self, shapes: Sequence[bytes]) -> set[int]:
        """The ids of the features that would get other geometries."""
        pairs = zip(self.features, shapes)
        return {feature.id() for feature, wkb in pairs if wkb != bytes(feature.geometry().asWkb())}

    def is_current(self) -> bool:
        """Whether the layer is still there, and as it was read."""
        layer = QgsProject.instance().mapLayer(self.id)
        if layer is None or layer.crs() != self.schema.crs:
            return False
        now = _content(layer.fields(), layer.getFeatures())
        return now == _content(self.schema.fields, self.features)

    def unchanged_layer(self) -> QgsVectorLayer:
        """The layer, unless it has been edited since it was read."""
        if not self.is_current():
            raise InputError(
                tr(
                    "{name} has changed since it was conflated. Conflate it again.",
                    name=self.schema.name,
                )
            )
        return QgsProject.instance().mapLayer(self.id)


def _content(fields: Any, features: Iterable[QgsFeature]) -> object:
    # A virtual field may give another value each time that it is read.
    virtual = member("FieldOrigin.Expression", "QgsFields.FieldOrigin.OriginExpression")
    stored = [at for at in range(len(fields)) if fields.fieldOrigin(at) != virtual]
    return fields.names(), {
        f.id(): (bytes(f.geometry().asWkb()), repr([f[at] for at in stored])) for f in features
    }


def _plain(value: Any) -> Any:
    return value if isinstance(value, (str, int, float)) else None


def place_in_layers(
    layers: Sequence[QgsVectorLayer], snapshots: Sequence[Snapshot], result: Conflated
) -> list[Traces]:
    """One undo step in each of the snapshots' layers. If one refuses, none is changed."""
    target, traces = crs.to_qgis(result.adjustment.crs), []
    with ExitStack() as undo:
        for layer, snapshot, shapes in zip(layers, snapshots, result.shapes):
            new = {f.id(): geometry_of(wkb) for f, wkb in zip(snapshot.features, shapes) if wkb}
            traces.append(change_geometries(layer, new, target))
            undo.callback(layer.undoStack().undo)
        undo.pop_all()
    return traces


def prepare_saving(
    snapshots: Sequence[Snapshot], result: Conflated, outputs: Sequence[Path], record: Record
) -> Callable[[Progress], None]:
    """A job that writes a file for each layer, and the checks and the report beside the first."""
    target = crs.to_qgis(result.adjustment.crs)

    def write(progress: Progress) -> None:
        with ExitStack() as files:
            for snapshot, shapes, output in zip(snapshots, result.shapes, outputs):
                moved = list(map(QgsFeature, snapshot.features))
                for feature, wkb in zip(moved, shapes):
                    feature.setGeometry(geometry_of(wkb))
                schema = snapshot.schema._replace(
                    crs=target, kind=QgsWkbTypes.linearType(snapshot.schema.kind)
                )
                write_geopackage(
                    files.enter_context(staged(check_output(output, False))),
                    schema,
                    moved.__iter__,
                    lambda: progress(0.3),
                )
            save_checks(
                result,
                checks_beside(outputs[0]),
                outputs[0].with_suffix(".html"),
                False,
                record,
            )

    return write


def show_outlines(name: str, shapes: Sequence[bytes], target: crs.Crs) -> None:
    """The draft of a layer that moves with the parcels."""
    kinds = (
        QgsWkbTypes.displayString(QgsWkbTypes.multiType(geometry_of(wkb).wkbType()))
        for wkb in shapes
        if wkb
    )
    if kind := next(kinds, None):
        numbers = {"row": np.arange(len(shapes), dtype=float)}
        outline_only(
            show_draft(
                ShapeLayer(
                    tr("{name}, conflated", name=name),
                    kind,
                    np.empty((0, 0, 2)),
                    numbers,
                    list(shapes),
                ),
                target,
            )
        )


def free_output(layer: QgsVectorLayer, taken: Sequence[Path]) -> Path:
    """A name beside the layer that is free for the result, its checks and its report."""
    return suggest_output(
        layer,
        taken=taken,
        suffix="_conflated",
        companions=lambda path: (checks_beside(path), path.with_suffix(".html")),
    )


def area_of(layer: QgsVectorLayer) -> Mask:
    """The layer's selected polygons as one area, or all of them if none is selected."""
    features = layer.selectedFeatures() or list(layer.getFeatures())
    area = QgsGeometry.unaryUnion([feature.geometry().makeValid() for feature in features])
    area.convertToMultiType()
    return Mask(
        [
            [(p.x(), p.y()) for p in ring]
            for part in (area.asMultiPolygon() if area.area() > 0 else ())
            for ring in part
        ]
    )
