"""A warped image as tiles for the web: a KMZ, an MBTiles file, or a folder of XYZ tiles."""

from __future__ import annotations

import json
import math
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from zipfile import ZIP_DEFLATED, ZipFile

from ...errors import InputError, OutputError
from ...formats.destination import check_output
from ...formats.output import staged, staged_folder
from ...gdal_access import gdal, gdal_options, gdal_progress, writing
from ...ground import WGS84
from ...types import PathLike, Progress, part_of
from .source import Source

#: The pixel of Web Mercator's one tile at zoom 0, in metres, and the finest zoom that is written.
ZOOM_0, DEEPEST = 2 * math.pi * 6378137 / 256, 24
#: The file that describes a folder of tiles, and marks it as ours.
TILEJSON = "tiles.json"


def web_form(output: PathLike) -> WebForm | None:
    """The form of tiles that a name asks for, if it does. One without an ending is a folder."""
    ending = Path(output).suffix.lower()
    return WebForm(ending) if ending in (".kmz", ".mbtiles", "") else None


@dataclass(frozen=True)
class WebForm:
    ending: str

    @property
    def crs(self) -> str:
        return WGS84 if self.ending == ".kmz" else "EPSG:3857"

    def pixel_for(self, own: float) -> float:
        """The finest tiles' pixel, for a scan whose ``own`` has that size in ``crs``."""
        if self.ending == ".kmz":
            return own
        # A level that is slightly coarser than the scan loses less than the next would cost.
        return ZOOM_0 / 2 ** min(max(math.ceil(math.log2(ZOOM_0 / own) - 0.2), 0), DEEPEST)

    def summary(self, pixel: float) -> str:
        if self.ending == ".kmz":
            return "tiles for Google Earth"
        zoom = round(math.log2(ZOOM_0 / pixel))
        return f"{'MBTiles' if self.ending else 'XYZ tiles'} down to zoom {zoom}"

    def check(self, raster: Source, output: PathLike, overwrite: bool) -> None:
        """Refuse, before any work, a raster that is no picture and a place that is taken."""
        if raster.dtype != "u1" or len(raster.colours) not in (1, 3):
            raise InputError(
                f"Web tiles are 8-bit pictures, and {raster.name} is none. Convert it, or write a "
                ".tif."
            )
        folder = Path(output)
        if self.ending or not folder.is_dir():
            check_output(output, overwrite and bool(self.ending), raster.files)
        elif names := {file.name for file in folder.iterdir()}:
            if TILEJSON not in names or not all(name.isdecimal() for name in names - {TILEJSON}):
                raise OutputError(
                    f"The folder {folder} holds other files than tiles. Name a new or an empty one."
                )
            if not overwrite:
                raise OutputError(
                    f"{folder} already has tiles. Choose another name, or use --overwrite."
                )

    @contextmanager
    def writing(
        self, output: PathLike, overwrite: bool, raster: Source, compress: str, progress: Progress
    ) -> Iterator[Path]:
        """Yield the path for a GeoTIFF on the finest tiles' pixels, and then cut it up."""
        is_small = compress == "jpeg" or (compress == "auto" and raster.is_lossy)
        stage = staged(output, overwrite, raster.files) if self.ending else staged_folder(output)
        with stage as scratch:
            (work := scratch.parent / f"{scratch.name}.work").mkdir()
            yield (image := work / "image.tif")
            with (
                writing(output),
                gdal_options(GDAL_PAM_ENABLED="NO"),
            ):
                if self.ending == ".kmz":
                    _write_kmz(image, scratch, is_small, progress)
                else:
                    tiles = scratch if self.ending else work / "tiles.mbtiles"
                    _write_mbtiles(image, tiles, Path(output).stem, is_small, progress)
                    if not self.ending:
                        _unpack(tiles, scratch)
        progress(1.0)


