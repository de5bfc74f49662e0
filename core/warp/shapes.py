"""Move geometries with a mapping, and keep account of what that did to them."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..errors import Notice
from ..mapping import Mapping
from .placement import check_regular
from .wkb import Geometries

BATCH = 4000


class Mover:
    """Moves batch after batch of one layer's geometries, given as WKB."""

    def __init__(self, mapping: Mapping, name: str) -> None:
        self.mapping, self.name = mapping, name
        self._notices: dict[str, Notice] = {}

    def move(self, blobs: Sequence[bytes]) -> list[bytes]:
        geometries = Geometries(blobs)
        xy = geometries.xy
        for notice in check_regular(self.mapping, xy[np.isfinite(xy).all(axis=1)], self.name):
            self._notices[notice.code] = notice
        return geometries.moved_to(self.mapping(xy))

    def notices(self) -> list[Notice]:
        return list(self._notices.values())
