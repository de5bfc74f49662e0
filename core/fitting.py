"""From a control set to a fit."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from .adjustment.estimate import Estimate, estimate
from .adjustment.solvability import require_lengths
from .adjustment.weights import weigh
from .control import ControlSet, check_sigma
from .errors import InputError, Notice, text
from .fit import Fit, Parameter
from .models import get_model
from .models.mapping import ParametricMapping
from .types import Array


def fit(
    control: ControlSet,
    model: str = "affine",
    *,
    sigma_source: float | None = None,
    sigma_target: float | None = None,
    variance: str | None = None,
    crs: str | None = None,
) -> Fit:
    """Adjust a model to the features whose role is ``control``.

    The sigmas apply to features without their own. ``variance`` is ``prior`` (trust the sigmas)
    or ``posterior`` (scale them by σ̂0); by default, stated sigmas are trusted. ``crs`` replaces
    the control's target CRS.

    >>> control = ControlSet.from_points([(0, 0), (1, 0), (0, 1)], [(5, 5), (7, 5), (5, 7)])
    >>> fit(control, "similarity").mapping((1, 1)).round(9).tolist()
    [7.0, 7.0]
    """
    check_sigma(sigma_source, "the source")
    check_sigma(sigma_target, "the target")
    if variance not in (None, "prior", "posterior"):
        raise InputError(f"The variance must be prior or posterior, not '{variance}'.")
    if crs:
        control = replace(control, crs=crs)
    used = control.roles == "control"
    pairs, stated, notices = weigh(control.pairs, used, sigma_source, sigma_target)
    require_lengths(pairs[control.roles != "off"])
    solved = estimate(get_model(model), pairs[used], stated)

    sigma0 = solved.adjustment.sigma0
    basis = variance or ("prior" if stated else "posterior")
    if basis == "posterior" and sigma0 is None:
        basis = "prior" if stated else "unknown"
    factor = {"prior": 1.0, "posterior": (sigma0 or 0) ** 2, "unknown": np.nan}[basis]
    mapping = solved.mapping(factor)
    parameters, correlations = readable_parameters(mapping, solved.adjustment.cofactor, factor)
    return Fit(
        model=solved.model.name,
        mapping=mapping,
        control=control,
        formula=solved.model.formula,
        parameters=parameters,
        correlations=correlations,
        redundancy=solved.adjustment.redundancy,
        sigma0=sigma0,
        variance=basis,
        used=used,
        flagged=np.zeros(len(control), bool),
        options={"sigma_source": sigma_source, "sigma_target": sigma_target, "variance": variance},
        warnings=(*control.notices, *notices, *_solution_notices(solved)),
    )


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


def _solution_notices(solved: Estimate) -> list[Notice]:
    notices = []
    if solved.model.mirrored:
        message = text(
            "The frames are mirrored, so the fit includes a reflection. If that is unexpected, "
            "x and y may be swapped, or image rows may count downwards."
        )
        notices.append(Notice("mirrored", message))
    if not solved.rigorous:
        message = text(
            "Gross errors keep the rigorous adjustment from settling, so this fit is "
            "approximate. Mend the wrong pairs, or use the robust fit."
        )
        notices.append(Notice("approximate", message))
    return notices
