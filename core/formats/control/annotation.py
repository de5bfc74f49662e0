"""Control in a IIIF Georeference Annotation, by itself or within a page, canvas or manifest."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from ...control import ControlSet
from ...errors import InputError, Notice
from ..parts import choose_part
from .masks import mask_of_svg
from .pixels import image_size_of, pixel_control, usable_projection

#: Our names for the transformations that an annotation may ask for.
_MODELS = {
    "thinPlateSpline": "tps", "helmert": "similarity", "projective": "projective",
    "polynomial1": "affine", "polynomial2": "poly2", "polynomial3": "poly3",
}  # fmt: skip


def read_annotation(text: str, name: str, part: str | None) -> ControlSet:
    """With its mask, and the size and the projection that it states for its image."""
    try:
        found = list(_annotations_in(json.loads(text), {}))
        if not found:
            raise ValueError
        parts = [(str(item.get("id", "no id")), (item, canvas)) for item, canvas in found]
        chosen, canvas = choose_part(parts, part, name, "maps")
        body, target = chosen["body"], _members(chosen.get("target"))
        rows = []
        for feature in body["features"]:
            known = feature["properties"]
            column, row = known.get("resourceCoords") or known["pixelCoords"]
            x, y = feature["geometry"]["coordinates"][:2]
            rows.append(("", float(column), float(row), float(x), float(y)))
        selector = _members(target.get("selector"))
        svg = selector.get("value", "")
        mask, notices = mask_of_svg(svg), _asked_model(_members(body.get("transformation")), name)
        if selector and mask is None:
            message = (
                f"The selector in {name} is no polygon or rectangle, and was not used. If it cuts "
                "or turns the image, check where the points lie on it."
            )
            notices.append(Notice("selector", message))
        size = _image_size(target, canvas, svg)
        projection = usable_projection(_definition(body.get("resourceCrs")), name, notices)
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError, OverflowError):
        raise InputError(
            f"{name} is not a whole IIIF georeference annotation. Download it again."
        ) from None
    control = pixel_control(rows, name, "EPSG:4326", notices)
    return replace(control, mask=mask, image_size=size, projection=projection)


def _annotations_in(item: Any, canvas: dict[str, Any]) -> Iterator[tuple[Any, dict[str, Any]]]:
    """Those with points, in any page, canvas or manifest; each with the canvas that it is on."""
    if isinstance(item, list):
        for each in item:
            yield from _annotations_in(each, canvas)
    elif "features" in _members(item.get("body")):
        yield item, canvas
    else:
        within = [item.get("items", []), item.get("annotations", [])]
        yield from _annotations_in(within, item if item.get("type") == "Canvas" else canvas)


def _members(value: Any) -> dict[str, Any]:
    """Where the standard allows an object, it may also have just an address, or nothing."""
    return value if isinstance(value, dict) else {}


def _image_size(target: dict[str, Any], canvas: dict[str, Any], svg: str) -> tuple[int, int] | None:
    """Older annotations state it only in their selector."""
    head = re.search(r"<svg[^>]*", svg)
    of_svg = dict(re.findall(r"""(\w+)\s*=\s*["']([\d.]+)["']""", head[0] if head else ""))
    stated = (_members(target.get("source")), target, canvas, of_svg)
    return next(
        filter(None, (image_size_of(s.get("width"), s.get("height")) for s in stated)), None
    )


def _definition(crs: Any) -> str | None:
    """A PROJ string, WKT, a code or PROJJSON, which may stand by itself or in an object."""
    if isinstance(crs, dict) and "definition" in crs:
        crs = crs["definition"]
    return json.dumps(crs) if isinstance(crs, dict) else crs and str(crs)


def _asked_model(transformation: dict[str, Any], name: str) -> list[Notice]:
    kind = transformation.get("type", "polynomial")
    if kind == "polynomial":
        kind += str(_members(transformation.get("options")).get("order", 1))
    if (model := _MODELS.get(kind, kind)) == "affine":
        return []
    message = f"{name} asks for the model {model}, so any other will place its image differently."
    return [Notice("asked-model", message)]
