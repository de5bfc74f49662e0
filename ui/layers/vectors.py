"""Move the features of a QGIS layer as it stands: filtered, edited, or only in memory."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from tempfile import mkdtemp
from typing import Any, Callable, NamedTuple

from qgis.core import (
    QgsCoordinateTransform,
    QgsCoordinateTransformContext,
    QgsCsException,
    QgsFeature,
    QgsFeatureRequest,
    QgsProject,
    QgsVectorFileWriter,
    QgsVectorLayer,
    QgsVectorLayerFeatureSource,
    QgsWkbTypes,
)

from ...core.errors import InputError, Notice, OutputError
from ...core.fitting.result import Fit
from ...core.formats.output import scratch_folder
from ...core.jobs.common import Done
from ...core.jobs.warp import drawing_notices, run_warp, run_warp_shapes
from ...core.types import PathLike, Progress
from ...core.warp.result import Warped
from .. import crs
from ..common import tr
from .moves import Traces, traces_of
from .project import file_of, whole_file
from .styles import geometry_of


class Spool:
    """Warped geometries wait in a file, so that a large layer is never in memory at once."""

    def __init__(self, folder: Path, read: Callable[[], Iterable[QgsFeature]]) -> None:
        self.path, self._read, self._places = folder / "shapes", read, dict[int, tuple[int, int]]()

    def warp(self, fit: Fit, name: str, **options: Any) -> Done[Any]:
        """Warp the features that ``read`` gives each time it is called."""

        def take(shapes: Iterable[tuple[int, bytes]]) -> None:
            for id, wkb in shapes:
                self._places[id] = stream.tell(), stream.write(wkb)

        with open(self.path, "wb") as stream:
            return run_warp_shapes(
                fit, name, partial(_shapes_of, self._read), int, take=take, **options
            )

    def features(self) -> Iterator[QgsFeature]:
        """Those features, with their warped geometries."""
        with open(self.path, "rb") as stream:
            for feature in self._read():
                if (place := self._places.get(feature.id())) is None:
                    raise InputError(tr("The layer changed while it was being warped. Try again."))
                stream.seek(place[0])
                if wkb := stream.read(place[1]):
                    feature.setGeometry(geometry_of(wkb))
                yield feature


def _shapes_of(read: Callable[[], Iterable[QgsFeature]]) -> Iterator[tuple[int, bytes]]:
    return ((feature.id(), bytes(feature.geometry().asWkb())) for feature in read())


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


def move_in_place(
    fit: Fit, layer: QgsVectorLayer, selected: bool, **options: Any
) -> tuple[Traces, list[Notice]]:
    """One undo step in the layer's edit buffer. Nothing is saved until the user saves it."""
    shapes = partial(_shapes_of, partial(layer.getFeatures, _request(layer, selected)))
    result = run_warp_shapes(fit, layer.name(), shapes, int, in_place=True, **options)
    geometries = {id: geometry_of(wkb) for id, wkb in result.value if wkb}
    return change_geometries(layer, geometries, crs.to_qgis(fit.crs)), list(result.warnings)


def change_geometries(layer: QgsVectorLayer, geometries: dict[int, Any], target: crs.Crs) -> Traces:
    """Give features new geometries, given in the ``target`` CRS, as one undo step or none."""
    if not (layer.isEditable() or layer.startEditing()):
        raise InputError(tr("{name} cannot be edited. Warp it to a new file.", name=layer.name()))
    # The layer keeps its CRS, so the results are converted to it.
    own = layer.crs() if crs.is_real(layer.crs()) else target
    back = QgsCoordinateTransform(target, own, QgsProject.instance())
    try:
        for geometry in geometries.values():
            geometry.transform(back)
    except QgsCsException:
        raise InputError(
            tr("The result lies outside the layer's CRS. Warp it to a new file.")
        ) from None
    traces = traces_of(layer, geometries)
    layer.beginEditCommand(tr("Move with Tieline"))
    try:
        for id, geometry in geometries.items():
            if not layer.changeGeometry(id, geometry):
                raise InputError(
                    tr("{name} cannot be edited. Warp it to a new file.", name=layer.name())
                )
    except BaseException:
        layer.destroyEditCommand()
        raise
    layer.endEditCommand()
    layer.triggerRepaint()
    return traces


