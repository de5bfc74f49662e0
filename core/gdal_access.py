"""Where GDAL's bindings are imported, with guards for their traps.

This is no wrapper: other modules take ``gdal``, ``ogr`` and ``osr`` from here and call them
freely. Whether those raise or return ``None`` on failure is the host program's choice, so calls
that can fail go within ``reading``, ``writing``, ``checked`` or ``quietly``, which work either way.
"""

from __future__ import annotations

import os
import re
import shutil
import threading
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, ExitStack, contextmanager, suppress
from typing import Any, Callable

import numpy as np

from .archives import member_name, require_one_map
from .errors import DISK_IS_FULL, InputError, OutputError, TielineError
from .types import Array, PathLike, Progress

try:
    from osgeo import gdal, ogr, osr
except ImportError:
    raise TielineError(
        "This needs GDAL's Python bindings. Install python3-gdal, or use the Python of QGIS."
    ) from None

__all__ = ["gdal", "ogr", "osr"]

#: A disk with fewer bytes free than this counts as full.
_FULL_BYTES = 1_000_000

for _module in (gdal, ogr, osr):
    # Stating the mode that is already in force silences GDAL's request to choose one.
    if not _module.GetUseExceptions() and int(gdal.VersionInfo()) >= 3070000:
        _module.DontUseExceptions()


class Messages:
    """What GDAL has said on this thread."""

    def __init__(self) -> None:
        self.failures: list[str] = []
        self.warnings: list[str] = []

    def collect(self, level: int, _number: int, message: str) -> None:
        kept = self.failures if level >= gdal.CE_Failure else self.warnings
        if level >= gdal.CE_Warning and len(kept) < 20:
            kept.append(" ".join(str(message).split()))

    def raise_failure(self) -> None:
        if self.failures:
            raise RuntimeError(self.failures[0])


@contextmanager
def checked(
    error: type[TielineError], problem: str = "", remedy: str | Callable[[str], str] = ""
) -> Iterator[Messages]:
    """Turn any GDAL failure into ``error``, whether or not its exceptions are switched on.

    ``remedy`` may be a function of the cause that GDAL gives.
    """
    messages = Messages()
    gdal.PushErrorHandler(messages.collect)
    try:
        yield messages
        messages.raise_failure()
    except (RuntimeError, AttributeError, TypeError, ValueError, SystemError) as raised:
        # The bindings trip over a message of GDAL's that quotes text in another code page.
        if isinstance(unread := raised.__cause__ or raised, UnicodeDecodeError):
            messages.failures.append(unread.object.decode("utf-8", "replace"))
        # With exceptions off, a failed call returns None and the next line trips over it.
        if not messages.failures and not isinstance(raised, RuntimeError):
            raise
        cause = " ".join((messages.failures or [str(raised)])[0].split()).rstrip(".")
        advice = remedy if isinstance(remedy, str) else remedy(cause)
        raise error(f"{problem}: {cause}. {advice}") from None
    finally:
        gdal.PopErrorHandler()


@contextmanager
def quietly() -> Iterator[None]:
    """Hide GDAL's messages, and leave the block at once if it raises."""
    gdal.PushErrorHandler("CPLQuietErrorHandler")
    try:
        with suppress(RuntimeError):
            yield
    finally:
        gdal.PopErrorHandler()


def reading(name: PathLike) -> AbstractContextManager[Messages]:
    """As ``checked``, for work that reads a file which has opened."""
    return checked(InputError, f"{name} is damaged", "Get a whole copy.")


def writing(
    output: PathLike, remedy: str = "Try another name, folder or format.", outcome: str = ""
) -> AbstractContextManager[Messages]:
    """As ``checked``, for work that writes ``output``. The ``outcome`` is said before the remedy.

    ``remedy`` is for every cause but a full disk.
    """

    def advice(cause: str) -> str:
        return f"{outcome} {DISK_IS_FULL if _is_disk_full(output, cause) else remedy}".strip()

    # The file may be in a scratch folder, whose name would mean nothing to the user.
    name = os.path.basename(os.path.normpath(output))
    return checked(OutputError, f"Cannot write {name}", advice)


