"""Which model? Judge each by how well it predicts features that it has not seen."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from ..adjustment.estimate import Estimate, estimate
from ..adjustment.robust import find_inliers
from ..control import Pairs
from ..errors import UnsolvableError, text
from ..geometry import Frame, lattice
from ..models import EXACT_MODEL_NAMES, get_model, global_models
from ..types import Array, Bounds
from .features import checks_of, leave_one_out
from .residuals import accuracy_of, residuals_of
from .slips import scale_between

#: Extra parameters are significant below this p-value.
SIGNIFICANT = 0.01
#: Fewer features cannot show a signal, and more would take too long just to try collocation.
FEWEST_FOR_SIGNAL, MOST_FOR_SIGNAL = 40, 5000
#: A model that matched control suggests gives way to one that leaves this share of its error.
OVERRULING = 0.6


@dataclass(frozen=True)
class Candidate:
    """One model's showing. Figures are ``None`` where they do not exist."""

    model: str
    parameters: int | None = None
    redundancy: int | None = None
    sigma0: float | None = None
    #: RMS distance by which features miss a fit without them, weighted by their sigmas.
    leave_one_out: float | None = None
    check_rmse: float | None = None
    #: The chance of so great a gain over the model that it ``extends``, if that one were true.
    p_value: float | None = None
    extends: str | None = None
    #: It folds over, or has its horizon, within the sheet.
    folds: bool = False
    #: Why it cannot be fitted.
    refusal: str | None = None
    #: The two errors again, on the ground and on the scan.
    leave_one_out_metres: float | None = None
    check_rmse_metres: float | None = None
    leave_one_out_pixels: float | None = None

    @property
    def significant(self) -> bool | None:
        return None if self.p_value is None else self.p_value < SIGNIFICANT


@dataclass(frozen=True)
class Comparison:
    #: Best first.
    candidates: tuple[Candidate, ...]
    #: The simplest model that is not measurably worse than the best.
    choice: str
    #: The gross errors that a robust comparison did without.
    left_out: tuple[str, ...] = ()
    #: The CRS in whose plane the models were fitted, if that is not the target CRS.
    projection: str | None = None
    #: The choice is the model that came with matched control.
    is_suggested: bool = False

    @property
    def reason(self) -> str:
        """Why the choice fell as it did, as one sentence."""
        if self.is_suggested:
            return text("The search chose it from all the lines that it matched.")
        tested = {c.model: c for c in self.candidates if c.leave_one_out is not None}
        if (chosen := tested.get(self.choice)) is None:
            return text("There is too little control to test a richer model.")
        size = chosen.parameters or np.inf
        smaller = (c for c in tested.values() if c.parameters and c.parameters < size)
        simpler = [c.leave_one_out or 0 for c in smaller if not get_model(c.model).keeps_scale]
        if simpler and (chosen.leave_one_out or 0) < 0.97 * min(simpler):
            percent = int(100 - 100 * (chosen.leave_one_out or 0) / min(simpler))
            return text(
                "It misses {percent} % less than any simpler model.", percent=min(percent, 99)
            )
        return text("No richer model does measurably better.")

    def unranked(self, features: int) -> dict[str, str]:
        """The models that took no part among so many features, each with the reason."""
        reasons: dict[str, str] = dict.fromkeys(
            EXACT_MODEL_NAMES, text("Not ranked: it meets every point, so it would hide mistakes.")
        )
        if not any(c.model == "collocation" for c in self.candidates):
            limits = {"fewest": FEWEST_FOR_SIGNAL, "most": MOST_FOR_SIGNAL, "count": features}
            reasons["collocation"] = (
                text("Not ranked: it cannot be fitted to this control.")
                if FEWEST_FOR_SIGNAL <= features <= MOST_FOR_SIGNAL
                else text(
                    "Ranked only with {fewest} to {most} features, and there are {count}.", **limits
                )
            )
        return reasons

    def records(self) -> list[dict[str, object]]:
        """The candidates as plain values."""
        rows = [vars(c) | {"significant": c.significant} for c in self.candidates]
        # A program may count on the columns' order, so the later ones go last.
        return [
            {k: row[k] for k in sorted(row, key=lambda k: k.endswith(("metres", "pixels")))}
            for row in rows
        ]


