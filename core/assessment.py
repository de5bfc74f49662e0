"""Turn a parametric estimate into a fit: its tests, its precision and its warnings."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from .adjustment.estimate import Estimate
from .errors import Notice, text
from .fit import Fit, GlobalTest, Parameter
from .geometry import Frame, determinant
from .mapping import Mapping
from .models.mapping import ParametricMapping
from .problem import Problem
from .quality import layout, slips
from .quality.features import checks_of, leave_one_out, smallest_blunders
from .quality.reliability import find_blunders
from .quality.residuals import residuals_of
from .quality.verdict import global_test, misfit_notices, verdict_notices
from .types import Array


def assess(problem: Problem, solved: Estimate, used: Array) -> Fit:
    adjustment, pairs, stated = solved.adjustment, solved.pairs, problem.stated
    sigma0, redundancy = adjustment.sigma0, adjustment.redundancy
    test = global_test(sigma0, redundancy) if stated and sigma0 is not None else None
    basis, factor = variance_basis(problem.variance, stated, sigma0, test)
    mapping = solved.mapping(factor)
    parameters, correlations = readable_parameters(mapping, adjustment.cofactor, factor)

    checks = checks_of(solved)
    suspect, chances, by_sigmas = find_blunders(
        adjustment, stated, problem.variance, solved.rounding
    )
    blunders, effects = smallest_blunders(solved, checks, by_sigmas)
    figures = {
        "redundancy": checks.shares.sum(axis=1),
        "p_value": chances,
        "detectable": np.linalg.norm(blunders, axis=1),
        "effect": effects,
        "leave_one_out": leave_one_out(solved, checks),
    }
    left_out = problem.active & ~used
    flagged = left_out.copy()
    flagged[used] = suspect

    sigmas = np.column_stack([pairs.sigma_source, pairs.sigma_target])
    scale = np.sqrt(np.abs(determinant(mapping.jacobian(solved.source.centre))))
    noise = float(np.sqrt(factor) * np.median(np.hypot(scale * sigmas[:, 0], sigmas[:, 1])))
    area, is_free = problem.area(used), sigmas.max(axis=1) > 2e-3 * np.median(sigmas.max(axis=1))
    notices = [
        *verdict_notices(test, sigma0, pairs.ids[suspect], problem.pairs.ids[left_out]),
        *common_notices(problem, mapping, used, solved.model.name),
        *_solution_notices(solved),
        *layout.layout_notices(pairs, area, sigmas * (1 if stated else np.sqrt(factor))),
        *layout.check_notices(pairs.ids[is_free], checks.shares[is_free, 0], redundancy),
    ]
    if noise > 0:
        well_spread = noise * np.sqrt(solved.model.size / len(pairs))
        notices += layout.precision_notices(mapping, area, well_spread)
    return Fit(
        model=solved.model.name,
        mapping=mapping,
        control=problem.control,
        formula=solved.model.formula,
        parameters=parameters,
        correlations=correlations,
        redundancy=redundancy,
        sigma0=sigma0,
        variance=basis,
        used=used,
        flagged=flagged,
        area=area,
        noise=None if np.isnan(noise) else noise,
        global_test=test,
        reliability={name: spread_out(values, used) for name, values in figures.items()},
        options=problem.options,
        warnings=tuple(notices),
    )


def variance_basis(
    variance: str | None, stated: bool, sigma0: float | None, test: GlobalTest | None
) -> tuple[str, float]:
    """What scales the cofactors, and by how much."""
    too_high = test is not None and (sigma0 or 0) > test.upper
    basis = variance or ("prior" if stated and not too_high else "posterior")
    if basis == "posterior" and sigma0 is None:
        basis = "prior" if stated else "unknown"
    return basis, {"prior": 1.0, "posterior": (sigma0 or 0) ** 2, "unknown": np.nan}[basis]


def common_notices(problem: Problem, mapping: Mapping, used: Array, model: str) -> Iterator[Notice]:
    """The warnings that do not depend on how the mapping was estimated."""
    pairs = problem.pairs[used]
    yield from problem.notices
    typical = float(np.median(residuals_of(mapping, pairs[:: 1 + len(pairs) // 500]).distance))
    yield from misfit_notices(typical, Frame.around(pairs.target).scale)
    yield from slips.swapped_row_notices(problem.pairs[problem.active])
    yield from slips.mirror_notices(mapping)
    yield from slips.unit_notices(pairs, model, problem.stated, bool(problem.control.crs))
    yield from slips.conflict_notices(pairs)
    yield from layout.fold_notices(mapping, problem.area(used))


def spread_out(values: Array, used: Array) -> Array:
    """One value for every feature, with NaN for those that were not used."""
    every = np.full(len(used), np.nan)
    every[used] = values
    return every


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
