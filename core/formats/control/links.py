"""Control from map features: links from source to target, or features paired by a key."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from ...control import ORIGINS, ControlSet, Feature
from ...errors import InputError, Notice, listed
from ...types import XY
from .ids import unique_ids


class Shape(NamedTuple):
    """A map feature: its id or key, the vertices of each part, and attributes without nulls."""

    key: str
    parts: Sequence[Sequence[XY]]
    values: Mapping[str, Any]


def control_from_links(links: Iterable[Shape], name: str, crs: str | None) -> ControlSet:
    """A link runs from a source to its target. One with two parts links the ends of a line."""
    links, notices = list(links), list[Notice]()
    ids = unique_ids(
        [str(_lower(link.values).get("id", link.key)) for link in links], name, notices
    )
    features = []
    for link, label in zip(links, ids):
        if len(link.parts) not in (1, 2) or any(len(part) != 2 for part in link.parts):
            raise InputError(
                f"Feature {link.key} of {name} is no link. "
                "A link is a line of two vertices, from the source to the target."
            )
        source, target = zip(*link.parts)
        features.append(_feature(label, source, target, link.values))
    return ControlSet(features, crs, notices=tuple(notices))


def control_from_pairs(
    sources: Iterable[Shape], targets: Iterable[Shape], crs: str | None
) -> ControlSet:
    """Points, or lines from their first to their last vertex, paired by their keys."""
    sides = []
    for shapes in (list(sources), list(targets)):
        if repeated := [key for key, n in Counter(s.key for s in shapes).items() if n > 1]:
            raise InputError(
                f"The keys {listed(repeated)} occur more than once. Choose a unique field."
            )
        sides.append({shape.key: shape for shape in shapes})
    features = []
    for key, source in sides[0].items():
        if target := sides[1].get(key):
            if len(source.parts) != 1 or len(target.parts) != 1:
                raise InputError(
                    f"Feature {key} is empty or has several parts. Make it a single one."
                )
            ends = [
                part if len(part) == 1 else (part[0], part[-1])
                for (part,) in (source.parts, target.parts)
            ]
            features.append(_feature(key, ends[0], ends[1], {**target.values, **source.values}))
    lone = sorted(sides[0].keys() ^ sides[1].keys())
    notices = (Notice("unpaired", f"{listed(lone)} have no partner, and are not used."),)
    return ControlSet(features, crs, notices=notices if lone else ())


def _lower(values: Mapping[str, Any]) -> dict[str, Any]:
    return {name.lower(): value for name, value in values.items() if value not in (None, "")}


def _feature(name: str, source: Any, target: Any, values: Mapping[str, Any]) -> Feature:
    known = _lower(values)

    def field(key: str, default: str | None = None) -> Any:
        # A shapefile cuts field names to ten letters.
        return known.get(key, known.get(key[:10], default))

    try:
        keys = ("sigma_source", "sigma_target", "height", "chance_wrong")
        numbers: dict[str, Any] = {key: float(field(key)) for key in keys if field(key) is not None}
    except (TypeError, ValueError):
        raise InputError(
            f"A sigma, the height or the chance of feature {name} is not a number. Correct it."
        ) from None
    # People's own layers may have a field of this name that means something else.
    origin = str(field("origin", "")).strip().lower()
    return Feature(
        name,
        source,
        target,
        str(field("role", "control")).strip().lower(),
        source_sheet=str(known.get("source_sheet", "")),
        target_sheet=str(known.get("target_sheet", "")),
        origin=origin if origin in ORIGINS else "",
        suggested_model=str(field("suggested_model", "")),
        **numbers,
    )
