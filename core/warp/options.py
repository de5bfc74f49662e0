"""What a warp is asked for. ``warp_raster`` and ``warp_vector`` describe each option."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Union

from ..control import Mask
from ..options import RESAMPLINGS, check_choice
from ..types import Bounds, PathLike

#: A mask, a file that holds one, or ``none`` for no mask at all.
MaskInput = Union[Mask, PathLike]


@dataclass(frozen=True)
class RasterOptions:
    resampling: str | None = None
    resolution: float | None = None
    extent: Bounds | None = None
    compress: str = "deflate"
    cog: bool = False
    dpi: float | None = None
    page: int | None = None
    exif: str | None = None
    source_units: str | None = None
    to_crs: str | None = None
    mask: MaskInput | None = None

    def __post_init__(self) -> None:
        if self.resampling is not None:
            check_choice(self.resampling, RESAMPLINGS, "resampling")


@dataclass(frozen=True)
class VectorOptions:
    layers: Sequence[str] | None = None
    output_layer: str | None = None
    densify: float | None = None
    keep_vertices: bool = False
    encoding: str | None = None
    to_crs: str | None = None