def _as_rgba(image: Path, multiple: int = 1) -> Any:
    """The image as colours and opacity, grown to the right and downwards to a ``multiple``."""
    dataset = gdal.Open(str(image))
    bands = "-b 1 -b 2 -b 3" if dataset.RasterCount > 2 else "-b 1 -b 1 -b 1"
    size = " ".join(
        str(-(-side // multiple) * multiple) for side in (dataset.RasterXSize, dataset.RasterYSize)
    )
    options = f"-of VRT {bands} -b mask -colorinterp red,green,blue,alpha -a_nodata none"
    return gdal.Translate(
        str(image.with_suffix(".vrt")), dataset, options=f"{options} -srcwin 0 0 {size}"
    )


def _write_kmz(image: Path, path: Path, is_small: bool, progress: Progress) -> None:
    # GDAL halves the image until its tiles are small, and would resample one that does not divide.
    dataset = gdal.Open(str(image))
    halvings = max(0, math.ceil(math.log2(max(dataset.RasterXSize, dataset.RasterYSize) / 380)))
    rgba = _as_rgba(image, 2**halvings)
    if halvings:
        rgba.BuildOverviews("AVERAGE", [2**level for level in range(1, halvings + 1)])
    options = [
        f"FORMAT={'AUTO' if is_small else 'PNG'}",
        f"NAME={path.stem}",
        "FIX_ANTIMERIDIAN=YES",
    ]
    # GDAL's own zipping takes any folder with ".kmz" or ".zip" in its name for the archive.
    (folder := image.parent / "tiles").mkdir()
    with gdal_progress(progress) as report:
        driver = gdal.GetDriverByName("KMLSUPEROVERLAY")
        driver.CreateCopy(str(folder / "doc.kml"), rgba, 0, options, report)
    with ZipFile(path, "w", ZIP_DEFLATED) as archive:
        # Readers open the first document of the archive.
        for file in (folder / "doc.kml", *sorted(folder.glob("*/*/*"))):
            archive.write(file, file.relative_to(folder))


def _write_mbtiles(image: Path, path: Path, name: str, is_small: bool, progress: Progress) -> None:
    rgba = _as_rgba(image)
    options = [
        f"NAME={name}",
        "TYPE=overlay",
        "RESAMPLING=NEAREST",
        f"TILE_FORMAT=PNG{'8' * is_small}",
    ]
    with gdal_progress(part_of(progress, 0, 0.7)) as report:
        gdal.GetDriverByName("MBTiles").CreateCopy(str(path), rgba, 0, options, report)
    zoom = round(math.log2(ZOOM_0 / rgba.GetGeoTransform()[1]))
    halvings = min(zoom, math.ceil(math.log2(max(rgba.RasterXSize, rgba.RasterYSize) / 128)))
    tiles = gdal.OpenEx(str(path), gdal.OF_RASTER | gdal.OF_UPDATE, open_options=options[-1:])
    try:
        with gdal_progress(part_of(progress, 0.7, 1)) as report:
            if halvings > 0:
                tiles.BuildOverviews(
                    "AVERAGE", [2**level for level in range(1, halvings + 1)], report
                )
    finally:
        del tiles  # This closes the file.


def _unpack(mbtiles: Path, folder: Path) -> None:
    """MBTiles counts its rows from the south, and XYZ from the north."""
    with closing(sqlite3.connect(mbtiles)) as tiles:
        for zoom, column, row, picture in tiles.execute(
            "SELECT zoom_level, tile_column, tile_row, tile_data FROM tiles"
        ):
            path = folder / str(zoom) / str(column) / f"{2**zoom - 1 - row}.png"
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(picture)
        known = dict(tiles.execute("SELECT name, value FROM metadata").fetchall())
    description = {
        "tilejson": "3.0.0",
        "name": known["name"],
        "tiles": ["{z}/{x}/{y}.png"],
        "bounds": [float(number) for number in known["bounds"].split(",")],
        **{key: int(known[key]) for key in ("minzoom", "maxzoom")},
    }
    (folder / TILEJSON).write_text(json.dumps(description, indent=1), "utf-8")
