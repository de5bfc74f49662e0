"""Find control between two layers, by whichever method suits their kinds."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Union

from ..errors import InputError
from ..fitting.result import Fit
from ..models import check_model
from ..options import FEATURE_KINDS, check_choice
from ..types import Array, Progress
from .evidence import Matches, verify_matches
from .images import View, match_images
from .linework import Drawing, Hypothesis, Matcher
from .scan import ScanMatcher


@dataclass(frozen=True, eq=False)
class Image:
    grey: Array
    #: From (column, row) to the layer's own coordinates.
    frame: Array
    #: Whether those are pixels, and not map units.
    in_pixels: bool = False


Content = Union[Drawing, Image]
#: The richest model that the search uses, by the model that verifies. All others take poly3.
_SEARCH_MODELS = {
    **dict.fromkeys(("translation", "rigid"), "similarity"),
    **{name: name for name in ("similarity", "affine", "projective", "poly2")},
}


def match_contents(
    source: Content,
    target: Content,
    model: str | None,
    start: Fit | None,
    features: str,
    most: int,
    progress: Progress,
) -> Matches:
    """Find and verify up to ``most`` features. Without a ``model``, the layers' kinds choose it."""
    if model is None and isinstance(target, Image):
        model = "projective"
    model = model or ("auto" if isinstance(source, Image) else "similarity")
    check_model(model)
    check_choice(features, FEATURE_KINDS, "kind of feature")
    if most < 10:
        raise InputError("A match cannot be verified with fewer than 10 features. Ask for more.")
    richest = _SEARCH_MODELS.get(model, "poly3")
    attempt = _search(source, target, richest, start, features, most, progress)
    pairs = (
        attempt.pairs
        if features == "both"
        else attempt.pairs[attempt.pairs.is_line == (features == "lines")]
    )
    if len(pairs) < 4:
        raise InputError(f"The layers match, but not by {features}. Ask for both points and lines.")
    return verify_matches(pairs, "collocation" if model == "tps" else model, most, attempt.rates)


def _search(
    source: Content,
    target: Content,
    richest: str,
    start: Fit | None,
    features: str,
    most: int,
    progress: Progress,
) -> Hypothesis:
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
