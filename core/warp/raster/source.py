"""A raster to be warped: its pixels, and which of them are real."""

from __future__ import annotations

import mmap
import os
import threading
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from ...errors import InputError, Notice
from ...gdal_access import (
    driver_of,
    files_of,
    gdal,
    gdal_options,
    gdal_progress,
    open_dataset,
    own_frame,
    reading,
    writing,
)
from ...geometry import PIXEL_FRAME
from ...options import EXIF_USES, check_choice
from ...types import Array, PathLike, Progress
from .exif import orientation_of, viewed_frame

#: A raster that cannot be read at random is held in memory up to this size, else on disk.
MOST_IN_MEMORY = 200_000_000

_TYPES = {
    "Byte": "u1", "Int8": "i1", "UInt16": "u2", "Int16": "i2", "UInt32": "u4", "Int32": "i4",
    "UInt64": "u8", "Int64": "i8", "Float32": "f4", "Float64": "f8",
}  # fmt: skip

#: The metadata item that marks a lossless copy of an image that was compressed with loss.
WAS_LOSSY = "TIELINE_WAS_LOSSY"
#: The colours of a two-colour scan's palette, of which the last is transparent.
SHADES = 16
_RGB = (gdal.GCI_RedBand, gdal.GCI_GreenBand, gdal.GCI_BlueBand)

Window = tuple[int, int, int, int]  # column, row, width, height


def gdal_type(dtype: Any) -> int:
    """GDAL's code for a NumPy type."""
    name = next(name for name, code in _TYPES.items() if np.dtype(code) == dtype)
    return int(gdal.GetDataTypeByName(name))


def open_raster(path: PathLike, dpi: float | None = None, page: int | None = None) -> Any:
    """A dataset that has bands. ``dpi`` renders a PDF, and ``page`` counts from 1."""
    dataset, name = open_dataset(path, gdal.OF_RASTER), os.fspath(path)
    parts = [part for part, _ in dataset.GetSubDatasets()]
    if page is not None:
        if page not in range(1, max(len(parts), 1) + 1):
            raise InputError(f"{path} has no page {page}. Choose from 1 to {max(len(parts), 1)}.")
        if parts:
            dataset = open_dataset(name := parts[page - 1], gdal.OF_RASTER)
    if dpi is not None:
        if driver_of(dataset) != "PDF":
            raise InputError(f"{path} is not a PDF, so it has no dpi to choose. Leave the dpi out.")
        if not 10 <= dpi <= 4800:
            raise InputError(f"{dpi:g} dpi cannot be rendered. Choose from 10 to 4800.")
        dataset = open_dataset(name, gdal.OF_RASTER, [f"DPI={dpi}"])
    if not dataset.RasterCount:
        remedy = f"Choose one of its {len(parts)} parts with --page" if parts else "Choose another"
        raise InputError(f"{path} has no bands of its own. {remedy}.")
    return dataset


