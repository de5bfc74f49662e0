"""Orient a scene from control points and lines, and assess the result as a fit."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ..adjustment.solvability import require_count, require_lengths
from ..adjustment.weights import fill_sigmas
from ..collocation.kernels import Kernel, distances
from ..control import ControlSet, Pairs, check_sigma
from ..errors import InputError, Notice, listed
from ..fitting.result import Fit, Parameter, for_every_feature
from ..options import ORIENTATIONS
from ..quality.blunders import all_flags, p_values, worst_suspects
from ..quality.global_test import choose_variance
from ..quality.layout import check_notices
from ..quality.verdict import verdict_notices
from ..types import Array, PathLike
from .ground_control import ground_control, require_within_scene
from .mapping import FLIP
from .oriented import Oriented
from .pushbroom import Pushbroom
from .sensor import Sensor
from .solve import SceneSolution, adjust_scene
from .terrain import Terrain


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
    control, ground = ground_control(raw, control, control.crs, dem, geoid)
    pairs, stated, notices = fill_sigmas(control.pairs, active, sigma_source, sigma_target)
    require_within_scene(raw, control, ground)

    used, by_sigmas = active.copy(), stated and variance != "posterior"
    while True:
        solved = adjust_scene(raw, method, pairs[used], ground, used, stated)
        suspect, chances = _suspects(solved, by_sigmas)
        if not (robust and suspect.any() and used.sum() > 3):
            break
        used[np.flatnonzero(used)[np.argmin(np.where(suspect, chances, 1))]] = False

    is_measured = bool(control.is_matched[used].any())
    scaling = choose_variance(variance, stated, solved.sigma0, solved.redundancy, is_measured)
    flagged, sensor = all_flags(active, used, suspect), solved.mapping.sensor
    if filter:
        points = used & ~pairs.is_line
        sensor = _filtered(
            sensor, pairs[points], ground.lonlat[points, 0], ground.heights[points, 0]
        )
    notices += [*control.notices, *(ground.terrain.notices if ground.terrain else ())]
    notices += verdict_notices(scaling.test, solved.sigma0, pairs.ids, flagged, used)
    notices += check_notices(pairs.ids[used], solved.checks.shares[:, 0], solved.redundancy)
    notices += _assumptions(method, stated, ground.terrain)
    cofactor = solved.mapping.parameter_covariance
    parameters, correlations = _parameters(solved, scaling.factor)
    figures = {
        "redundancy": solved.checks.shares.sum(axis=1),
        "p_value": chances,
        "leave_one_out": solved.leave_one_out,
    }
    return Fit(
        model=method,
        mapping=replace(
            solved.mapping, sensor=sensor, parameter_covariance=scaling.factor * cofactor
        ),
        control=replace(control, source_units="pixel"),
        formula=f"{method}{', filtered' * filter}; one pixel is {solved.pixel:.4g} on the ground",
        parameters=parameters,
        correlations=correlations,
        redundancy=solved.redundancy,
        sigma0=solved.sigma0,
        variance=scaling.basis,
        used=used,
        flagged=flagged,
        area=solved.mapping.domain,
        global_test=scaling.test,
        warnings=tuple(notices),
        reliability=for_every_feature(figures, used),
        options={
            "method": method,
            "filter": filter,
            "sigma_source": sigma_source,
            "sigma_target": sigma_target,
        },
    )


def _suspects(solved: SceneSolution, by_sigmas: bool) -> tuple[Array, Array]:
    """Flags and p-values. A blunder smears over the whole scene, so only the worst is flagged."""
    statistic, squares, redundancy = solved.checks.statistic, solved.squares, solved.redundancy
    # The sigmas are believed if σ̂0 is below 2 without the worst feature.
    believable = by_sigmas and squares - statistic.max() < 4 * max(redundancy, 3)
    chances = p_values(statistic, solved.checks.freedom, squares + 1e-6, redundancy, believable)
    return worst_suspects(chances, statistic, statistic.max()), chances


def _parameters(solved: SceneSolution, factor: float) -> tuple[dict[str, Parameter], Array]:
    sensor, cofactor = solved.mapping.sensor, solved.mapping.parameter_covariance
    roots = np.sqrt(np.diag(cofactor))
    parameters = {
        name: Parameter(float(value), None if np.isnan(factor) else float(root * factor**0.5), unit)
        for (name, unit, _), value, root in zip(sensor.scheme.parameters(), sensor.values, roots)
    }
    parameters["pixel"] = Parameter(solved.pixel, None, "target")
    return parameters, cofactor / np.outer(roots, roots)


def _assumptions(method: str, stated: bool, terrain: Terrain | None) -> Iterator[Notice]:
    if method == "bundle" and not stated:
        message = (
            "The bundle's priors are weighed against a measuring error of 1 pixel. State the "
            "source sigma if it differs."
        )
        yield Notice("no-sigmas", message)
    if terrain is None:
        message = (
            "This orientation has no DEM, so converting points or vectors with it takes the "
            "ground as level. Orthoimages and RPCs are not affected; for the rest, give --dem."
        )
        yield Notice("level-ground", message)


def _filtered(sensor: Oriented, points: Pairs, lonlat: Array, heights: Array) -> Oriented:
    """Collocation with covariance 0.9 μ exp(−(2.146 d / dmax)²), and μ at d = 0. μ cancels."""
    if len(points) < 3:
        raise InputError("Filtering needs at least 3 control points. Add more, or do without it.")
    sites = sensor.project(lonlat, heights)
    reach = float(distances(sites, sites).max() / 2.146)
    covariance = Kernel("gaussian", reach, 0.9).between(sites, sites) + 0.1 * np.eye(len(sites))
    weights = 0.9 * np.linalg.solve(covariance, points.source[:, 0] * FLIP - sites)
    return replace(sensor, sites=sites, weights=weights, reach=reach)
