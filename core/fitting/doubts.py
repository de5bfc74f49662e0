"""Which features deserve a second look, and what the fit would be without one of them."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..geometry import lattice
from .appraisal import gravest_warning, misses_of, predicted_reach
from .result import Fit

#: Beyond the suspects, so many of the features that agree least are worth a look.
FEW = 5


class Omission(NamedTuple):
    """Lengths in the fit's ``units``; ``None`` where the control cannot tell."""

    #: How far the feature lies from where the others put it.
    miss: float
    #: The stated reach of the prediction, with the feature and without it.
    reach: float | None
    reach_without: float | None
    #: The most by which any part of the sheet would move.
    shift: float


def doubtful(fit: Fit) -> list[str]:
    """Ids, worst first: those in a grave warning, the suspects, and the few that agree least."""
    order = np.argsort(-np.nan_to_num(misses_of(fit)), kind="stable")
    order = order[fit.control.roles[order] != "off"]
    ids, warning = fit.control.pairs.ids[order], gravest_warning(fit)
    # A warning that names most of the control is about its layout, and points at no feature.
    named = warning.features if warning and len(warning.features) <= len(ids) / 2 else ()
    groups = ids[np.isin(ids, named)], ids[fit.flagged[order]], ids[~fit.flagged[order]][:FEW]
    return list(dict.fromkeys(np.concatenate(groups)))


def omission(fit: Fit, name: str, without: Fit) -> Omission:
    """Compare a fit with one that was made ``without`` the feature of that name."""
    row, places = list(fit.control.pairs.ids).index(name), lattice(fit.area, 9)
    before, ruler = fit.mapping(places), fit.ground.ruler
    change = without.mapping(places) - before
    shifts = np.linalg.norm(ruler.vectors(before, change) if ruler else change, axis=1)
    now, then = (reach.overall if reach else None for reach in map(predicted_reach, (fit, without)))
    miss = float(without.ground_figures()["distance"][row])
    return Omission(miss, now, then, float(np.nan_to_num(shifts).max()))
