"""What the user has done for one layer. It never changes in place, so undo is a list of these."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ...core.control import ControlSet
from ...core.errors import InputError
from ...core.types import Bounds
from .. import crs
from ..common import tr

#: The box that a feature got by a move, and then the tolerance to which it is looked for.
Witness = list[float]


class Basis(NamedTuple):
    """What the control was placed on."""

    #: That of the layer to move, if it is a raster.
    extent: Bounds | None = None
    #: The id of each layer that has been a reference, with the CRS that it had.
    references: tuple[tuple[str, str | None], ...] = ()

    def completed(self, now: Basis) -> Basis:
        references = dict(now.references) | dict(self.references)
        return Basis(self.extent or now.extent, tuple(sorted(references.items())))


@dataclass(frozen=True)
class Work:
    control: ControlSet = field(default_factory=ControlSet)
    model: str = "auto"
    sigma_source: float | None = None
    sigma_target: float | None = None
    variance: str | None = None
    robust: bool = False
    trend: str | None = None
    covariance: str | None = None
    range: float | None = None
    noise: float | None = None
    smooth: bool = False
    scene: str | None = None
    dem: str | None = None
    geoid: str | None = None
    filter: bool = False
    projection: str = "auto"
    #: Where the sheet was laid by hand, which counts until the control can place it.
    placement: ControlSet | None = None
    basis: Basis = field(default_factory=Basis)

    @property
    def is_empty(self) -> bool:
        return not len(self.control) and self.placement is None

    @property
    def is_worth_keeping(self) -> bool:
        return not self.is_empty or self.control.mask is not None

    def fit_options(self) -> dict[str, Any]:
        others = ("control", "model", "placement", "basis")
        return {key: value for key, value in vars(self).items() if key not in others}

    def in_crs(self, old: crs.Crs, new: crs.Crs, reproject: bool) -> Work:
        """With the targets converted to another CRS, or only declared to be in it."""
        targets, placement, name = self.control.pairs.target, self.placement, crs.to_text(new)
        if reproject:
            targets = crs.convert(targets, old, new)
            if np.isnan(targets).any():
                raise InputError(tr("The control lies outside that CRS. Choose another."))
        if placement:
            corners = crs.convert(placement.pairs.target, old, new if reproject else crs.Crs())
            is_held = np.isfinite(corners).all()
            placement = placement.with_targets(corners, name) if is_held else None
        return replace(self, control=self.control.with_targets(targets, name), placement=placement)


@dataclass(frozen=True)
class Display:
    """How results are drawn. An exaggeration of ``None`` is chosen automatically."""

    exaggeration: float | None = None
    confidence: float | None = 0.95
    #: The ellipses are those of a newly measured point, and not the mapping's own.
    prediction: bool = True
    #: Show the grid of ellipses and the suggested next features.
    planning: bool = False
    preview: bool = True
    opacity: float = 0.7
    #: The preview is opaque, and covers this share of the map from the left.
    swipe: float | None = None
    #: Colour the sheet by its predicted error.
    shading: bool = False


class Move(NamedTuple):
    """A move of a layer in place, by which ``layers.moves`` knows the layer and the control."""

    layer: str
    witnesses: list[Witness]
    sources: list[list[float]]
    #: If only a part was moved, each of its features' fingerprints.
    part: list[str] | None


@dataclass
class Sheet:
    """A layer's work with its history. It outlives the layer, which may be added again."""

    layer_id: str = ""
    name: str = ""
    source: str = ""
    reference_id: str = ""
    work: Work = field(default_factory=Work)
    undo: list[Work] = field(default_factory=list)
    redo: list[Work] = field(default_factory=list)
    #: A scan may hold several maps. The main one is 0, and its insets count from 1.
    inset: int = 0
    #: The work as it was when the layer was last written, and that file.
    saved: tuple[Work, Path] | None = None
    #: The user has said that the targets are in no CRS.
    needs_no_crs: bool = False
    #: The files that were made from the layer, by their names without the ending.
    outputs: list[str] = field(default_factory=list)
    moves: list[Move] = field(default_factory=list)

    def title(self, layer_name: str) -> str:
        return (
            tr("{name} inset {number}", name=layer_name, number=self.inset)
            if self.inset
            else layer_name
        )
