"""From a control set to a fit, or to a ranking of the models."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from ..adjustment.estimate import estimate
from ..adjustment.robust import find_inliers
from ..adjustment.solvability import require_count, strays
from ..collocation.solve import Settings
from ..control import ControlSet, Pairs, check_sigma
from ..errors import InputError, Notice, UnsolvableError, listed, text
from ..geometry import Frame
from ..models import GLOBAL_MODEL_NAMES, check_model, get_model
from ..options import COVARIANCES, LOCAL_OPTIONS, check_choice
from ..quality.comparison import (
    FEWEST_FOR_SIGNAL,
    MOST_FOR_SIGNAL,
    Candidate,
    Comparison,
    compare_models,
    ranked,
    weighted_rms,
    with_suggestion,
)
from ..quality.on_ground import with_lengths
from ..types import Bounds
from .appraisal import leave_one_out_error
from .assessment import assess
from .choice_of_plane import choose_plane, is_wide
from .local import fit_local
from .problem import Problem, build_problem
from .projections import is_local_plane, projection_name
from .result import Fit
from .tin import fit_tin

if TYPE_CHECKING:
    from .projected import ProjectedProblem

#: A projection is recommended if the fit misses by this many times as much without it.
MUCH_BETTER = 1.5


def fit(
    control: ControlSet,
    model: str = "affine",
    *,
    sigma_source: float | None = None,
    sigma_target: float | None = None,
    variance: str | None = None,
    robust: bool = False,
    crs: str | None = None,
    source_extent: Bounds | None = None,
    trend: str | None = None,
    covariance: str | None = None,
    range: float | None = None,
    noise: float | None = None,
    smooth: bool = False,
    projection: str | None = None,
) -> Fit:
    """Adjust a model to the features whose role is ``control``.

    The sigmas apply to features without their own. ``variance`` is ``prior`` (trust the sigmas)
    or ``posterior`` (scale them by σ̂0); by default they are trusted unless the global test finds
    them too small. ``robust`` leaves gross errors out, and flags them. ``crs`` replaces the
    control's target CRS. ``source_extent`` is the sheet over which the fit is judged.

    ``projection`` is the plane in which the model is fitted: a CRS, ``auto`` to find the sheet's
    own, or ``none`` for that of the target CRS. By default it is the one that the control's
    file states, and without that only the model ``auto`` looks for one.

    ``collocation`` estimates its ``covariance``, ``range`` (source units) and ``noise`` (target
    units) unless they are given, about an affine ``trend``. ``tps`` is exact unless ``noise`` is
    given, or ``smooth`` has it estimated. ``tin`` is affine within each triangle of the points.

    >>> control = ControlSet.from_points([(0, 0), (1, 0), (0, 1)], [(5, 5), (7, 5), (5, 7)])
    >>> fit(control, "similarity").mapping((1, 1)).round(9).tolist()
    [7.0, 7.0]
    """
    check_model(model)
    problem = build_problem(
        control, model, sigma_source, sigma_target, variance, robust, crs, source_extent
    )
    local = {
        "trend": trend,
        "covariance": covariance,
        "range": range,
        "noise": noise,
        "smooth": smooth or None,
    }
    local = {name: value for name, value in local.items() if value is not None}
    problem.options.update(local)
    settings = _local_settings(model, local)
    projection = projection or _stated_projection(problem)
    if plane := choose_plane(problem, model, projection):
        problem.options["projection"] = projection or "auto"
        return _adjust_in(plane, model, settings, robust)
    result = _adjust(problem, model, settings, robust)
    if projection is None and model != "auto":
        return replace(
            result,
            warnings=(*result.warnings, *_projection_notices(result, problem, settings, robust)),
        )
    return result


def _stated_projection(problem: Problem) -> str | None:
    return problem.control.projection if problem.control.crs else None


def _adjust_in(plane: ProjectedProblem, model: str, settings: Settings, robust: bool) -> Fit:
    settings = replace(settings, noise=settings.noise and settings.noise / plane.unit)
    return plane.handed_on(_adjust(plane.problem, model, settings, robust))


def _projection_notices(
    fit: Fit, problem: Problem, settings: Settings, robust: bool
) -> list[Notice]:
    """Warn if the same model would do much better in a projection."""
    is_quick = len(problem.pairs) <= (5000 if fit.model in GLOBAL_MODEL_NAMES else 100)
    if not (is_quick and fit.redundancy and is_wide(problem)):
        return []
    try:
        plane = choose_plane(problem, fit.model, "auto")
        other = _adjust_in(plane, fit.model, settings, robust) if plane else fit
    except (InputError, UnsolvableError):
        return []
    now, then = map(leave_one_out_error, (fit, other))
    if not (other.projection and now and then is not None and now > max(MUCH_BETTER * then, 1e-3)):
        return []
    if is_local_plane(other.projection):
        message = text(
            "The targets' CRS distorts a sheet this wide. In a plane that is true at its middle, "
            "this model would miss by {then} instead of {now}. Set the projection to auto "
            "(--projection auto).",
            then=other.units.plain(then),
            now=fit.units.plain(now),
        )
        return [Notice("projection", message)]
    message = text(
        "The sheet seems to be drawn in another projection ({name}), in which this model would "
        "miss by {then} instead of {now}. Set the projection to auto (--projection auto).",
        name=projection_name(other.projection),
        then=other.units.plain(then),
        now=fit.units.plain(now),
    )
    return [Notice("projection", message)]


def _adjust(problem: Problem, model: str, settings: Settings, robust: bool) -> Fit:
    if model == "auto":
        comparison, local = _compare(problem, robust)
        if not robust and (ids := comparison.left_out):
            message = text(
                "The model was chosen without the gross errors {ids}, but they are still in the "
                "fit. Mend them, switch them off, or use the robust fit.",
                ids=listed(ids),
            )
            problem = replace(
                problem, notices=(*problem.notices, Notice("gross-errors", message, ids))
            )
        is_same = not (robust or comparison.left_out or problem.variance == "prior")
        if local and is_same and comparison.choice == local.model:
            chosen = local
        else:
            chosen = _adjust(problem, comparison.choice, settings, robust)
        return replace(chosen, reason=comparison.reason)
    if problem.variance == "prior" and model in ("tin", "tps", "collocation"):
        message = text(
            "A rubber sheet takes its errors from the control itself, so the prior variance was "
            "not used."
        )
        problem = replace(problem, notices=(*problem.notices, Notice("variance", message)))
    if model == "tin":
        return fit_tin(problem, robust)
    if model in ("tps", "collocation"):
        return fit_local(problem, settings, robust)
    family, used = get_model(model), problem.active.copy()
    if robust:
        used[problem.active] = find_inliers(family, problem.pairs[used], problem.stated)
    return assess(problem, estimate(family, problem.pairs[used], problem.stated), used)


def compare(
    control: ControlSet,
    *,
    sigma_source: float | None = None,
    sigma_target: float | None = None,
    robust: bool = False,
    source_extent: Bounds | None = None,
    projection: str | None = None,
) -> Comparison:
    """Rank every model by its leave-one-out error. The options are those of ``fit``."""
    problem = build_problem(
        control, "auto", sigma_source, sigma_target, None, robust, None, source_extent
    )
    plane = choose_plane(problem, "auto", projection or _stated_projection(problem))
    inner = plane.problem if plane else problem
    comparison = replace(_compare(inner, robust)[0], projection=plane.crs if plane else None)
    return with_lengths(comparison, inner.control, plane.unit if plane else 1.0)


def _compare(problem: Problem, robust: bool) -> tuple[Comparison, Fit | None]:
    """The ranking and its choice, and the collocation that took long to fit, if that competed."""
    comparison, local = _rank(problem, robust)
    features = (f for f, is_active in zip(problem.control, problem.active) if is_active)
    return with_suggestion(comparison, [f.suggested_model for f in features]), local


def _rank(problem: Problem, robust: bool) -> tuple[Comparison, Fit | None]:
    pairs, checks = problem.pairs[problem.active], problem.pairs[problem.control.roles == "check"]
    require_count("translation", 1, pairs)
    rank = partial(compare_models, pairs, checks, problem.stated, problem.area(problem.active))
    comparison = rank(robust)
    if not robust and _is_swamped(comparison, pairs):
        # Gross errors hide the differences between the models, so those are judged without them.
        without = rank(True)
        if without.left_out and not _is_swamped(
            without, pairs[~np.isin(pairs.ids, without.left_out)]
        ):
            comparison = without
    if not FEWEST_FOR_SIGNAL <= len(pairs) <= MOST_FOR_SIGNAL:
        return comparison, None
    used = problem.active & ~np.isin(problem.pairs.ids, comparison.left_out)
    try:
        local = fit_local(replace(problem, active=used), Settings(), robust=False)
    except UnsolvableError:
        return comparison, None
    error = weighted_rms(local.reliability["leave_one_out"][used], problem.pairs[used])
    folds = "fold" in [warning.code for warning in local.warnings]
    figures = local.redundancy, local.sigma0, error, local.accuracy("check").rmse
    candidate = Candidate("collocation", None, *figures, folds=folds)
    rival = next(c.leave_one_out for c in comparison.candidates if c.model == comparison.choice)
    # Its covariance was tuned on the same features, which flatters it a little.
    is_better = error and rival and error < (0.97 - 3 / len(pairs)) * rival
    rival_is_exact = (rival or 0) <= 1e-9 * np.ptp(pairs.target, axis=(0, 1)).max()
    wins = is_better and not rival_is_exact and not folds
    candidates = ranked([*comparison.candidates, candidate])
    choice = "collocation" if wins else comparison.choice
    return replace(comparison, candidates=candidates, choice=choice), local


def _is_swamped(comparison: Comparison, pairs: Pairs) -> bool:
    """Whether even the best model misses by a twentieth of the control's radius."""
    radius = Frame.around(pairs.target[~strays(pairs)]).scale
    return (comparison.candidates[0].leave_one_out or 0) > 0.05 * radius


def _local_settings(model: str, given: dict[str, Any]) -> Settings:
    allowed = LOCAL_OPTIONS.get(model, ())
    if foreign := [name for name in given if name not in allowed]:
        raise InputError(
            f"The {model} model has no {listed(foreign)}. Leave that out, or choose collocation."
        )
    for name, choices in (("trend", GLOBAL_MODEL_NAMES), ("covariance", COVARIANCES)):
        check_choice(given.get(name, choices[0]), choices, name)
    check_sigma(given.get("noise"), "the noise")
    if not 0 < given.get("range", 1) < np.inf:
        raise InputError(
            f"A range of {given['range']} is impossible. Give one above 0, in source units."
        )
    if model == "tps":
        return Settings(spline=True, noise=given.get("noise", None if given.get("smooth") else 0))
    return Settings(**given)
