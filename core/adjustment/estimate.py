"""Fit one parametric model to pairs: check, reduce, start, adjust."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..control import Pairs
from ..errors import UnsolvableError, text
from ..geometry import Frame, bounds_of, determinant
from ..models import get_model
from ..models.base import Model
from ..models.parametric import ParametricMapping
from .conditions import FeatureConditions, reduce_pairs
from .solvability import rank_margin, require_solvable
from .solver import Adjustment, adjust
from .start import direct_solution, with_handedness


@dataclass(frozen=True, eq=False)
class Estimate:
    """An adjustment in reduced frames, with what is needed to read it in the original ones."""

    model: Model
    pairs: Pairs
    source: Frame
    target: Frame
    adjustment: Adjustment
    #: False when gross errors allowed only the approximate solution.
    rigorous: bool
    #: A rigid motion on concurrent lines fits as well when it is turned by 180°.
    ambiguous: bool

    @property
    def rounding(self) -> float:
        """The eᵀΣ⁻¹e that the coordinates' last digits can leave in a perfect fit."""
        sides = ((self.pairs.source, self.source), (self.pairs.target, self.target))
        digits = max(1e-10, *(1e-13 * np.abs(ends).max() / frame.scale for ends, frame in sides))
        return float(digits**2 * (self.adjustment.whitener**2).sum())

    def mapping(self, variance_factor: float = 1.0) -> ParametricMapping:
        return ParametricMapping(
            self.model,
            self.adjustment.parameters,
            variance_factor * self.adjustment.cofactor,
            self.source,
            self.target,
            bounds_of(self.pairs.source),
        )


def estimate(model: Model, pairs: Pairs, stated: bool) -> Estimate:
    """Adjust a model to pairs. ``stated`` says that their sigmas are real, and not just equal."""
    require_solvable(model, pairs, stated)
    reduced, source, target = reduce_pairs(model, pairs)
    model = with_handedness(model, reduced)
    conditions, start = FeatureConditions(model, reduced), direct_solution(model, reduced)
    is_rigid = model.name == "rigid"
    ambiguous = (
        is_rigid and rank_margin(get_model("similarity"), reduced.source, pairs.is_line) < 0.01
    )
    if ambiguous:
        middles = {
            side: getattr(reduced, side).mean(axis=1, keepdims=True).repeat(2, axis=1)
            for side in ("source", "target")
        }
        start = direct_solution(model, replace(reduced, is_line=pairs.is_line & False, **middles))
    try:
        adjustment, rigorous = adjust(conditions, start), True
    except UnsolvableError:
        # An approximate answer can still point at the wrong pair; a refusal cannot.
        adjustment, rigorous = adjust(conditions, start, rigorous=False), False

    jacobians = model.by_coordinate(adjustment.parameters, reduced.source[:1000, 0])
    if not np.median(np.abs(determinant(jacobians))) > 1e-9:
        message = text(
            "The best fit squeezes the map into a line or a point, so the pairs do not belong "
            "together. Check that each source goes with its own target."
        )
        raise UnsolvableError(message, "collapse", pairs.ids)
    return Estimate(model, pairs, source, target, adjustment, rigorous, ambiguous)
