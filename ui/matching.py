"""Hand QGIS layers to the matcher."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import Any, Callable

from qgis.core import QgsFeatureRequest, QgsMapLayer, QgsProject, QgsRasterLayer, QgsVectorLayer

from ..core.control import ControlSet
from ..core.errors import InputError
from ..core.fit import Fit
from ..core.formats.drawings import drawing_of
from ..core.match import Content, load_content, match_contents
from ..core.matching.evidence import Matches
from ..core.types import Progress
from . import crs
from .common import tr


def _content(
    layer: QgsMapLayer | None, wanted: crs.Crs, in_pixels: bool = False
) -> Callable[[], Content]:
    """Take what is needed of a layer now, so that the rest can be done on another thread."""
    if isinstance(layer, QgsRasterLayer) and layer.providerType() == "gdal":
        source = layer.source()
        return lambda: load_content(source, in_pixels)[0]
    if not isinstance(layer, QgsVectorLayer):
        raise InputError(
            tr("Matching needs a vector layer or a raster file on both sides. Choose them first.")
        )
    request = QgsFeatureRequest().setNoAttributes()
    if crs.is_real(layer.crs()) and crs.is_real(wanted):
        request.setDestinationCrs(wanted, QgsProject.instance().transformContext())
    return partial(
        drawing_of, [bytes(feature.geometry().asWkb()) for feature in layer.getFeatures(request)]
    )


def prepare_match(
    source: QgsMapLayer | None,
    target: Any,
    target_crs: crs.Crs,
    start: Fit | None,
    model: str | None,
    features: str = "both",
    most: int = 400,
) -> Callable[[Progress], Matches]:
    ours = _content(source, crs.Crs(), start is not None and start.control.source_units == "pixel")
    theirs = _content(target, target_crs)
    # An image cannot be reprojected beforehand, so its matches are converted afterwards.
    found_in = target.crs() if isinstance(target, QgsRasterLayer) else target_crs

    def work(progress: Progress) -> Matches:
        found = match_contents(ours(), theirs(), model, start, features, most, progress)
        targets = crs.convert(found.control.pairs.target, found_in, target_crs)
        converted = [
            replace(f, target=ends[: len(f.target)]) for f, ends in zip(found.control, targets)
        ]
        return replace(found, control=ControlSet(converted, crs.to_text(target_crs)))

    return work
