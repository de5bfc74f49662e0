"""The CRS of a warp's output."""

from __future__ import annotations

from ..errors import Notice
from ..fitting.result import Fit
from ..ground import datum_notices
from ..types import Bounds


def aimed_at(fit: Fit, crs: str | None) -> tuple[Fit, list[Notice]]:
    """The fit that ends in ``crs``, or in its own if that is ``None``, and what that costs."""
    if not crs:
        return fit, []
    from ..fitting.projected import into_crs  # It loads SciPy, which a warp can do without.

    return into_crs(fit, crs), datum_notices(fit.crs, crs) if fit.crs else []


def tear_notices(fit: Fit, extent: Bounds) -> list[Notice]:
    """Warn of a source extent that a CRS of longitudes cannot hold in one piece."""
    if not fit.mapping.is_torn(extent):
        return []
    message = (
        "The sheet goes round a pole or the whole earth, so this CRS tears it along one meridian. "
        f"To keep it whole, give --to-crs '{fit.projection or 'a polar CRS'}'."
    )
    return [Notice("torn", message)]
