"""What the user has done for one layer. It never changes in place, so undo is a list of these."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

from ...core.control import ControlSet


@dataclass(frozen=True)
class Work:
    control: ControlSet = field(default_factory=ControlSet)
    model: str = "affine"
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

    def fit_options(self) -> dict[str, Any]:
        return {key: value for key, value in vars(self).items() if key not in ("control", "model")}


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
