"""Fits that are made from other fits: a grid, and a chain."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from .chain import ChainMapping
from .collocation.grid import GridMapping, Nodes
from .control import ControlSet
from .errors import InputError, Notice
from .fit import Fit, Parameter
from .geometry import grown, inside, lattice
from .mapping import Mapping
from .quality.layers import round_down
from .types import Array, Bounds


def trial_places(fit: Fit, nodes: Nodes) -> Array:
    """Where a mesh departs most from a fit: between its nodes, and at the control's own kinks."""
    sites = fit.control.pairs.source.reshape(-1, 2)
    parts = 4 if nodes.columns * nodes.rows < 3000 else 2
    return np.vstack([nodes.positions(parts).reshape(-1, 2), sites[inside(nodes.extent, sites)]])


def require_regular(mapping: Mapping, extent: Bounds) -> None:
    if not mapping.is_regular(lattice(extent, 41)).all():
        raise InputError(
            "The mapping folds over, or has its horizon, within the extent, so it cannot be "
            "inverted. Give a smaller extent, or choose a simpler model."
        )


def bake_grid(fit: Fit, spacing: float | None = None, extent: Bounds | None = None) -> Fit:
    """The fit on a regular grid, with what that adds as ``gridding_max`` and ``gridding_rms``.

    ``spacing`` and ``extent`` are in source units. By default some 150 cells span the sheet.
    """
    extent = extent or grown(fit.area, 0.03)
    size = max(extent[2] - extent[0], extent[3] - extent[1])
    if not (extent[0] < extent[2] and extent[1] < extent[3]):
        raise InputError("The extent is empty. Give x min, y min, x max, y max.")
    nodes = Nodes.over(extent, round_down(size / 100) if spacing is None else spacing)
    require_regular(fit.mapping, nodes.extent)
    grid, places = GridMapping.sample(fit.mapping, nodes), trial_places(fit, nodes)
    added = np.linalg.norm(grid(places) - fit.mapping(places), axis=1)
    rms = float(np.sqrt(np.mean(added**2)))
    grid.variances[..., :2] += rms**2 / 2
    return replace(
        fit,
        model="grid",
        mapping=grid,
        formula=f"{fit.model}, looked up bilinearly on {nodes.columns} × {nodes.rows} nodes",
        parameters={
            "spacing": Parameter(nodes.spacing, None, "source"),
            "gridding_max": Parameter(float(added.max()), None, "target"),
            "gridding_rms": Parameter(rms, None, "target"),
        },
        correlations=np.empty((0, 0)),
    )


def chain_fits(fits: Sequence[Fit], check: ControlSet | None = None) -> Fit:
    """One fit from the first's source to the last's target. ``check`` spans the whole chain."""
    if len(fits) < 2:
        raise InputError("A chain needs two fits or more, in the order in which they apply.")
    places, notices = lattice(fits[0].area, 9), []
    for number, (before, after) in enumerate(zip(fits, fits[1:]), 1):
        places = before.mapping(places)
        if not inside(grown(after.area, 1), places).any():
            raise InputError(
                f"Fit {number} ends far from where fit {number + 1} starts. Give the fits in the "
                "order in which they apply."
            )
        if inside(grown(after.area, 0.2), places).mean() < 0.5:
            message = (
                f"Much of the sheet lies outside the control of fit {number + 1}, where that fit "
                "is only extrapolated."
            )
            notices.append(Notice("off-sheet", message))
    features = [replace(f, role="check") for f in check or () if f.role != "off"]
    control = ControlSet(features, fits[-1].crs, fits[0].control.source_units)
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
        warnings=tuple(notices),
    )
