"""Orient a scene from control points and lines, on the one solver."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..adjustment.conditions import incidence, own_end
from ..adjustment.solvability import require_count, require_lengths, require_solvable
from ..adjustment.solver import adjust
from ..adjustment.weights import weigh
from ..assessment import spread_out, variance_basis
from ..collocation.kernels import Kernel, distances
from ..control import ControlSet, Pairs, check_sigma
from ..errors import InputError, Notice, listed
from ..fit import Fit, Parameter
from ..formats.crs import is_geographic
from ..formats.terrain import WGS84, Terrain
from ..geometry import Frame, determinant
from ..models import PARAMETRIC
from ..options import ORIENTATIONS
from ..quality.layout import check_notices
from ..quality.reliability import Checks, level_per_feature, p_values
from ..quality.verdict import global_test, verdict_notices
from ..types import Array, PathLike
from .mapping import FLIP, SceneMapping, by_parameter, convert, footprint, utm_of
from .oriented import Oriented, Scheme
from .pushbroom import Pushbroom
from .sensor import Sensor


class SceneConditions:
    """The measured pixels lie on the projected control. Priors follow as observations of 0.

    Parameters and pixels are divided by ``units``, as the solver expects them to be of order 1.
    """

    def __init__(
        self, sensor: Oriented, pairs: Pairs, lonlat: Array, heights: Array, sigmas: Array
    ) -> None:
        self.sensor, self.is_line, self.ground = (
            sensor,
            pairs.is_line,
            (lonlat.reshape(-1, 2), heights.ravel()),
        )
        priors = np.array([prior for _, _, prior in sensor.scheme.parameters()])
        self.units, self.pixel = 1e3 * np.where(np.isfinite(priors), priors, 10), 1e4
        # Two priors make a feature. An odd one out shares its weight between both rows.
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
        if self.slopes is None:  # corrections are tiny beside the orbit, so these hardly change
            self.slopes = (
                by_parameter(sensor, *self.ground).reshape(count, 2, 2, -1)
                * self.units
                / self.pixel
            )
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


def orient(
    scene: Sensor,
    control: ControlSet,
    method: str | None = None,
    *,
    filter: bool = False,
    dem: PathLike | None = None,
    geoid: float | str | None = None,
    sigma_source: float | None = None,
    sigma_target: float | None = None,
    variance: str | None = None,
    robust: bool = False,
) -> Fit:
    """Correct a scene by ``orbit``, ``bundle``, ``shift`` or ``image-affine``.

    Sources are (column, −row). A feature without a ``height`` takes the DEM's. ``filter`` adds
    least-squares filtering. Targets in degrees give a fit in the scene's UTM zone.
    """
    raw = scene.raw if isinstance(scene, Oriented) else scene
    method = method or ("orbit" if isinstance(raw, Pushbroom) else "shift")
    if method not in ORIENTATIONS or not control.crs:
        raise InputError(
            f"A scene needs control with a CRS, and one of the methods {listed(ORIENTATIONS)}."
        )
    check_sigma(sigma_source, "the image")
    check_sigma(sigma_target, "the ground")
    active = control.roles == "control"
    require_count(method, {"bundle": 7, "image-affine": 3}.get(method, 1), control.pairs[active])
    require_lengths(control.pairs[control.roles != "off"])
    lonlat, crs = convert(control.pairs.target, control.crs, WGS84), control.crs
    if is_geographic(crs):
        crs = utm_of(footprint(raw))
        targets = zip(control, convert(lonlat, WGS84, crs))
        control = replace(
            control, crs=crs, features=[replace(f, target=t[: len(f.target)]) for f, t in targets]
        )
    terrain = Terrain(dem, np.vstack([footprint(raw), lonlat[active, 0]]), geoid) if dem else None
    heights = _heights(control, lonlat, terrain)
    pairs, stated, notices = weigh(control.pairs, active, sigma_source, sigma_target)
    away = np.abs(raw.project(lonlat[:, 0], heights[:, 0]) - raw.size / 2) / (raw.size.max() + 2000)
    if len(lost := pairs.ids[(control.roles != "off") & ~(away < 2).all(axis=1)]):
        raise InputError(
            f"Features {listed(lost)} lie far outside the scene. Check their CRS, and the order "
            "of longitude and latitude."
        )

    by_id, used = dict(zip(pairs.ids, heights.tolist())), active.copy()
    while True:
        own, scheme = pairs[used], Scheme.choose(method, int(used.sum()))
        require_solvable(
            PARAMETRIC["affine" if method == "image-affine" else "translation"], own, False
        )
        size = len(scheme.parameters())
        sensor = Oriented(raw, scheme, Frame.around(own.source * FLIP), np.zeros(size))
        mapping = SceneMapping(
            sensor, crs, np.eye(size), by_id, terrain.settings if terrain else None
        )
        metres = float(np.sqrt(abs(determinant(mapping.jacobian(raw.size * FLIP / 2)))))
        sigmas = (
            np.hypot(own.sigma_source, own.sigma_target / metres) if stated else np.ones(len(own))
        )
        conditions = SceneConditions(sensor, own, lonlat[used], heights[used], sigmas)
        solved = adjust(conditions, np.zeros(size))
        checks = Checks.of(
            solved.design[: len(own)], solved.cofactor, solved.misclosure[: len(own)]
        )
        # The priors are deliberately loose, so they must not count as evidence of precision.
        squares, redundancy = (
            float((solved.misclosure[: len(own)] ** 2).sum()),
            round(checks.shares.sum()),
        )
        suspect, chances = _blunders(
            checks, squares, redundancy, stated and variance != "posterior"
        )
        if not (robust and suspect.any() and len(own) > 3):
            break
        used[np.flatnonzero(used)[np.argmin(np.where(suspect, chances, 1))]] = False

    sigma0, flagged = (squares / redundancy) ** 0.5 if redundancy else None, active & ~used
    flagged[used] = suspect
    test = global_test(sigma0, redundancy) if stated and sigma0 is not None else None
    basis, factor = variance_basis(variance, stated, sigma0, test)
    covariance = solved.cofactor * np.outer(conditions.units, conditions.units)
    sensor, roots = (
        replace(sensor, values=solved.parameters * conditions.units),
        np.sqrt(np.diag(covariance)),
    )
    if filter:
        sensor = _filtered(
            sensor, own[~own.is_line], lonlat[used][~own.is_line, 0], heights[used][~own.is_line, 0]
        )
    missed = np.linalg.norm(checks.left_out, axis=1) * sigmas * metres / np.sqrt(1 + own.is_line)
    figures = {
        "redundancy": checks.shares.sum(axis=1),
        "p_value": chances,
        "leave_one_out": missed,
    }
    notices += [*control.notices, *(terrain.notices if terrain else ())]
    notices += verdict_notices(test, sigma0, pairs.ids[flagged & used], pairs.ids[active & ~used])
    notices += check_notices(own.ids, checks.shares[:, 0], redundancy)
    if method == "bundle" and not stated:
        notices.append(
            Notice(
                "no-sigmas",
                "The bundle's priors are weighed against a measuring error of 1 pixel. State "
                "the source sigma if it differs.",
            )
        )
    if terrain is None:
        message = (
            "This orientation has no DEM, so converting points or vectors with it takes the "
            "ground as level. Orthoimages and RPCs are not affected; for the rest, give --dem."
        )
        notices.append(Notice("level-ground", message))
    parameters = {
        name: Parameter(float(value), None if np.isnan(factor) else float(root * factor**0.5), unit)
        for (name, unit, _), value, root in zip(scheme.parameters(), sensor.values, roots)
    }
    return Fit(
        method,
        replace(mapping, sensor=sensor, parameter_covariance=factor * covariance),
        replace(control, source_units="pixel"),
        (f"{method}{', filtered' * filter}; one pixel is {metres:.4g} on the ground"),
        parameters | {"pixel": Parameter(metres, None, "target")},
        covariance / np.outer(roots, roots),
        redundancy,
        sigma0,
        basis,
        used,
        flagged,
        mapping.domain,
        global_test=test,
        warnings=tuple(notices),
        reliability={key: spread_out(values, used) for key, values in figures.items()},
        options={
            "method": method,
            "filter": filter,
            "sigma_source": sigma_source,
            "sigma_target": sigma_target,
        },
    )


def _blunders(
    checks: Checks, squares: float, redundancy: int, by_sigmas: bool
) -> tuple[Array, Array]:
    """Flags and p-values. A blunder smears into the rest, so only the worst is flagged."""
    statistic = checks.statistic
    believable = by_sigmas and squares - statistic.max() < 4 * max(redundancy, 3)
    chances = p_values(statistic, checks.freedom, squares + 1e-6, redundancy, believable)
    return (chances < level_per_feature(len(chances))) & (
        statistic > 0.999 * statistic.max()
    ), chances


def _heights(control: ControlSet, lonlat: Array, terrain: Terrain | None) -> Array:
    heights = np.array([[f.height] * 2 for f in control], float)
    if terrain is not None:
        heights = np.where(
            np.isnan(heights), terrain.height(lonlat.reshape(-1, 2)).reshape(-1, 2), heights
        )
    if len(unknown := control.pairs.ids[np.isnan(heights).any(axis=1) & (control.roles != "off")]):
        raise InputError(
            f"Features {listed(unknown)} have no height. Give them one, or a DEM that covers them."
        )
    return np.nan_to_num(heights, nan=np.nanmean(heights))


def _filtered(sensor: Oriented, points: Pairs, lonlat: Array, heights: Array) -> Oriented:
    """Collocation with covariance 0.9 μ exp(−(2.146 d / dmax)²), and μ at d = 0. μ cancels."""
    if len(points) < 3:
        raise InputError("Filtering needs at least 3 control points. Add more, or do without it.")
    sites = sensor.project(lonlat, heights)
    reach = float(distances(sites, sites).max() / 2.146)
    covariance = Kernel("gaussian", reach, 0.9).between(sites, sites) + 0.1 * np.eye(len(sites))
    return replace(
        sensor,
        sites=sites,
        weights=0.9 * np.linalg.solve(covariance, points.source[:, 0] * FLIP - sites),
        reach=reach,
    )
