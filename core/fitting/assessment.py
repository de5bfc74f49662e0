"""Turn a parametric estimate into a fit: its tests, its precision and its warnings."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ..adjustment.estimate import Estimate
from ..errors import Notice, text
from ..geometry import Frame, determinant
from ..models.mapping import Mapping
from ..models.parametric import ParametricMapping
from ..quality import layout, slips
from ..quality.blunders import all_flags, find_blunders
from ..quality.features import checks_of, leave_one_out, smallest_blunders
from ..quality.global_test import choose_variance
from ..quality.reliability import Checks
from ..quality.residuals import residuals_of
from ..quality.verdict import misfit_notices, scatter_notices, verdict_notices
from ..types import Array
from .problem import Problem
from .result import Fit, Parameter, for_every_feature


def assess(problem: Problem, solved: Estimate, used: Array) -> Fit:
    """The fit of a global model, which was ``solved`` from the ``used`` features (n,)."""
    adjustment = solved.adjustment
    sigma0, redundancy = adjustment.sigma0, adjustment.redundancy
    is_measured = bool(problem.control.is_matched[used].any())
    variance = choose_variance(problem.variance, problem.stated, sigma0, redundancy, is_measured)
    mapping, checks = solved.mapping(variance.factor), checks_of(solved)
    parameters, correlations = readable_parameters(mapping, adjustment.cofactor, variance.factor)
    suspect, figures = _test_features(problem, solved, checks)
    flagged = all_flags(problem.active, used, suspect)
    noise = _typical_noise(solved, mapping, variance.factor)
    notices = [
        *verdict_notices(variance.test, sigma0, problem.pairs.ids, flagged, used),
        *scatter_notices(sigma0 if is_measured and problem.stated else None),
        *common_notices(problem, mapping, used, solved.model.name),
        *_solution_notices(solved),
        *_layout_notices(problem, solved, checks, used, variance.factor),
    ]
    if noise > 0:
        well_spread = noise * np.sqrt(solved.model.size / len(solved.pairs))
        notices += layout.precision_notices(mapping, problem.area(used), well_spread)
    return Fit(
        model=solved.model.name,
        mapping=mapping,
        control=problem.control,
        formula=solved.model.formula,
        parameters=parameters,
        correlations=correlations,
        redundancy=redundancy,
        sigma0=sigma0,
        variance=variance.basis,
        used=used,
        flagged=flagged,
        area=problem.area(used),
        noise=None if np.isnan(noise) else noise,
        global_test=variance.test,
        reliability=for_every_feature(figures, used),
        options=problem.options,
        warnings=tuple(notices),
    )


def _test_features(
    problem: Problem, solved: Estimate, checks: Checks
) -> tuple[Array, dict[str, Array]]:
    """Which of the used features are suspect, and the reliability of each."""
    suspect, chances, by_sigmas = find_blunders(
        solved.adjustment, problem.stated, problem.variance, solved.rounding
    )
    blunders, effects = smallest_blunders(solved, checks, by_sigmas)
    return suspect, {
        "redundancy": checks.shares.sum(axis=1),
        "p_value": chances,
        "detectable": np.linalg.norm(blunders, axis=1),
        "effect": effects,
        "leave_one_out": leave_one_out(solved, checks),
    }


def _typical_noise(solved: Estimate, mapping: Mapping, factor: float) -> float:
    """The standard deviation of the median feature, per axis and in target units."""
    scale = np.sqrt(np.abs(determinant(mapping.jacobian(solved.source.centre))))
    sigmas = np.hypot(scale * solved.pairs.sigma_source, solved.pairs.sigma_target)
    return float(np.sqrt(factor) * np.median(sigmas))


def _layout_notices(
    problem: Problem, solved: Estimate, checks: Checks, used: Array, factor: float
) -> Iterator[Notice]:
    pairs = solved.pairs
    sigmas = np.column_stack([pairs.sigma_source, pairs.sigma_target])
    end_errors = sigmas * (1 if problem.stated else factor**0.5)
    end_errors[problem.control.is_matched[used]] = 0  # Nobody could draw those lines longer.
    yield from layout.layout_notices(pairs, problem.area(used), end_errors)
    # Nothing checks a feature that is held fixed, and nothing is meant to.
    is_free = sigmas.max(axis=1) > 2e-3 * np.median(sigmas.max(axis=1))
    redundancy = solved.adjustment.redundancy
    yield from layout.check_notices(pairs.ids[is_free], checks.shares[is_free, 0], redundancy)


def common_notices(problem: Problem, mapping: Mapping, used: Array, model: str) -> Iterator[Notice]:
    """The warnings that do not depend on how the mapping was estimated."""
    pairs = problem.pairs[used]
    yield from problem.notices
    typical = float(np.median(residuals_of(mapping, pairs[:: 1 + len(pairs) // 500]).distance))
    yield from misfit_notices(typical, Frame.around(pairs.target).scale)
    swapped = list(slips.swapped_row_notices(problem.pairs[problem.active]))
    yield from swapped or slips.stray_notices(pairs)
    yield from slips.mirror_notices(mapping)
    yield from slips.unit_notices(pairs, model, problem.stated, bool(problem.control.crs))
    yield from slips.conflict_notices(pairs)
    yield from layout.fold_notices(mapping, problem.area(used), problem.control.mask)


def readable_parameters(
    mapping: ParametricMapping, cofactor: Array, factor: float
) -> tuple[dict[str, Parameter], Array]:
    """The parameters of the model's formula, and their correlations."""
    quantities, slopes = mapping.describe()
    cofactor = slopes @ cofactor @ slopes.T
    roots = np.sqrt(np.maximum(np.diag(cofactor), 0))
    safe = np.where(roots > 0, roots, np.inf)
    correlations = np.clip(cofactor / np.outer(safe, safe), -1, 1)
    np.fill_diagonal(correlations, 1)
    parameters = {
        q.name: Parameter(float(q.value), None if np.isnan(sigma) else float(sigma), q.unit)
        for q, sigma in zip(quantities, roots * np.sqrt(factor))
    }
    return parameters, correlations


def _solution_notices(solved: Estimate) -> Iterator[Notice]:
    if not solved.rigorous:
        message = text(
            "Gross errors keep the rigorous adjustment from settling, so this fit is "
            "approximate. Mend the wrong pairs, or use the robust fit."
        )
        yield Notice("approximate", message)
    if solved.ambiguous:
        message = text(
            "The lines meet in one point, so the map would fit them as well upside down. "
            "The way that brings the segments closest was taken. Add a point to be sure."
        )
        yield Notice("ambiguous", message)
