"""The two conditions that a conjugate point or line puts on a model."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..control import Pairs, directions
from ..geometry import Frame
from ..models.base import Model
from ..types import Array


class FeatureConditions:
    """A point's mapped source equals its target; a line's mapped ends lie on the target line.

    Each feature has eight observations: two source ends, then two target ends. A point uses
    only the first end of each side.
    """

    def __init__(self, model: Model, pairs: Pairs) -> None:
        self.model, self.is_line = model, pairs.is_line
        self.observations = np.hstack([pairs.source.reshape(-1, 4), pairs.target.reshape(-1, 4)])
        sigmas = np.column_stack([pairs.sigma_source, pairs.sigma_target])
        self.variances = np.repeat(sigmas**2, 4, axis=1)

    def linearise(self, parameters: Array, observations: Array) -> tuple[Array, Array, Array]:
        n, line = len(observations), self.is_line
        sides = observations.reshape(n, 2, 2, 2)
        sides = sides.copy()
        sides[~line, :, 1] = sides[~line, :, 0]
        xy, target = sides[:, 0].reshape(-1, 2), sides[:, 1]
        mapped = self.model.value(parameters, xy).reshape(n, 2, 2)
        f, by_mapped, by_target = incidence(mapped, target, line)

        normals = by_mapped.reshape(-1, 2)
        a = np.einsum("ni,nik->nk", normals, self.model.by_parameter(parameters, xy))
        slope = np.einsum("ni,nij->nj", normals, self.model.by_coordinate(parameters, xy))
        b = np.zeros((n, 2, 8))
        b[:, :, 4:], b[:, 0, :2] = by_target.reshape(n, 2, 4), slope[::2]
        b[line, 1, 2:4], b[~line, 1, :2] = slope[1::2][line], slope[1::2][~line]
        return f, a.reshape(n, 2, self.model.size), b


def own_end(is_line: Array) -> Array:
    """(n, equation, end): 1 for the measured end at which each equation is taken."""
    return np.where(is_line[:, None, None], np.eye(2), [[1, 0], [1, 0]])


def incidence(mapped: Array, target: Array, is_line: Array) -> tuple[Array, Array, Array]:
    """How far mapped ends (n, 2, 2) miss their targets.

    Returns the two misses (n, 2), their derivatives by their own mapped end (n, 2, xy), and
    their derivatives by the target's ends (n, 2, end, xy).
    """
    normals = directions(target, is_line)
    offset = mapped - target[:, :1]
    along = target[:, 1] - target[:, 0]
    squared = np.where(is_line, along[:, 0] ** 2 + along[:, 1] ** 2, 1.0)
    # The target line moves, at the foot of a mapped end, by this blend of its ends' errors.
    t = np.einsum("nei,ni->ne", offset, along) / squared[:, None]
    blend = np.stack([1 - t, t], axis=-1)
    by_target = -blend[..., None] * normals[:, :, None, :]
    return np.einsum("nei,nei->ne", normals, offset), normals, by_target


def reduce_pairs(model: Model, pairs: Pairs) -> tuple[Pairs, Frame, Frame]:
    """The pairs in centred and scaled frames, with those frames."""
    source, target = Frame.around(pairs.source), Frame.around(pairs.target)
    if model.keeps_scale:
        target = replace(target, scale=source.scale)
    return in_frames(pairs, source, target), source, target


def in_frames(pairs: Pairs, source: Frame, target: Frame) -> Pairs:
    """The pairs, with their sigmas, in the reduced coordinates of two given frames."""
    return replace(
        pairs,
        source=source.reduce(pairs.source),
        target=target.reduce(pairs.target),
        sigma_source=pairs.sigma_source / source.scale,
        sigma_target=pairs.sigma_target / target.scale,
    )
