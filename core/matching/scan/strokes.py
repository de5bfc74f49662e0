"""A scan's ink by direction, at one size, so that every tolerance is a share of the sheet."""

from __future__ import annotations

import math

import numpy as np
from scipy import fft, ndimage

from ...types import Array, Bounds

#: The longer side of the inked part of the sheet, in working pixels.
SIDE = 1600
DIRECTIONS = 12
#: In working pixels: ink that is wider is no line, and a line is averaged over so long a stretch.
WIDEST, ALONG = 9, 6.0


def resized(image: Array, zoom: float) -> Array:
    """Floats with ``zoom`` times the pixels a side. Thin lines fade, but none is lost."""
    if (block := int(1 / zoom)) > 1:
        rows, columns = (max(1, size // block) for size in image.shape)
        whole = image[: rows * block, : columns * block]
        strips = whole.reshape(rows, -1, whole.shape[1]).mean(axis=1, dtype="f4")
        image, zoom = strips.reshape(rows, columns, -1).mean(axis=2), zoom * block
    image = image.astype("f4", copy=False)
    if zoom == 1:
        return image
    smooth = ndimage.gaussian_filter(image, 0.45 * np.sqrt(max(zoom**-2 - 1, 0)))
    shape = [max(1, int(size * zoom)) for size in image.shape]
    return ndimage.affine_transform(
        smooth, np.eye(2) / zoom, 0.5 / zoom - 0.5, shape, order=1, mode="nearest"
    )


def ink_sign(grey: Array) -> int:
    """1 if the lines are darker than their paper, and −1 for a blueprint or a negative."""
    return 1 if ((grey - ndimage.uniform_filter(grey, 15)) ** 3).sum(dtype=float) <= 0 else -1


def thin_ink(grey: Array, widest: int = WIDEST) -> Array:
    """How much darker than its paper each pixel is. Stains and filled areas count as paper."""
    return ndimage.grey_closing(grey, widest) - grey


def evened(ink: Array) -> Array:
    """From 0 to 1, on which a faint line counts nearly as much as a bold one."""
    strong = ink[ink > 0.25 * np.quantile(ink[::2, ::2], 0.998)]
    return np.tanh(ink / (0.6 * np.median(strong))) if len(strong) else 0 * ink


def by_direction(ink: Array, along: float = ALONG) -> Array:
    """How much of a line runs through each pixel, as (direction, row, column).

    Lettering and blots have ink in every direction, so what all directions share is taken off.
    """
    shape = [fft.next_fast_len(size + int(4 * along), real=True) for size in ink.shape]
    spectrum = fft.rfft2(ink.astype("f4"), shape)
    down, right = fft.fftfreq(shape[0])[:, None].astype("f4"), fft.rfftfreq(shape[1]).astype("f4")
    channels = np.empty((DIRECTIONS, *ink.shape), "f4")
    for channel, angle in zip(channels, np.arange(DIRECTIONS) * np.pi / DIRECTIONS):
        cos, sin = math.cos(angle), math.sin(angle)
        spread = (along * (right * cos + down * sin)) ** 2 + (0.7 * (down * cos - right * sin)) ** 2
        smooth = fft.irfft2(spectrum * np.exp(-2 * math.pi**2 * spread), shape)
        channel[:] = smooth[: ink.shape[0], : ink.shape[1]]
    for top in range(0, len(ink), 64):
        strip = channels[:, top : top + 64]
        strip -= np.sort(strip, axis=0)[DIRECTIONS // 2]
    return np.maximum(channels, 0, out=channels)


def direction_of(vectors: Array) -> Array:
    """The channel, as a float from 0 to ``DIRECTIONS``, of each (column, row) vector."""
    return np.arctan2(vectors[..., 1], vectors[..., 0]) % np.pi * (DIRECTIONS / np.pi)


class Strokes:
    """``frame`` takes the ``grey`` image's (column, row) to the source frame."""

    def __init__(self, grey: Array, frame: Array) -> None:
        small = resized(grey, first := min(1, 1000 / max(grey.shape)))
        self.sign = ink_sign(small)
        x0, y0, x1, y1 = (round(v / first) for v in _inked(evened(thin_ink(self.sign * small))))
        #: The inked part, and how many working pixels one of its own makes.
        self.grey = grey[y0:y1, x0:x1]
        self.zoom = SIDE / max(self.grey.shape)
        #: From working pixels to the source frame.
        self.frame = frame @ [(1 / self.zoom, 0, x0), (0, 1 / self.zoom, y0), (0, 0, 1)]
        working = self.sign * resized(self.grey, self.zoom)
        self.channels = by_direction(evened(thin_ink(working, max(WIDEST, int(4 * self.zoom) | 1))))
        self.bounds: Bounds = (0, 0, working.shape[1], working.shape[0])
        self._fields: dict[int, Array] = {}

    def field(self, step: int) -> Array:
        """The channels at every ``step`` pixels, such that a line laid at random scores 0."""
        if step not in self._fields:
            coarse = np.array([resized(channel, 1 / step) for channel in self.channels])
            self._fields[step] = ndimage.gaussian_filter(coarse, (0, 0.7, 0.7))
            self._fields[step] -= ndimage.uniform_filter(coarse, (1, 11, 11))
        return self._fields[step]


def _inked(ink: Array) -> tuple[int, int, int, int]:
    """The pixel bounds that hold nearly all of the ink. Empty margins would only cost detail."""
    limits = []
    for axis in (0, 1):
        total, size = np.cumsum((ink > 0.7).sum(axis=axis)), ink.shape[1 - axis]
        low, high = np.searchsorted(total, (0.002 * total[-1], 0.998 * total[-1]))
        is_drawn = high - low > size / 20
        limits.append(
            (max(0, low - size // 50), min(size, high + size // 50)) if is_drawn else (0, size)
        )
    return limits[0][0], limits[1][0], limits[0][1], limits[1][1]
