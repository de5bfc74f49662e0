"""Parts that must not move, and how the movement fades towards them."""

from __future__ import annotations

import numpy as np
from scipy.spatial import cKDTree

from ...control import Mask
from ...errors import InputError, text
from ...geometry import distance_to_segments, length_of, spread_along
from ...types import Array
from .network import Network

#: By default the movement fades over this many times its own size, which bends lines by about 1°.
_FADE = 60
#: Layers are in the target's coordinates if they move by under this share of their size, or metres.
_IN_PLACE_SHARE, _IN_PLACE_METRES = 0.1, 10
#: The nearest segment is found among so many points along them all.
_SAMPLES = 50_000


def fading_shares(
    network: Network, moves: Array, is_held: Array, area: Mask | None, width: float | None
) -> tuple[Array, Array]:
    """For each node (n,), the share of its warp that it takes, and its share of the vertex sigma.

    Both fall to 0 at the edge of the ``area``, and the first also towards nodes that are held,
    over a ``width`` in metres. ``moves`` (n,) are the lengths of the whole warp.
    """
    share = freedom = np.ones(len(moves))
    if area:
        share = freedom = _fading(_depth_within(area, network.drawn), moves, width)
    if is_held.any():
        edges, nodes = network.edges[is_held[network.edges].all(axis=1)], np.flatnonzero(is_held)
        segments = network.drawn[np.vstack([edges, np.column_stack([nodes, nodes])])]
        distances = np.where(is_held, 0, _distance_from(network.drawn, segments))
        share, freedom = share * _fading(distances, moves, width), freedom * ~is_held
    return share, freedom


def require_in_place(moves: Array, warped: Array) -> None:
    """Refuse to hold parts of layers that the fit takes into other coordinates."""
    size = np.ptp(warped, axis=0).max()
    if not np.median(moves) <= max(_IN_PLACE_SHARE * size, _IN_PLACE_METRES):
        message = text(
            "Parts can be held only in layers that are already in the target's coordinates, "
            "and the fit moves these far. Warp them there first, or hold nothing."
        )
        raise InputError(message)


def _fading(distances: Array, moves: Array, width: float | None) -> Array:
    """A smooth step from 0 to 1 over the width, whose default is from the nearest nodes."""
    if not distances.any():
        return distances
    is_nearest = (distances > 0) & (distances <= np.percentile(distances[distances > 0], 25))
    width = width or min(_FADE * float(np.median(moves[is_nearest])), distances.max() / 2)
    share = (distances / max(width, 1e-9)).clip(0, 1)
    return share**2 * (3 - 2 * share)


def _depth_within(area: Mask, xy: Array) -> Array:
    """How far positions (n, 2) lie within an area; 0 outside it."""
    edges = np.vstack([np.stack([ring[:-1], ring[1:]], axis=1) for ring in area.closed])
    depth, is_in = np.zeros(len(xy)), area.contains(xy)
    if not is_in.any():
        message = text(
            "No vertex lies within the area to work in. Give that area in the layers' own "
            "coordinates."
        )
        raise InputError(message)
    depth[is_in] = _distance_from(xy[is_in], edges)
    return depth


def _distance_from(xy: Array, segments: Array) -> Array:
    """From positions (n, 2) to the nearest of many segments (m, 2, 2)."""
    lengths = length_of(segments[:, 1] - segments[:, 0])
    counts = np.ceil(lengths / max(lengths.sum() / _SAMPLES, 1e-9)).astype(int).clip(1)
    samples, own = spread_along(segments, counts)
    return distance_to_segments(xy, segments[own[cKDTree(samples).query(xy)[1]]])
