"""A fit as a IIIF Georeference Annotation, which Allmaps and other viewers warp by themselves."""

from __future__ import annotations

import json
import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from ...control import ControlSet
from ...errors import InputError, Notice, TielineError
from ...fitting.fit import fit as adjust
from ...fitting.result import Fit
from ...geometry import apply_matrix, lattice, outline, wrapped
from ...ground import WGS84, is_on_earth, period_of, reproject
from ...types import Array
from ..saved_fit import annotation_digest, fit_to_json

#: Viewers fit the points in this CRS.
VIEWED_IN = "EPSG:3857"
#: The models that the specification names, in its words.
TRANSFORMATIONS: dict[str, dict[str, Any]] = {
    "affine": {"type": "polynomial", "options": {"order": 1}},
    "poly2": {"type": "polynomial", "options": {"order": 2}},
    "poly3": {"type": "polynomial", "options": {"order": 3}},
    "tps": {"type": "thinPlateSpline"},
}
#: The points on a side of each lattice that is tried, if the control itself does not serve.
LATTICES = (4, 6, 9, 14, 20)


class Annotation(NamedTuple):
    text: str
    #: How far a viewer's map lies from the fit's, in the fit's target units.
    departure: float
    notices: list[Notice]


def annotation_of(
    fit: Fit, to_pixels: Array, size: tuple[int, int] | None, image: str, tolerance: float
) -> Annotation:
    """``to_pixels`` leads from source coordinates to (column, row) of an image of that ``size``.

    The points are the control, if a viewer gets within ``tolerance`` of the fit from them.
    """
    if not (fit.crs and is_on_earth(fit.crs)):
        raise InputError(
            "An annotation is in longitudes and latitudes, and the fit names no CRS. Give --crs, "
            "and fit again."
        )
    for source, target, model, is_own in _choices(fit):  # noqa: B007
        if (departure := _departure(fit, source, target, model)) <= tolerance:
            break
    notices = (
        []
        if is_own
        else [
            Notice(
                "lattice",
                "Viewers cannot repeat this fit from its control, so the annotation has a "
                "lattice of points that follows it.",
            )
        ]
    )
    degrees, pixels = reproject(target, fit.crs, WGS84), apply_matrix(to_pixels, source)
    resource: dict[str, Any] = {
        "id": image,
        "type": "ImageService3" if "/3/" in image else "ImageService2",
    }
    resource |= dict(zip(("width", "height"), size or ()))
    document: dict[str, Any] = {
        "@context": [
            "http://iiif.io/api/extension/georef/1/context.json",
            "http://iiif.io/api/presentation/3/context.json",
        ],
        "id": f"{image}/georeference.json",
        "type": "Annotation",
        "motivation": "georeferencing",
        "target": _target(fit, resource, to_pixels, notices),
        "body": {
            "type": "FeatureCollection",
            "transformation": TRANSFORMATIONS[model],
            "features": [
                {
                    "type": "Feature",
                    "properties": {"resourceCoords": xy},
                    "geometry": {"type": "Point", "coordinates": place},
                }
                for xy, place in zip((pixels.round(3) + 0.0).tolist(), degrees.round(10).tolist())
            ],
        },
    }
    document["tieline"] = {
        "digest": annotation_digest(document),
        "fit": json.loads(fit_to_json(fit)),
    }
    return Annotation(json.dumps(document, indent=1) + "\n", departure, notices)


def _choices(fit: Fit) -> Iterator[tuple[Array, Array, str, bool]]:
    """Sources, targets a model, and whether these are the control itself, which comes first."""
    pairs = fit.control.pairs[fit.used]
    if fit.model in TRANSFORMATIONS and len(pairs) >= 3 and not pairs.is_line.any():
        yield pairs.source[:, 0], pairs.target[:, 0], fit.model, True
    for count in LATTICES:
        source = lattice(fit.area, count)
        source = source[fit.mapping.is_regular(source)]
        for model in ("poly3", "tps"):
            yield source, fit.mapping(source), model, False


def _departure(fit: Fit, source: Array, target: Array, model: str) -> float:
    crs, places = fit.crs or "", lattice(fit.area, 23)
    places = places[fit.on_map(places) & fit.mapping.is_regular(places)]
    middle = float(reproject(target[0], crs, VIEWED_IN)[0])
    viewed = wrapped(reproject(target, crs, VIEWED_IN), middle, period_of(VIEWED_IN))
    try:
        theirs = adjust(ControlSet.from_points(source, viewed), model).mapping(places)
    except TielineError:
        return math.inf
    gaps = wrapped(reproject(theirs, VIEWED_IN, crs) - fit.mapping(places), 0, period_of(crs))
    return float(np.linalg.norm(gaps, axis=1).max(initial=0))


def _target(
    fit: Fit, resource: dict[str, Any], to_pixels: Array, notices: list[Notice]
) -> dict[str, Any]:
    """Viewers want a selector, so a scan without a mask gets its whole sheet as one."""
    rings = fit.control.mask.closed if fit.control.mask else [outline(fit.area, 1)]
    if len(rings) > 1:
        notices.append(
            Notice(
                "format-limit",
                "An annotation's mask is one ring without holes, so only the largest was kept.",
            )
        )
    ring = apply_matrix(to_pixels, max(rings, key=lambda ring: np.ptp(ring, axis=0).prod())[:-1])
    if not fit.control.mask and "width" in resource:
        ring = outline((0, 0, resource["width"], resource["height"]), 1)[:-1]
    points = " ".join(f"{x:.10g},{y:.10g}" for x, y in (ring.round(2) + 0.0).tolist())
    size = "".join(f' {key}="{resource[key]}"' for key in ("width", "height") if key in resource)
    selector = {"type": "SvgSelector", "value": f'<svg{size}><polygon points="{points}" /></svg>'}
    return {"type": "SpecificResource", "source": resource, "selector": selector}
