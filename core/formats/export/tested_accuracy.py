"""The report's statements of accuracy by the NSSDA and by ASPRS."""

from __future__ import annotations

import math

import numpy as np

from ...fitting.result import Fit
from ...geometry import middle_of
from ...quality import standards
from ...quality.units import FOOT, rounded
from ...types import Array
from .html import paragraphs, table


def tested_accuracy_html(fit: Fit) -> str:
    """Both statements and the figures behind them, or why the checks do not allow any."""
    checks = fit.having("check") & ~fit.control.pairs.is_line
    # A matched point or a crossing of the graticule is no independent measurement of the ground.
    checks &= ~np.isin(fit.control.origins, ("matched", "frame"))
    checks &= np.isfinite(fit.ground.residuals.distance)
    if (count := int(checks.sum())) < standards.NSSDA_POINTS:
        why_not = (
            f"Not tested. The NSSDA asks for {standards.NSSDA_POINTS} independent check points and "
            f"ASPRS for {standards.ASPRS_POINTS}, and there are {count}."
        )
        return paragraphs([why_not])
    if not fit.units.are_metres:
        return paragraphs(["Not tested. Both standards need ground distances, so give the CRS."])
    # Both standards take the map minus the check, which is the residual reversed.
    misses = -fit.ground.residuals.vectors[checks]
    condition = (
        f"From {count} check points, which took no part in the fit. Both standards require that "
        "they are well defined, and come from an independent source of higher accuracy. Tieline "
        "cannot tell whether they do."
    )
    lines = [_nssda(fit, misses), _asprs(fit, checks, misses), condition, _spread(fit, checks)]
    return paragraphs(lines) + _statistics(fit, misses)


def _nssda(fit: Fit, misses: Array) -> str:
    start = "NSSDA (FGDC-STD-007.3-1998): "
    radii = np.hypot(*misses.T)
    if (accuracy := standards.nssda_accuracy(misses)) is None:
        return (
            f"{start}its formula does not apply, since the RMSE of one axis is under "
            f"{standards.NSSDA_ROUNDNESS} of the other's. 95 % of the checks lie within "
            f"{fit.units.plain(float(np.quantile(radii, 0.95)))}."
        )
    length = (
        f"{rounded(accuracy / FOOT)} feet" if fit.units.with_feet else f"{rounded(accuracy)} meters"
    )
    return (
        f"{start}Tested {length} horizontal accuracy at 95% confidence level. Its formula assumes "
        f"normal errors, and {int((radii <= accuracy).sum())} of the {len(radii)} checks lie "
        "within that."
    )


def _asprs(fit: Fit, checks: Array, misses: Array) -> str:
    start = "ASPRS Positional Accuracy Standards for Digital Geospatial Data, Edition 2: "
    default = np.array(fit.options.get("sigma_target"), float)
    sigmas = fit.control.pairs.sigma_target
    sigmas = (np.where(np.isnan(sigmas), default, sigmas) * fit.ground.scale)[checks]
    centimetres = 100 * standards.asprs_rmse(misses, np.nan_to_num(sigmas))
    found = f"the tested horizontal positional accuracy is RMSE_H = {centimetres:.1f} cm"
    if len(misses) < standards.ASPRS_POINTS:
        found += f", from only {len(misses)} of the {standards.ASPRS_POINTS} checkpoints required."
    else:
        found += f", which meets the {math.ceil(centimetres)} cm RMSE_H accuracy class."
    if np.isnan(sigmas).any():
        return (
            f"{start}{found} The standard adds the error of the checks' own survey, which is "
            "missing here for those without a σ target."
        )
    survey = 100 * standards.asprs_rmse(0 * misses, sigmas)
    return f"{start}{found} That includes {survey:.1f} cm for the checks' own survey."


def _spread(fit: Fit, checks: Array) -> str:
    share = standards.emptiest_quadrant(fit.control.pairs.source[checks, 0], middle_of(fit.area))
    if share >= standards.NSSDA_QUADRANT:
        return ""
    return (
        f"One quadrant of the sheet has only {share:.0%} of the checks. The NSSDA advises "
        f"{standards.NSSDA_QUADRANT:.0%} in each."
    )


def _statistics(fit: Fit, misses: Array) -> str:
    rows = [["map − check", "mean", "median", "standard deviation", "least", "greatest", "RMSE"]]
    for title, errors in zip(("east", "north", "distance"), (*misses.T, np.hypot(*misses.T))):
        middles = errors.mean(), np.median(errors)
        rmse = np.mean(errors**2) ** 0.5
        figures = (*middles, errors.std(ddof=1), errors.min(), errors.max(), rmse)
        rows.append([title, *(fit.units.plain(float(value)) for value in figures)])
    return table(rows)
