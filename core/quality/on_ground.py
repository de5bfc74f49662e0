"""Residuals as people read them: in metres on the ground, and in pixels of the scan."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING

import numpy as np

from ..control import ControlSet
from ..errors import TielineError
from ..geometry import solve_2x2
from ..models.mapping import Mapping
from ..types import Array
from .residuals import FINEST, Residuals, length_ratio
from .units import Units

if TYPE_CHECKING:
    from .comparison import Comparison
    from .ruler import Ruler

#: No scan has more pixels a side.
MOST_PIXELS = 200_000


@dataclass(frozen=True, eq=False)
class OnGround:
    """Without a ``ruler`` there are no metres, and these figures stay in target units."""

    ruler: Ruler | None
    #: With x east and y north. Only ``mapped`` is still in the target CRS.
    residuals: Residuals
    #: Per feature, along its residual: the metres in a target unit, and the pixels in a metre.
    scale: Array
    pixels: Array | None

    @cached_property
    def units(self) -> Units:
        scale, pixels = (None if v is None else _median(v) for v in (self.scale, self.pixels))
        if not self.ruler:
            return Units(pixels=pixels)
        return Units(True, self.ruler.is_in_feet, scale or self.ruler.unit, pixels)

    def in_pixels(self, distances: Array, chosen: Array) -> float | None:
        """The RMS of the ``chosen`` features' distances (n,), which are in metres, in pixels."""
        return None if self.pixels is None else root_mean_square((distances * self.pixels)[chosen])


def _median(values: Array) -> float | None:
    known = values[np.isfinite(values)]
    return float(np.median(known)) if len(known) else None


def root_mean_square(values: Array) -> float | None:
    """Of those values that are known; ``None`` if none is."""
    known = values[np.isfinite(values)]
    return float(np.sqrt(np.mean(known**2))) if len(known) else None


@lru_cache(maxsize=32)
def ruler_for(crs: str | None) -> Ruler | None:
    """``None`` if the CRS is not tied to the earth, or if GDAL is not there to say."""
    if not crs:
        return None
    try:
        from ..ground import is_on_earth
        from .ruler import Ruler
    except TielineError:
        return None
    return Ruler(crs) if is_on_earth(crs) else None


def is_in_pixels(control: ControlSet) -> bool:
    """Where the control does not say, sources that lie as (column, −row) does are pixels."""
    if control.source_units or not len(control):
        return control.source_units == "pixel"
    down = control.pairs.source * (1, -1)
    return bool(50 < down.max() < MOST_PIXELS and down.min() > -0.02 * down.max())


def on_ground(mapping: Mapping, control: ControlSet, residuals: Residuals) -> OnGround:
    """The ``residuals`` of the control under the mapping, measured on the ground."""
    pairs, ruler, has_pixels = control.pairs, ruler_for(control.crs), is_in_pixels(control)
    scale, metres, pixels = np.ones(len(pairs)), residuals.at_ends, None
    if not len(pairs) or not (ruler or has_pixels):
        return OnGround(ruler, residuals, scale, None)
    jacobians, along = mapping.jacobian(pairs.source), pairs.source[:, 1:] - pairs.source[:, :1]
    finest = FINEST / ruler.unit if ruler else 0.0
    if ruler:
        slopes = ruler.slopes(residuals.mapped[:, 0])
        tangents = (slopes[:, None] @ jacobians @ along[..., None])[..., 0]
        metres = _across(ruler.vectors(residuals.mapped, residuals.at_ends), tangents)
        scale = length_ratio(metres, residuals.at_ends, slopes, finest)
    if has_pixels:
        back = np.stack([solve_2x2(jacobians[:, 0], axis) for axis in np.eye(2)], axis=-1)
        in_source = _across(solve_2x2(jacobians, residuals.at_ends), along)
        with np.errstate(all="ignore"):
            pixels = length_ratio(in_source, residuals.at_ends, back, finest) / scale
    distance = np.where(pairs.is_line, residuals.distance * scale, np.hypot(*metres[:, 0].T))
    return OnGround(ruler, replace(residuals, at_ends=metres, distance=distance), scale, pixels)


def _across(vectors: Array, tangents: Array) -> Array:
    """Without their part along a line. A point's tangent has no length, so it loses nothing."""
    squares = np.maximum((tangents**2).sum(axis=-1, keepdims=True), 1e-300)
    return vectors - np.nan_to_num(tangents * (vectors * tangents).sum(-1, keepdims=True) / squares)


def with_lengths(comparison: Comparison, control: ControlSet, unit: float) -> Comparison:
    """A comparison made on ``control``, with its errors in metres and in pixels too.

    Its own errors are multiplied by ``unit``, which brings them to the target CRS.
    """
    from .slips import scale_between  # Loading a saved fit must not wait for SciPy.

    pairs, ruler = control.pairs[control.roles == "control"][:500], ruler_for(control.crs)
    scale = None
    if ruler:
        scale = root_mean_square(np.linalg.norm(ruler.slopes(pairs.target[:, 0]), axis=1))
    pixels = is_in_pixels(control) and (1 / (scale_between(pairs) or np.inf))

    def times(value: float | None, factor: float | None) -> float | None:
        return value * factor if factor and value is not None else None

    candidates = tuple(
        replace(
            c,
            leave_one_out=times(c.leave_one_out, unit),
            check_rmse=times(c.check_rmse, unit),
            leave_one_out_metres=times(c.leave_one_out, scale),
            check_rmse_metres=times(c.check_rmse, scale),
            leave_one_out_pixels=times(c.leave_one_out, pixels),
        )
        for c in comparison.candidates
    )
    return replace(comparison, candidates=candidates)