def _is_disk_full(output: PathLike, cause: str) -> bool:
    """Many of GDAL's drivers say only that a write failed, so the disk is asked too."""
    if re.search("no space left|disk is full|free disk space|quota exceeded", cause, re.I):
        return True
    with suppress(OSError):
        return shutil.disk_usage(os.path.dirname(os.path.abspath(output))).free < _FULL_BYTES
    return False


@contextmanager
def gdal_options(**options: str) -> Iterator[None]:
    """GDAL configuration options, for this thread only if GDAL's bindings can do that."""
    if not hasattr(gdal, "SetThreadLocalConfigOption"):
        with ExitStack() as stack:
            for name, value in options.items():
                # Those only gain speed, and must not reach a database that QGIS opens meanwhile.
                if not name.startswith("OGR_SQLITE_"):
                    stack.enter_context(_shared_option(name, value))
            yield
        return
    before = {name: gdal.GetThreadLocalConfigOption(name, None) for name in options}
    for name, value in options.items():
        gdal.SetThreadLocalConfigOption(name, value)
    try:
        yield
    finally:
        for name, value in before.items():
            gdal.SetThreadLocalConfigOption(name, value)


#: For each option that is set for the whole process: its own value, and then those of its users.
_SHARED: dict[str, list[str | None]] = {}
_SHARING = threading.Lock()


@contextmanager
def _shared_option(name: str, value: str) -> Iterator[None]:
    """The option holds until the last thread that has set it is done."""
    with _SHARING:
        values = _SHARED.setdefault(name, [gdal.GetConfigOption(name)])
        values.append(value)
        gdal.SetConfigOption(name, value)
    try:
        yield
    finally:
        with _SHARING:
            del values[values.index(value, 1)]
            gdal.SetConfigOption(name, values[-1])
            if len(values) == 1:
                del _SHARED[name]


def limit_gdal_cache() -> None:
    """Shrink GDAL's cache, which tiles have no use for. Never call this inside QGIS."""
    gdal.SetCacheMax(64_000_000)


def try_open(path: PathLike, flags: int, options: Sequence[str] = ()) -> Any:
    """The dataset, or ``None``. A zip or gzip archive is opened as the one map that it holds."""
    dataset = _open_quietly(os.fspath(path), flags, list(options))
    if dataset is None and not flags & gdal.OF_UPDATE and (member := member_name(path)):
        return _open_quietly(member, flags, list(options))
    return dataset


def _open_quietly(name: str, flags: int, options: list[str]) -> Any:
    with quietly():
        dataset = gdal.OpenEx(name, flags, open_options=options)
        if dataset is None or any(option.startswith("ENCODING=") for option in options):
            return dataset
        if code_page := _ignored_code_page(dataset):
            return gdal.OpenEx(name, flags, open_options=[*options, f"ENCODING={code_page}"])
        return dataset
    return None


def _ignored_code_page(dataset: Any) -> str | None:
    """QGIS converts a shapefile's text by itself, and tells GDAL not to, for the whole process."""
    if gdal.GetConfigOption("SHAPE_ENCODING") != "" or not dataset.GetLayerCount():
        return None
    known = dataset.GetLayer(0).GetMetadata("SHAPEFILE") or {}
    return known.get("ENCODING_FROM_CPG") or known.get("ENCODING_FROM_LDID")


def is_vector_format(path: PathLike) -> bool:
    """Whether a file is, by its name and first bytes, of a format that holds no rasters."""
    driver = None
    with quietly():
        driver = gdal.IdentifyDriverEx(os.fspath(path), gdal.OF_RASTER | gdal.OF_VECTOR)
    return driver is not None and not driver.GetMetadataItem(gdal.DCAP_RASTER)


def open_dataset(path: PathLike, flags: int, options: Sequence[str] = ()) -> Any:
    """The dataset, or a refusal that says why it cannot be opened."""
    dataset = try_open(path, flags, options)
    if dataset is not None:
        return dataset
    if not os.path.exists(path) and not member_name(path):
        raise InputError(f"{path} does not exist. Check the name and the folder.")
    require_one_map(path)
    if reason := _known_obstacle(os.fspath(path)):
        raise InputError(f"{path} {reason}")
    kind = {gdal.OF_RASTER: "raster", gdal.OF_VECTOR: "vector layer"}.get(flags, "map layer")
    raise InputError(
        f"{path} cannot be opened as a {kind}. Check that it is whole and opens in QGIS."
    )