def prepare_copy(
    fit: Fit, layer: QgsVectorLayer, output: Path, selected: bool, **options: Any
) -> Callable[[Progress], Warped]:
    """A job that warps a snapshot of the layer, taken now."""
    snapshot, request = QgsVectorLayerFeatureSource(layer), _request(layer, selected)
    schema = Schema.of(layer)
    return lambda progress: warp_copy(
        fit, schema, lambda: snapshot.getFeatures(request), output, progress, **options
    )


class Schema(NamedTuple):
    """What a vector layer is, apart from its features."""

    name: str
    fields: Any
    kind: Any
    crs: crs.Crs
    #: The file that it was read from, if any.
    origin: Path | None = None

    @classmethod
    def of(cls, layer: QgsVectorLayer) -> Schema:
        return cls(layer.name(), layer.fields(), layer.wkbType(), layer.crs(), file_of(layer))


def as_file_name(name: str) -> str:
    """A layer's name without the characters that a file's cannot have."""
    return re.sub(r'[\\/:*?"<>|]', "_", name).strip()


def prepare_file(
    layer: QgsVectorLayer, folder: Path, output: PathLike, name: str = ""
) -> Callable[[Callable[[], None]], str]:
    """A job that gives the layer as a source: its own file, or a copy if QGIS shows another state.

    With a ``name``, the file is called so. The job takes the ``tick`` of ``write_geopackage``.
    """
    file, name = whole_file(layer, output), as_file_name(name)
    if file and "encoding" not in file and name in ("", Path(file["source"]).stem):
        source = "|layername=".join([file["source"], *file.get("layers", ())])
        return lambda _: source
    snapshot, schema = QgsVectorLayerFeatureSource(layer), Schema.of(layer)

    def copy(tick: Callable[[], None]) -> str:
        path = Path(mkdtemp(dir=folder), f"{name or 'copy'}.gpkg")
        write_geopackage(path, schema, snapshot.getFeatures, tick)
        return str(path)

    return copy


def warp_copy(
    fit: Fit,
    schema: Schema,
    read: Callable[[], Iterable[QgsFeature]],
    output: PathLike,
    progress: Progress,
    **options: Any,
) -> Warped:
    """Warp features to a file, through a working copy that ``run_warp`` can read."""
    with scratch_folder() as scratch:
        copy = Path(scratch, "copy.gpkg")
        if of_drawing := drawing_notices(schema.origin, output):
            # QGIS calls a drawing's lines single, though each block comes as several.
            schema = schema._replace(kind=QgsWkbTypes.multiType(schema.kind))
        write_geopackage(copy, schema, read, lambda: progress(0))
        warped = run_warp(fit, copy, output, progress=progress, **options)
    return replace(warped, warnings=(*warped.warnings, *of_drawing))


def write_geopackage(
    path: Path, schema: Schema, read: Callable[[], Iterable[QgsFeature]], tick: Callable[[], None]
) -> None:
    """Write a new file. ``tick`` is called for each feature, and may raise to stop the work."""
    saving, at = QgsVectorFileWriter.SaveVectorOptions(), schema.fields.lookupField("fid")
    saving.driverName, saving.layerName = "GPKG", schema.name
    ids = [feature[at] for feature in read()] if at >= 0 else []
    # Unsaved features have no id yet, and merged layers repeat theirs.
    if not all(isinstance(i, int) for i in ids) or len(set(ids)) < len(ids):
        saving.layerOptions = ["FID=feature_id"]
    context = QgsCoordinateTransformContext()
    writer = QgsVectorFileWriter.create(
        str(path), schema.fields, schema.kind, schema.crs, context, saving
    )
    try:
        for feature in read():
            tick()
            is_blank = saving.layerOptions and not isinstance(feature[at], (int, float))
            if is_blank and schema.fields[at].isNumeric():
                feature[at] = None
            if not writer.addFeature(feature):
                raise OutputError(
                    tr("Cannot write the features: {error}", error=writer.errorMessage())
                )
    finally:
        del writer  # This closes the file.
