"""Turn a collocation or a spline into a fit."""

from __future__ import annotations

import numpy as np

from ..adjustment.robust import find_sound
from ..adjustment.solvability import require_count
from ..assessment import common_notices, readable_parameters, spread_out
from ..control import Pairs, directions
from ..errors import Notice, UnsolvableError, listed, text
from ..fit import Fit, Parameter
from ..geometry import solve_2x2, transposed
from ..models import get_model
from ..problem import Problem
from ..quality.layout import layout_notices
from ..quality.reliability import level_per_feature
from ..quality.slips import conflicts
from ..quality.verdict import verdict_notices
from ..types import Array
from .kernels import FORMULAS
from .solve import Settings, Solution, collocate

#: Fewer features than this cannot tell a signal from noise.
LEAST_TO_ESTIMATE = 8


def fit_local(problem: Problem, settings: Settings, robust: bool) -> Fit:
    name, used = "tps" if settings.spline else "collocation", problem.active.copy()
    fixed = settings.spline and settings.exact
    least = (get_model(settings.trend).size + 1) // 2
    require_count(name, least if fixed else max(LEAST_TO_ESTIMATE, least + 3), problem.pairs[used])
    left_out = np.zeros(len(used), bool)
    if robust:
        left_out[used] = ~_sound(problem.pairs[used], problem.stated, settings)
        used &= ~left_out
    if settings.exact:
        used[used] = _distinct(problem.pairs[used])
    pairs = problem.pairs[used]
    solution = _solve(pairs, problem.stated, settings)
    mapping, flagged = solution.mapping, left_out.copy()
    trend, kernel = mapping.trend, mapping.kernel
    flagged[used] = _suspects(solution)

    parameters, correlations = readable_parameters(trend, trend.parameter_covariance, 1.0)
    if settings.spline:  # a spline's trend has no meaning of its own, and so no precision
        parameters, correlations = (
            {k: Parameter(p.value, None, p.unit) for k, p in parameters.items()},
            np.empty((0, 0)),
        )
    else:
        parameters["signal"] = Parameter(kernel.variance**0.5, None, "target")
        parameters["range"] = Parameter(kernel.range * trend.source.scale, None, "source")
    parameters["noise"] = Parameter(mapping.nugget**0.5, None, "target")
    if solution.sigma0 is None:
        trend.parameter_covariance = trend.parameter_covariance * np.nan
    figures = {
        "redundancy": solution.redundancy,
        "p_value": np.exp(-solution.statistic.clip(0, 1400) / 2),
        "leave_one_out": np.sqrt((solution.left_out**2).sum(axis=1) / (1 + pairs.is_line)),
    }
    area = problem.area(used)
    end_error = np.column_stack([pairs.sigma_source, pairs.sigma_target]) * problem.stated
    notices = [
        *verdict_notices(
            None, None, problem.pairs.ids[flagged & used], problem.pairs.ids[left_out]
        ),
        *common_notices(problem, mapping, used, name),
        *layout_notices(pairs, area, end_error),
    ]
    if settings.exact:
        message = text(
            "The mapping passes through every feature, so its residuals say nothing. Judge it "
            "by the leave-one-out and check figures."
        )
        notices.append(Notice("exact", message))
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
        noise=float(
            np.sqrt(
                np.median(np.einsum("nii->n", mapping.sites.noise)) / 2 + 1e-12 * kernel.variance
            )
        ),
        reliability={key: spread_out(values, used) for key, values in figures.items()},
        options=problem.options,
        warnings=tuple(notices),
    )


def _solve(pairs: Pairs, stated: bool, settings: Settings) -> Solution:
    try:
        return collocate(pairs, stated, settings)
    except np.linalg.LinAlgError:
        message = text(
            "Some features are too close together to be met exactly. Allow some noise, or "
            "switch the doubles off."
        )
        raise UnsolvableError(message, "two-targets") from None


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
    keep[
        np.unique(
            np.hstack([pairs.source, pairs.target]).reshape(len(pairs), -1),
            axis=0,
            return_index=True,
        )[1]
    ] = True
    return keep


def _limit(count: int) -> float:
    return float(-2 * np.log(level_per_feature(count)))


def _suspects(solution: Solution) -> Array:
    """A blunder makes its neighbours look wrong too, so only the worst of each group is named."""
    statistic, xy = np.nan_to_num(solution.statistic), solution.mapping.sites.ends.mean(axis=1)
    suspect = statistic > _limit(len(xy))
    for row in np.flatnonzero(suspect):
        near = np.argsort(np.linalg.norm(xy - xy[row], axis=1))[:7]
        suspect[row] = statistic[row] >= 0.8 * statistic[near].max()
    return suspect


def _sound(pairs: Pairs, stated: bool, settings: Settings) -> Array:
    """Start from what agrees with the trend, then let the neighbours judge every feature."""
    sound = find_sound(get_model(settings.trend), pairs, stated)
    smooth = Settings(
        settings.spline, settings.trend, settings.covariance, settings.range, settings.noise or None
    )
    for _ in range(4):
        if sound.sum() < LEAST_TO_ESTIMATE:
            break
        solution, others, revised = (
            _solve(pairs[sound], stated, smooth),
            pairs[~sound],
            sound.copy(),
        )
        revised[sound] = ~_suspects(solution)
        normals, mapping = directions(others.target, others.is_line), solution.mapping
        misses = (normals * (others.target - mapping(others.source))).sum(axis=-1)
        covariance = normals @ mapping.covariance(others.source.mean(axis=1)) @ transposed(normals)
        covariance = (
            covariance * np.eye(2)
            + np.median(mapping.sites.noise, axis=0)
            - mapping.nugget * np.eye(2)
        )
        revised[~sound] = (misses * solve_2x2(covariance, misses)).sum(axis=1) < _limit(len(pairs))
        if (revised == sound).all():
            break
        sound = revised
    return sound
