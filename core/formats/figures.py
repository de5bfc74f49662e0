"""Figures as text, with as many digits as they deserve."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Callable

import numpy as np

from ..errors import Figure
from ..fitting.appraisal import has_sheet, is_rubber_sheet, leave_one_out_error
from ..fitting.projections import projection_name
from ..fitting.result import Fit, Parameter
from ..geometry import bounds_of
from ..models import EXACT_MODEL_NAMES, GLOBAL_MODEL_NAMES
from ..quality.units import Units

if TYPE_CHECKING:
    from ..block.adjust import Block
    from ..quality.comparison import Candidate, Comparison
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
    """Enough to show three digits of a typical residual on the ground, but no rounding noise."""
    misses = fit.ground_figures()["leave_one_out" if fit.model in EXACT_MODEL_NAMES else "distance"]
    distances = sorted(misses[np.isfinite(misses)].tolist())
    if not distances:
        return 3
    x0, y0, x1, y1 = bounds_of(fit.control.pairs.target)
    least = 1e-6 * math.hypot(x1 - x0, y1 - y0) * fit.units.scale
    typical = max(distances[len(distances) // 2], least, 0.01 if fit.units.are_metres else 1e-10)
    return max(0, 2 - math.floor(math.log10(typical)))


def parameter_cells(name: str, parameter: Parameter) -> list[str]:
    """A parameter's name, value, standard deviation and unit."""
    return [name, f"{parameter.value:.12g}", figure(parameter.sigma, 3), parameter.unit]


def fit_line(fit: Fit) -> str:
    """The model, how much control shaped it, and any projection in which it was fitted."""
    lines = int(fit.control.pairs.is_line[fit.used].sum())
    plane = f"; projection: {projection_name(fit.projection)}" if fit.projection else ""
    return f"{fit.model} from {int(fit.used.sum()) - lines} points and {lines} lines{plane}"


def rmse_text(fit: Fit, role: str) -> str:
    """The RMSE of the ``control`` or the ``check`` points, with its units."""
    return fit.units.show(fit.ground_accuracy(role).rmse, fit.rmse_pixels[role])


def sigma0_text(fit: Fit) -> str:
    """σ̂0 is a pure number if sigmas are stated, and otherwise a length."""
    stated = [fit.options.get(name) is not None for name in ("sigma_source", "sigma_target")]
    pairs = fit.control.pairs[fit.used]
    if (
        any(stated)
        or fit.global_test
        or np.isfinite([pairs.sigma_source, pairs.sigma_target]).any()
        or fit.model not in GLOBAL_MODEL_NAMES
    ):
        return Figure(figure(fit.sigma0))
    return fit.units.of_target(fit.sigma0)


def has_points_and_lines(fit: Fit) -> bool:
    """Whether both shaped the fit, so that figures of the points alone are on another footing."""
    is_line = fit.control.pairs.is_line[fit.used]
    return bool(is_line.any() and not is_line.all())


def roles_with_residuals(fit: Fit) -> tuple[str, ...]:
    """The roles whose overall residuals are worth showing."""
    return ("check",) if is_rubber_sheet(fit) else ("control", "check")


def area_line(fit: Fit) -> str:
    """A reminder, if the verdict is not for a whole sheet; otherwise empty."""
    if has_sheet(fit) or not fit.used.any() or "sheets" in fit.options:
        return ""
    return "That is where the control lies. To judge a whole layer, give it to the fit as --source."


