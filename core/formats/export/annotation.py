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
from ...fitting.longitudes import sheet_middle
from ...fitting.result import Fit
from ...geometry import apply_matrix, bounds_of, lattice, outline, wrapped
from ...ground import (
    MERCATOR_LATITUDE,
    WEB_MERCATOR,
    WGS84,
    beyond_mercator_notice,
    datum_notices,
    is_on_earth,
    period_of,
    reproject,
    reproject_or_nan,
)
from ...types import Array, Bounds
from ..saved_fit import annotation_digest, fit_to_json

#: The two models that viewers draw as they should. Allmaps draws any polynomial as an affine one.
TRANSFORMATIONS: dict[str, dict[str, Any]] = {
    "affine": {"type": "polynomial", "options": {"order": 1}},
    "tps": {"type": "thinPlateSpline"},
}
#: The points on a side of each lattice that is tried, if the control itself does not serve.
LATTICES = (4, 6, 9, 14, 20)


class Points(NamedTuple):
    """What a viewer is given: sources and targets (n, 2), and the model to fit to them."""

    source: Array
    target: Array
    model: str
    is_control: bool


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
    area = fit.area
    if size and not fit.control.mask:  # Viewers then show the whole image.
        area = bounds_of(apply_matrix(np.linalg.inv(to_pixels), outline((0, 0, *size), 1)))
    places, notices = lattice(area, 23), datum_notices(fit.crs, WGS84)
    if fit.control.mask:
        places = places[fit.control.mask.contains(places)]
    places = places[fit.mapping.is_regular(places)]
    if not (is_shown := _is_on_web_map(fit, places)).all():
        notices.append(beyond_mercator_notice("the sheet"))
    if not is_shown.any():
        raise InputError(
            "Viewers use Web Mercator, which cannot hold this sheet. Write a .kmz, or a .tif in a "
            "polar CRS."
        )
    chosen, departure = None, math.inf
    for points in _choices(fit, area):
        if (own := _departure(fit, points, places[is_shown])) < departure:
            chosen, departure = points, own
        if departure <= tolerance:
            break
    if chosen is None:
        raise InputError("Viewers cannot follow this fit. Publish the sheet as tiles instead.")
    source, _, model, is_control = chosen
    if not is_control:
        message = (
            "Viewers cannot repeat this fit from its control, so the annotation has a lattice of "
            "points that follows it."
        )
        notices.append(Notice("lattice", message))
    if departure > tolerance:
        message = (
            f"Viewers will draw the sheet up to {fit.units.of_target(departure)} from where the "
            "fit has it. Publish it as tiles, to have it exactly."
        )
        notices.append(Notice("departure", message))
    degrees, pixels = _in_one_piece(chosen, fit.crs, WGS84), apply_matrix(to_pixels, source)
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


def _is_on_web_map(fit: Fit, source: Array) -> Array:
    latitudes = reproject_or_nan(fit.mapping(source), fit.crs or "", WGS84)[:, 1]
    return np.abs(np.nan_to_num(latitudes, nan=90)) <= MERCATOR_LATITUDE


def _in_one_piece(points: Points, crs: str, other: str) -> Array:
    """The targets (n, 2) in a CRS whose x runs on across the date line, as viewers need it to."""
    there, period = reproject(points.target, crs, other), period_of(other) or math.inf
    return wrapped(there, sheet_middle(points.source, there[:, 0], period), period)


def _choices(fit: Fit, area: Bounds) -> Iterator[Points]:
    """The control comes first, and then ever finer lattices."""
    pairs = fit.control.pairs[fit.used]
    source, target = pairs.source[:, 0], pairs.target[:, 0]
    is_usable = len(pairs) >= 3 and not pairs.is_line.any()
    if fit.model in TRANSFORMATIONS and is_usable and _is_on_web_map(fit, source).all():
        yield Points(source, target, fit.model, True)
    for count in LATTICES:
        source = lattice(area, count)
        source = source[fit.mapping.is_regular(source)]
        source = source[_is_on_web_map(fit, source)]
        for model in TRANSFORMATIONS if len(source) >= 3 else ():
            yield Points(source, fit.mapping(source), model, False)


def _departure(fit: Fit, points: Points, places: Array) -> float:
    """Viewers fit the points in Web Mercator."""
    crs = fit.crs or ""
    viewed = _in_one_piece(points, crs, WEB_MERCATOR)
    try:
        theirs = adjust(ControlSet.from_points(points.source, viewed), points.model).mapping(places)
    except TielineError:
        return math.inf
    gaps = wrapped(reproject(theirs, WEB_MERCATOR, crs) - fit.mapping(places), 0, period_of(crs))
    return float(np.linalg.norm(gaps, axis=1).max(initial=0))


def _target(
    fit: Fit, resource: dict[str, Any], to_pixels: Array, notices: list[Notice]
) -> dict[str, Any]:
    """Viewers want a selector, so a scan without a mask gets its whole sheet as one."""
    rings = fit.control.mask.closed if fit.control.mask else [outline(fit.area, 1)]
    if len(rings) > 1:
        message = "An annotation's mask is one ring without holes, so only the largest was kept."
        notices.append(Notice("format-limit", message))
    ring = apply_matrix(to_pixels, max(rings, key=lambda ring: np.ptp(ring, axis=0).prod())[:-1])
    if not fit.control.mask and "width" in resource:
        ring = outline((0, 0, resource["width"], resource["height"]), 1)[:-1]
    points = " ".join(f"{x:.10g},{y:.10g}" for x, y in (ring.round(2) + 0.0).tolist())
    size = "".join(f' {key}="{resource[key]}"' for key in ("width", "height") if key in resource)
    selector = {"type": "SvgSelector", "value": f'<svg{size}><polygon points="{points}" /></svg>'}
    return {"type": "SpecificResource", "source": resource, "selector": selector}
