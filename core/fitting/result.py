"""A finished fit: the mapping, its control and its statistics."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ..control import ControlSet
from ..errors import Notice
from ..geometry import transposed
from ..models.mapping import Mapping
from ..quality.ellipses import Ellipses, confidence_factor
from ..quality.global_test import GlobalTest
from ..quality.planning import Suggestion, best_next_features
from ..quality.residuals import Accuracy, Residuals, accuracy_of, residuals_of
from ..types import Array, Bounds


@dataclass(frozen=True)
class Parameter:
    value: float
    sigma: float | None
    unit: str


@dataclass(frozen=True, eq=False)
class Fit:
    """What ``fit`` returns. Per-feature arrays follow the order of ``control``."""

    model: str
    mapping: Mapping
    control: ControlSet
    formula: str
    parameters: dict[str, Parameter]
    #: Between the parameters, in their order.
    correlations: Array
    redundancy: int
    sigma0: float | None
    #: What scales the covariances: ``prior``, ``posterior``, or ``unknown`` if neither exists.
    variance: str
    #: The features that shaped the fit.
    used: Array
    #: The suspected blunders.
    flagged: Array
    #: The sheet over which the fit is judged, in the source frame.
    area: Bounds
    #: The standard deviation of a typical feature, per axis and in target units.
    noise: float | None = None
    global_test: GlobalTest | None = None
    #: Per feature: ``redundancy``, ``p_value``, ``detectable``, ``effect``, ``leave_one_out``.
    reliability: dict[str, Array] = field(default_factory=dict)
    #: The options that were asked for.
    options: dict[str, object] = field(default_factory=dict)
    warnings: tuple[Notice, ...] = ()

    @property
    def crs(self) -> str | None:
        return self.control.crs

    @property
    def caveats(self) -> list[Notice]:
        """The warnings that are repeated wherever a saved fit is used."""
        return [notice for notice in self.warnings if notice.code in ("preset", "level-ground")]

    @cached_property
    def residuals(self) -> Residuals:
        return residuals_of(self.mapping, self.control.pairs)

    def accuracy(self, role: str = "control") -> Accuracy:
        """Overall figures of the ``control`` that was used, or of the ``check`` features."""
        chosen = self.used if role == "control" else self.control.roles == role
        return accuracy_of(self.residuals, self.control.pairs.is_line, chosen)

    def feature_figures(self) -> dict[str, Array]:
        """Every per-feature figure, under the name that it has in files and layers."""
        residuals = self.residuals
        return {
            "residual_x": residuals.vectors[:, 0],
            "residual_y": residuals.vectors[:, 1],
            "distance": residuals.distance,
            "angle": residuals.angle,
            **self.reliability,
            "used": self.used,
            "flagged": self.flagged,
        }

    def transform(self, xy: ArrayLike, inverse: bool = False) -> tuple[Array, Array]:
        """Positions (..., 2) in the other frame, and their covariances (..., 2, 2) there.

        Both are NaN beyond a fold or a horizon, where no answer can be trusted.
        """
        source = self.mapping.inverse(xy) if inverse else np.asarray(xy, float)
        regular = self.mapping.is_regular(source)[..., None]
        source = np.where(regular, source, np.nan)
        covariance = self.mapping.covariance(source)
        if not inverse:
            return self.mapping(source), covariance
        back = np.linalg.inv(np.where(regular[..., None], self.mapping.jacobian(source), np.eye(2)))
        return source, back @ covariance @ transposed(back)

    def ellipses(self, xy: ArrayLike, confidence: float | None = None) -> Ellipses:
        """Error ellipses of mapped source positions: 1σ, or at a confidence such as 0.95."""
        estimated_from = self.redundancy if self.variance == "posterior" else None
        factor = confidence_factor(confidence, estimated_from)
        return Ellipses.from_covariance(*self.transform(xy), factor)


def for_every_feature(figures: dict[str, Array], used: Array) -> dict[str, Array]:
    """Figures of the ``used`` features as arrays over all features, with NaN for the others."""
    every = {name: np.full(len(used), np.nan) for name in figures}
    for name, values in figures.items():
        every[name][used] = values
    return every


def suggest(fit: Fit) -> list[Suggestion]:
    """The best next point and line, if they were measured like the control so far."""
    return best_next_features(fit.mapping, fit.area, fit.noise)
