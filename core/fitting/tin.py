"""Fit the triangulated model, and judge it by leaving each point out."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..adjustment.estimate import estimate
from ..adjustment.solvability import require_count
from ..collocation.solve import Settings
from ..errors import Notice, UnsolvableError, listed, naming, text
from ..geometry import lattice
from ..models import get_model
from ..models.mesh import Mesh
from ..models.tin import Roughness, TinMapping, interpolation_variance
from ..quality.blunders import all_flags, p_values_of_two
from ..quality.verdict import verdict_notices
from ..types import Array
from .assessment import common_notices
from .local import EXACT, local_inliers, local_suspects
from .problem import Problem
from .result import Fit, Parameter, for_every_feature

#: A point on the hull is predicted from this many others, and one within it from those beside it.
HULL_NEIGHBOURS = 150


def fit_tin(problem: Problem, robust: bool) -> Fit:
    """The piecewise affine through the control points. Lines are not used."""
    used, notices = problem.active & ~problem.pairs.is_line, [EXACT]
    if len(ids := problem.pairs.ids[problem.active & ~used]):
        if used.sum() < 3:
            message = text(
                "Triangles need at least 3 points, and cannot use lines. Add points, or choose "
                "another model."
            )
            raise UnsolvableError(message, "too-few")
        notices += naming(
            ids,
            "lines-unused",
            "Triangles are made of points, so the lines {ids} were not used. Collocation uses "
            "both.",
        )
    require_count("tin", 3, problem.pairs[used])
    left_out = np.zeros(len(used), bool)
    if robust:
        left_out[used] = ~local_inliers(problem.pairs[used], problem.stated, Settings())
        used &= ~left_out
    pairs = problem.pairs[used]
    solved = estimate(get_model("affine"), pairs, problem.stated)
    # A source that is given twice goes to the mean of its targets, and a warning names it.
    source, first, each = np.unique(
        pairs.source[:, 0], axis=0, return_index=True, return_inverse=True
    )
    each = each.ravel()
    target = np.column_stack(
        [np.bincount(each, v) / np.bincount(each) for v in pairs.target[:, 0].T]
    )
    freedom = 2 * len(source) - 6
    factor = solved.adjustment.weighted_squares / freedom if freedom else np.nan
    mapping = TinMapping.through(source, target, solved.mapping(factor))
    misses, corners, weights = _left_out(mapping)
    mapping.roughness, variances = _roughness(mapping, misses, corners, weights)
    statistic = ((misses**2).sum(axis=1) / variances)[each]
    flagged = all_flags(left_out, used, local_suspects(statistic, source[each]))
    figures = {
        "redundancy": np.zeros(len(each)),
        "p_value": p_values_of_two(statistic),
        "leave_one_out": np.linalg.norm(misses, axis=1)[each],
    }
    is_judged, noise = np.isfinite(variances).any(), mapping.roughness.noise**0.5
    folds = _fold_notices(mapping, pairs.ids[first])
    common = common_notices(problem, mapping, used, "tin")
    notices += verdict_notices(None, None, problem.pairs.ids, flagged, used)
    notices += [notice for notice in common if not (folds and notice.code == "fold")]
    notices += [*folds, *_hull_notices(mapping, problem, used)]
    return Fit(
        model="tin",
        mapping=mapping,
        control=problem.control,
        formula="affine within each Delaunay triangle; outside them, fading to one affine for all",
        parameters={"noise": Parameter(noise, None, "target")} if is_judged else {},
        correlations=np.empty((0, 0)),
        redundancy=freedom,
        sigma0=1.0 if is_judged else None,
        variance="posterior" if is_judged else "unknown",
        used=used,
        flagged=flagged,
        area=problem.area(used),
        noise=noise if is_judged else None,
        reliability=for_every_feature(figures, used),
        options=problem.options,
        warnings=tuple(notices),
    )


def _left_out(mapping: TinMapping) -> tuple[Array, Array, Array]:
    """Each point's miss (n, 2) without it, and the corners and weights that then predict it."""
    from scipy.sparse import csr_matrix
    from scipy.spatial import Delaunay

    count, trend, triangles = mapping.count, mapping.trend, mapping.source.triangles
    source, target = mapping.source.xy[:count], mapping.target.xy[:count]
    links = csr_matrix(
        (np.ones(triangles.size), (triangles.ravel(), np.roll(triangles, 1, axis=1).ravel()))
    )
    misses = np.full((count, 2), np.nan)
    corners = np.zeros((count, 3, 2))
    weights = np.zeros((count, 3))
    hull = np.flatnonzero(links[:count, count:].getnnz(axis=1))
    for row in np.setdiff1d(np.arange(count), hull):
        beside = links.indices[links.indptr[row] : links.indptr[row + 1]]
        arms = source[beside] - source[row]
        options = Delaunay(arms).simplices
        shares = np.nan_to_num(Mesh(arms, options).weights(np.zeros(2), slice(None)), nan=-1)
        best = shares.min(axis=1).argmax()
        corners[row], weights[row] = source[beside[options[best]]], shares[best]
        misses[row] = target[row] - weights[row] @ target[beside[options[best]]]
    for row in hull:
        nearest = np.argsort(np.linalg.norm(source - source[row], axis=1))[:HULL_NEIGHBOURS]
        others = np.setdiff1d(np.union1d(nearest, hull), row)
        spread = np.linalg.svd(source[others] - source[others].mean(axis=0), compute_uv=False)
        if len(others) < 3 or spread[1] < 1e-6 * spread[0]:
            continue
        rest = np.arange(count) != row
        design = trend.by_parameter(source[rest]).reshape(-1, 6)
        step = np.linalg.lstsq(design, (target - trend(source))[rest].ravel(), rcond=None)[0]
        without = TinMapping.through(
            source[others], target[others], replace(trend, parameters=trend.parameters + step)
        )
        misses[row] = target[row] - without(source[row])
        corners[row], weights[row] = (values[0] for values in without.on_control(source[[row]]))
    return misses, corners, weights


