"""Adjust the corrections of a scene to its control, on the one solver."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..adjustment.conditions import incidence, own_end
from ..adjustment.solvability import require_solvable
from ..adjustment.solver import adjust
from ..control import Pairs
from ..geometry import Frame, determinant
from ..models import get_model
from ..quality.reliability import Checks
from ..types import Array
from .ground_control import GroundControl
from .mapping import FLIP, SceneMapping, by_parameter
from .oriented import Oriented, Scheme
from .sensor import Sensor


class SceneConditions:
    """The measured pixels lie on the projected control. Priors follow as observations of 0.

    Parameters and pixels are divided by ``units``, as the solver expects them to be of order 1.
    """

    def __init__(
        self, sensor: Oriented, pairs: Pairs, lonlat: Array, heights: Array, sigmas: Array
    ) -> None:
        self.sensor = sensor
        self.is_line = pairs.is_line
        self.ground = (lonlat.reshape(-1, 2), heights.ravel())
        priors = np.array([prior for _, _, prior in sensor.scheme.parameters()])
        self.units, self.pixel = 1e3 * np.where(np.isfinite(priors), priors, 10), 1e4
        # The solver takes equations in twos. With an odd number of priors, the first is used
        # twice at half the weight.
        tied = np.flatnonzero(np.isfinite(priors))
        self.priors = np.eye(len(priors))[np.resize(tied, len(tied) + len(tied) % 2)]
        self.priors = (self.priors / np.sqrt(self.priors.sum(axis=0).clip(1))).reshape(
            -1, 2, len(priors)
        )
        measured = (pairs.source * FLIP).reshape(-1, 4) / self.pixel
        self.observations = np.vstack([measured, np.zeros((len(self.priors), 4))])
        self.variances = np.concatenate([sigmas / self.pixel, np.full(len(self.priors), 1e-3)])[
            :, None
        ] ** 2 * np.ones(4)
        self.slopes: Array | None = None

    def linearise(self, parameters: Array, observations: Array) -> tuple[Array, Array, Array]:
        sensor, count = replace(self.sensor, values=parameters * self.units), len(self.is_line)
        # The corrections are tiny beside the orbit, so the derivatives are taken only once.
        if self.slopes is None:
            in_pixels = by_parameter(sensor, *self.ground).reshape(count, 2, 2, -1)
            self.slopes = in_pixels * self.units / self.pixel
        ends = observations[:count].reshape(-1, 2, 2)
        ends = np.where(self.is_line[:, None, None], ends, ends[:, :1])
        f, by_own, by_target = incidence(
            ends, sensor.project(*self.ground).reshape(-1, 2, 2) / self.pixel, self.is_line
        )
        b = (own_end(self.is_line)[..., None] * by_own[:, :, None]).reshape(count, 2, 4)
        return (
            np.vstack([f, self.priors @ parameters - observations[count:, :2]]),
            np.vstack([np.einsum("ncei,neik->nck", by_target, self.slopes), self.priors]),
            np.vstack([b, np.tile(-np.eye(2, 4), (len(self.priors), 1, 1))]),
        )


class SceneSolution(NamedTuple):
    """An adjusted scene. The statistics are those of the features alone, without the priors."""

    #: Its covariance is that of a unit variance of 1.
    mapping: SceneMapping
    checks: Checks
    #: eᵀΣ⁻¹e
    squares: float
    redundancy: int
    #: The size of a pixel, and each feature's miss under a fit without it, in target units.
    pixel: float
    leave_one_out: Array

    @property
    def sigma0(self) -> float | None:
        return (self.squares / self.redundancy) ** 0.5 if self.redundancy else None


def adjust_scene(
    raw: Sensor, method: str, pairs: Pairs, ground: GroundControl, used: Array, stated: bool
) -> SceneSolution:
    """Correct a scene from ``pairs``, which are the ``used`` rows of ``ground``."""
    scheme, count = Scheme.choose(method, len(pairs)), len(pairs)
    require_solvable(
        get_model("affine" if method == "image-affine" else "translation"), pairs, False
    )
    size = len(scheme.parameters())
    sensor = Oriented(raw, scheme, Frame.around(pairs.source * FLIP), np.zeros(size))
    heights = dict(zip(ground.ids, ground.heights.tolist()))
    terrain = ground.terrain.settings if ground.terrain else None
    mapping = SceneMapping(sensor, ground.crs, np.eye(size), heights, terrain)
    pixel = float(np.sqrt(abs(determinant(mapping.jacobian(raw.size * FLIP / 2)))))
    sigmas = np.hypot(pairs.sigma_source, pairs.sigma_target / pixel) if stated else np.ones(count)
    conditions = SceneConditions(sensor, pairs, ground.lonlat[used], ground.heights[used], sigmas)
    solved = adjust(conditions, np.zeros(size))

    # The priors are deliberately loose, so they must not count as evidence of precision.
    checks = Checks.of(solved.design[:count], solved.cofactor, solved.misclosure[:count])
    mapping = replace(
        mapping,
        sensor=replace(sensor, values=solved.parameters * conditions.units),
        parameter_covariance=solved.cofactor * np.outer(conditions.units, conditions.units),
    )
    squares = float((solved.misclosure[:count] ** 2).sum())
    missed = np.linalg.norm(checks.left_out, axis=1) * sigmas * pixel / np.sqrt(1 + pairs.is_line)
    return SceneSolution(mapping, checks, squares, round(checks.shares.sum()), pixel, missed)
