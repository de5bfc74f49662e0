"""From thousands of contacts to a few features that are honest when they are simply fitted again.

Neighbouring lines share their errors: one draughtsman drew a block, and one survey remeasured it.
So each region of the sheet gives a single feature. The features are chosen to miss by as much as
the lines do, and to give the same fit as all of them together.
"""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from ...control import Pairs, lengths
from ...errors import UnsolvableError
from ...fitting.fit import fit
from ...geometry import bounds_of, solve_2x2, transposed
from ...types import Array
from ..evidence import as_control, as_pairs, no_match_error, point_ends
from .contacts import PIECE, Contacts
from .overlay import TERMS, basis_of, normals_of, terms_at, within

#: The numbers of features that are tried. More than ``FEW`` are only for a strong distortion.
COUNTS, FEW = (12, 18, 27, 38, 60, 100, 200), 60
#: One feature can tip ``auto`` into a bend that the lines do not have. These are then tried too.
BETWEEN, HIGH_BENDS = (22, 32, 48), ("poly3", "poly4", "poly5")
#: A fit to the features may depart from that to all contacts by this share of their scatter.
CLOSE_ENOUGH = 0.2
#: So many regions are left out in turn to choose the model.
REGIONS = 16
#: What each model's error counts as. Paper shrinks unevenly, and a bend runs wild off the lines.
HANDICAPS = {"similarity": 1.05, "affine": 1.0, "poly2": 1.05, "poly3": 2.0}
#: In working pixels: the lines this near to a corner locate it.
CORNER = 28


class Offers(NamedTuple):
    """Features that could stand for their regions."""

    targets: Array  # (n, end, xy) on the ground
    #: The directions (n, 2, xy) of their two conditions, and their misses (n, 2) along those.
    normals: Array
    misses: Array


