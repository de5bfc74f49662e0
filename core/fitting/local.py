"""Fit a collocation or a spline, and assess it."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace

import numpy as np

from ..adjustment.robust import find_inliers
from ..adjustment.solvability import require_count
from ..collocation.kernels import FORMULAS
from ..collocation.mapping import CollocationMapping
from ..collocation.solve import MOST_WHOLE, Settings, Solution, collocate
from ..control import Pairs, directions
from ..errors import Notice, UnsolvableError, listed, text
from ..geometry import solve_2x2, transposed
from ..models import get_model
from ..quality.blunders import all_flags, is_significant, p_values_of_two, worst_suspects
from ..quality.layout import layout_notices
from ..quality.slips import conflicts
from ..quality.verdict import verdict_notices
from ..types import Array
from .assessment import common_notices, readable_parameters
from .problem import Problem
from .result import Fit, Parameter, for_every_feature

#: Fewer features than this cannot tell a signal from noise.
LEAST_TO_ESTIMATE = 8
EXACT = Notice(
    "exact",
    text(
        "The mapping passes through every feature, so its residuals say nothing. Judge it "
        "by the leave-one-out and check figures."
    ),
)


def fit_local(problem: Problem, settings: Settings, robust: bool) -> Fit:
    """The fit of a collocation, or of a spline if the ``settings`` ask for one."""
    name = "tps" if settings.spline else "collocation"
    used, left_out = _choose_features(problem, settings, robust, name)
    pairs, area = problem.pairs[used], problem.area(used)
    solution = _solve(pairs, problem.stated, settings)
    mapping, trend, kernel = solution.mapping, solution.mapping.trend, solution.mapping.kernel
    tested = _with_noise(pairs, problem.stated, settings) or solution
    flagged = all_flags(left_out, used, _suspects(tested))
    parameters, correlations = _parameters(mapping, settings.spline)
    if solution.sigma0 is None:
        trend.parameter_covariance = trend.parameter_covariance * np.nan
    figures = {
        "redundancy": solution.redundancy,
        "p_value": p_values_of_two(tested.statistic),
        "leave_one_out": np.sqrt((solution.left_out**2).sum(axis=1) / (1 + pairs.is_line)),
    }
    end_error = np.column_stack([pairs.sigma_source, pairs.sigma_target]) * problem.stated
    end_error[problem.control.is_matched[used]] = 0  # Nobody could draw those lines longer.
    notices = [
        *verdict_notices(None, None, problem.pairs.ids, flagged, used),
        *common_notices(problem, mapping, used, name),
        *layout_notices(pairs, area, end_error),
    ]
    if settings.exact:
        notices.append(EXACT)
    noise_variance = np.median(np.einsum("nii->n", mapping.sites.noise)) / 2
    return Fit(
        model=name,
        mapping=mapping,
        control=problem.control,
        formula=(
            f"target = trend + signal + noise;  {FORMULAS[kernel.shape]};  trend: "
            f"{trend.model.formula}"
        ),
        parameters=parameters,
        correlations=correlations,
        redundancy=2 * len(pairs) - trend.model.size,
        sigma0=solution.sigma0,
        variance="unknown" if solution.sigma0 is None else "posterior",
        used=used,
        flagged=flagged,
        area=area,
        noise=float(np.sqrt(noise_variance + 1e-12 * kernel.variance)),
        reliability=for_every_feature(figures, used),
        options=problem.options,
        warnings=tuple(notices),
    )


def _choose_features(
    problem: Problem, settings: Settings, robust: bool, name: str
) -> tuple[Array, Array]:
    """Which features (n,) shape the fit, and which are left out as gross errors."""
    used, left_out = problem.active.copy(), np.zeros(len(problem.active), bool)
    least = (get_model(settings.trend).size + 1) // 2
    if not (settings.spline and settings.exact):
        least = max(LEAST_TO_ESTIMATE, least + 3)
    require_count(name, least, problem.pairs[used])
    if robust:
        left_out[used] = ~local_inliers(problem.pairs[used], problem.stated, settings)
        used &= ~left_out
    if settings.exact:
        used[used] = _distinct(problem.pairs[used])
    return used, left_out


def _parameters(mapping: CollocationMapping, spline: bool) -> tuple[dict[str, Parameter], Array]:
    trend, kernel = mapping.trend, mapping.kernel
    parameters, correlations = readable_parameters(trend, trend.parameter_covariance, 1.0)
    if spline:  # A spline's trend has no meaning of its own, and so it has no precision.
        parameters = {name: replace(p, sigma=None) for name, p in parameters.items()}
        correlations = np.empty((0, 0))
    else:
        parameters["signal"] = Parameter(kernel.variance**0.5, None, "target")
        parameters["range"] = Parameter(kernel.range * trend.source.scale, None, "source")
    parameters["noise"] = Parameter(mapping.nugget**0.5, None, "target")
    return parameters, correlations


def _solve(pairs: Pairs, stated: bool, settings: Settings) -> Solution:
    try:
        return collocate(pairs, stated, settings)
    except np.linalg.LinAlgError:
        message = text(
            "Some features are too close together to be met exactly. Allow some noise, or "
            "switch the doubles off."
        )
        raise UnsolvableError(message, "two-targets") from None


def _with_noise(pairs: Pairs, stated: bool, settings: Settings) -> Solution | None:
    """The solution that tests an exact fit, which would take any two close points for blunders."""
    if not settings.exact or len(pairs) < LEAST_TO_ESTIMATE:
        return None
    # Collocation is solved in patches, and so is much quicker than a second large spline.
    noisy = replace(settings, noise=None) if len(pairs) <= MOST_WHOLE else Settings()
    with suppress(UnsolvableError):
        return _solve(pairs, stated, noisy)
    return None


def _distinct(pairs: Pairs) -> Array:
    """Without noise, a repeated point counts once, and one with two targets is impossible."""
    if len(ids := pairs.ids[conflicts(pairs)]):
        message = text(
            "Points {ids} give one source two different targets, which no exact fit can meet. "
            "Switch the wrong ones off, or smooth the fit.",
            ids=listed(ids),
        )
        raise UnsolvableError(message, "two-targets", ids)
    keep = np.zeros(len(pairs), bool)
    coordinates = np.hstack([pairs.source, pairs.target]).reshape(len(pairs), -1)
    keep[np.unique(coordinates, axis=0, return_index=True)[1]] = True
    return keep


def _suspects(solution: Solution) -> Array:
    return local_suspects(solution.statistic, solution.mapping.sites.ends.mean(axis=1))


def local_suspects(statistic: Array, xy: Array) -> Array:
    """The signal passes a blunder on to the nearest few features, so only their worst is named."""
    statistic = np.nan_to_num(statistic)
    p, worst_nearby = p_values_of_two(statistic), statistic.copy()
    for row in np.flatnonzero(is_significant(p)):
        nearest = np.argsort(np.linalg.norm(xy - xy[row], axis=1))[:7]
        worst_nearby[row] = statistic[nearest].max()
    return worst_suspects(p, statistic, worst_nearby, share=0.8)


def local_inliers(pairs: Pairs, stated: bool, settings: Settings) -> Array:
    """Start from what agrees with the trend, then let the neighbours judge every feature."""
    inliers = find_inliers(get_model(settings.trend), pairs, stated)
    smooth = Settings(
        settings.spline, settings.trend, settings.covariance, settings.range, settings.noise or None
    )
    for _ in range(4):
        if inliers.sum() < LEAST_TO_ESTIMATE:
            break
        solution = _solve(pairs[inliers], stated, smooth)
        others = pairs[~inliers]
        revised = inliers.copy()
        revised[inliers] = ~_suspects(solution)
        smooth = replace(smooth, shape=solution.mapping.kernel.shape)
        normals, mapping = directions(others.target, others.is_line), solution.mapping
        misses = (normals * (others.target - mapping(others.source))).sum(axis=-1)
        covariance = normals @ mapping.covariance(others.source.mean(axis=1)) @ transposed(normals)
        usual_noise = np.median(mapping.sites.noise, axis=0)
        covariance = covariance * np.eye(2) + usual_noise - mapping.nugget * np.eye(2)
        statistic = (misses * solve_2x2(covariance, misses)).sum(axis=1)
        p = p_values_of_two(np.nan_to_num(statistic, nan=np.inf))
        revised[~inliers] = ~is_significant(p, len(pairs))
        if (revised == inliers).all():
            break
        inliers = revised
    return inliers
