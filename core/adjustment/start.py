"""The direct solution that starts the iteration, so that nobody supplies initial values."""

from __future__ import annotations

import numpy as np
from scipy.special import fdtri

from ..control import Pairs, directions
from ..models.base import Model
from ..types import Array


def direct_solution(model: Model, pairs: Pairs) -> Array:
    """Unweighted parameters, with every observation held fixed."""
    normals = directions(pairs.target, pairs.is_line).reshape(-1, 2)
    offsets = (normals * pairs.target.reshape(-1, 2)).sum(axis=1)
    return model.direct(pairs.source.reshape(-1, 2), normals, offsets)


def squared_misses(model: Model, parameters: Array, pairs: Pairs) -> Array:
    """Squared distance (n,) of each target from its mapped source.

    A line is measured from the target's ends to the mapped line. Measured the other way, a
    solution that shrinks everything to one spot would look perfect.
    """
    with np.errstate(all="ignore"):
        mapped = model.value(parameters, pairs.source.reshape(-1, 2)).reshape(-1, 2, 2)
        normals = directions(mapped, pairs.is_line)
        squares = ((normals * (pairs.target - mapped)).sum(axis=-1) ** 2).sum(axis=1)
    return np.where(np.isfinite(squares) & normals.any(axis=(1, 2)), squares, np.inf)


def direct_misfit(model: Model, pairs: Pairs) -> float:
    """The sum of squared misses that the direct solution leaves, in target units²."""
    return float(squared_misses(model, direct_solution(model, pairs), pairs).sum())


def with_handedness(model: Model, pairs: Pairs) -> Model:
    """The model's reflected form, if the control shows beyond chance that the frames need it."""
    redundancy = 2 * len(pairs) - model.size
    if (reflected := model.reflected()) is None or len(pairs) < 3:
        return model
    plain, mirrored = direct_misfit(model, pairs), direct_misfit(reflected, pairs)
    # Nearly collinear control fits well both ways, and noise alone often favours one.
    certainty = 0.99 if plain / len(pairs) > 0.03**2 else 1 - 1e-7
    chance = fdtri(1, redundancy, certainty) * mirrored / redundancy
    if plain - mirrored > max(chance, mirrored, 1e-12):
        return reflected
    return model
