"""What a warp reports."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

from ..errors import Notice
from ..fitting.result import Fit
from ..types import PathLike


@dataclass(frozen=True)
class Warped:
    path: Path
    #: One line on what was written.
    summary: str
    warnings: tuple[Notice, ...] = ()
    #: The names of the vector layers in the file.
    layers: tuple[str, ...] = ()
    #: A palette or 1-bit raster became grey or RGB.
    recoloured: bool = False


Sheet = tuple[Fit, PathLike]
