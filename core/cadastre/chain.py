"""Fits joined into one, through intermediate frames."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..control import ControlSet
from ..errors import InputError, Notice
from ..fitting.result import Fit
from ..geometry import determinant, inside, lattice, widened
from ..models.chain import ChainMapping


def chain_fits(fits: Sequence[Fit], check: ControlSet | None = None) -> Fit:
    """One fit from the first's source to the last's target. ``check`` spans the whole chain."""
    if len(fits) < 2:
        raise InputError("A chain needs two fits or more, in the order in which they apply.")
    places, notices = lattice(fits[0].area, 9), []
    noise = fits[0].added_noise
    for number, (before, after) in enumerate(zip(fits, fits[1:]), 1):
        places = before.mapping(places)
        if not inside(widened(after.area, 1), places).any():
            raise InputError(
                f"Fit {number} ends far from where fit {number + 1} starts. Give the fits in the "
                "order in which they apply."
            )
        growth = np.nanmedian(np.abs(determinant(after.mapping.jacobian(places))))
        noise = float(growth * noise + after.added_noise)
        if inside(widened(after.area, 0.2), places).mean() < 0.5:
            message = (
                f"Much of the sheet lies outside the control of fit {number + 1}, where that fit "
                "is only extrapolated."
            )
            notices.append(Notice("off-sheet", message))
    features = [replace(f, role="check") for f in check or () if f.role != "off"]
    control = ControlSet(
        features, fits[-1].crs, fits[0].control.source_units, mask=fits[0].control.mask
    )
    mapping = ChainMapping([fit.mapping for fit in fits])
    known = all(fit.variance != "unknown" for fit in fits)
    estimated = [fit.redundancy for fit in fits if fit.variance == "posterior"]
    return Fit(
        model="chain",
        mapping=mapping,
        control=control,
        formula=", then ".join(fit.model for fit in fits),
        parameters={},
        correlations=np.empty((0, 0)),
        redundancy=min(estimated, default=0),
        sigma0=None,
        variance="unknown" if not known else "posterior" if estimated else "prior",
        used=np.zeros(len(control), bool),
        flagged=np.zeros(len(control), bool),
        area=fits[0].area,
        noise=noise**0.5 or None,
        warnings=tuple(notices),
    )