def honest_pairs(
    contacts: Contacts, is_bent: bool, segments: Array, features: str, least: int, most: int
) -> Pairs:
    """Features from working pixels to the ground, with the targets' sigma.

    There are at ``least`` so many, and more until the model ``auto`` can tell the distortion.
    """
    errors = {
        model: _error_by_region(contacts, model)
        for model in TERMS
        if TERMS[model] > 3 or not is_bent
    }
    model = min(errors, key=lambda model: errors[model] * HANDICAPS[model])
    plain, contacts = contacts.under("affine").scatter, contacts.under(model)
    # A slight bend that suits the lines seldom suits other features as well.
    overlay, sigma = (
        contacts.overlay,
        float(np.clip(plain, contacts.scatter, 1.3 * contacts.scatter)) + 0.02,
    )
    kinds = [_corners(contacts, segments)] * (features != "lines")
    kinds += [_lines(contacts, sigma)] * (features != "points")
    # The fits are compared evenly over the drawn area, and not mostly where lines are dense.
    ground, trials = contacts.pieces.mean(axis=1), list[tuple[float, Pairs, bool]]()
    ground = ground[np.unique(overlay(ground) // 100 @ (1, 1j), return_index=True)[1]]
    least = min(max(least, 2 * TERMS[model] + 2), most)
    counts = list(dict.fromkeys(min(max(count, least), most) for count in COUNTS))
    for count in (*counts, *(n for n in BETWEEN if least < n < most)):
        if count not in counts and not min(trials, key=lambda trial: trial[0])[2]:
            break
        pairs, departure = _representatives(contacts, kinds, count, model, sigma), np.inf
        is_overbent = False
        with suppress(UnsolvableError):
            chosen = fit(as_control(pairs), "auto")
            refit, is_overbent = chosen.mapping, chosen.model in HIGH_BENDS and model != "poly3"
            departure = np.sqrt(np.mean((refit(overlay(ground)) - ground) ** 2)) / overlay.pixel
            # What the fit cannot follow is part of each feature's error. So is what whole regions
            # share, since more features do not average that away.
            shared = min(errors[model], contacts.scatter / 2) * np.sqrt(
                max(1 - COUNTS[0] / count, 0)
            )
            extra = np.hypot(departure, shared) * overlay.pixel
            pairs = replace(pairs, sigma_target=np.hypot(pairs.sigma_target, extra))
        # More features claim more precision, so they have to earn it.
        trials.append((departure / sigma + count / 500, pairs, is_overbent))
        if departure < (CLOSE_ENOUGH if count < FEW else 4 * CLOSE_ENOUGH) * sigma:
            break
    return min(trials, key=lambda trial: trial[0])[1]


def _regions(places: Array, weights: Array, count: int) -> list[Array]:
    """The rows of up to ``count`` compact regions of about equal weight."""

    def split(rows: Array, parts: int) -> list[Array]:
        if parts < 2 or len(rows) < 2:
            return [rows]
        rows = rows[np.argsort(places[rows, places[rows].std(axis=0).argmax()])]
        total = np.cumsum(weights[rows])
        at = np.clip(np.searchsorted(total, total[-1] * (parts // 2) / parts), 1, len(rows) - 1)
        return split(rows[:at], parts // 2) + split(rows[at:], parts - parts // 2)

    return split(np.arange(len(places)), count)


def _error_by_region(contacts: Contacts, model: str) -> float:
    """The RMS, per axis, by which a whole region misses under a fit to the others."""
    ends, shifts = contacts.overlay(contacts.pieces), []
    for rows in _regions(ends.mean(axis=1), contacts.weights, REGIONS):
        offsets = contacts.under(model, without=rows).offsets
        shifts.append(_shifts(normals_of(ends[rows]), offsets[rows], contacts.weights[rows])[0])
    # The worst regions are those at the rim, which say more of extrapolation than of the model.
    squares = np.sort(np.square(shifts).mean(axis=1))
    return float(np.sqrt(squares[: max(1, len(squares) - 2)].mean()))


def _shifts(normals: Array, offsets: Array, weights: Array) -> tuple[Array, Array]:
    """The mean miss (..., 2) of lines (..., n), and the share that fixes its weaker direction."""
    weighted = transposed(
        normals * (weights / (weights.sum(axis=-1, keepdims=True) + 1e-30))[..., None]
    )
    normal, right = weighted @ normals, (weighted @ offsets[..., None])[..., 0]
    return solve_2x2(normal + 0.02 * np.eye(2), right), np.linalg.eigvalsh(normal)[..., 0]


def _corners(contacts: Contacts, segments: Array) -> Offers:
    """The reference's vertices at which lines of two directions have met ink."""
    overlay, ends = contacts.overlay, contacts.overlay(contacts.pieces)
    vertices = np.unique(within(segments, bounds_of(contacts.pieces)).reshape(-1, 2), axis=0)
    apart, rows = cKDTree(ends.mean(axis=1)).query(overlay(vertices), 10)
    weights = contacts.weights[rows] * (apart < CORNER)
    shifts, weaker = _shifts(normals_of(ends)[rows], contacts.offsets[rows], weights)
    sound = (weaker > 0.15) & (weights.sum(axis=1) > np.median(contacts.weights) * 2)
    normals = np.broadcast_to(np.eye(2), (sound.sum(), 2, 2))
    return Offers(point_ends(vertices[sound]), normals, shifts[sound])


def _lines(contacts: Contacts, sigma: float) -> Offers:
    """The surer half of the pieces, drawn out until their direction is well above the noise."""
    sound = contacts.weights >= np.median(contacts.weights)
    pieces = contacts.pieces[sound]
    growth = np.maximum(max(15 * sigma, 2 * PIECE) / lengths(contacts.overlay(pieces)), 1)
    pieces = pieces + (pieces - pieces[:, ::-1]) * (growth[:, None, None] - 1) / 2
    normals = point_ends(normals_of(contacts.overlay(pieces)))
    return Offers(pieces, normals, np.repeat(contacts.offsets[sound, None], 2, axis=1))


def _representatives(
    contacts: Contacts, kinds: list[Offers], count: int, model: str, sigma: float
) -> Pairs:
    """One feature for each region, of the first of the ``kinds`` that it has."""
    overlay, offers = contacts.overlay, Offers(*map(np.concatenate, zip(*kinds)))
    kind = np.repeat(np.arange(len(kinds)), [len(own.targets) for own in kinds])
    places, region = overlay(contacts.pieces.mean(axis=1)), np.zeros(len(contacts.pieces), int)
    # Sparse districts get more than their share, since the rim of a sheet steadies the whole.
    _, cells = np.unique(places // 150 @ (1, 1j), return_inverse=True)
    shares = contacts.weights / np.sqrt(np.bincount(cells, contacts.weights)[cells] + 5)
    for number, rows in enumerate(_regions(places, shares, count)):
        region[rows] = number
    ends = overlay(offers.targets)
    home = region[cKDTree(places).query(ends.mean(axis=1))[1]]
    # A feature that the adjustment would flag is no good witness for its region.
    home[np.linalg.norm(offers.misses, axis=1) > 2.6 * sigma] = -1
    groups = [np.flatnonzero(home == number) for number in np.unique(home[home >= 0])]
    groups = [rows[kind[rows] == kind[rows].min()] for rows in groups]
    if len(groups) < 4:
        raise no_match_error()
    # Where a slight bend has not shown through a few typical features, closer ones are taken.
    spread = 1.0 if count < 25 else 0.7 if count < FEW else 0.45
    basis = basis_of("poly3" if model == "poly3" else "poly2")
    design = np.einsum("net,nex,txp->nep", terms_at(ends), offers.normals, basis, optimize=True)
    chosen = _balanced(groups, design, offers.misses / (sigma * spread))
    moves = offers.misses[chosen, :, None] * offers.normals[chosen]
    is_point = lengths(ends[chosen])[:, None, None] == 0
    sources = ends[chosen] + np.where(is_point, moves.sum(axis=1, keepdims=True), moves)
    pairs = as_pairs(sources, offers.targets[chosen])
    return replace(pairs, sigma_target=np.full(len(pairs), sigma * overlay.pixel))


def _balanced(groups: list[Array], design: Array, misses: Array) -> Array:
    """A row of each group, so that their misses (n, 2) have an RMS of 1 and pull no way."""
    normal = sum(
        np.einsum("nep,neq->pq", design[rows], design[rows]) / len(rows) for rows in groups
    )
    whitening = np.linalg.inv(np.linalg.cholesky(normal + 1e-3 * np.eye(len(normal))))
    pulls = np.einsum("nep,ne->np", design, misses) @ whitening.T
    # The last column is each one's excess over the expected sum of squares.
    effects = np.column_stack([pulls, ((misses**2).sum(axis=1) - 2) / (2 * np.sqrt(len(groups)))])
    chosen = np.array([rows[np.abs(effects[rows, -1]).argmin()] for rows in groups])
    for _ in range(6):
        for number, rows in enumerate(groups):
            rest = effects[chosen].sum(axis=0) - effects[chosen[number]]
            chosen[number] = rows[((rest + effects[rows]) ** 2).sum(axis=1).argmin()]
    return chosen
