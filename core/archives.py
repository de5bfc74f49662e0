"""Find the map in a zip or gzip archive, as data portals hand them out."""

from __future__ import annotations

import os
import re
import zipfile
from pathlib import Path, PurePosixPath

from .errors import InputError, listed
from .types import PathLike

#: The endings of main files, by rank: a picture beside a layer is only its preview.
_MAPS = (
    (".shp", ".gpkg", ".geojson", ".fgb", ".tab", ".mif", ".gml", ".dxf", ".sqlite", ".gdb"),
    (".tif", ".tiff", ".jp2", ".kap", ".img", ".ecw", ".sid"),
    (".jpg", ".jpeg", ".png", ".gif", ".bmp", ".webp", ".pdf", ".kml", ".json"),
)


def member_name(path: PathLike) -> str | None:
    """GDAL's name for the one map in an archive, or for the member in ``ARCHIVE.zip/MEMBER``.

    The shapefiles of one folder count as one map of several layers.
    """
    name = os.fspath(path)
    if (named := re.fullmatch(r"(.+?\.zip)[/\\](.+)", name, re.I)) and os.path.isfile(named[1]):
        return _within(named[1], named[2].replace("\\", "/"))
    if name.lower().endswith(".gz") and os.path.isfile(name):
        return f"/vsigzip/{name}"
    maps = _maps_in(name)
    if len(maps) == 1:
        return _within(name, str(maps[0]))
    if {m.suffix.lower() for m in maps} == {".shp"} and len({m.parent for m in maps}) == 1:
        return _within(name, "/".join(maps[0].parent.parts))
    return None


def require_one_map(path: PathLike) -> None:
    """Refuse an archive of several maps, and say how to choose."""
    if len(maps := _maps_in(os.fspath(path))) > 1 and not member_name(path):
        raise InputError(
            f"{path} holds the maps {listed(maps)}. Name one, as in {Path(path).name}/{maps[0]}."
        )


def _within(archive: str, member: str) -> str:
    return f"/vsizip/{{{archive}}}/{member}".rstrip("/")


def _maps_in(name: str) -> list[PurePosixPath]:
    if not (name.lower().endswith(".zip") and os.path.isfile(name)):
        return []
    try:
        with zipfile.ZipFile(name) as archive:
            members = [PurePosixPath(member.replace("\\", "/")) for member in archive.namelist()]
    except (OSError, ValueError, NotImplementedError, zipfile.BadZipFile):
        return []
    # macOS adds a hidden twin of every file, and a file geodatabase is a folder.
    shown = [m for m in members if "__MACOSX" not in m.parts and not m.name.startswith(".")]
    shown = list(dict.fromkeys(m.parent if m.parent.suffix.lower() == ".gdb" else m for m in shown))
    for endings in _MAPS:
        if maps := [member for member in shown if member.suffix.lower() in endings]:
            return maps
    return []
