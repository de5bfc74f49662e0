"""Whether a projection is looked for at all. Most fits need none, and then need no GDAL."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ..errors import InputError
from ..quality.on_ground import ruler_for
from .problem import Problem

if TYPE_CHECKING:
    from .projected import ProjectedProblem

#: On a sheet narrower than this many metres, projections differ by less than a scan can show.
WIDE = 50_000


def is_wide(problem: Problem) -> bool:
    """Whether the control spans enough of the earth for its projection to matter."""
    targets = problem.pairs.target[problem.active].reshape(-1, 2)
    ruler = ruler_for(problem.control.crs)
    return bool(ruler and len(targets) and np.hypot(*np.ptp(targets, axis=0)) * ruler.unit > WIDE)


def choose_plane(problem: Problem, model: str, projection: str | None) -> ProjectedProblem | None:
    """The plane in which to fit; ``None`` for that of the target CRS."""
    projection = (projection or "").strip() or ("auto" if model == "auto" else "none")
    if projection.lower() == "none":
        return None
    crs, ruler = problem.control.crs, ruler_for(problem.control.crs)
    if projection.lower() == "auto":
        projection = "auto"
        # A model without a scale is for sources that are in the target's own units.
        keeps_scale = model in ("translation", "rigid")
        if keeps_scale or not (ruler and (ruler.is_geographic or is_wide(problem))):
            return None
    from .projected import plane_for

    if not (crs and ruler):
        raise InputError(
            "A projection needs to know where the targets are on the earth. Give their CRS with "
            "--crs, or leave the projection out."
        )
    return plane_for(problem, crs, projection, model == "similarity")
