"""Find control between two layers, by whichever method suits their kinds."""

from __future__ import annotations

import os
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Union

import numpy as np

from .errors import InputError, listed
from .fit import Fit
from .formats.crs import crs_text, same_crs
from .formats.drawings import drawing_of, pattern, read_shapes
from .formats.gdal_access import gdal, try_open
from .formats.point_list import read_points
from .formats.sheet import PIXEL_FRAME
from .matching.evidence import Matches, verified
from .matching.images import View, match_images
from .matching.linework import Attempt, Drawing, Matcher
from .matching.scan import ScanMatcher
from .options import FEATURE_KINDS, MODELS
from .types import Array, PathLike, Progress
from .warp.source import Source

MOST_PIXELS = 400_000_000


@dataclass(frozen=True, eq=False)
class Image:
    grey: Array
    #: From (column, row) to the layer's own coordinates.
    frame: Array


Content = Union[Drawing, Image]


def load_content(path: PathLike, in_pixels: bool = False) -> tuple[Content, str | None]:
    """A raster, a vector file or a table of points; and its CRS."""
    if Path(path).suffix.lower() in (".csv", ".txt", ".tsv", ".xlsx", ".ods") or not os.path.exists(
        path
    ):
        return pattern(read_points(path).positions), None
    dataset = try_open(path, gdal.OF_RASTER)
    if dataset is None or not dataset.RasterCount:
        blobs, crs = read_shapes(path)
        return drawing_of(blobs), crs
    raster = Source(path)
    if raster.width * raster.height > MOST_PIXELS:
        raise InputError(
            f"{raster.name} has more than {MOST_PIXELS:,} pixels. Match a smaller copy."
        )
    grey = np.empty((raster.height, raster.width), "u1" if raster.dtype == "u1" else "f4")
    for top in range(0, raster.height, 512):
        values, opacity = raster.read((0, top, raster.width, min(512, raster.height - top)))
        rows = np.nan_to_num(values[:3].mean(axis=0, dtype="f4"))
        grey[top : top + 512] = (
            rows if opacity is None else np.where(opacity > 0, rows, np.median(rows))
        )
    frame = PIXEL_FRAME if raster.frame is None or in_pixels else raster.frame
    return Image(grey, frame), crs_text(raster.dataset.GetSpatialRef())


def match(
    source: PathLike,
    target: PathLike,
    model: str | None = None,
    *,
    start: Fit | None = None,
    features: str = "both",
    most: int = 400,
    progress: Progress | None = None,
) -> Matches:
    """Propose up to ``most`` conjugate ``features`` (``points``, ``lines`` or ``both``).

    A scan needs a rough ``start`` to be matched to vectors; nothing else does. The result is
    verified under ``model``, and refused if chance could explain it.
    """
    ours, _ = load_content(source, start is not None and start.control.source_units == "pixel")
    theirs, crs = load_content(target)
    if start is not None and start.crs and crs and not same_crs(start.crs, crs):
        raise InputError(
            f"The start leads to another CRS than that of {target}. Reproject that layer first."
        )
    found = match_contents(ours, theirs, model, start, features, most, progress or (lambda _: None))
    units = "pixel" if isinstance(ours, Image) and ours.frame is PIXEL_FRAME else None
    return replace(
        found,
        control=replace(
            found.control, crs=crs or (start.crs if start else None), source_units=units
        ),
    )


def match_contents(
    source: Content,
    target: Content,
    model: str | None,
    start: Fit | None,
    features: str,
    most: int,
    progress: Progress,
) -> Matches:
    for value, choices in ((model or "auto", MODELS), (features, FEATURE_KINDS)):
        if value not in choices:
            raise InputError(f"There is no choice '{value}'. Choose from {listed(choices, 20)}.")
    if most < 10:
        raise InputError("A match cannot be verified with fewer than 10 features. Ask for more.")
    usual = (
        "projective"
        if isinstance(target, Image)
        else "auto"
        if isinstance(source, Image)
        else "similarity"
    )
    model = model or usual
    richest = (
        model
        if model in ("similarity", "affine", "projective", "poly2")
        else "similarity"
        if model in ("translation", "rigid")
        else "poly3"
    )
    attempt = _search(source, target, richest, start, features, most, progress)
    pairs = (
        attempt.pairs
        if features == "both"
        else attempt.pairs[attempt.pairs.is_line == (features == "lines")]
    )
    if len(pairs) < 4:
        raise InputError(f"The layers match, but not by {features}. Ask for both points and lines.")
    return verified(pairs, "collocation" if model == "tps" else model, most, attempt.rates)


def _search(
    source: Content,
    target: Content,
    richest: str,
    start: Fit | None,
    features: str,
    most: int,
    progress: Progress,
) -> Attempt:
    if isinstance(target, Image):
        if not isinstance(source, Image):
            raise InputError("Vectors cannot be matched onto an image. Make the image the source.")
        views = [View(image.grey, image.frame, features != "lines") for image in (source, target)]
        return match_images(views[0], views[1], features, richest, progress)
    for drawing in (source, target):
        if isinstance(drawing, Drawing) and len(drawing.corners) + len(drawing.segments) < 5:
            raise InputError(
                "A layer has fewer than 5 points or segments, which is too few to match."
            )
    if isinstance(source, Drawing):
        return Matcher(source, target, richest).search(start.mapping if start else None, progress)
    if start is None or not len(target.segments):
        raise InputError(
            "A scan is matched to lines or polygons, from a rough fit. Place two or three "
            "points, and give their fit with --start."
        )
    # The search follows the paper's distortion even where the final model will not.
    return ScanMatcher(
        source.grey,
        source.frame,
        target.segments,
        "projective" if richest == "projective" else "poly3",
    ).search(start.mapping, most, progress)