def verdict_line(fit: Fit) -> str:
    """The leave-one-out error, and what the global test says of a model that has one."""
    left_out = leave_one_out_error(fit)
    tested = f"Leave-one-out RMSE {fit.units.show(left_out)}."
    if has_points_and_lines(fit):
        tested += " Lines count in that too, and can miss only across themselves."
    if is_rubber_sheet(fit):
        return tested
    start = f"Redundancy {fit.redundancy}, σ̂0 {sigma0_text(fit)}, {fit.variance} variance. "
    if sheets := fit.options.get("sheets"):
        start = f"In the whole block of {sheets} sheets: r{start[1:]}"
    start = start if left_out is None else f"{tested} {start}"
    if (test := fit.global_test) is None and fit.control.is_matched[fit.used].any():
        return start + "There is no global test, since the sigmas were measured on the matches."
    if test is None:
        return start + "The global test needs stated sigmas and redundancy."
    expected = f"σ̂0 should lie between {figure(test.lower, 3)} and {figure(test.upper, 3)}"
    if test.passed:
        return start + f"The global test passes: {expected}."
    cause = "larger than needed" if (fit.sigma0 or 0) < 1 else "too small, or something is wrong"
    return start + f"The global test fails: {expected}, so the sigmas are {cause}."


def feature_rows(fit: Fit, most: int) -> list[list[str]]:
    """A header and the features, or only the ``most`` worst of them."""
    figures, decimals = fit.ground_figures(), residual_decimals(fit)
    shown = np.arange(len(fit.control))
    if len(shown) > most:
        shown = np.lexsort((-figures["distance"], ~fit.flagged))[:most]
    places = dict.fromkeys(("residual_x", "residual_y", "distance", "feet"), decimals)
    places |= {"pixels": 1, "leave_one_out": decimals}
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


def table_notes(fit: Fit) -> list[str]:
    """How to read a table of features."""
    notes = [
        "Lengths are in metres on the ground, with dx to true east and dy to true north."
        if fit.units.are_metres
        else "Lengths are in target units, since the targets have no CRS on the earth."
    ]
    if fit.control.pairs.is_line.any():
        notes.append(
            "A line's dx, dy and distance are those of the end that misses more. Its leave one out "
            "is the RMS of both ends."
        )
    if is_rubber_sheet(fit):
        notes.append("This model bends towards its control, so judge that by leave one out.")
    return notes


def candidate_errors(candidate: Candidate) -> tuple[str, str]:
    """A model's leave-one-out error and check RMSE, with their units."""
    c = candidate
    are_metres = (
        candidate.leave_one_out_metres is not None or candidate.check_rmse_metres is not None
    )
    own = c.leave_one_out_metres if are_metres else c.leave_one_out
    check = c.check_rmse_metres if are_metres else c.check_rmse
    units = Units(
        are_metres, pixels=c.leave_one_out_pixels / own if own and c.leave_one_out_pixels else None
    )
    return units.show(own), units.plain(check)


def comparison_rows(comparison: Comparison, name_of: Callable[[str], str] = str) -> list[list[str]]:
    """A header, and each model's cells, best first."""
    rows = [["model", "parameters", "leave one out", "check RMSE", "extra parameters", ""]]
    for c in comparison.candidates:
        gain = ""
        if c.p_value is not None:
            gain = (
                f"{'' if c.significant else 'not '}significant over {c.extends} (p {c.p_value:.2g})"
            )
        note = "cannot be fitted" if c.refusal else "folds" if c.folds else ""
        remark = "← auto" if c.model == comparison.choice else note
        rows.append([name_of(c.model), figure(c.parameters), *candidate_errors(c), gain, remark])
    return rows


def seam_rows(block: Block, most: int = 20) -> list[list[str]]:
    """A header, and the widest seams of a block."""
    rows = [["sheet", "neighbour", "ties", "gap before", "gap after"]]
    for seam in sorted(block.seams, key=lambda seam: -seam.after)[:most]:
        gaps = map(block.fits[seam.sheets[0]].units.of_target, (seam.before, seam.after))
        rows.append([*seam.sheets, str(seam.ties), *gaps])
    return rows


def suggestion_line(suggestion: Suggestion) -> str:
    """One sentence on where a new feature would help, and by how much."""
    x, y = np.mean(suggestion.target, axis=0)
    what = (
        "A point" if suggestion.azimuth is None else f"A line of azimuth {suggestion.azimuth:.0f}°"
    )
    return (
        f"{what} near ({x:.8g}, {y:.8g}) would lower the predicted error by {suggestion.gain:.0%}."
    )
