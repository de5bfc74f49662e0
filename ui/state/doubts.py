"""What has changed under the control since it was placed, so that it may no longer hold."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from qgis.core import QgsRasterLayer

from .. import crs
from ..common import tr
from .session import Session


class Doubt(NamedTuple):
    words: str
    #: The name of the command that puts it right.
    remedy: str


class Doubts:
    def __init__(self, session: Session) -> None:
        self.session = session
        session.layers_changed.connect(self._note)
        session.work_changed.connect(self._note)

    @property
    def now(self) -> Doubt | None:
        session, record = self.session, self.session.sheet.record
        extent, reference = self._extent(), session.reference_layer
        if extent and record.extent and not np.allclose(extent, record.extent, 1e-9, 0):
            words = tr(
                "{name} no longer has the size or the place that it had when the control was "
                "put on it. Give it its old file back, or start anew. Keep the control only if "
                "it still lies right on the sheet.",
                name=session.sheet.name,
            )
            return Doubt(words, "clear_control")
        if (
            reference is not None
            and len(session.control)
            and record.reference_id == reference.id()
            and reference.crs() not in (crs.to_qgis(record.reference_crs), session.target_crs)
            and crs.is_real(reference.crs())
        ):
            words = tr(
                "{name} has been given another CRS, and now lies elsewhere. Move the control "
                "too, if it was taken from that layer. Otherwise keep it.",
                name=reference.name(),
            )
            return Doubt(words, "follow_reference")
        return None

    def follow_reference(self) -> None:
        """The targets keep the coordinates that they had in the reference."""
        session, old = self.session, crs.to_qgis(self.session.sheet.record.reference_crs)
        reference: Any = session.reference_layer
        if crs.is_real(old) and old != session.target_crs:
            session.set_target_crs(old, reproject=True)
        session.set_target_crs(reference.crs(), reproject=False)
        self.dismiss()

    def dismiss(self) -> None:
        self._note(anew=True)
        self.session.display_changed.emit()

    def _extent(self) -> list[float] | None:
        """Only a raster's. A vector layer keeps its coordinates when features come and go."""
        layer = self.session.source_layer
        is_raster = isinstance(layer, QgsRasterLayer) and layer.isValid()
        return list(extent) if is_raster and (extent := self.session.source_extent()) else None

    def _note(self, anew: bool = False) -> None:
        session, record = self.session, self.session.sheet.record
        anew = anew or not session.work.is_worth_keeping
        if anew or not record.extent:
            record.extent = self._extent()
        reference = session.reference_layer
        if reference is not None and (anew or record.reference_id != reference.id()):
            record.reference_id, record.reference_crs = reference.id(), crs.to_text(reference.crs())
