"""Take a problem into the plane of a projection, and hand its fit on to the target CRS."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..errors import InputError, listed
from ..geometry import lattice, wrapped
from ..ground import crs_name, is_on_earth, period_of, reproject_or_nan, same_crs, spatial_reference
from ..models import GLOBAL_MODEL_NAMES
from ..models.projected import ProjectedMapping, conversion_slopes
from ..quality import slips
from ..quality.residuals import FINEST, length_ratio
from ..types import Array
from .longitudes import sheet_middle
from .problem import Problem
from .projection_search import find_projection
from .result import LENGTHS, Fit


@dataclass(frozen=True, eq=False)
class ProjectedProblem:
    """A problem in the plane of a projection."""

    crs: str
    problem: Problem
    #: The problem as it was given, and its CRS.
    given: Problem
    given_crs: str
    #: The target units that one unit of the plane counts as.
    unit: float
    #: How many of the projection's parameters were estimated from the control.
    estimated: int

    def handed_on(self, inner: Fit) -> Fit:
        """The fit of the problem in the plane, as one to the target CRS."""
        given, spare = self.given, inner.redundancy
        pairs, period = given.pairs[given.active], period_of(self.given_crs)
        middle = sheet_middle(pairs.source, pairs.target[..., 0], period) if period else 0.0
        # The projection's own parameters took up some of the noise, and add their uncertainty.
        growth = spare / max(spare - self.estimated, 1) if spare else 1.0
        inflation = growth * (1 + self.estimated / max(2 * len(pairs) - spare, 1))
        mapping = ProjectedMapping(
            inner.mapping, self.crs, self.given_crs, middle, self.unit, inflation
        )
        has_length = not given.stated and inner.model in GLOBAL_MODEL_NAMES
        of_units = slips.unit_notices(pairs, "affine", given.stated, True)
        fit = replace(
            inner,
            mapping=mapping,
            control=given.control,
            parameters={
                name: replace(p, unit=p.unit.replace("target", "plane"))
                for name, p in inner.parameters.items()
            },
            sigma0=inner.sigma0 and inner.sigma0 * (self.unit if has_length else 1),
            noise=inner.noise and inner.noise * self.unit * growth**0.5,
            warnings=(*inner.warnings, *of_units),
            projection=self.crs,
        )
        slopes = conversion_slopes(inner.residuals.mapped[:, 0], self.crs, self.given_crs)
        ratio = length_ratio(fit.residuals.at_ends, inner.residuals.at_ends, slopes, FINEST)
        figures = {k: v * ratio if k in LENGTHS else v for k, v in inner.reliability.items()}
        return replace(fit, reliability=figures)


def plane_for(
    problem: Problem, crs: str, projection: str, conformal: bool
) -> ProjectedProblem | None:
    """The plane that ``projection`` names, or finds if it is ``auto``; ``None`` for the ``crs``."""
    estimated = 0
    if projection == "auto":
        if (found := find_projection(problem.pairs[problem.active], crs, conformal)) is None:
            return None
        projection, estimated = found.crs, found.estimated
    elif not is_on_earth(projection):
        spatial_reference(projection)
        raise InputError(
            f"{crs_name(projection)} is no map projection. Give one such as EPSG:2154."
        )
    elif same_crs(projection, crs):
        return None
    pairs, counted = problem.pairs, problem.control.roles != "off"
    ends = reproject_or_nan(pairs.target, crs, projection)
    if len(lost := pairs.ids[np.isnan(ends).any(axis=(1, 2)) & counted]):
        raise InputError(
            f"The targets of {listed(lost)} lie outside the projection {crs_name(projection)}. "
            "Check them and the CRS, or choose another projection."
        )
    ends = np.nan_to_num(ends)
    if counted.any() and (period := period_of(projection)):
        ends = wrapped(
            ends, sheet_middle(pairs.source[counted], ends[counted, :, 0], period), period
        )
    stretch = longest_stretch(pairs.target[:, 0], crs, projection)
    typical = float(np.median(stretch)) if len(stretch) else 1.0
    sigmas = pairs.sigma_target * (stretch if problem.stated else 1)
    in_plane = replace(pairs, target=ends, sigma_target=sigmas)
    inner = replace(problem, control=problem.control.with_targets(ends, projection), pairs=in_plane)
    return ProjectedProblem(projection, inner, problem, crs, 1 / typical, estimated)


def longest_stretch(xy: Array, source: str, target: str) -> Array:
    """What one unit becomes. So a sigma in degrees is read as degrees of latitude."""
    slopes = np.nan_to_num(conversion_slopes(xy, source, target))
    stretch = np.linalg.svd(slopes, compute_uv=False)[:, 0]
    return np.where(stretch > 0, stretch, stretch.max(initial=0) or 1)


def into_crs(fit: Fit, crs: str) -> Fit:
    """The same fit with its targets in another CRS, for warping and drawing."""
    spatial_reference(crs)
    if not (fit.crs and is_on_earth(fit.crs) and is_on_earth(crs)):
        raise InputError(
            f"The fit names no CRS on the earth, so it cannot be converted to {crs_name(crs)}. "
            "Give the CRS of the targets (--crs) and fit again."
        )
    if same_crs(fit.crs, crs):
        return fit
    nodes = lattice(fit.area, 9)
    landed = fit.mapping(nodes)
    there = reproject_or_nan(landed, fit.crs, crs)
    if not (known := np.isfinite(there).all(axis=1)).any():
        raise InputError(f"The sheet lies outside {crs_name(crs)}. Choose another CRS.")
    period = period_of(crs)
    middle = sheet_middle(nodes[known], there[known, 0], period) if period else 0.0
    unit = float(np.median(longest_stretch(landed[known], fit.crs, crs)))
    mapping = ProjectedMapping(fit.mapping, fit.crs, crs, middle, unit)
    targets = reproject_or_nan(fit.control.pairs.target, fit.crs, crs)
    control = fit.control.with_targets(np.nan_to_num(wrapped(targets, middle, period)), crs)
    if isinstance(own := fit.mapping, ProjectedMapping) and same_crs(own.plane, crs):
        # Back in its own plane, an affine fit is a matrix again.
        noise = fit.noise and fit.noise / own.unit
        return replace(fit, mapping=own.inner, control=control, noise=noise, projection=None)
    return replace(fit, mapping=mapping, control=control, noise=fit.noise and fit.noise * unit)
