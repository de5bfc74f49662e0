"""Figures as text, with as many digits as they deserve."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import TYPE_CHECKING

import numpy as np

from ..fitting.result import Fit, Parameter
from ..geometry import bounds_of

if TYPE_CHECKING:
    from ..block.seams import Seam
    from ..quality.comparison import Comparison
    from ..quality.planning import Suggestion


def figure(value: float | None, digits: int = 4) -> str:
    """A number with so many significant digits, or a dash if there is none.

    >>> figure(1234.567), figure(0.000012344), figure(None)
    ('1235', '1.234e-05', '–')
    """
    if value is None or math.isnan(value):
        return "–"
    return f"{value:.0f}" if 10**digits <= abs(value) < 1e12 else f"{value:.{digits}g}"


def fixed(value: float, decimals: int) -> str:
    """A number with so many decimals, or a dash if there is none."""
    return f"{round(value, decimals) + 0.0:.{decimals}f}" if math.isfinite(value) else "–"


def residual_decimals(fit: Fit) -> int:
    """Enough to show three digits of a typical residual, but no rounding noise."""
    misses = fit.reliability["leave_one_out"] if fit.model == "tps" else fit.residuals.distance
    distances = sorted(misses[np.isfinite(misses)].tolist())
    if not distances:
        return 3
    x0, y0, x1, y1 = bounds_of(fit.control.pairs.target)
    typical = max(distances[len(distances) // 2], 1e-6 * math.hypot(x1 - x0, y1 - y0), 1e-10)
    return max(0, 2 - math.floor(math.log10(typical)))


def parameter_cells(name: str, parameter: Parameter) -> list[str]:
    """A parameter's name, value, standard deviation and unit."""
    return [name, f"{parameter.value:.12g}", figure(parameter.sigma, 3), parameter.unit]


def fit_line(fit: Fit) -> str:
    """The model, and how much control shaped it."""
    lines = int(fit.control.pairs.is_line[fit.used].sum())
    return f"{fit.model} from {int(fit.used.sum()) - lines} points and {lines} lines"


def verdict_line(fit: Fit) -> str:
    """One sentence on the global test, or on the leave-one-out error of a local model."""
    start = f"Redundancy {fit.redundancy}, σ̂0 {figure(fit.sigma0)}, {fit.variance} variance. "
    if fit.model in ("tps", "collocation"):
        misses = fit.reliability["leave_one_out"][fit.used]
        return f"Leave-one-out RMSE {figure(float(np.sqrt(np.mean(misses**2))))}."
    if (test := fit.global_test) is None:
        return start + "The global test needs stated sigmas and redundancy."
    expected = f"σ̂0 should lie between {figure(test.lower, 3)} and {figure(test.upper, 3)}"
    if test.passed:
        return start + f"The global test passes: {expected}."
    cause = "larger than needed" if (fit.sigma0 or 0) < 1 else "too small, or something is wrong"
    return start + f"The global test fails: {expected}, so the sigmas are {cause}."


def feature_rows(fit: Fit, most: int) -> list[list[str]]:
    """A header and the features, or only the ``most`` worst of them."""
    figures, decimals = fit.feature_figures(), residual_decimals(fit)
    shown = np.arange(len(fit.control))
    if len(shown) > most:
        shown = np.lexsort((-figures["distance"], ~fit.flagged))[:most]
    places = dict.fromkeys(("residual_x", "residual_y", "distance", "leave_one_out"), decimals)
    places |= {"redundancy": 2, "p_value": 4, "detectable": decimals, "effect": decimals}
    names = [name for name in places if name in figures]
    titles = [{"residual_x": "dx", "residual_y": "dy"}.get(n, n.replace("_", " ")) for n in names]
    rows = [["id", "kind", "role", *titles, ""]]
    for i in shown:
        f, mark = fit.control.features[i], "⚠ suspect" if fit.used[i] else "⚠ left out"
        cells = [fixed(figures[name][i], places[name]) for name in names]
        rows.append(
            [" ".join(f.id.split()), f.kind, f.role, *cells, mark if fit.flagged[i] else ""]
        )
    return rows


def comparison_rows(comparison: Comparison) -> list[list[str]]:
    """A header, and each model's cells, best first."""
    rows = [["model", "parameters", "leave one out", "check RMSE", "σ̂0", "extra parameters", ""]]
    for c in comparison.candidates:
        gain = ""
        if c.p_value is not None:
            gain = (
                f"{'' if c.significant else 'not '}significant over {c.extends} (p {c.p_value:.2g})"
            )
        note = "cannot be fitted" if c.refusal else "folds" if c.folds else ""
        figures = map(figure, (c.parameters, c.leave_one_out, c.check_rmse, c.sigma0))
        rows.append([c.model, *figures, gain, "← auto" if c.model == comparison.choice else note])
    return rows


def seam_rows(seams: Iterable[Seam], most: int = 20) -> list[list[str]]:
    """A header, and the widest seams of a block."""
    widest = sorted(seams, key=lambda seam: -seam.after)[:most]
    rows = [[*s.sheets, str(s.ties), figure(s.before), figure(s.after)] for s in widest]
    return [["sheet", "neighbour", "ties", "gap before", "gap after"], *rows]


def suggestion_line(suggestion: Suggestion) -> str:
    """One sentence on where a new feature would help, and by how much."""
    x, y = np.mean(suggestion.target, axis=0)
    what = (
        "A point" if suggestion.azimuth is None else f"A line of azimuth {suggestion.azimuth:.0f}°"
    )
    return (
        f"{what} near ({x:.8g}, {y:.8g}) would lower the predicted error by {suggestion.gain:.0%}."
    )
