"""Where a warp's output goes: its file and its CRS."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path

from ..errors import Notice
from ..fitting.result import Fit
from ..formats.container import is_container
from ..formats.destination import Destination, check_output
from ..ground import datum_notices
from ..types import Bounds, PathLike


def warp_destination(
    output: PathLike,
    overwrite: bool,
    source: PathLike,
    new_layer: str | None = None,
    others: Iterable[PathLike] = (),
) -> Destination:
    """The checked output of a warp of ``source``, which also reads the files ``others``."""
    if not Path(output).suffix:  # A folder of tiles has its own rules, which ``WebForm`` checks.
        return Destination(Path(output), overwrite)
    # A layer under a new name may join its own GeoPackage, and the vector warp judges that.
    may_join = new_layer and is_container(output)
    return check_output(output, overwrite, others if may_join else [*others, source])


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