def is_lossy(dataset: Any, path: PathLike) -> bool:
    """Whether the raster's pixels have been through JPEG or its like."""
    driver = driver_of(dataset)
    if driver == "PDF" and os.path.isfile(path):
        with open(path, "rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as pdf:
            return any(pdf.find(name) >= 0 for name in (b"/DCTDecode", b"/JPXDecode"))
    stored = f"{driver} {dataset.GetMetadataItem('COMPRESSION', 'IMAGE_STRUCTURE')}".upper()
    lossy = any(name in stored for name in ("JPEG", "JP2", "WEBP", "ECW", "MRSID"))
    return lossy or bool(dataset.GetMetadataItem(WAS_LOSSY))


class Source:
    """Reads windows from any thread, as values (bands, h, w) and an opacity (h, w) or ``None``.

    Unless ``keep_palette``, palette indices become colours, since indices must never be blended.
    ``exif`` says whether pixel control follows the picture's EXIF orientation. ``as_colour`` reads
    grey as red, green and blue.
    """

    def __init__(
        self,
        path: PathLike,
        dpi: float | None = None,
        keep_palette: bool = False,
        page: int | None = None,
        exif: str | None = None,
        as_colour: bool = False,
    ) -> None:
        self.path, self.name, self.dpi, self.page = os.fspath(path), Path(path).name, dpi, page
        self._readable, self._local = self.path, threading.local()
        self._direct = False
        self._held: tuple[Array, Array | None] | None = None
        self.dataset = dataset = self._local.dataset = open_raster(path, dpi, page)
        self.files = [self.path, *files_of(dataset)]
        self.width, self.height = dataset.RasterXSize, dataset.RasterYSize
        self.frame = own_frame(dataset)
        #: The matrix from (column, row) to the frame of control that is in pixels.
        self.pixel_frame, self.exif = PIXEL_FRAME, exif
        self.orientation = orientation_of(dataset)
        if exif is not None:
            check_choice(exif, EXIF_USES, "use of the EXIF orientation")
        if exif == "apply" and self.orientation:
            self.pixel_frame = viewed_frame(self.orientation, self.width, self.height)
        self._describe_bands(keep_palette)
        #: The one colour (bands, 1, 1) that is transparent, if that is how nodata is meant.
        self._clear: Array | None = None
        self._describe_picture(as_colour)

    def page_notices(self) -> list[Notice]:
        """Warn if the file has more pages than the first, and none was chosen."""
        pages = len(self.dataset.GetSubDatasets())
        if pages < 2 or self.page is not None:
            return []
        message = f"{self.name} has {pages} pages, and the first was taken. Choose one with --page."
        return [Notice("pages", message)]

    def _describe_bands(self, keep_palette: bool) -> None:
        dataset = self.dataset
        bands = [dataset.GetRasterBand(i + 1) for i in range(dataset.RasterCount)]
        has_alpha = len(bands) > 1 and bands[-1].GetColorInterpretation() == gdal.GCI_AlphaBand
        self.bands = bands[:-1] if has_alpha else bands
        first = bands[0]
        names = {gdal.GetDataTypeName(band.DataType) for band in self.bands}
        if not names <= set(_TYPES):
            raise InputError(f"{self.name} has complex values. Warp their amplitude instead.")
        self._stored = np.result_type(*(_TYPES[name] for name in names))
        self._opacity = "alpha" if has_alpha else ""
        if not has_alpha and first.GetMaskFlags() == gdal.GMF_PER_DATASET:
            self._opacity = "mask"
        self.nodata: float | None = first.GetNoDataValue()
        if self.nodata is not None and self._stored.kind != "f":
            limits = np.iinfo(self._stored)
            self.nodata = self.nodata if limits.min <= self.nodata <= limits.max else None

        self.colours = [band.GetColorInterpretation() for band in self.bands]
        self.dtype, self.palette = self._stored, None
        self.is_indexed = first.GetColorTable() is not None
        self._lookup = self._colour_lookup(first) if len(self.bands) == 1 else None
        if self._lookup is not None:
            # The look-up has made nodata transparent. A palette that is kept needs an index for
            # that again, because QGIS cannot draw a palette together with an alpha band.
            table = first.GetColorTable() if keep_palette else None
            self.nodata = self._spare_index(self._lookup, table.GetCount()) if table else None
            if self.nodata is not None:
                self.palette = table
            else:
                grey = (self._lookup[:3] == self._lookup[0]).all()
                self.dtype, self.bands = np.dtype("u1"), []
                self.colours = [gdal.GCI_GrayIndex] if grey else list(_RGB)

    def _describe_picture(self, as_colour: bool) -> None:
        """A picture's pixel is hidden only if all its bands hold nodata: cream is not white."""
        is_colour = as_colour or len(self.colours) == 3
        if self.dtype != "u1" or self.palette is not None or not is_colour:
            return
        if self.nodata is not None:
            own = (band.GetNoDataValue() for band in self.bands)
            colour = [self.nodata if value is None else value for value in own]
            self._clear, self.nodata = np.reshape(colour, (-1, 1, 1)), None
        if len(self.colours) == 1:
            self.bands, self.colours = [], list(_RGB)

    @cached_property
    def is_lossy(self) -> bool:
        return is_lossy(self.dataset, self.path)

    @property
    def is_bilevel(self) -> bool:
        """Whether it has just two colours, both opaque."""
        if self._lookup is None or self._opacity:
            return False
        return np.flatnonzero(self._lookup[3]).tolist() == [0, 1]

    def keep_two_colours(self) -> None:
        """Read a bilevel scan as a palette, whose other entries are the blends for overviews."""
        lookup: Any = self._lookup
        self.palette, self.nodata, self.is_indexed = gdal.ColorTable(), SHADES - 1, True
        self.dtype, self.bands, self.colours = np.dtype("u1"), [], [gdal.GCI_PaletteIndex]
        blends = np.linspace(lookup[:, 0], lookup[:, 1], SHADES - 1).round().astype(int).tolist()
        for index, colour in enumerate([blends[0], blends[-1], *blends[1:-1], (255, 0, 255, 0)]):
            self.palette.SetColorEntry(index, tuple(colour))

    def _colour_lookup(self, band: Any) -> Array | None:
        """Red, green, blue and opacity (4, indices) of a palette or 1-bit band."""
        table = band.GetColorTable()
        if table and self._stored.kind == "u" and self._stored.itemsize <= 2:
            entries = [table.GetColorEntry(i) for i in range(table.GetCount())]
        elif band.GetMetadataItem("NBITS", "IMAGE_STRUCTURE") == "1":
            entries = [(0, 0, 0, 255), (255, 255, 255, 255)]
        else:
            return None
        lookup = np.zeros((4, 256**self._stored.itemsize), "u1")
        lookup[:, : len(entries)] = np.array(entries).T[:, : lookup.shape[1]]
        if self.nodata is not None:
            lookup[3, int(self.nodata)] = 0
        return lookup

    def _spare_index(self, lookup: Array, colours: int) -> int | None:
        """An index that can stand for transparency, unless all are in use or some are partial."""
        opacity = lookup[3, :colours]
        if not np.isin(opacity, (0, 255)).all():
            return None
        if not opacity.all():
            return int(opacity.argmin())
        if colours < lookup.shape[1]:
            return colours
        used = np.zeros(colours, bool)
        for top in range(0, self.height, 512):
            used[self._read_stored((0, top, self.width, min(512, self.height - top)))[0][0]] = True
        return None if used.all() else int(np.flatnonzero(~used)[-1])

    def prepare(self, scratch: Path, progress: Progress) -> None:
        """Decode once a raster that is stored in rows: tiles would decode it again and again."""
        block_width = self.dataset.GetRasterBand(1).GetBlockSize()[0]
        if block_width < self.width and driver_of(self.dataset) != "PDF":
            return
        if self._is_raw():
            self._local, self._direct = threading.local(), True
            return
        size = self.width * self.height * self.dataset.RasterCount * self._stored.itemsize
        if size <= MOST_IN_MEMORY:
            self._held = self._read_stored((0, 0, self.width, self.height))
            return
        copy = str(scratch / "working_copy.tif")
        with (
            gdal_progress(progress) as report,
            writing(copy, f"Check that {self.name} is whole."),
            _strict(),
        ):
            options = ["TILED=YES", "BIGTIFF=IF_NEEDED"]
            gdal.GetDriverByName("GTiff").CreateCopy(copy, self.dataset, 0, options, report)
        self._readable, self._local = copy, threading.local()

    def _is_raw(self) -> bool:
        """A TIFF whose windows can be read straight from the file."""
        structure = self.dataset.GetMetadata("IMAGE_STRUCTURE")
        packed = self.dataset.GetRasterBand(1).GetMetadataItem("NBITS", "IMAGE_STRUCTURE")
        plain = set(structure) <= {"INTERLEAVE"} and not packed and self._opacity != "mask"
        return plain and driver_of(self.dataset) == "GTiff"

    def close(self) -> None:
        self._local, self._held = threading.local(), None

    def read(self, window: Window) -> tuple[Array, Array | None]:
        if self._held is None:
            values, opacity = self._read_stored(window)
        else:
            x, y, w, h = window
            values, opacity = self._held
            values = values[:, y : y + h, x : x + w]
            opacity = None if opacity is None else opacity[y : y + h, x : x + w]
        if self._lookup is not None:
            own = self._lookup[3][values[0]]
            opacity = own if opacity is None else np.minimum(own, opacity)
            if self.palette is not None:
                return np.where(opacity > 0, values, np.array(self.nodata, self.dtype)), None
            values = self._lookup[: len(self.colours), values[0]]
        if self._clear is not None:
            own = (values != self._clear).any(axis=0) * np.uint8(255)
            opacity = own if opacity is None else np.minimum(own, opacity)
        if len(values) < len(self.colours):
            values = values.repeat(len(self.colours), axis=0)
        return values, None if opacity is None or opacity.min() == 255 else opacity

    def _read_stored(self, window: Window) -> tuple[Array, Array | None]:
        if not hasattr(self._local, "dataset"):
            with gdal_options(GTIFF_DIRECT_IO="YES" if self._direct else "NO"):
                is_own = self._readable == self.path
                rendering = (self.dpi, self.page) if is_own else ()
                self._local.dataset = open_raster(self._readable, *rendering)
        dataset, shape = self._local.dataset, (window[3], window[2])
        with reading(self.name), _strict():
            raw = dataset.ReadRaster(*window, buf_type=gdal_type(self._stored))
            if raw is None:  # A direct read reports no error when it fails.
                raise RuntimeError("it ends too soon")
            values = np.frombuffer(raw, self._stored).reshape(-1, *shape)
            if self._opacity == "mask":
                raw = dataset.GetRasterBand(1).GetMaskBand().ReadRaster(*window)
                return values, np.frombuffer(raw, "u1").reshape(shape)
        if not self._opacity:
            return values, None
        alpha = values[-1]
        if alpha.dtype != "u1":
            deep = alpha.dtype.itemsize == 2 and alpha.max() > 255
            alpha = np.ceil(alpha * (255 / np.iinfo(alpha.dtype).max)) if deep else alpha
            alpha = np.nan_to_num(alpha).clip(0, 255).astype("u1")
        return values[:-1], alpha


def _strict() -> Any:
    """By default a truncated JPEG is only a warning, and its missing part comes out grey."""
    return gdal_options(GDAL_ERROR_ON_LIBJPEG_WARNING="TRUE")
