"""What has changed under the control since it was placed, so that it may no longer hold."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from .. import crs
from ..common import tr
from .session import Session


class Doubt(NamedTuple):
    words: str
    #: The name of the command that puts it right.
    remedy: str


def doubt_of(session: Session) -> Doubt | None:
    """Why no map should be made with the control as it is, if there is a reason."""
    if not session.work.is_worth_keeping:
        return None
    then = session.work.basis.extent
    if then and (now := session.source_extent()) and not np.allclose(now, then, 1e-9, 0):
        words = tr(
            "{name} no longer has the size or the place that it had when the control was "
            "put on it. Give it its old file back, or start anew. Keep the control only if "
            "it still lies right on the sheet.",
            name=session.sheet.name,
        )
        return Doubt(words, "clear_control")
    if shifted := _shifted_reference(session):
        words = tr(
            "{name} has been given another CRS, and now lies elsewhere. Move the control "
            "too, if it was taken from that layer. Otherwise keep it.",
            name=shifted[0].name(),
        )
        return Doubt(words, "follow_reference")
    return None


def keep_control(session: Session) -> None:
    """Take the control to hold on the layers as they are now."""
    session.change(basis=session.basis())


def follow_reference(session: Session) -> None:
    """The targets keep the coordinates that they had in a reference whose CRS has changed."""
    if shifted := _shifted_reference(session):
        (reference, old), work, own = shifted, session.work, session.target_crs
        if crs.is_real(old) and old != own:
            work = work.in_crs(own, old, reproject=True)
        work = work.in_crs(old, reference.crs(), reproject=False)
        basis = session.basis()._replace(extent=work.basis.extent)
        session.change(control=work.control, placement=work.placement, basis=basis)


def _shifted_reference(session: Session) -> tuple[Any, crs.Crs] | None:
    """A reference whose CRS has changed, with the one that it had."""
    known = dict(session.work.basis.references)
    for layer in session.reference_layers() if len(session.control) else ():
        now = crs.to_text(layer.crs())
        if known.get(layer.id(), now) == now or not crs.is_real(layer.crs()):
            continue
        old = crs.to_qgis(known[layer.id()])
        # Any layer of the main map may get its first CRS without having served as a reference.
        has_served = crs.is_real(old) or layer is session.reference_layer
        if has_served and layer.crs() not in (old, session.target_crs):
            return layer, old
    return None
