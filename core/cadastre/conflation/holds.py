"""Parts that must not move, and how the movement fades towards them."""

from __future__ import annotations

import numpy as np

from ...control import Mask
from ...errors import InputError, text
from ...geometry import distance_to_segments, spread_along
from ...types import Array

#: By default the movement fades over this many times its own size, which bends lines by about 1°.
FADE = 60


def distance_from(xy: Array, segments: Array) -> Array:
    """From positions (n, 2) to the nearest of many segments (m, 2, 2)."""
    from scipy.spatial import cKDTree

    lengths = np.linalg.norm(segments[:, 1] - segments[:, 0], axis=1)
    counts = np.ceil(lengths / max(lengths.sum() / 50_000, 1e-9)).astype(int).clip(1)
    samples, own = spread_along(segments, counts)
    return distance_to_segments(xy, segments[own[cKDTree(samples).query(xy)[1]]])


def require_in_place(unmoved: Array, warped: Array) -> None:
    """Refuse to hold parts of layers that the fit takes into other coordinates."""
    moves = np.linalg.norm(warped - unmoved, axis=1)
    if not np.median(moves) <= max(0.1 * np.ptp(warped, axis=0).max(), 10):
        raise InputError(
            text(
                "Parts can be held only in layers that are already in the target's coordinates, "
                "and the fit moves these far. Warp them there first, or hold nothing."
            )
        )


def fading(distances: Array, moves: Array, width: float | None) -> Array:
    """The share (n,) of their moves that nodes make at these distances from what is held."""
    nearest = (
        (distances > 0) & (distances <= np.percentile(distances[distances > 0], 25))
        if distances.any()
        else slice(None)
    )
    width = width or min(FADE * float(np.median(moves[nearest])), distances.max() / 2)
    share = (distances / max(width, 1e-9)).clip(0, 1)
    return share**2 * (3 - 2 * share)


def depth_within(area: Mask, xy: Array) -> Array:
    """How far positions (n, 2) lie within an area; 0 outside it."""
    edges = np.vstack([np.stack([ring[:-1], ring[1:]], axis=1) for ring in area.closed])
    depth, is_in = np.zeros(len(xy)), area.contains(xy)
    if not is_in.any():
        raise InputError(
            text(
                "No vertex lies within the area to work in. Give that area in the layers' own "
                "coordinates."
            )
        )
    depth[is_in] = distance_from(xy[is_in], edges)
    return depth
