"""A fit sampled on a regular grid, which is itself a fit."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..collocation.grid import GridMapping, Nodes
from ..errors import InputError
from ..fitting.layers import round_down
from ..fitting.result import Fit, Parameter
from ..geometry import check_extent, inside, lattice, widened
from ..models.mapping import Mapping
from ..types import Array, Bounds


def trial_places(fit: Fit, nodes: Nodes) -> Array:
    """Where a mesh departs most from a fit: between its nodes, and at the control's own kinks."""
    sites = fit.control.pairs.source.reshape(-1, 2)
    parts = 4 if nodes.columns * nodes.rows < 3000 else 2
    return np.vstack([nodes.positions(parts).reshape(-1, 2), sites[inside(nodes.extent, sites)]])


def require_regular(mapping: Mapping, extent: Bounds) -> None:
    """Refuse a mapping that folds, or has its horizon, within a source extent."""
    if not mapping.is_regular(lattice(extent, 41)).all():
        raise InputError(
            "The mapping folds over, or has its horizon, within the extent, so it cannot be "
            "inverted. Give a smaller extent, or choose a simpler model."
        )
    if mapping.is_torn(extent):
        raise InputError(
            "The sheet goes round a pole or the whole earth, where longitudes jump and no grid "
            "can follow. Give a smaller extent, or warp the layer itself."
        )


def bake_grid(fit: Fit, spacing: float | None = None, extent: Bounds | None = None) -> Fit:
    """The fit on a regular grid, with what that adds as ``gridding_max`` and ``gridding_rms``.

    ``spacing`` and ``extent`` are in source units. By default some 150 cells span the sheet.
    """
    extent = extent or widened(fit.area, 0.03)
    size = max(extent[2] - extent[0], extent[3] - extent[1])
    check_extent(extent)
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
        noise=fit.noise and fit.added_noise**0.5,
        formula=f"{fit.model}, looked up bilinearly on {nodes.columns} × {nodes.rows} nodes",
        parameters={
            "spacing": Parameter(nodes.spacing, None, "source"),
            "gridding_max": Parameter(float(added.max()), None, "target"),
            "gridding_rms": Parameter(rms, None, "target"),
        },
        correlations=np.empty((0, 0)),
    )
