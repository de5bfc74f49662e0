"""Fit a plane to 3D points, on the same solver as everything else."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..adjustment.solver import adjust
from ..errors import InputError, Notice, UnsolvableError, listed
from ..options import PLANE_METHODS, check_choice
from ..quality.blunders import find_blunders
from ..quality.global_test import GlobalTest, choose_variance
from ..quality.reliability import Checks
from ..quality.verdict import global_test_notices
from ..types import Array, ArrayLike


@dataclass(frozen=True, eq=False)
class Plane:
    """``normal · (x, y, z) = offset``, with the unit normal pointing up."""

    method: str
    normal: Array
    offset: float
    #: A point of the plane amid the data, and the standard deviation across the plane there.
    centre: Array
    centre_sigma: float | None
    #: Of the normal's direction, in degrees.
    normal_sigma: float | None
    sigma0: float | None
    redundancy: int
    global_test: GlobalTest | None
    #: Per point: adjusted minus observed (n, 3); signed distance; redundancy number; suspect.
    corrections: Array
    distances: Array
    redundancy_numbers: Array
    flagged: Array
    warnings: tuple[Notice, ...]

    def point_figures(self) -> dict[str, Array]:
        return {
            **{f"correction_{axis}": values for axis, values in zip("xyz", self.corrections.T)},
            "distance": self.distances,
            "redundancy": self.redundancy_numbers,
            "flagged": self.flagged,
        }

    def summary(self) -> dict[str, object]:
        nx, ny, nz = self.normal.tolist()
        return {
            "method": self.method,
            "normal": [nx, ny, nz],
            "offset": self.offset,
            "centre": self.centre.tolist(),
            "normal_sigma": self.normal_sigma,
            "centre_sigma": self.centre_sigma,
            "dip": float(np.degrees(np.arctan2(np.hypot(nx, ny), nz))),
            "dip_direction": float(np.degrees(np.arctan2(nx, ny)) % 360),
            "redundancy": self.redundancy,
            "sigma0": self.sigma0,
            "rms_distance": float(np.sqrt((self.distances**2).mean())),
        }


class _OnPlane:
    """w = a u + b v + c along the points' principal axes, so no orientation is special."""

    def __init__(self, observations: Array, variances: Array, axes: Array) -> None:
        self.observations, self.variances, self.axes = observations, variances, axes

    def linearise(self, parameters: Array, observations: Array) -> tuple[Array, Array, Array]:
        normal = self.normal(parameters)
        by_parameter = -np.column_stack(
            [observations @ self.axes[:2].T, np.ones(len(observations))]
        )
        f = observations @ normal - parameters[2]
        return f[:, None], by_parameter[:, None], np.broadcast_to(normal, (len(f), 1, 3))

    def normal(self, parameters: Array) -> Array:
        return self.axes[2] - parameters[:2] @ self.axes[:2]


def fit_plane(
    points: ArrayLike, sigmas: ArrayLike | None = None, method: str = "gauss-helmert"
) -> Plane:
    """Fit points (n, 3). ``sigmas`` are (σx, σy, σz), for all points or for each.

    ``gauss-helmert`` corrects all three coordinates, and ``gauss-markov`` only z.

    >>> fit_plane([(0, 0, 1), (1, 0, 1), (0, 1, 1), (1, 1, 1)]).offset
    1.0
    """
    xyz, errors = _checked(points, sigmas, method)
    _, spread, axes = np.linalg.svd(xyz - xyz.mean(axis=0), full_matrices=False)
    spread /= np.sqrt(len(xyz))
    _require_spread(spread, None if sigmas is None else errors * axes[1])
    if method == "gauss-markov":
        if abs(axes[2, 2]) < 0.02:
            message = (
                "The plane is vertical, so correcting z alone cannot fit it. Use gauss-helmert."
            )
            raise UnsolvableError(message, "vertical-plane")
        errors, axes = errors * (0, 0, 1), np.eye(3)
    if not (np.linalg.norm(errors * axes[2], axis=1) > 1e-9 * errors.max()).all():
        raise InputError("The sigmas allow no correction across the plane. Give larger ones.")
    return _adjusted(xyz, errors, axes, spread[0], method, stated=sigmas is not None)


