"""Name the sheets of a block that are held far worse than the rest."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from ..errors import Notice, listed, text
from ..fitting.appraisal import predicted_reach
from ..fitting.result import Fit

#: A sheet is weak if somewhere its error is so many times the typical one of the block.
FAR_WORSE = 10


def weak_sheet_notices(fits: Mapping[str, Fit]) -> list[Notice]:
    """Seams close well even where the far side of a sheet swings freely, so they cannot tell."""
    reaches = {name: reach for name, fit in fits.items() if (reach := predicted_reach(fit))}
    if not reaches:
        return []
    usual = float(np.median([reach.typical for reach in reaches.values()]))
    # The errors of exact control are rounding noise.
    weak = [name for name, reach in reaches.items() if reach.worst > FAR_WORSE * usual + 1e-6]
    if not weak:
        return []
    units = fits[weak[0]].units
    message = text(
        "The block holds {names} weakly: a feature there may be {worst} off, against {usual} on "
        "most sheets. Add ground control there, or take a simpler model.",
        names=listed(weak),
        worst=units.plain(max(reaches[name].worst for name in weak)),
        usual=units.plain(usual),
    )
    return [Notice("weak-sheet", message)]
