"""A fit as one self-contained HTML page that prints well."""

from __future__ import annotations

from functools import lru_cache
from html import escape
from typing import Any

import numpy as np

from ...errors import TielineError, once_each
from ...fitting.appraisal import Appraisal, appraise
from ...fitting.choice_of_plane import WIDE
from ...fitting.fit import compare
from ...fitting.projections import projection_name
from ...fitting.result import Fit, suggest
from ...geometry import has_area
from ...models.titles import model_title
from ...options import ORIENTATIONS
from ...quality.comparison import Comparison
from ..figures import (
    area_line,
    comparison_rows,
    feature_rows,
    figure,
    fixed,
    parameter_cells,
    rmse_text,
    roles_with_residuals,
    suggestion_line,
    table_notes,
    verdict_line,
)
from . import charts
from .control_listing import control_html
from .html import page, paragraphs, table
from .record import Record, record_html
from .sheet_picture import Backdrop, sheet_picture
from .tested_accuracy import tested_accuracy_html

MOST_ROWS = 2000
FORMULAS = {
    "Residual": "target − mapped source; for a line, the part across it, at the worse end",
    "Distance": "√(dx² + dy²)",
    "RMSE": "√(Σ(dx² + dy²) / n) over n points",
    "σ̂0": (
        "√(eᵀΣ⁻¹e / r), with e the corrections, Σ their prior covariance, r = equations − "
        "parameters"
    ),
    "Global test": "r σ̂0² against χ²(r), two-sided at 5 %",
    "Parameter σ": "√diag N⁻¹ with N = AᵀM⁻¹A and M = BΣBᵀ; times σ̂0 if the variance is posterior",
    "Redundancy": (
        "trace of R = I − M^-½ A N⁻¹ Aᵀ M^-½ for the feature: 0 is unchecked, 2 fully checked"
    ),
    "p value": (
        "the fall in eᵀΣ⁻¹e without the feature, against χ²(2) or F(2, r − 2); suspect below 1 "
        "− 0.95^(1/n)"
    ),
    "Detectable": (
        "√(λ / μ): the blunder found 80 % of the time, with λ the test's non-centrality and μ "
        "the least that a unit blunder shows"
    ),
    "Effect": "the largest move of the map, within the control, that this blunder would cause",
    "Leave one out": "R⁻¹ times the misclosure: the miss under a fit without the feature",
    "Collocation": (
        "signal = cᵀK⁻¹(target − trend), K the covariance of signal plus noise; its ellipses "
        "include the noise, and its p value is that of the leave-one-out miss"
    ),
    "Model test": "F = (fall in eᵀΣ⁻¹e / extra parameters) / σ̂0², significant at 1 %",
    "Prediction ellipse": (
        "the mapping's own covariance plus that of one point, times the quantile of χ²(2), or of "
        "F(2, r) if the variance is posterior; the verdict gives the length that holds 95 % of the "
        "points of the whole map, going by the longer semi-axes"
    ),
    "Mapping's own ellipse": (
        "semi-axes √eigenvalues of J C Jᵀ, with C the parameters' covariance and J = "
        "d(target)/d(parameters)"
    ),
}


def report_html(fit: Fit, record: Record, backdrop: Backdrop | None = None) -> str:
    """The whole page, with the sheet as the ``backdrop`` of its picture."""
    comparison = _comparison(fit)
    notices = once_each(fit.warnings, record.warnings)
    warnings = "".join(f"<li>{escape(notice.message)}</li>" for notice in notices)
    rows = feature_rows(fit, MOST_ROWS)
    count = len(fit.control)
    cut = f"The {MOST_ROWS} worst of {count} features." if count > MOST_ROWS else ""
    parameters = [parameter_cells(*item) for item in fit.parameters.items()]
    verdict = appraise(fit, comparison)
    if "Map" in record.files:  # The advice on what to do next has come too late.
        verdict = verdict._replace(next_step="")
    sections = {
        "Verdict": _verdict(verdict, area_line(fit)) + sheet_picture(fit, backdrop),
        "Warnings": f'<ul class="warnings">{warnings}</ul>' if warnings else "<p>None.</p>",
        "Record": record_html(record, fit),
        "Settings": table(_settings(fit), header=False),
        "Tests and accuracy": paragraphs([verdict_line(fit)]) + _accuracy(fit),
        "Accuracy by the standards": tested_accuracy_html(fit),
        "Distribution of the misses": charts.histogram(fit),
        "Covariance of the signal": charts.covariance_plot(fit),
        "Parameters": paragraphs([fit.formula])
        + table([["parameter", "value", "σ", "unit"], *parameters]),
        "Correlations": _correlations(fit),
        "Other models": _other_models(fit, comparison) if comparison else "",
        "Where control would help most": paragraphs(map(suggestion_line, suggest(fit))),
        "Control": control_html(fit, MOST_ROWS),
        "Features": paragraphs([" ".join([*table_notes(fit), cut])]) + table(rows, left=3),
        "Formulas": table(FORMULAS.items(), header=False),
    }
    return page(f"Tieline report: {record.subject or model_title(fit.model)}", sections)


