"""The CRS of a warp's output."""

from __future__ import annotations

from ..errors import Notice
from ..fitting.result import Fit
from ..ground import crs_name, is_datum_shift_unknown
from ..types import Bounds


def aimed_at(fit: Fit, crs: str | None) -> tuple[Fit, list[Notice]]:
    """The fit that ends in ``crs``, or in its own if that is ``None``, and what that costs."""
    notices = []
    if crs:
        from ..fitting.projected import into_crs  # It loads SciPy, which a warp can do without.

        moved = into_crs(fit, crs)
        if fit.crs and is_datum_shift_unknown(fit.crs, crs):
            message = (
                f"PROJ knows no datum shift from {crs_name(fit.crs)} to {crs_name(crs)} and made "
                "none, so the output may be hundreds of metres off. Choose CRSs with datums."
            )
            notices.append(Notice("datum", message))
        fit = moved
    return fit, notices


def tear_notices(fit: Fit, extent: Bounds) -> list[Notice]:
    """Warn of a source extent that a CRS of longitudes cannot hold in one piece."""
    if not fit.mapping.is_torn(extent):
        return []
    message = (
        "The sheet goes round a pole or the whole earth, so this CRS tears it along one meridian. "
        f"To keep it whole, give --to-crs '{fit.projection or 'a polar CRS'}'."
    )
    return [Notice("torn", message)]
