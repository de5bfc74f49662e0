"""A fit in four answers: how good, where weak, which features to look at, and what next."""

from __future__ import annotations

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import special

from ..errors import Notice, listed, text
from ..geometry import lattice
from ..models.titles import model_title
from ..quality.comparison import Comparison
from ..types import Array
from .result import Fit

LEVEL = 0.95
#: A sheet is equally good all over if its worst place is less than this many times a typical one.
EVEN = 1.15
#: With fewer spare equations than this, the residuals say little about the noise.
THIN = 6
#: Another model is worth a change if it leaves this share of the error.
WORTH_A_MODEL = 0.75
#: The warnings that come before any other advice, the gravest first.
_URGENT = (
    "misfit", "swapped-axes", "stray", "horizon", "fold", "projection", "two-targets", "scale",
    "bunched", "one-direction",
)  # fmt: skip
_PARTS = (
    (text("lower left"), text("bottom"), text("lower right")),
    (text("left"), text("middle"), text("right")),
    (text("upper left"), text("top"), text("upper right")),
)


class Reach(NamedTuple):
    """How far from its true place a feature may lie, 19 times in 20, in the fit's ``units``."""

    typical: float
    worst: float
    #: The source position of the worst.
    weakest: Array

    @property
    def is_uneven(self) -> bool:
        # The errors of an exact fit are rounding noise, which has no weak place.
        return self.worst > EVEN * self.typical + 1e-6


class Appraisal(NamedTuple):
    """One or two sentences each; empty if there is nothing to say."""

    quality: str
    weakness: str
    features: str
    next_step: str


@lru_cache(maxsize=2)
def predicted_reach(fit: Fit) -> Reach | None:
    """From the prediction ellipses over the sheet; ``None`` if nothing tells their size."""
    places = lattice(fit.area, 9, margin=-0.03)
    if fit.control.mask:  # A mask may be too narrow for any of those places.
        rim = np.vstack(fit.control.mask.rim(12))
        places = np.vstack([places[fit.on_map(places)], rim[:: 1 + len(rim) // 12]])
    radii = fit.ground_ellipses(places, LEVEL, prediction=True).major
    if fit.variance == "unknown" or np.isnan(radii).all():
        return None
    return Reach(float(np.nanmedian(radii)), float(np.nanmax(radii)), places[np.nanargmax(radii)])


def appraise(fit: Fit, comparison: Comparison | None = None) -> Appraisal:
    """The verdict on a fit. With a ``comparison``, it may advise another model."""
    reach = predicted_reach(fit)
    return Appraisal(
        quality_of(fit),
        weakness_of(fit),
        _features(fit),
        _next_step(fit, reach, comparison),
    )


def quality_of(fit: Fit) -> str:
    """How good the fit is, in a sentence, and whether its check points bear that out."""
    if (reach := predicted_reach(fit)) is None:
        return text("There is too little control to tell how good this fit is.")
    claim = text(
        "A feature on this map is within {length} of its true place, 19 times in 20.",
        length=fit.units.show(reach.typical),
    )
    checks = np.flatnonzero(fit.having("check") & ~fit.control.pairs.is_line)[:2000]
    if not len(checks):
        return claim
    ellipses = fit.ellipses(fit.control.pairs.source[checks, 0], LEVEL, prediction=True)
    held = ellipses.contains(ellipses.centre + fit.residuals.vectors[checks])
    figures = {"claim": claim, "held": int(held.sum()), "count": len(held)}
    # Among many checks a shortfall of a few in a hundred is certain to show, but does not matter.
    if special.bdtr(held.sum(), len(held), 0.9) < 0.02:
        return text(
            "{claim} But that is too hopeful: it holds for only {held} of {count} check points.",
            **figures,
        )
    return text("{claim} That holds for {held} of {count} check points.", **figures)


def weakness_of(fit: Fit) -> str:
    """Where on the sheet the fit is worst, in a sentence; empty if that cannot be told."""
    if (reach := predicted_reach(fit)) is None:
        return ""
    if not reach.is_uneven:
        return text("It is about equally good all over the sheet.")
    return text(
        "It is weakest at the {part} of the sheet, where a feature may be {length} off.",
        part=_part_of(fit, reach.weakest),
        length=fit.units.show(reach.worst),
    )


def _part_of(fit: Fit, source: Array) -> str:
    low, size = np.array(fit.area[:2]), np.subtract(fit.area[2:], fit.area[:2])
    column, row = np.clip(3 * (source - low) / np.where(size > 0, size, 1), 0, 2).astype(int)
    # Mirrored sources are nearly always rows that count downwards.
    return _PARTS[row if fit.mapping.orientation > 0 else 2 - row][column]


def _features(fit: Fit) -> str:
    misses, ids = misses_of(fit), fit.control.pairs.ids
    order = np.argsort(-np.nan_to_num(misses))
    if len(suspects := order[fit.flagged[order]]):
        return text(
            "These features disagree with the rest, by up to {length}: {ids}.",
            ids=listed(ids[suspects]),
            length=fit.units.show(misses[suspects[0]]),
        )
    if not (fit.redundancy and fit.used.any()):
        return ""
    worst = order[fit.used[order]][0]
    return text(
        "No feature stands out as wrong. The one that agrees least is {name}, by {length}.",
        name=ids[worst],
        length=fit.units.show(misses[worst]),
    )


def gravest_warning(fit: Fit) -> Notice | None:
    """The warning that has to be dealt with before anything else, if there is one."""
    warnings = {notice.code: notice for notice in fit.warnings}
    return next((warnings[code] for code in _URGENT if code in warnings), None)


def is_thin(fit: Fit) -> bool:
    """Whether there is too little spare control for the residuals to tell the noise."""
    return bool(fit.used.any() and fit.variance != "prior" and fit.redundancy < THIN)


def _next_step(fit: Fit, reach: Reach | None, comparison: Comparison | None) -> str:
    if urgent := gravest_warning(fit):
        return urgent.message
    if reach is None or is_thin(fit):
        return text("Add a few more points, far apart, so that errors can show.")
    errors = {c.model: c.leave_one_out or 0 for c in comparison.candidates} if comparison else {}
    if comparison and 0 < errors[comparison.choice] < WORTH_A_MODEL * errors.get(fit.model, 0):
        return text(
            "Try the model {model}, which misses by {percent} % less.",
            model=model_title(comparison.choice),
            percent=round(100 - 100 * errors[comparison.choice] / errors[fit.model]),
        )
    # This comes after the model, since too simple a model makes sound features look wrong.
    if (fit.flagged & fit.used).any():
        return text("Mend those features or switch them off, and fit again.")
    if reach.is_uneven:
        return text(
            "If that is close enough for your purpose, warp the layer. If not, add a point at "
            "the {part} of the sheet.",
            part=_part_of(fit, reach.weakest),
        )
    return text(
        "If that is close enough for your purpose, warp the layer. More points of the same kind "
        "would gain little."
    )


def misses_of(fit: Fit) -> Array:
    """How far each feature (n,) lies from where the others put it, in the fit's ``units``."""
    figures = fit.ground_figures()
    return np.fmax(figures["distance"], figures.get("leave_one_out", np.nan))
