"""Is a layer where the fit holds: near its control, and short of any fold or horizon?"""

from __future__ import annotations

import math

from ..errors import InputError, Notice
from ..geometry import bounds_of
from ..models.mapping import Mapping
from ..types import Array, Bounds


def check_regular(
    mapping: Mapping, positions: Array, name: str, bounded: bool = False
) -> list[Notice]:
    """Warn of a fold among the positions. A horizon is refused unless the output is ``bounded``."""
    if not len(positions) or mapping.is_surely_regular(bounds_of(positions)):
        return []
    if mapping.is_regular(positions).all():
        return []
    if not mapping.keeps_lines:
        message = (
            f"The mapping folds over in part of {name}, and cannot be trusted near there. "
            "Add control in that part, or choose a simpler model."
        )
        return [Notice("fold", message)]
    message = f"The horizon of the projective fit crosses {name}, so part of it lies at infinity."
    if not bounded:
        raise InputError(
            f"{message} Check the control, choose affine, or limit a raster with --extent."
        )
    return [Notice("horizon", f"{message} That part is left out.")]


def reach_of(mapping: Mapping) -> Bounds:
    """The source area that counts as near the control: as far again on every side."""
    x0, y0, x1, y1 = mapping.domain
    size = max(x1 - x0, y1 - y0) or math.inf
    return x0 - size, y0 - size, x1 + size, y1 + size


def off_sheet_notice(name: str) -> Notice:
    """The warning for a layer that lies mostly beyond that reach."""
    message = (
        f"Most of {name} lies far from the control, so the result may be far off. "
        "Check that the two are in the same coordinates."
    )
    return Notice("off-sheet", message)
