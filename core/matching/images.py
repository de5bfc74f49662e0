"""Match two images by their key points and line segments. This alone needs OpenCV."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from ..control import Pairs, lengths
from ..errors import TielineError, UnsolvableError
from ..geometry import apply_matrix, bounds_of, lattice
from ..models.mapping import Mapping
from ..quality.residuals import residuals_of
from ..types import Array, Progress, unreported
from .evidence import (
    Image,
    as_pairs,
    evenly_ordered,
    no_match_error,
    point_ends,
    significance,
    trimmed_fit,
)
from .linework import LEAST_SIGNIFICANCE, OVER_CHANCE, Drawing, Hypothesis, Matcher, Start
from .patches import refined

#: Larger images are matched at this many pixels a side.
LARGEST = 3000
#: A match needs so many key points, each this much nearer in description than its runner-up.
_FEWEST, _LOWES_RATIO = 10, 0.8


def _opencv() -> Any:
    try:
        import cv2
    except ImportError:
        raise TielineError(
            "Matching two images needs OpenCV. Install python3-opencv, or run "
            "'pip install opencv-python-headless' in this Python."
        ) from None
    # Some earlier releases were built without the detector of line segments.
    if tuple(map(int, cv2.__version__.split(".")[:2])) < (4, 6):
        raise TielineError(
            f"Matching two images needs OpenCV 4.6, and this is {cv2.__version__}. Install a "
            "newer one."
        )
    return cv2


class View:
    """An image's features in its own frame, found at no more than ``largest`` pixels a side."""

    def __init__(self, content: Image, points: bool, largest: int = LARGEST) -> None:
        self.image, image, frame = content, content.grey, content.frame
        cv2, factor = _opencv(), -(-max(image.shape) // largest)
        rows, columns = (size // factor for size in image.shape)
        blocks = image[: rows * factor, : columns * factor].reshape(rows, factor, columns, factor)
        small = blocks.mean(axis=(1, 3), dtype="f4")
        low, high = np.quantile(small[::4, ::4], (0.002, 0.998))
        grey = ((small - low) * (255 / (high - low + 1e-9))).clip(0, 255).astype("u1")
        frame, sift = frame @ np.diag([factor, factor, 1]), cv2.SIFT_create(8000)
        self.pixel = float(np.sqrt(abs(np.linalg.det(frame))))

        detector = cv2.createLineSegmentDetector(cv2.LSD_REFINE_STD, 1.0)
        found = detector.detect(cv2.GaussianBlur(grey, (0, 0), 0.8))[0]
        segments = np.reshape([] if found is None else found, (-1, 2, 2)).astype(float)
        segments = segments[np.argsort(-lengths(segments))[:5000]]
        segments = segments[lengths(segments) >= 15]
        self.segments = apply_matrix(frame, segments + 0.5)
        if points:
            keys, self.descriptors = sift.detectAndCompute(grey, None)
            # OpenCV counts from pixel centres, and its doubled image shifts SIFT by a quarter.
            places = np.reshape([key.pt for key in keys], (-1, 2)) + 0.25
        else:  # A segment is described by its surroundings, at its own length and direction.
            places, along = segments.mean(axis=1), segments[:, 1] - segments[:, 0]
            angles = np.degrees(np.arctan2(along[:, 1], along[:, 0])) % 360
            sizes = (lengths(segments) / 3).clip(0, 25)
            keys = [cv2.KeyPoint(*map(float, key)) for key in zip(*places.T, sizes, angles)]
            blurred = cv2.GaussianBlur(grey, (0, 0), 1.5)
            self.descriptors = sift.compute(blurred, keys)[1] if keys else None
        self.places = apply_matrix(frame, places)


def match_images(
    source: View, target: View, features: str, richest: str, progress: Progress
) -> Hypothesis:
    """Match key points under a projective mapping, and then the line segments along it."""
    progress(0.5)
    by_points = _match_key_points(source, target, richest)
    progress(0.6)
    if features != "lines":
        found = _sharpened(source.image, target.image, by_points.pairs, by_points.mapping, richest)
        by_points = by_points._replace(pairs=found[0], mapping=found[1])
    if features == "points" or not (len(source.segments) and len(target.segments)):
        return by_points
    progress(0.7)
    first, second = (Drawing(np.empty((0, 2)), view.segments) for view in (source, target))
    with suppress(UnsolvableError):
        matcher = Matcher(first, second, richest, directed=True)
        by_lines = matcher.grow(Start(by_points.mapping, 2.5 * target.pixel))
        if by_lines.significance >= LEAST_SIGNIFICANCE:
            return by_lines if features == "lines" else _together(by_points, by_lines, target.pixel)
    if features == "lines":
        raise no_match_error()
    return by_points


def _similar_places(source: View, target: View) -> tuple[Array, Array]:
    """The places (n, 2) on each image of the key points that look alike."""
    if min(len(source.places), len(target.places)) < _FEWEST:
        raise no_match_error()
    nearest = _opencv().BFMatcher().knnMatch(source.descriptors, target.descriptors, k=2)
    clear = [best for best, second in nearest if best.distance < _LOWES_RATIO * second.distance]
    ours = source.places[[match.queryIdx for match in clear]]
    theirs = target.places[[match.trainIdx for match in clear]]
    for side in (0, 1):  # One place with several descriptors is still only one piece of evidence.
        once = np.unique((ours, theirs)[side], axis=0, return_index=True)[1]
        ours, theirs = ours[once], theirs[once]
    if len(ours) < _FEWEST:
        raise no_match_error()
    return ours, theirs


def _match_key_points(source: View, target: View, richest: str) -> Hypothesis:
    cv2, tolerance = _opencv(), 4 * target.pixel
    ours, theirs = _similar_places(source, target)
    centred = ours - ours.mean(axis=0), theirs - theirs.mean(axis=0)
    inliers = cv2.findHomography(*centred, cv2.RANSAC, tolerance, maxIters=20000)[1]
    inliers = np.zeros(len(ours), bool) if inliers is None else inliers.ravel() > 0
    chance = min(0.5, 10 * np.pi * tolerance**2 / np.ptp(theirs, axis=0).prod())
    if significance(int(inliers.sum()) - 1, len(ours), chance, OVER_CHANCE) < LEAST_SIGNIFICANCE:
        raise no_match_error()
    candidates = as_pairs(point_ends(ours), point_ends(theirs))
    try:
        mapping, miss = trimmed_fit(candidates[inliers], richest)
    except UnsolvableError:
        raise no_match_error() from None
    points = candidates[
        residuals_of(mapping, candidates).distance <= 4 * miss + 1e-6 * target.pixel
    ]
    return Hypothesis(LEAST_SIGNIFICANCE, points, mapping, (len(points) / len(ours), chance))


def _together(by_points: Hypothesis, by_lines: Hypothesis, pixel: float) -> Hypothesis:
    """Each kind gets its own sigma, or the lines would blur the far sharper points."""
    points, lines, sigmas = by_points.pairs, by_lines.pairs, []
    for pairs, axes in ((points, 2), (lines, 1)):
        misses = residuals_of(by_points.mapping, pairs).distance
        sigmas += [max(np.sqrt(np.mean(misses**2) / axes), 0.01 * pixel)] * len(pairs)
    both = as_pairs(
        np.vstack([points.source, lines.source]), np.vstack([points.target, lines.target])
    )
    both = replace(both, sigma_target=np.array(sigmas))
    return by_lines._replace(pairs=both, mapping=by_points.mapping)


def _sharpened(
    source: Image, target: Image, points: Pairs, mapping: Mapping, richest: str
) -> tuple[Pairs, Mapping]:
    """The points after patch matching, with more between them; unchanged if the patches differ."""
    rows = evenly_ordered(points.source[:, 0], np.zeros(len(points)), 300)[:300]
    keys = points.source[np.sort(rows), 0]
    places = np.vstack([keys, lattice(bounds_of(keys), 20, margin=0.1)])
    for _ in range(2):
        if len(found := refined(source, target, mapping, places)) < max(10, len(keys) / 3):
            break
        with suppress(UnsolvableError):
            mapping, miss = trimmed_fit(found, richest)
            points = found[residuals_of(mapping, found).distance <= 3 * miss + 1e-12]
    return points, mapping


def has_opencv() -> bool:
    """Whether two images can be matched by their key points."""
    try:
        return bool(_opencv())
    except TielineError:
        return False


def look_alike(source: Image, target: Image) -> bool:
    """Whether small copies show at once that these are two views of one thing."""
    with suppress(UnsolvableError):
        small = (View(image, True, 1000) for image in (source, target))
        return bool(match_images(next(small), next(small), "points", "projective", unreported))
    return False
