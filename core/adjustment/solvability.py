"""Refuse control that does not determine the model, even when noise hides the fact.

Noise gives three parallel lines a full-rank normal matrix. So the test is not the rank but the
*margin*: how far the coordinates of one frame would have to move for the rank to drop. Control
is refused when its own errors are as large as that.
"""

from __future__ import annotations

import numpy as np
from scipy.special import chdtri, fdtri

from ..control import Pairs, directions, lengths
from ..errors import Text, UnsolvableError, listed, text
from ..geometry import Frame
from ..models import get_model
from ..models.base import Model
from ..types import Array
from .causes import explain_degeneracy
from .conditions import reduce_pairs
from .start import direct_misfit

# Margins above these fractions of the control's radius are never put down to noise. The limits
# are tighter for noise that is only inferred, since distortion and blunders pass for it, and
# tighter again for curved models, whose margins are small in any layout.
STATED_LIMIT, INFERRED_LIMIT, CURVED_LIMIT = 0.05, 0.01, 0.002
ROUNDING = 1e-6
#: A feature is astray beyond this many times the distance within which most of the control lies.
STRAY_DISTANCE = 20


def require_solvable(model: Model, pairs: Pairs, stated: bool) -> None:
    """Raise ``UnsolvableError`` with the cause, unless the pairs determine the model."""
    require_lengths(pairs)
    require_count(model.name, (model.size + 1) // 2, pairs)
    affine = get_model("affine")
    reduced = reduce_pairs(affine, pairs)[0]
    if model.matrix(model.identity) is None:
        # A curved mapping changes shapes, so the targets show only the affine part's defects.
        tests = [(affine, "source"), (affine, "target"), (model, "source")]
    else:
        tests = [(model, "source"), (model, "target")]
    for tested, side in tests:
        ends = getattr(reduced, side)
        margin = rank_margin(tested, ends, pairs.is_line)
        if margin > STATED_LIMIT:
            continue
        # With more features, the margin that noise can fake comes down towards the noise itself.
        noise, freedom = ROUNDING, max(1, len(pairs) - tested.size // 2)
        if stated:
            stated_sigma = np.median(getattr(reduced, f"sigma_{side}"))
            largest_likely = np.sqrt(chdtri(freedom, 1e-4) / freedom) * stated_sigma
            noise = max(noise, min(STATED_LIMIT, largest_likely))
        limit = CURVED_LIMIT if tested.matrix(tested.identity) is None else INFERRED_LIMIT
        if noise < margin < limit:
            noise = min(limit, _inferred_noise(model, reduced, stated, freedom))
        if margin <= noise:
            tolerance = max(4 * margin, noise, limit)
            refusal = explain_degeneracy(model.name, tested, ends, pairs, tolerance)
            # Very short segments are within noise of any pattern. They are only warned of.
            are_short = pairs.is_line.any() and np.median(lengths(ends[pairs.is_line])) < 10 * noise
            if margin <= ROUNDING or refusal.cause != "geometry" or not are_short:
                raise _stray_error(model, pairs, stated) or refusal


def distance_from_bulk(ends: Array) -> Array:
    """How far features (n, end, xy) lie from the middle, where 1 is as far as most of them do."""
    away = np.linalg.norm(ends - np.median(ends, axis=(0, 1)), axis=2).max(axis=1)
    return away / (np.quantile(away, 0.55) or np.inf)


def strays(pairs: Pairs) -> Array:
    """Which features (n,) lie so far off, in either frame, that the rest shrink to a dot."""
    return np.maximum(*map(distance_from_bulk, (pairs.source, pairs.target))) > STRAY_DISTANCE


def _stray_error(model: Model, pairs: Pairs, stated: bool) -> UnsolvableError | None:
    """Beside one wild coordinate, sound control looks collinear or coincident."""
    is_stray = strays(pairs)
    if not is_stray.any():
        return None
    try:
        require_solvable(model, pairs[~is_stray], stated)
    except UnsolvableError:
        return None
    return UnsolvableError(stray_message(pairs[is_stray]), "stray", pairs.ids[is_stray])


def stray_message(pairs: Pairs) -> Text:
    """What to tell of features that lie far from all the others."""
    if not pairs.source.any() or not pairs.target.any():
        return text(
            "Point {ids} is at (0, 0), far from all the others, and seems never to have been "
            "filled in. Give it its coordinates, or switch it off.",
            ids=listed(pairs.ids),
        )
    return text(
        "Feature {ids} lies far from all the others. Check its coordinates, or switch it off.",
        ids=listed(pairs.ids),
    )


def require_count(name: str, needed: int, pairs: Pairs) -> None:
    """Refuse fewer pairs than the model called ``name`` needs."""
    if len(pairs) < needed:
        message = text(
            "Too little control: {model} needs at least {needed} points or lines, and there are "
            "{count}. Add control or choose a simpler model.",
            model=name,
            needed=needed,
            count=len(pairs),
        )
        raise UnsolvableError(message, "too-few", pairs.ids)


def require_lengths(pairs: Pairs) -> None:
    """Refuse lines whose two ends coincide, since they have no direction."""
    if not pairs.is_line.any():
        return
    for ends in (pairs.source, pairs.target):
        empty = pairs.is_line & (lengths(ends) <= 1e-12 * Frame.around(ends).scale)
        if empty.any():
            message = text(
                "Line {ids} has zero length, so it has no direction. "
                "Move one of its ends, or make it a point.",
                ids=listed(pairs.ids[empty]),
            )
            raise UnsolvableError(message, "zero-length", pairs.ids[empty])


def rank_margin(model: Model, ends: Array, is_line: Array) -> float:
    """The RMS coordinate error that would account for the weakest parameter combination.

    A combination v is seen as ‖Av‖², and unit noise alone would add vᵀSv to that on average.
    The margin is the root of the smallest ratio.
    """
    if len(ends) > 4000 and (margin := rank_margin(model, ends[::4], is_line[::4])) > STATED_LIMIT:
        return margin  # If a quarter of the features determine the model, so do all of them.
    xy, p, step = ends.reshape(-1, 2), model.identity, 1e-5
    normals = directions(ends, is_line).reshape(-1, 2)
    length = np.where(is_line, lengths(ends), np.inf)
    # The direction of a short segment is mostly noise, so it is given less weight.
    usual = min(1.0, np.quantile(length[is_line], 0.75)) if is_line.any() else 1.0
    weight = np.repeat(np.minimum(1, length / usual), 2)[:, None]

    def seen(direction: Array, at: Array) -> Array:
        return weight * np.einsum("ni,nik->nk", direction, model.by_parameter(p, at))

    design = seen(normals, xy)
    _, singular, axes = np.linalg.svd(design, full_matrices=False)
    if singular[-1] <= 1e-9 * singular[0]:
        return 0.0
    moved = [(seen(normals, xy + nudge) - design) / step for nudge in step * np.eye(2)]
    turned = seen(normals[:, ::-1] * (1, -1), xy) * (2**0.5 / np.repeat(length, 2))[:, None]
    worst = np.linalg.norm(np.vstack([*moved, turned]) @ (axes.T / singular), 2)
    return float(1 / worst) if worst > 0 else np.inf


def _stated_noise(reduced: Pairs) -> float:
    return float(np.median(np.hypot(reduced.sigma_source, reduced.sigma_target)))


def _inferred_noise(model: Model, reduced: Pairs, stated: bool, freedom: int) -> float:
    """The largest margin that noise could fake, going by whichever model fits the control best.

    It is 0 if that model bears out the stated sigmas, since the caller has already used those.
    """
    noise = np.inf
    similarities = (get_model("similarity", mirrored) for mirrored in (False, True))
    for other in (*similarities, get_model("affine"), model):
        redundancy = 2 * len(reduced) - other.size
        if redundancy > 0 and not other.keeps_scale:
            squares = direct_misfit(other, reduced)
            if stated and squares <= 2 * _stated_noise(reduced) ** 2 * chdtri(redundancy, 1e-3):
                return 0.0
            noise = min(noise, np.sqrt(fdtri(freedom, redundancy, 0.999) * squares / redundancy))
    return float(noise)