def _require_spread(spread: Array, errors_across: Array | None) -> None:
    """Refuse points whose width, the second of their three principal spreads, is only noise."""
    noise = 0.0
    if errors_across is not None:
        noise = min(np.median(np.linalg.norm(errors_across, axis=1)), 0.02 * spread[0])
    is_rod = spread[1] < 2 * spread[2] and spread[1] < 0.02 * spread[0]
    if spread[1] <= max(1e-9 * spread[0], 2 * noise) or is_rod:
        message = (
            "The points lie along one line, so the plane can turn about it. Add points beside it."
        )
        raise UnsolvableError(message, "collinear-points")


def _adjusted(
    xyz: Array, errors: Array, axes: Array, scale: float, method: str, stated: bool
) -> Plane:
    middle = xyz.mean(axis=0)
    conditions = _OnPlane((xyz - middle) / scale, (errors / scale) ** 2, axes)
    solved = adjust(conditions, np.zeros(3))
    normal = conditions.normal(solved.parameters)
    length = np.linalg.norm(normal)
    centre = middle + scale * solved.parameters[2] * normal / length**2
    normal = normal / length * (1 if normal[2] >= 0 else -1)

    sigma0 = solved.sigma0
    basis, variance, test = choose_variance(None, stated, sigma0, solved.redundancy)
    factor = None if basis == "unknown" else variance**0.5
    turn = (np.eye(3) - np.outer(normal, normal)) @ axes[:2].T / length
    tilt = np.degrees(np.sqrt(np.trace(turn @ solved.cofactor[:2, :2] @ turn.T)))
    rounding = float(((1e-12 * np.abs(xyz).max() / scale * solved.whitener) ** 2).sum())
    flagged = find_blunders(solved, stated, None, rounding)[0]
    numbers = np.flatnonzero(flagged) + 1
    notices = list(global_test_notices(test, sigma0))
    if len(numbers):
        message = f"Suspected blunders: points {listed(numbers)}. They are still in the fit."
        notices.append(Notice("suspects", message, tuple(map(str, numbers))))
    return Plane(
        method,
        normal,
        float(normal @ centre),
        centre,
        None if factor is None else float(factor * scale * np.sqrt(solved.cofactor[2, 2]) / length),
        None if factor is None else float(factor * tilt),
        sigma0,
        solved.redundancy,
        test,
        solved.corrections * scale + 0.0,
        (xyz - centre) @ normal,
        Checks.of(solved.design, solved.cofactor, solved.misclosure).shares[:, 0],
        flagged,
        tuple(notices),
    )


def _checked(points: ArrayLike, sigmas: ArrayLike | None, method: str) -> tuple[Array, Array]:
    check_choice(method, PLANE_METHODS, "method")
    xyz = np.asarray(points, float)
    if xyz.size and (xyz.ndim != 2 or xyz.shape[1] != 3 or not np.isfinite(xyz).all()):
        raise InputError("A plane needs points with x, y and z. Give each point all three.")
    if len(xyz) < 3:
        raise UnsolvableError(
            f"A plane needs at least 3 points, not {len(xyz)}. Add more.", "too-few"
        )
    errors = np.broadcast_to(np.asarray(1.0 if sigmas is None else sigmas, float), xyz.shape)
    if not ((errors >= 0) & np.isfinite(errors)).all():
        raise InputError(
            "Some sigmas are missing or negative. Give σx, σy and σz for every point, or none."
        )
    return xyz, errors


def merge_sigmas(own: Array, defaults: tuple[float | None, ...]) -> Array | None:
    """Each point's own sigmas (n, 3), with the defaults where they are NaN; ``None`` if all are."""
    merged = np.where(np.isnan(own), np.array(defaults, float), own)
    return None if np.isnan(merged).all() else merged
