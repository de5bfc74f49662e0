"""From a rough fit, find the ink lines of a scan that lie under a reference's segments."""

from __future__ import annotations

import numpy as np
from scipy import ndimage

from ..adjustment.estimate import estimate
from ..adjustment.robust import find_inliers
from ..control import Pairs, lengths
from ..errors import UnsolvableError
from ..geometry import apply_matrix, inside
from ..models import get_model
from ..models.mapping import Mapping
from ..quality.residuals import residuals_of
from ..types import Array, Progress
from .evidence import as_pairs, no_match_error, point_ends, significance, thin_evenly, trimmed_fit
from .ink import snap_to_ink
from .linework import LEAST_SIGNIFICANCE, Hypothesis

#: In pixels: shorter segments have no direction, and longer ones would bend with the paper.
SHORTEST, LONGEST = 14, 160


class ScanMatcher:
    """``frame`` takes the image's (column, row) to the source frame."""

    def __init__(self, image: Array, frame: Array, segments: Array, richest: str) -> None:
        self.image, self.frame, self.segments, self.richest = image, frame, segments, richest
        self.pixel = float(np.sqrt(abs(np.linalg.det(frame))))

    def _on_scan(self, mapping: Mapping, ground: Array) -> Array:
        return apply_matrix(np.linalg.inv(self.frame), mapping.inverse(ground))

    def _pieces(self, mapping: Mapping) -> Array:
        """The reference's segments on the sheet, in pieces that stop short of the corners."""
        a, b = self.segments[:, 0], self.segments[:, 1]
        scale = (
            np.sqrt(
                abs(
                    np.linalg.det(mapping.jacobian(np.reshape(mapping.domain, (2, 2)).mean(axis=0)))
                )
            )
            * self.pixel
        )
        length = lengths(self.segments) / scale
        counts = np.where(length >= SHORTEST, np.ceil(length / LONGEST), 0).clip(0, 500).astype(int)
        owner = np.repeat(np.arange(len(counts)), counts)
        first = (np.arange(len(owner)) - (np.cumsum(counts) - counts)[owner]) / counts[owner]
        t = np.column_stack(
            [first + 2.5 / length[owner], first + 1 / counts[owner] - 2.5 / length[owner]]
        )
        pieces = a[owner, None] + t[..., None] * (b - a)[owner, None]
        return pieces[
            inside(
                (0, 0, self.image.shape[1], self.image.shape[0]), self._on_scan(mapping, pieces)
            ).all(axis=1)
        ]

    def _slide(self, mapping: Mapping, pieces: Array, reach: float) -> Mapping:
        """Slide each part of the reference over the ink, and fit to the shifts that agree.

        A single line could lock on to its neighbour, but a whole patch of lines cannot.
        """
        pixels = self._on_scan(mapping, pieces)
        middle, step = pixels.mean(axis=1), max(1, round(reach / 25))
        cells = int(np.clip(np.sqrt(len(pieces) / 20), 2, 8))
        cell = ((middle - middle.min(axis=0)) / (np.ptp(middle, axis=0) + 1) * cells).astype(
            int
        ) @ (1, cells)
        span, found = round(reach / step), []
        for number in np.unique(cell):
            own = pixels[cell == number][:120]
            if len(own) < 5:
                continue
            samples = (
                own[:, :1] + np.linspace(0, 1, 6)[:, None] * (own[:, 1:] - own[:, :1])
            ).reshape(-1, 2)
            low = np.floor(samples.min(axis=0) - (span + 2) * step).astype(int)
            ink = self._ink(low, np.ceil(samples.max(axis=0) + (span + 3) * step).astype(int), step)
            score = np.zeros((2 * span + 1, 2 * span + 1))
            for column, row in ((samples - low) / step).astype(int) - span:
                score += ink[row : row + 2 * span + 1, column : column + 2 * span + 1]
            shift = step * (np.array(np.unravel_index(score.argmax(), score.shape))[::-1] - span)
            found.append((samples.mean(axis=0), shift))
        if len(found) < 3:
            return mapping
        centres, shifts = np.moveaxis(np.array(found), 1, 0)
        source, target = (
            apply_matrix(self.frame, centres + shifts),
            mapping(apply_matrix(self.frame, centres)),
        )
        pairs = as_pairs(point_ends(source), point_ends(target))
        bends = "projective" if self.richest == "projective" else "poly2"
        model = get_model(bends if len(pairs) >= 20 else "affine")
        return estimate(model, pairs[find_inliers(model, pairs, False)], False).mapping()

    def _ink(self, low: Array, high: Array, step: int) -> Array:
        """How much darker than its surroundings each place is, evened out and blurred."""
        rows, columns = (
            np.arange(low[i], high[i] - (high[i] - low[i]) % step).clip(
                0, self.image.shape[1 - i] - 1
            )
            for i in (1, 0)
        )
        grey = self.image[np.ix_(rows, columns)].astype("f4")
        grey = grey.reshape(len(rows) // step, step, -1, step).mean(axis=(1, 3))
        dark = ndimage.uniform_filter(grey, 15) - ndimage.gaussian_filter(grey, 1)
        # Lettering and blots must count no more than a faint line does.
        return ndimage.gaussian_filter(dark.clip(0, np.quantile(dark, 0.95) + 1e-6), 1.5)

    def _snapped(self, mapping: Mapping, pieces: Array, reach: float, aside: float = 0) -> Pairs:
        pixels = self._on_scan(mapping, pieces)
        along = pixels[:, 1] - pixels[:, 0]
        shift = aside * (along[:, ::-1] * (-1, 1) / lengths(pixels)[:, None])[:, None]
        found = [
            snap_to_ink(self.image, ends, reach) if np.isfinite(ends).all() else None
            for ends in pixels + shift
        ]
        rows = [row for row, ends in enumerate(found) if ends is not None]
        snapped = np.reshape([ends for ends in found if ends is not None], (-1, 2, 2))
        return as_pairs(apply_matrix(self.frame, snapped - shift[rows]), pieces[rows])

    def search(self, start: Mapping, most: int, progress: Progress) -> Hypothesis:
        pieces = self._pieces(start)
        if len(pieces) < 8:
            raise no_match_error()
        try:
            mapping = self._slide(start, pieces, max(30, 0.012 * max(self.image.shape)))
            mapping = self._slide(mapping, pieces, 10)
            for turn, (reach, count) in enumerate(((4.0, 250), (2.5, max(250, 3 * most // 2)))):
                progress(0.2 + 0.3 * turn)
                pieces = self._pieces(mapping)
                pieces = (
                    pieces[thin_evenly(pieces.mean(axis=1), lengths(pieces), count)]
                    if len(pieces)
                    else pieces
                )
                pairs = self._snapped(mapping, pieces, reach)
                mapping, miss = trimmed_fit(pairs, self.richest)
        except UnsolvableError:
            raise no_match_error() from None

        def close(candidates: Pairs) -> Pairs:
            return candidates[residuals_of(mapping, candidates).distance <= 4.5 * miss]

        decoys = pieces[:: 1 + len(pieces) // 60]
        chance = (
            sum(len(close(self._snapped(mapping, decoys, 2.5, aside))) for aside in (-9, 12)) + 1
        ) / (2 * len(decoys))
        pairs = close(pairs)
        attempt = Hypothesis(
            significance(len(pairs), len(pieces), chance),
            pairs,
            mapping,
            (len(pairs) / len(pieces), chance),
        )
        # The search itself lines some ink up, so a true match must also find a good share.
        if attempt.significance < LEAST_SIGNIFICANCE or attempt.rates[0] < 0.25:
            raise no_match_error()
        return attempt