def _roughness(
    mapping: TinMapping, misses: Array, corners: Array, weights: Array
) -> tuple[Roughness, Array]:
    """The likeliest roughness, and the variance (n,) that it gives each of the misses."""
    source, trend = mapping.source.xy[: mapping.count], mapping.trend
    share = weights.sum(axis=1)
    squares = np.where(share > 0, (misses**2).sum(axis=1) / 2, np.nan)
    if not (known := np.isfinite(squares)).any():
        return Roughness(), squares
    squares = np.maximum(squares, (1e-9 * trend.target.scale) ** 2)
    weights = weights / np.maximum(share, 1e-12)[:, None]
    off_trend = mapping.target.xy[: mapping.count] - trend(source)
    scatter = float((off_trend**2).sum() / (2 * len(source) - 6))
    trials = []
    for power in (1.0, 1.5, 1.9):
        between = interpolation_variance(
            trend.source.reduce(source), trend.source.reduce(corners), weights, power
        )
        for ratio in np.geomspace(0.01, 100, 17) / max(between[known].mean(), 1e-30):
            shape = 1 + (weights**2).sum(axis=1) + ratio * between
            noise = float(np.mean((squares / shape)[known]))
            variances = np.where(known, noise * shape, np.nan)
            roughness = Roughness(noise, noise * float(ratio), power, max(scatter, noise))
            trials.append((np.log(variances[known]).sum(), roughness, variances))
    return min(trials, key=lambda trial: trial[0])[1:]


def _fold_notices(mapping: TinMapping, ids: Array) -> list[Notice]:
    corners = [ids[triangle[triangle < mapping.count]] for triangle in mapping.folded]
    if not corners:
        return []
    message = text(
        "The triangles {triangles} are turned over, so the map folds there. Check those points, "
        "or switch one of each off.",
        triangles=listed("–".join(own) for own in corners),
    )
    return [Notice("fold", message, tuple(dict.fromkeys(np.concatenate(corners).tolist())))]


def _hull_notices(mapping: TinMapping, problem: Problem, used: Array) -> list[Notice]:
    places = lattice(problem.area(used), 30, margin=-0.01)
    if problem.control.mask and (on_map := problem.control.mask.contains(places)).any():
        places = places[on_map]
    if not (percent := round(100 * float(1 - mapping.is_within(places).mean()))):
        return []
    message = text(
        "{percent} % of the sheet lies outside the triangles, where the mapping fades to one "
        "affine for all points. Add points there to control it.",
        percent=percent,
    )
    return [Notice("outside-hull", message)]
