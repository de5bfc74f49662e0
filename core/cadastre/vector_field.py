"""A fit's local corrections, or the difference between two fits, as a field of vectors."""

from __future__ import annotations

import numpy as np

from ..collocation.grid import GridMapping, affine_part
from ..errors import InputError
from ..fitting.layers import Layer, check_exaggeration, round_down
from ..fitting.result import Fit
from ..geometry import inside, widened
from ..quality.planning import grid_over


def vector_field(fit: Fit, other: Fit | None = None, exaggeration: float | None = None) -> Layer:
    """Vectors to where ``fit`` puts each place: from where ``other`` does, or its affine part."""
    check_exaggeration(exaggeration)
    xy, mapping = grid_over(fit.area, 30), fit.mapping
    if isinstance(mapping, GridMapping):
        every = -(-max(mapping.nodes.columns, mapping.nodes.rows) // 40)
        xy = mapping.nodes.positions()[::every, ::every].reshape(-1, 2)
    if other is None:
        base = affine_part(mapping, fit.area)
        start = (xy - fit.area[:2]) @ base[:2] + base[2]
    elif not inside(widened(other.area, 1), xy).any() or (
        fit.crs and other.crs and fit.crs != other.crs
    ):
        raise InputError(
            "The two fits are not between the same frames, so they cannot be compared."
        )
    else:
        start = other.transform(xy)[0]
    vectors = mapping(xy) - start
    lengths = np.linalg.norm(vectors, axis=1)
    step, typical = np.linalg.norm(start[1] - start[0]), np.quantile(np.nan_to_num(lengths), 0.95)
    scale = exaggeration or (round_down(1.5 * step / typical) if typical > 1e-6 * step else 1.0)
    columns = {
        "source_x": xy[:, 0],
        "source_y": xy[:, 1],
        "dx": vectors[:, 0],
        "dy": vectors[:, 1],
        "length": lengths,
        "exaggeration": np.full(len(xy), float(scale)),
    }
    return Layer("field", "LineString", np.stack([start, start + scale * vectors], axis=1), columns)
