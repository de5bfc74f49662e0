"""Where could one pattern of points lie in another, under any shift, turn, scale or mirror?

Neighbouring points make triangles, whose shapes a similarity does not change. Each pair of like
triangles proposes a similarity, which is scored by how many further neighbours it explains.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from ..types import Array

MOST_ANCHORS, MOST_HYPOTHESES = 300, 400_000


class Correspondence(NamedTuple):
    """Source points and the target points that they seem to be, round one place."""

    source: Array
    target: Array


def _triangles(z: Array, anchors: Array, neighbours: int) -> tuple[Array, Array, Array]:
    """Each triangle's anchor, its farther corner, and its shape as a complex ratio."""
    near = cKDTree(_xy(z)).query(_xy(z[anchors]), min(neighbours + 1, len(z)))[1][:, 1:]
    closer, farther = np.triu_indices(near.shape[1], 1)
    a, b, c = anchors.repeat(len(closer)), near[:, farther].ravel(), near[:, closer].ravel()
    return a, b, (z[c] - z[a]) / (z[b] - z[a])


def _xy(z: Array) -> Array:
    return np.stack([z.real, z.imag], axis=-1)


def propose_correspondences(
    source: Array, target: Array, near_identity: bool, count: int = 12
) -> list[Correspondence]:
    """The most promising local correspondences, best first. The points must be distinct."""
    if min(len(source), len(target)) < 5:
        return []
    ours, theirs, tree = source @ (1, 1j), target @ (1, 1j), cKDTree(target)
    anchors = np.random.default_rng(0).permutation(len(ours))[:MOST_ANCHORS]
    # With many points missing, a triangle of neighbours on one side spans more on the other.
    a, b, shapes = _triangles(ours, anchors, 6 if len(ours) > 150 else 8)
    c, d, others = _triangles(theirs, np.arange(len(theirs)), 8 if len(theirs) > 600 else 12)
    around = cKDTree(source).query(source, min(21, len(ours)))[1]
    room = 0.2 * tree.query(target, min(4, len(target)))[0][:, 1:].mean(axis=1)
    like, found = cKDTree(_xy(others)), []

    for mirror in (False,) if near_identity else (False, True):
        z, keys = (ours.conj(), shapes.conj()) if mirror else (ours, shapes)
        nearest = like.query(
            _xy(keys), max(2, min(MOST_HYPOTHESES // len(keys), 150)), distance_upper_bound=0.06
        )[1]
        mine, column = np.nonzero(nearest < len(others))
        other = nearest[mine, column]
        origin, landing = a[mine], theirs[c[other]]
        factor = (theirs[d[other]] - landing) / (z[b[mine]] - z[origin])
        alive = np.flatnonzero(np.abs(factor - 1) < 0.25) if near_identity else np.arange(len(mine))
        for reach, keep in ((9, 6000), (21, count)):
            rows = around[origin[alive], :reach]
            mapped = landing[alive, None] + factor[alive, None] * (z[rows] - z[origin[alive], None])
            gap, hit = tree.query(_xy(mapped))
            # Without the second bound, shrinking everything onto one target would score best.
            limit = np.minimum(
                room[hit], 0.12 * np.abs(mapped[:, -1:] - mapped[:, :1]) / np.sqrt(reach / 9)
            )
            score = np.maximum(0, 1 - (gap / limit) ** 2).sum(axis=1)
            best = np.argsort(-score, kind="stable")[:keep]
            alive = alive[best]
        for i in best:
            good = gap[i] < limit[i]
            found.append((score[i], Correspondence(source[rows[i, good]], target[hit[i, good]])))
    strongest = sorted(found, key=lambda item: -item[0])[:count]
    return [guess for _, guess in strongest if len(guess.source) >= 4]
