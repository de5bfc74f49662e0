"""Lists of named survey marks in, and the review list of their pairing out."""

from __future__ import annotations

from typing import Any

from ...cadastre.common_points import Doubt, Marks, Pairing
from ...errors import Notice
from ...types import PathLike
from .point_list import read_points
from .table import format_csv


def read_marks(path: PathLike, **options: Any) -> tuple[Marks, list[Notice]]:
    """The positions and names in a table. The ``options`` are those of ``read_points``."""
    points = read_points(path, **options)
    notices = list(points.notices)
    if points.names is None:
        message = f"{path} has no column id or name, so only distance pairs its marks."
        notices.append(Notice("no-names", message))
    return Marks(points.positions, points.names or [""] * len(points.positions)), notices


def review_csv(pairing: Pairing) -> str:
    """The doubtful pairs as CSV, each with its reason."""
    return format_csv([Doubt._fields, *pairing.review])
