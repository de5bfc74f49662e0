"""Resampling in NumPy, where an older GDAL's warper cannot follow a lattice or would shift it."""

from __future__ import annotations

import numpy as np

from ...types import Array

#: Half the width of each kernel, in pixels.
KERNEL_RADIUS = {"nearest": 1, "bilinear": 1, "cubic": 2, "lanczos": 3}


def _weights(method: str, distance: Array) -> Array:
    d = np.abs(distance)
    if method == "bilinear":
        return (1 - d).clip(0)
    if method == "lanczos":
        return np.sinc(d) * np.sinc(d / 3) * (d < 3)
    return np.where(d < 1, (1.5 * d - 2.5) * d * d + 1, -0.5 * (d - 1) * (d - 2) ** 2 * (d < 2))


def _places(nodes: Array, step: int, size: tuple[int, int]) -> Array:
    """The source position (rows, columns, 2) of the centre of each of a tile's pixels."""
    for axis, count in enumerate(size[::-1]):
        at = (np.arange(count) + 0.5) / step
        before = at.astype(int).clip(0, nodes.shape[axis] - 2)
        share = (at - before).reshape(-1, *[1] * (2 - axis))
        nodes = nodes.take(before, axis) * (1 - share) + nodes.take(before + 1, axis) * share
    return nodes


def resampled(
    size: tuple[int, int],
    nodes: Array,
    step: int,
    shrink: Array,
    bands: Array,
    method: str,
    fill: float,
    nodata: float | None,
    *more: str,
) -> Array:
    """The ``bands`` on a tile, as GDAL's warper gives them. ``more`` are that warper's options."""
    places = _places(np.where(np.isfinite(nodes), nodes, -1e30), step, size)
    limits = bands.shape[:0:-1]
    is_on = ((places >= 0) & (places < limits)).all(axis=-1)
    places, flat = places[is_on], bands.reshape(len(bands), -1)
    values = flat[:, places.astype(int) @ (1, limits[0])]
    if method != "near":
        is_valid = np.ones((1, flat.shape[1]), bool)
        if nodata is not None:
            is_valid = (flat != nodata) & (flat == flat)
        if "-srcalpha" in more:
            is_valid = is_valid & (flat[-1] > 0)
        is_seen = is_valid[:, places.astype(int) @ (1, limits[0])]
        blended = _blended(np.where(is_valid, flat, 0), is_valid, places, limits, method, shrink)
        hidden = np.array(fill if nodata is None else nodata, bands.dtype)
        values = np.where(is_seen, _stored(blended, bands.dtype, nodata), hidden)
        if "-srcalpha" in more:
            values[-1] = 255 * is_seen.any(axis=0)
    tile = np.full((len(bands), *is_on.shape), fill, bands.dtype)
    tile[:, is_on] = values
    return tile


def _blended(
    flat: Array, is_valid: Array, places: Array, limits: tuple[int, ...], method: str, shrink: Array
) -> Array:
    kind, taps = np.result_type(flat.dtype, "f4"), []
    for at, limit, width in zip(places.T - 0.5, limits, np.maximum(shrink, 1)):
        reach = int(np.ceil(KERNEL_RADIUS[method] * width))
        near = np.floor(at).astype(int) + np.arange(1 - reach, reach + 1)[:, None]
        weights = _weights(method, (near - at) / width) * ((near >= 0) & (near < limit))
        taps.append(list(zip(near.clip(0, limit - 1), weights.astype(kind))))
    total, weight = (np.zeros((len(rows), len(places)), kind) for rows in (flat, is_valid))
    is_whole = is_valid.all()
    for row, down in taps[1]:
        for column, across in taps[0]:
            at, share = row * limits[0] + column, down * across
            total += flat.take(at, axis=1) * share
            weight += share if is_whole else is_valid.take(at, axis=1) * share
    return total / np.where(np.abs(weight) > 1e-6, weight, 1)


def _stored(values: Array, dtype: np.dtype, nodata: float | None) -> Array:
    """Whole numbers are rounded and clipped, and step aside from the nodata value."""
    if dtype.kind not in "iu":
        return values.astype(dtype)
    least, most = np.iinfo(dtype).min, np.iinfo(dtype).max
    values = np.floor(values + 0.5).clip(least, most)
    if nodata is not None:
        values[values == nodata] = nodata + 1 if nodata == least else nodata - 1
    return values.astype(dtype)
