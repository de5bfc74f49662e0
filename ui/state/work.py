"""What the user has done for one layer. It never changes in place, so undo is a list of these."""

from __future__ import annotations

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from ...core.control import ControlSet
from ..common import tr

#: The box that a feature got by a move, and then the tolerance to which it is looked for.
Witness = list[float]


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

    @property
    def is_empty(self) -> bool:
        return not len(self.control) and self.placement is None

    @property
    def is_worth_keeping(self) -> bool:
        return not self.is_empty or self.control.mask is not None

    def fit_options(self) -> dict[str, Any]:
        others = ("control", "model", "placement")
        return {key: value for key, value in vars(self).items() if key not in others}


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
    is_whole: bool
    witnesses: list[Witness]
    sources: list[list[float]]


@dataclass
class Record:
    """What a sheet's control was placed on, and what was made with it. Undo leaves it alone."""

    extent: list[float] | None = None
    reference_id: str = ""
    reference_crs: str | None = None
    #: The files that were written, by their names without the ending.
    outputs: list[str] = field(default_factory=list)
    moves: list[Move] = field(default_factory=list)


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
    record: Record = field(default_factory=Record)

    def title(self, layer_name: str) -> str:
        return (
            tr("{name} inset {number}", name=layer_name, number=self.inset)
            if self.inset
            else layer_name
        )
