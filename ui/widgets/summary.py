"""The fit in words and figures, for the panel."""

from __future__ import annotations

from html import escape

from ...core.fitting.result import Fit
from ...core.formats.figures import parameter_cells
from ...core.options import LOCAL_OPTIONS
from ..common import tr, translated
from ..numbers import localised, show
from ..state.solving import Outcome


def headline(outcome: Outcome) -> str:
    """Rich text for the line that is always in sight."""
    if outcome.pending:
        return tr("Fitting…")
    if outcome.problem is not None:
        stand_in = outcome.fallback and tr("Previewing with {model}.", model=outcome.fallback.model)
        return f"<b>{stand_in or ''}</b> {escape(translated(outcome.problem))}"
    if outcome.fit is None:
        return tr("No control yet. Add points or lines, or open a control file.")
    fit = outcome.fit
    parts = [f"<b>{fit.model}</b>"]
    if fit.model in LOCAL_OPTIONS and fit.redundancy:
        misses = fit.reliability["leave_one_out"][fit.used]
        parts.append(f"{tr('Leave one out')} {show(float((misses**2).mean() ** 0.5), 3)}")
        if (rmse := fit.accuracy("check").rmse) is not None:
            parts.append(tr("check RMSE {rmse}", rmse=show(rmse, 3)))
    elif fit.redundancy:
        control, check = fit.accuracy("control"), fit.accuracy("check")
        if control.rmse is not None:
            parts.append(f"RMSE {show(control.rmse, 3)}")
        if control.line_distance is not None:
            parts.append(tr("lines {distance}", distance=show(control.line_distance, 3)))
        if check.rmse is not None:
            parts.append(tr("check RMSE {rmse}", rmse=show(check.rmse, 3)))
        parts.append(f"σ̂0 {show(fit.sigma0, 3)}")
    else:
        parts.append(tr("an exact fit, so errors cannot show: add more control"))
    if fit.flagged.any():
        parts.append("<b>" + tr("suspects: {count}", count=int(fit.flagged.sum())) + "</b>")
    if fit.warnings:
        parts.append(f'<a href="details">⚠ {tr("warnings: {count}", count=len(fit.warnings))}</a>')
    return " · ".join(parts)


def details(fit: Fit | None) -> str:
    """Rich text with the fit's warnings, tests, accuracy and parameters."""
    if fit is None:
        return ""
    warnings = "".join(f"<p>⚠ {escape(translated(w.message))}</p>" for w in fit.warnings)
    variance = {
        "prior": tr("prior: from the stated sigmas"),
        "posterior": tr("posterior: from the residuals"),
        "unknown": tr("unknown: state sigmas or add control"),
    }
    rows = [
        [tr("Redundancy"), str(fit.redundancy)],
        ["σ̂0", show(fit.sigma0)],
        [tr("Variance"), variance[fit.variance]],
    ]
    if test := fit.global_test:
        limits = {"lower": show(test.lower, 3), "upper": show(test.upper, 3)}
        passed = tr("passes: σ̂0 lies between {lower} and {upper}", **limits)
        failed = tr("fails: σ̂0 should lie between {lower} and {upper}", **limits)
        rows.append([tr("Global test"), passed if test.passed else failed])
    for role, points, lines in (
        ("control", tr("Control points"), tr("Control lines")),
        ("check", tr("Check points"), tr("Check lines")),
    ):
        a = fit.accuracy(role)
        if a.points:
            figures = f"RMSE {show(a.rmse)} (x {show(a.rmse_x)}; y {show(a.rmse_y)})"
            rows.append([f"{points} ({a.points})", figures])
        if a.lines:
            means = {"distance": show(a.line_distance), "angle": show(a.line_angle)}
            rows.append(
                [f"{lines} ({a.lines})", tr("mean distance {distance}; angle {angle}°", **means)]
            )
    header = [tr("Parameter"), tr("Value"), "σ", tr("Unit")]
    parameters = [list(map(localised, parameter_cells(*item))) for item in fit.parameters.items()]
    return f"{warnings}{table(rows)}<p>{escape(fit.formula)}</p>{table([header, *parameters])}"


def table(rows: list[list[str]]) -> str:
    """Rows of plain text as an HTML table."""
    cells = ("".join(f"<td>{escape(cell)}&nbsp;&nbsp;</td>" for cell in row) for row in rows)
    return "<table>" + "".join(f"<tr>{row}</tr>" for row in cells) + "</table>"