def _known_obstacle(path: str) -> str | None:
    """Why GDAL refuses a file that is whole, if that can be seen."""
    stem, ending = os.path.splitext(path)
    if ending.lower() == ".shp" and not os.path.exists(_as_spelt(stem + ".shx")):
        return "lacks its .shx. Copy all the files of its name, or use QGIS's Repair Shapefile."
    with suppress(OSError), open(path, "rb") as stream:
        if stream.read(18) == b"AutoCAD Binary DXF":
            return "is a binary DXF. Save the drawing again as a text DXF."
    return None


def create_vector(driver: str, path: PathLike) -> Any:
    """A new vector dataset without layers. It is closed when its last reference goes."""
    return gdal.GetDriverByName(driver).Create(str(path), 0, 0, 0, gdal.GDT_Unknown)


def driver_of(dataset: Any) -> str:
    """GDAL's short name for a dataset's format, such as ``GPKG``."""
    return str(dataset.GetDriver().ShortName)


def features_of(layer: Any) -> Iterator[Any]:
    """A layer's features from its first."""
    layer.ResetReading()
    return iter(layer.GetNextFeature, None)


def wkb_of(shape: Any) -> bytes:
    """An OGR geometry as little-endian ISO WKB, which is empty for ``None``."""
    return b"" if shape is None else bytes(shape.ExportToIsoWkb(ogr.wkbNDR))


def layers_of(dataset: Any) -> list[Any]:
    """Every vector layer of a dataset. They live only as long as the dataset does."""
    return [dataset.GetLayer(index) for index in range(dataset.GetLayerCount())]


def files_of(dataset: Any) -> list[str]:
    """The files that make up a dataset, such as a shapefile's parts or a world file."""
    return [_as_spelt(file) for file in dataset.GetFileList() or []]


def _as_spelt(file: str) -> str:
    """GDAL lists some side files with an ending in lower case, though it read them in upper."""
    stem, ending = os.path.splitext(file)
    upper = stem + ending.upper()
    return upper if not os.path.exists(file) and os.path.exists(upper) else file


@contextmanager
def gdal_progress(progress: Progress) -> Iterator[Callable[..., bool]]:
    """A GDAL progress callback. What ``progress`` raises, GDAL would swallow; this raises it."""
    raised: list[BaseException] = []

    def report(done: float, *_: object) -> bool:
        try:
            progress(done)
        except BaseException as error:
            raised.append(error)
        return not raised

    try:
        yield report
    finally:
        if raised:
            raise raised[0]


def read_file(name: str) -> bytes:
    """The content of one of a dataset's files, which may lie in an archive."""
    stream = gdal.VSIFOpenL(name, "rb")
    try:
        return bytes(gdal.VSIFReadL(1, gdal.VSIStatL(name).size, stream) or b"")
    finally:
        gdal.VSIFCloseL(stream)


def own_frame(dataset: Any) -> Array | None:
    """The matrix from (column, row) to map units, if the raster is georeferenced."""
    g = dataset.GetGeoTransform(can_return_null=True)
    # QGIS honours even an identity that a file states, and then shows rows counting upwards.
    if g is None:
        return None
    return np.array([[g[1], g[2], g[0]], [g[4], g[5], g[3]], [0, 0, 1]])


def geotransform(matrix: Array) -> list[float]:
    """GDAL's six numbers for a 3 × 3 matrix from (column, row) to map units."""
    return [float(matrix[row, column]) for row in (0, 1) for column in (2, 0, 1)]


def as_buffer(values: Array) -> Any:
    """An array for ``WriteRaster``, without a copy unless the bindings are too old for that."""
    content = np.ascontiguousarray(values).data.cast("B")
    return content if int(gdal.VersionInfo()) >= 3060000 else content.tobytes()
