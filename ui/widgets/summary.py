"""The fit in words and figures, for the panel."""

from __future__ import annotations

from html import escape

from ...core.fitting.appraisal import appraise, is_rubber_sheet, leave_one_out_error
from ...core.fitting.projections import projection_name
from ...core.fitting.result import Fit
from ...core.formats.figures import (
    has_points_and_lines,
    parameter_cells,
    rmse_text,
    roles_with_residuals,
    sigma0_text,
)
from ...core.models.titles import model_title
from ..common import tr, translated
from ..numbers import localised, show
from ..state.solving import Outcome


def headline(outcome: Outcome) -> str:
    """Rich text for the fit's main figures, above the details."""
    if outcome.pending:
        return tr("Fitting…")
    if outcome.problem is not None:
        stand_in = outcome.fallback and tr(
            "Previewing with {model}.", model=translated(model_title(outcome.fallback.model))
        )
        return f"<b>{stand_in or ''}</b> {escape(translated(outcome.problem))}"
    if outcome.fit is None:
        return tr("No control yet. Add points or lines, or open a control file.")
    fit = outcome.fit
    parts = [f"<b>{translated(model_title(fit.model))}</b>"]
    if fit.redundancy:
        parts += _residuals(fit)
    else:
        parts.append(tr("an exact fit, so errors cannot show: add more control"))
    if fit.projection:
        parts.append(escape(translated(projection_name(fit.projection)).split(",")[0]))
    if fit.flagged.any():
        parts.append("<b>" + tr("suspects: {count}", count=int(fit.flagged.sum())) + "</b>")
    if fit.warnings:
        parts.append(f'<a href="details">⚠ {tr("warnings: {count}", count=len(fit.warnings))}</a>')
    return " · ".join(parts)


def _residuals(fit: Fit) -> list[str]:
    """The error of prediction leads, since the control's own residuals understate it."""
    parts = []
    if (left_out := leave_one_out_error(fit)) is not None:
        parts.append(f"{tr('Leave one out')} {translated(fit.units.show(left_out))}")
    if not (is_rubber_sheet(fit) or fit.accuracy("control").lines):
        parts.append(tr("residual RMSE {rmse}", rmse=translated(rmse_text(fit, "control"))))
    if fit.accuracy("check").points:
        parts.append(tr("check RMSE {rmse}", rmse=translated(rmse_text(fit, "check"))))
    return parts


def details(fit: Fit | None) -> str:
    """Rich text with the fit's warnings, tests, accuracy and parameters."""
    if fit is None:
        return ""
    warnings = "".join(f"<p>⚠ {escape(translated(w.message))}</p>" for w in fit.warnings)
    said = [w.message for w in fit.warnings]
    verdict = escape(" ".join(translated(line) for line in appraise(fit) if line not in said))
    figures = table(_adjustment_rows(fit) + _accuracy_rows(fit))
    header = [tr("Parameter"), tr("Value"), "σ", tr("Unit")]
    cells = [list(map(localised, parameter_cells(*item))) for item in fit.parameters.items()]
    return (
        f"<p>{verdict}</p>{warnings}{figures}<p>{escape(fit.formula)}</p>{table([header, *cells])}"
    )


def _adjustment_rows(fit: Fit) -> list[list[str]]:
    variance = {
        "prior": tr("prior: from the stated sigmas"),
        "posterior": tr("posterior: from the residuals"),
        "unknown": tr("unknown: state sigmas or add control"),
    }
    rows = [
        [tr("Redundancy"), str(fit.redundancy)],
        ["σ̂0", translated(sigma0_text(fit))],
        [tr("Variance"), variance[fit.variance]],
    ]
    if is_rubber_sheet(fit):  # It takes its noise from the control, so those say nothing.
        rows = []
    if fit.projection:
        rows.insert(0, [tr("Projection"), translated(projection_name(fit.projection))])
    if (left_out := leave_one_out_error(fit)) is not None:
        is_mixed = has_points_and_lines(fit)
        title = tr("Leave one out, points and lines") if is_mixed else tr("Leave one out")
        rows.append([title, translated(fit.units.show(left_out))])
    if fit.control.is_matched[fit.used].any():
        rows.append([tr("Global test"), tr("none, since the sigmas were measured on the matches")])
    elif test := fit.global_test:
        limits = {"lower": show(test.lower, 3), "upper": show(test.upper, 3)}
        passed = tr("passes: σ̂0 lies between {lower} and {upper}", **limits)
        failed = tr("fails: σ̂0 should lie between {lower} and {upper}", **limits)
        rows.append([tr("Global test"), passed if test.passed else failed])
    return rows


def _accuracy_rows(fit: Fit) -> list[list[str]]:
    rows = []
    titles = {
        "control": (tr("Control points"), tr("Control lines")),
        "check": (tr("Check points"), tr("Check lines")),
    }
    for role in roles_with_residuals(fit):
        points, lines = titles[role]
        found = fit.ground_accuracy(role)
        if found.points:
            x, y = (translated(fit.units.plain(axis)) for axis in (found.rmse_x, found.rmse_y))
            figures = f"RMSE {translated(rmse_text(fit, role))}; x {x}; y {y}"
            rows.append([f"{points} ({found.points})", figures])
        if found.lines:
            figures = tr(
                "mean distance {distance} over all ends; angle {angle}°",
                distance=translated(fit.units.show(found.line_distance)),
                angle=show(found.line_angle, 3),
            )
            rows.append([f"{lines} ({found.lines})", figures])
    return rows


def table(rows: list[list[str]]) -> str:
    """Rows of plain text as an HTML table."""
    cells = ("".join(f"<td>{escape(cell)}&nbsp;&nbsp;</td>" for cell in row) for row in rows)
    return "<table>" + "".join(f"<tr>{row}</tr>" for row in cells) + "</table>"
