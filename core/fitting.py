"""From a control set to a fit, or to a ranking of the models."""

from __future__ import annotations

from .adjustment.estimate import estimate
from .adjustment.robust import find_sound
from .adjustment.solvability import require_count
from .assessment import assess
from .control import ControlSet
from .errors import InputError, listed
from .fit import Fit
from .models import get_model
from .options import MODELS
from .problem import Problem, pose
from .quality.comparison import Comparison, compare_models
from .types import Bounds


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
) -> Fit:
    """Adjust a model to the features whose role is ``control``.

    The sigmas apply to features without their own. ``variance`` is ``prior`` (trust the sigmas)
    or ``posterior`` (scale them by σ̂0); by default they are trusted unless the global test finds
    them too small. ``robust`` leaves gross errors out, and flags them. ``crs`` replaces the
    control's target CRS. ``source_extent`` is the sheet over which the fit is judged.

    >>> control = ControlSet.from_points([(0, 0), (1, 0), (0, 1)], [(5, 5), (7, 5), (5, 7)])
    >>> fit(control, "similarity").mapping((1, 1)).round(9).tolist()
    [7.0, 7.0]
    """
    if model not in MODELS:
        raise InputError(f"There is no model '{model}'. Choose from {listed(MODELS, 20)}.")
    problem = pose(control, model, sigma_source, sigma_target, variance, robust, crs, source_extent)
    if model == "auto":
        model = _compare(problem, robust).choice
    family, used = get_model(model), problem.active.copy()
    if robust:
        used[problem.active] = find_sound(family, problem.pairs[used], problem.stated)
    return assess(problem, estimate(family, problem.pairs[used], problem.stated), used)


def compare(
    control: ControlSet,
    *,
    sigma_source: float | None = None,
    sigma_target: float | None = None,
    robust: bool = False,
    source_extent: Bounds | None = None,
) -> Comparison:
    """Rank every model by its leave-one-out error. The options are those of ``fit``."""
    problem = pose(control, "auto", sigma_source, sigma_target, None, robust, None, source_extent)
    return _compare(problem, robust)


def _compare(problem: Problem, robust: bool) -> Comparison:
    pairs, checks = problem.pairs[problem.active], problem.pairs[problem.control.roles == "check"]
    require_count("translation", 1, pairs)
    return compare_models(pairs, checks, problem.stated, problem.area(problem.active), robust)
