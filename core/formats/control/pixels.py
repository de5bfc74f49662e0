"""What the readers of other programs' formats share. All of those count image rows downwards."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from ...control import ControlSet, Feature
from ...errors import InputError, Notice
from .ids import unique_ids

#: An id, a column, a row, and the target's x and y.
Row = tuple[str, float, float, float, float]


def pixel_control(
    rows: Sequence[Row], name: str, crs: str | None, notices: list[Notice]
) -> ControlSet:
    """Control points from rows of id, column, row, x and y. Repeated ids add to ``notices``."""
    ids = unique_ids([row[0] for row in rows], name, notices)
    features = [Feature(i, ((c, -r),), ((x, y),)) for i, (_, c, r, x, y) in zip(ids, rows)]
    return ControlSet(features, crs, "pixel", tuple(notices))


def image_size_of(width: Any, height: Any) -> tuple[int, int] | None:
    """The size that a file states for its image, unless that is missing or is nonsense."""
    try:
        size = round(float(width)), round(float(height))
    except (TypeError, ValueError, OverflowError):
        return None
    return size if min(size) > 0 else None


def usable_projection(definition: str | None, name: str, notices: list[Notice]) -> str | None:
    """The projection that a file states for its image. One that is unknown adds to ``notices``."""
    if not definition:
        return None
    from ...ground import is_on_earth

    if is_on_earth(definition):
        return definition
    message = (
        f"The projection in {name} is not understood, so the image may be misplaced between the "
        "points. Give it with --projection."
    )
    notices.append(Notice("projection", message))
    return None


def imported_crs(method: str, definition: Any, name: str, notices: list[Notice]) -> str | None:
    """The CRS that one of GDAL's methods reads. One that it cannot read adds to ``notices``."""
    from ...gdal_access import checked, osr
    from ...ground import crs_text

    reference = osr.SpatialReference()
    try:
        with checked(InputError, f"The CRS in {name} is not understood", "Give it with --crs."):
            if getattr(reference, method)(definition):
                raise RuntimeError("GDAL does not know it")
    except InputError as error:
        notices.append(Notice("wrong-crs", str(error)))
        return None
    return crs_text(reference)
