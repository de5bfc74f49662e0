"""A photograph's EXIF orientation, which picture viewers apply and GDAL and QGIS do not."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...errors import Notice
from ...geometry import PIXEL_FRAME
from ...types import Array

#: For each orientation: what viewers do, and the matrix from stored (column, row) to viewed.
_TURNS = {
    2: ("mirrored", [(-1, 0), (0, 1)]),
    3: ("turned by 180°", [(-1, 0), (0, -1)]),
    4: ("mirrored", [(1, 0), (0, -1)]),
    5: ("mirrored and turned", [(0, 1), (1, 0)]),
    6: ("turned by 90°", [(0, -1), (1, 0)]),
    7: ("mirrored and turned", [(0, -1), (-1, 0)]),
    8: ("turned by 90°", [(0, 1), (-1, 0)]),
}


def orientation_of(dataset: Any) -> int | None:
    """The EXIF orientation, if it is one that turns or mirrors the picture."""
    stated = (dataset.GetMetadataItem("EXIF_Orientation", domain) for domain in ("", "EXIF"))
    return next((int(v) for v in stated if v and v.strip() in map(str, _TURNS)), None)


def viewed_frame(orientation: int, width: int, height: int) -> Array:
    """The 3 × 3 matrix from stored (column, row) to (column, −row) as viewers show the picture."""
    matrix = np.eye(3)
    matrix[:2, :2] = turn = np.array(_TURNS[orientation][1])
    matrix[:2, 2] = -np.minimum(turn, 0) @ (width, height)
    return PIXEL_FRAME @ matrix


def exif_notice(name: str, orientation: int) -> Notice:
    """The warning for control that may have been measured either way."""
    message = (
        f"{name} has the EXIF orientation {orientation}: picture viewers show it "
        f"{_TURNS[orientation][0]}, and QGIS does not. The control was taken as QGIS shows it. If "
        "it was measured in a viewer, give --exif apply; if not, --exif ignore confirms that."
    )
    return Notice("exif", message)
