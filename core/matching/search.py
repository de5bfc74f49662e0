"""Find control between two layers of one kind: two drawings, or two views of one thing."""

from __future__ import annotations

from typing import Union

from ..errors import InputError
from ..fitting.result import Fit
from ..types import Progress
from .evidence import Image, Matched
from .images import View, match_images
from .linework import Drawing, Hypothesis, Matcher
from .places import find_place
from .scatter import measured_control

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
) -> Matched:
    """Find up to ``most`` features. Without a ``model``, the layers' kinds choose it."""
    model = model or ("projective" if isinstance(target, Image) else "similarity")
    richest = _SEARCH_MODELS.get(model, "poly3")
    attempt = _search(source, target, richest, start, features, progress)
    pairs = attempt.pairs
    if features != "both":
        pairs = pairs[pairs.is_line == (features == "lines")]
    if len(pairs) < 4:
        raise InputError(f"The layers match, but not by {features}. Ask for both points and lines.")
    return Matched(measured_control(pairs, attempt, most), model, None, attempt.rates)


def _search(
    source: Content,
    target: Content,
    richest: str,
    start: Fit | None,
    features: str,
    progress: Progress,
) -> Hypothesis:
    if isinstance(target, Image):
        if not isinstance(source, Image):
            raise InputError("Vectors cannot be matched onto an image. Make the image the source.")
        views = [View(image, features != "lines") for image in (source, target)]
        return match_images(views[0], views[1], features, richest, progress)
    for drawing in (source, target):
        if isinstance(drawing, Drawing) and len(drawing.corners) + len(drawing.segments) < 5:
            raise InputError(
                "A layer has fewer than 5 points or segments, which is too few to match."
            )
    if isinstance(source, Image):
        raise InputError("A scan cannot be matched to points. Choose lines, polygons or an image.")
    return find_place(Matcher(source, target, richest), start.mapping if start else None, progress)