def compare_models(
    pairs: Pairs, checks: Pairs, stated: bool, area: Bounds, robust: bool
) -> Comparison:
    """Fit every global model to ``pairs``, test it on ``checks``, and rank them.

    A model that folds within the source ``area`` is never the choice.
    """
    inliers = _common_inliers(pairs, stated) if robust else np.ones(len(pairs), bool)
    left_out, pairs = tuple(pairs.ids[~inliers]), pairs[inliers]
    solved: dict[str, Estimate] = {}
    candidates, refusals = [], []
    for model in global_models():
        name = model.name
        try:
            solved[name] = estimate(model, pairs, stated)
        except UnsolvableError as refusal:
            refusals.append(refusal)
            candidates.append(Candidate(name, model.size, refusal=refusal.args[0]))
            continue
        mapping, adjustment = solved[name].mapping(), solved[name].adjustment
        simpler = solved.get(model.extends or "")
        error = weighted_rms(leave_one_out(solved[name], checks_of(solved[name])), pairs)
        checked = accuracy_of(
            residuals_of(mapping, checks), checks.is_line, np.ones(len(checks), bool)
        )
        chance = _gain_by_chance(simpler, solved[name]) if simpler else None
        folds = not mapping.is_regular(lattice(area, 17)).all()
        figures = model.size, adjustment.redundancy, adjustment.sigma0, error, checked.rmse
        candidates.append(Candidate(name, *figures, chance, model.extends, folds))
    if not solved:
        raise refusals[0]
    return Comparison(ranked(candidates), _choose(candidates, solved), left_out)


def with_suggestion(comparison: Comparison, suggested: list[str]) -> Comparison:
    """The same, but choosing the model that most of the features have ``suggested``.

    A search has seen many times more lines than it kept, and judged by whole regions. The features
    alone are tipped into high bends by the errors that neighbours share.
    """
    model, votes = Counter(suggested).most_common(1)[0]
    errors = {c.model: c.leave_one_out for c in comparison.candidates if not c.folds}
    own, chosen = errors.get(model), errors.get(comparison.choice)
    if 2 * votes <= len(suggested) or not own or (chosen or own) < OVERRULING * own:
        return comparison
    return replace(comparison, choice=model, is_suggested=True)


def ranked(candidates: Iterable[Candidate]) -> tuple[Candidate, ...]:
    """By leave-one-out error; then those that nothing tests, and those that cannot be fitted."""

    def badness(c: Candidate) -> tuple[bool, bool, float]:
        return c.refusal is not None, c.leave_one_out is None, c.leave_one_out or 0

    return tuple(sorted(candidates, key=badness))


def weighted_rms(distances: Array, pairs: Pairs) -> float | None:
    """The weights are the same for every model, so that the figures can be compared."""
    scale = Frame.around(pairs.target).scale / Frame.around(pairs.source).scale
    variances = pairs.sigma_target**2 + (scale * pairs.sigma_source) ** 2
    # A feature that is held fixed would otherwise be the only one that counts.
    weights = 1 / np.maximum(variances, np.median(variances) / 100)
    rms = float(np.sqrt(np.average(distances**2, weights=weights)))
    return rms if np.isfinite(rms) else None


def _gain_by_chance(simpler: Estimate, richer: Estimate) -> float | None:
    before, after = simpler.adjustment, richer.adjustment
    extra = before.redundancy - after.redundancy
    if after.redundancy <= 0 or extra <= 0:
        return None
    gain = max(before.weighted_squares - after.weighted_squares, 0) / extra
    noise = (after.weighted_squares + richer.rounding) / after.redundancy
    return float(special.fdtrc(extra, after.redundancy, gain / noise))


def _choose(candidates: list[Candidate], solved: dict[str, Estimate]) -> str:
    # Under a blunder all models miss alike, and one without a scale would win as the simplest.
    scale = scale_between(next(iter(solved.values())).pairs) or 1
    needs_scale = abs(np.log(scale)) > 0.05 and "similarity" in solved
    errors = {
        c.model: c.leave_one_out
        for c in candidates
        if c.leave_one_out is not None
        and not (c.folds or (needs_scale and get_model(c.model).keeps_scale))
    }
    if not errors:  # There is too little control to leave any of it out.
        return next(
            (name for name in ("similarity", "rigid") if name in solved), next(iter(solved))
        )
    # With very little control only the models without a scale can be tested, and may not fit.
    best = min(errors, key=lambda name: errors[name])
    size = Frame.around(solved[best].pairs.target).scale
    if errors[best] > 0.05 * size and "similarity" in solved and "similarity" not in errors:
        return "similarity"

    def measurably_worse(name: str) -> bool:
        if errors[name] <= max(1.03 * errors[best], 1e-9 * size):
            return False
        chance = _gain_by_chance(solved[name], solved[best])
        return errors[name] > 2 * errors[best] or (chance is not None and chance < SIGNIFICANT)

    return next(name for name in errors if name == best or not measurably_worse(name))


def _common_inliers(pairs: Pairs, stated: bool) -> Array:
    """The inliers under the model that predicts the typical feature best."""
    best = (np.inf, np.ones(len(pairs), bool))
    for name in ("similarity", "affine", "projective", "poly2", "poly3"):
        model = get_model(name)
        if len(pairs) < model.size:
            break
        try:
            inliers = find_inliers(model, pairs, stated)
            solved = estimate(model, pairs[inliers], stated)
        except UnsolvableError:
            continue
        misses = residuals_of(solved.mapping(), pairs).distance
        misses[inliers] = np.nan_to_num(leave_one_out(solved, checks_of(solved)), nan=np.inf)
        if (typical := float(np.sort(misses)[len(misses) // 2])) < 0.9 * best[0]:
            best = (typical, inliers)
    return best[1]
