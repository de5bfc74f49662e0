"""Warn of a fold, and refuse a horizon, within the layer that is being warped."""

from __future__ import annotations

from ..errors import InputError, Notice
from ..models.mapping import Mapping
from ..types import Array


def check_regular(
    mapping: Mapping, positions: Array, name: str, bounded: bool = False
) -> list[Notice]:
    """Warn of a fold among the positions. A horizon is refused unless the output is ``bounded``."""
    share = 1 - mapping.is_regular(positions).mean() if len(positions) else 0
    if not share:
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
