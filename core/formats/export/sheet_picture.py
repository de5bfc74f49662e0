"""The report's picture of the sheet. Roles differ in line and symbol, not only in colour."""

from __future__ import annotations

import base64
from typing import NamedTuple

import numpy as np

from ...fitting.appraisal import LEVEL, predicted_reach
from ...fitting.layers import drawn_ends, round_down, suggest_exaggeration
from ...fitting.result import Fit
from ...geometry import apply_matrix, bounds_of, determinant, lattice, outline, solve_2x2, widened
from ...types import Array
from ..figures import figure
from .charts import WIDTH, svg_figure, svg_label, svg_path

MOST_DRAWN = 3000
#: Ellipses are drawn at no more control than this, since more would hide the sheet.
MOST_ELLIPSES = 150


class Backdrop(NamedTuple):
    """A small JPEG of the source, with the matrix from its (column, row) to the source frame."""

    jpeg: bytes
    size: tuple[int, int]
    frame: Array


def sheet_picture(fit: Fit, backdrop: Backdrop | None = None) -> str:
    """A figure of the sheet as it was drawn, with its residuals and 95 % prediction ellipses.

    It is in the source frame, where no projection, pole or date line distorts it.
    """
    pairs, shown = fit.control.pairs, fit.control.roles != "off"
    corners = [outline(fit.area, 1), pairs.source[shown].reshape(-1, 2)]
    if backdrop:
        corners.append(apply_matrix(backdrop.frame, outline((0, 0, *backdrop.size), 1)))
    x0, y0, x1, y1 = widened(bounds_of(np.vstack(corners)), 0.05)
    zoom = WIDTH / (max(x1 - x0, (y1 - y0) / 1.05) or 1)
    height, down = max((y1 - y0) * zoom, 80), -zoom * fit.mapping.orientation
    shift_x, shift_y = (WIDTH - zoom * (x0 + x1)) / 2, (height - down * (y0 + y1)) / 2
    page = np.array([(zoom, 0, shift_x), (0, down, shift_y), (0, 0, 1)])
    scale = suggest_exaggeration(fit, LEVEL, prediction=True)
    lines = (
        outline(fit.area, 1),
        *pairs.source[pairs.is_line & shown][:MOST_DRAWN],
    )
    parts = [_image(backdrop, page)] if backdrop else []
    parts += [svg_path(apply_matrix(page, line), "faint") for line in lines]
    parts += _features(fit, page, scale)
    parts += _weak_spot(fit, page) + _scale_bar(fit, zoom, scale, height)
    caption = (
        "The sheet before it is moved. A stroke leads from a feature towards where it should be, "
        f"and its ellipse holds a feature there 19 times in 20. Both are {figure(scale)} times "
        "their size. Circles are control, squares with dashes are checks, and crosses are suspects."
    )
    if shown.sum() > MOST_ELLIPSES:
        caption += " Only a sample is drawn."
    return svg_figure(height + 22, parts, caption)


def _image(backdrop: Backdrop, page: Array) -> str:
    matrix = " ".join(f"{value:.6g}" for value in (page @ backdrop.frame)[:2].T.ravel())
    return (
        f'<image width="{backdrop.size[0]}" height="{backdrop.size[1]}" opacity="0.55" '
        f'transform="matrix({matrix})" '
        f'href="data:image/jpeg;base64,{base64.b64encode(backdrop.jpeg).decode()}"/>'
    )


def _features(fit: Fit, page: Array, scale: float) -> list[str]:
    pairs, roles = fit.control.pairs, fit.control.roles
    rows, ends = drawn_ends(fit)
    count, status = len(rows), np.where(fit.flagged, "suspect", roles)[rows]
    drawn = np.flatnonzero(
        (np.arange(count) % (1 + count // MOST_DRAWN) == 0) | (status == "suspect")
    )
    rows, ends, status = rows[drawn], ends[drawn], status[drawn]
    places = pairs.source[rows, ends]
    slopes, starts = fit.mapping.jacobian(places), apply_matrix(page, places)
    ellipses = fit.ellipses(places, LEVEL, prediction=True)

    def on_page(offsets: Array) -> Array:
        return starts[:, None] + scale * solve_2x2(slopes[:, None], offsets) @ page[:2, :2].T

    strokes = on_page(fit.residuals.at_ends[rows, ends][:, None] * np.array([[0], [1]]))
    rings = on_page(ellipses.rings() - ellipses.centre[:, None])
    parts = [svg_path(ring, "ellipse") for ring in rings[:: 1 + len(rings) // MOST_ELLIPSES]]
    r = 2.5 if count <= 200 else 1.2
    for (x, y), stroke, role, name, end in zip(starts, strokes, status, pairs.ids[rows], ends):
        symbol = {
            "control": f'<circle cx="{x:.1f}" cy="{y:.1f}" r="{r}"/>',
            "check": f'<rect x="{x - r:.1f}" y="{y - r:.1f}" width="{2 * r}" height="{2 * r}"/>',
            "suspect": f'<path d="M{x - 4:.1f} {y - 4:.1f}l8 8m0 -8l-8 8"/>',
        }[role]
        is_named = not end and (count <= 120 or role == "suspect")
        label = svg_label(x + 5, y - 5, name) if is_named else ""
        parts.append(f'<g class="{role}">{symbol}{svg_path(stroke)}{label}</g>')
    return parts


def _weak_spot(fit: Fit, page: Array) -> list[str]:
    reach = predicted_reach(fit)
    if reach is None or not reach.is_uneven:
        return []
    x, y = apply_matrix(page, reach.weakest)
    label = svg_label(x, y + 4, f"weakest: {fit.units.plain(reach.at_weakest)}", "middle")
    return [f'<g class="weakest">{label}</g>']


def _scale_bar(fit: Fit, zoom: float, scale: float, height: float) -> list[str]:
    growth = np.abs(determinant(fit.mapping.jacobian(lattice(fit.area, 5))))
    per_dot = float(np.sqrt(np.median(growth[np.isfinite(growth)]))) * fit.units.scale / zoom
    if not per_dot > 0:
        return []
    length = round_down(120 * per_dot)
    right, units = 4 + length / per_dot, fit.units
    bracket = np.array([(4, 8), (4, 14), (right, 14), (right, 8)]) + np.array([0, height])
    words = f"{units.plain(length)} on the map = {units.plain(length / scale)} of error"
    return [svg_path(bracket), svg_label(right + 6, height + 15, words)]