def _verdict(verdict: Appraisal, area: str) -> str:
    said = {
        "How good is it?": " ".join(filter(None, (verdict.quality, area, verdict.basis))),
        "Where is it weak?": verdict.weakness,
        "What is doubtful?": verdict.features,
        "What next?": verdict.next_step,
    }
    answers = (f"<dt>{q}</dt><dd>{escape(a)}</dd>" for q, a in said.items() if a)
    return f'<dl class="verdict">{"".join(answers)}</dl>\n'


def _settings(fit: Fit) -> list[tuple[str, str]]:
    sigmas = []
    for side in ("source", "target"):
        own = getattr(fit.control.pairs, f"sigma_{side}")[fit.used]
        values = [
            *own[np.isfinite(own)],
            fit.options.get(f"sigma_{side}") if np.isnan(own).any() else None,
        ]
        stated = sorted({value for value in values if value is not None})
        span = " to ".join(dict.fromkeys(map(figure, stated[:1] + stated[-1:])))
        sigmas.append((f"σ {side}", span or "not stated"))
    how = ", chosen automatically" if fit.options.get("model") == "auto" else ""
    rows = [("Model", model_title(fit.model) + how)]
    if fit.projection:
        rows.append(("Projection", f"{projection_name(fit.projection)}: {fit.projection}"))
    robust = "yes" if fit.options.get("robust") else "no"
    return [*rows, *sigmas, ("Variance", fit.variance), ("Robust", robust)]


def _accuracy(fit: Fit) -> str:
    rows: list[list[object]] = [
        ["", "points", "RMSE x", "RMSE y", "RMSE", "lines", "mean distance", "mean angle (°)"]
    ]
    roles = [role for role in roles_with_residuals(fit) if fit.having(role).any()]
    for role in roles:
        a = fit.ground_accuracy(role)
        points = (*map(fit.units.plain, (a.rmse_x, a.rmse_y)), rmse_text(fit, role))
        lines = (fit.units.show(a.line_distance), figure(a.line_angle, 3))
        rows.append([role, a.points, *points, a.lines, *lines])
    notes = ["The control's own residuals understate the error."] if "control" in roles else []
    if fit.control.pairs.is_line.any():
        notes.append("The mean distance of lines is over all four ends of each pair.")
    return table(rows) + paragraphs([" ".join(notes)]) if roles else ""


def _other_models(fit: Fit, comparison: Comparison) -> str:
    note = (
        "They are fitted in the plane of the targets' CRS, as this fit is, and their metres are "
        "approximate. By itself, auto looks for the sheet's projection, and may choose another."
    )
    ruler = fit.ground.ruler
    is_wide = ruler and np.hypot(*np.ptp(fit.control.pairs.target, axis=(0, 1))) * ruler.unit > WIDE
    differs = ruler and not fit.projection and (ruler.is_geographic or is_wide)
    return paragraphs([note] if differs else []) + table(comparison_rows(comparison, model_title))


def _correlations(fit: Fit) -> str:
    names = list(fit.parameters)[: len(fit.correlations)]
    if len(names) <= 14:
        rows = [
            [name, *(fixed(value, 2) for value in row)]
            for name, row in zip(names, fit.correlations)
        ]
        return table([["", *names], *rows]) if rows else ""
    first, second = np.triu_indices(len(names), 1)
    strongest = np.argsort(-np.abs(fit.correlations[first, second]))[:20]
    rows = [
        [names[i], names[j], fixed(fit.correlations[i, j], 2)]
        for i, j in zip(first[strongest], second[strongest])
    ]
    return paragraphs(["The strongest; the saved fit has them all."]) + table(
        [["", "", "correlation"], *rows], left=2
    )


@lru_cache(maxsize=1)
def _comparison(fit: Fit) -> Comparison | None:
    if not fit.used.any() or fit.model in ORIENTATIONS:
        return None
    options: dict[str, Any] = {
        k: fit.options.get(k) for k in ("sigma_source", "sigma_target", "robust")
    }
    # The choice of auto depends on the area, so the report must judge over the same one.
    options["source_extent"] = fit.area if has_area(fit.area) else None
    try:
        return compare(fit.control, projection=fit.projection or "none", **options)
    except TielineError:
        return None
