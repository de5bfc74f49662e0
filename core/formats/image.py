"""Write an 8-bit picture that has no georeferencing."""

from __future__ import annotations

from ..errors import OutputError
from ..types import Array, PathLike
from .gdal_access import checked, gdal
from .output import staged


def write_image(bands: Array, path: PathLike, overwrite: bool) -> None:
    count, height, width = bands.shape
    with (
        staged(path, overwrite) as scratch,
        checked(OutputError, f"Cannot write {path}", "Check the free space."),
    ):
        options = ["TILED=YES", "COMPRESS=DEFLATE"]
        dataset = gdal.GetDriverByName("GTiff").Create(
            str(scratch), width, height, count, options=options
        )
        dataset.WriteRaster(0, 0, width, height, bands.tobytes())
        del dataset  # closes the file
