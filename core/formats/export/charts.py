"""The report's pictures, as inline SVG. Roles differ in line and symbol, not only in colour."""

from __future__ import annotations

from html import escape

import numpy as np

from ...collocation.mapping import CollocationMapping
from ...fitting.layers import result_layers, round_down
from ...fitting.result import Fit
from ...geometry import bounds_of, outline, widened
from ...types import Array
from ..figures import figure

WIDTH = 720
MOST_DRAWN = 3000


def _figure(height: float, parts: list[str], caption: str) -> str:
    svg = f'<svg viewBox="0 0 {WIDTH} {height:.0f}" role="img">\n' + "\n".join(parts) + "\n</svg>"
    return f"<figure>{svg}<figcaption>{escape(caption)}</figcaption></figure>"


def _path(points: Array, style: str = "") -> str:
    steps = "L".join(f"{x:.1f} {y:.1f}" for x, y in points[np.isfinite(points).all(axis=1)])
    return f'<path class="{style}" d="M{steps}"/>' if steps else ""


def _label(x: float, y: float, words: str, anchor: str = "start") -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}">{escape(words)}</text>'


def residual_map(fit: Fit) -> str:
    """A figure of the sheet with its residual vectors and 95 % ellipses."""
    vectors, ellipses = result_layers(fit, confidence=0.95)
    sheet, pairs = fit.transform(outline(fit.area, 20))[0], fit.control.pairs
    x0, y0, x1, y1 = widened(bounds_of(np.vstack([sheet, vectors.vertices[:, 0]])), 0.08)
    zoom = WIDTH / (max(x1 - x0, (y1 - y0) / 0.95) or 1)
    height = max((y1 - y0) * zoom, 80)

    def place(xy: Array) -> Array:
        return (xy - ((x0 + x1) / 2, (y0 + y1) / 2)) * (zoom, -zoom) + (WIDTH / 2, height / 2)

    status, count = vectors.columns["status"], len(vectors.vertices)
    drawn = np.flatnonzero(
        (np.arange(count) % (1 + count // MOST_DRAWN) == 0) | (status == "suspect")
    )
    lines = pairs.target[pairs.is_line & (fit.control.roles != "off")][:MOST_DRAWN]
    parts = [_path(place(line), "faint") for line in (sheet, *lines)]
    named, r = set(), 2.5 if count <= 200 else 1.2
    for i in drawn:
        arrow, name = place(vectors.vertices[i]), vectors.columns["id"][i]
        x, y = arrow[0]
        symbol = {
            "control": f'<circle cx="{x:.1f}" cy="{y:.1f}" r="{r}"/>',
            "check": f'<rect x="{x - r:.1f}" y="{y - r:.1f}" width="{2 * r}" height="{2 * r}"/>',
            "suspect": f'<path d="M{x - 4:.1f} {y - 4:.1f}l8 8m0 -8l-8 8"/>',
        }[status[i]]
        wanted = name not in named and (count <= 120 or status[i] == "suspect")
        label = _label(x + 5, y - 5, name) if wanted else ""
        named.add(name)
        parts.append(_path(place(ellipses.vertices[i]), "faint"))
        parts.append(f'<g class="{status[i]}">{symbol}{_path(arrow)}{label}</g>')

    scale = float(next(iter(vectors.columns["exaggeration"]), 1))
    bar = round_down(120 / zoom)
    parts.append(
        _path(
            np.array([(4, 8), (4, 14), (4 + bar * zoom, 14), (4 + bar * zoom, 8)])
            + np.array([0, height])
        )
    )
    parts.append(
        _label(
            10 + bar * zoom,
            height + 15,
            f"{figure(bar)} on the map = {figure(bar / scale)} of residual",
        )
    )
    caption = (
        f"North is up. Residuals and 95 % ellipses are drawn {figure(scale)} times their size. "
        "Circles are control, squares with dashes are checks, and crosses are suspects."
    )
    return _figure(
        height + 22, parts, caption + (" Only a sample is drawn." if len(drawn) < count else "")
    )


class Axes:
    """A plot area with labelled ticks, from zero on x."""

    HEIGHT = 200

    def __init__(self, right: float, bottom: float, top: float) -> None:
        self.right, self.bottom, self.top = right, bottom, top

    def place(self, x: Array, y: Array) -> Array:
        up = (np.asarray(y) - self.bottom) / (self.top - self.bottom)
        return np.column_stack([70 + np.asarray(x) / self.right * (WIDTH - 100), 170 - 160 * up])

    def frame(self, whole_y: bool = False) -> list[str]:
        corner = self.place(
            np.array([0, 0, self.right]), np.array([self.top, self.bottom, self.bottom])
        )
        xs = np.arange(0, self.right * 1.001, round_down(self.right / 5))
        ys = np.arange(0, self.top * 1.001, max(round_down(self.top / 3), whole_y))
        across, up = self.place(xs, 0 * xs)[:, 0], self.place(0 * ys, ys)[:, 1]
        return [
            _path(corner),
            *(_label(at, 186, figure(value), "middle") for at, value in zip(across, xs)),
            *(_label(64, at + 4, figure(value), "end") for at, value in zip(up, ys)),
        ]


def histogram(fit: Fit) -> str:
    """A figure of the residuals' distribution; empty if they say nothing."""
    distances = fit.residuals.distance[fit.used]
    if not fit.redundancy or not distances.max(initial=0) > 0 or fit.model == "tps":
        return ""
    bins = int(np.clip(np.sqrt(len(distances)) * 1.5, 5, 40))
    counts, edges = np.histogram(distances, bins, (0, distances.max()))
    axes = Axes(edges[-1], 0, counts.max())
    bars = [
        _path(axes.place(np.array([a, a, b, b]), np.array([0, n, n, 0])), "bar")
        for a, b, n in zip(edges, edges[1:], counts)
    ]
    caption = "Number of control features by residual distance, in target units."
    return _figure(axes.HEIGHT, bars + axes.frame(whole_y=True), caption)


def covariance_plot(fit: Fit) -> str:
    """A figure of the empirical and the fitted covariance; empty except for collocation."""
    mapping = fit.mapping
    if not isinstance(mapping, CollocationMapping) or mapping.kernel.shape == "spline":
        return ""
    (apart, empirical), scale = mapping.covariogram.T, mapping.trend.source.scale
    if not apart.max() > 0:
        return ""
    steps = np.linspace(0, apart.max(), 120)
    fitted = mapping.kernel.at(steps)
    axes = Axes(
        apart.max() * scale, min(0, empirical.min()), 1.05 * max(empirical.max(), fitted.max())
    )
    dots = [
        f'<circle cx="{x:.1f}" cy="{y:.1f}" r="3"/>'
        for x, y in axes.place(apart * scale, empirical)
    ]
    lines = [
        _path(axes.place(steps * scale, 0 * steps), "faint"),
        _path(axes.place(steps * scale, fitted), "control"),
    ]
    caption = (
        "Covariance (target units²) against distance (source units). Circles are empirical, from "
        "the residuals of the trend; the one at 0 includes the noise. The line is the fitted "
        "signal. It may lie above the circles, since the trend takes up part of a long signal."
    )
    return _figure(axes.HEIGHT, lines + dots + axes.frame(), caption)
