"""Figures as text, with as many digits as they deserve."""

from __future__ import annotations

import math

from ..fit import Fit, Parameter
from ..geometry import bounds_of


def figure(value: float | None, digits: int = 4) -> str:
    """
    >>> figure(1234.567), figure(0.000012344), figure(None)
    ('1235', '1.234e-05', '–')
    """
    if value is None or math.isnan(value):
        return "–"
    return f"{value:.0f}" if 10**digits <= abs(value) < 1e12 else f"{value:.{digits}g}"


def fixed(value: float, decimals: int) -> str:
    return f"{round(value, decimals) + 0.0:.{decimals}f}" if math.isfinite(value) else "–"


def residual_decimals(fit: Fit) -> int:
    """Enough to show three digits of a typical residual, but no rounding noise."""
    distances = sorted(fit.residuals.distance[fit.used].tolist())
    x0, y0, x1, y1 = bounds_of(fit.control.pairs.target)
    typical = max(distances[len(distances) // 2], 1e-6 * math.hypot(x1 - x0, y1 - y0), 1e-10)
    return max(0, 2 - math.floor(math.log10(typical)))


def parameter_cells(name: str, parameter: Parameter) -> list[str]:
    return [name, f"{parameter.value:.12g}", figure(parameter.sigma, 3), parameter.unit]
