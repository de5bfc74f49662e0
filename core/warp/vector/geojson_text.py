"""GeoJSON features written as they were read, but for their coordinates.

GDAL's own writer would force each property into one type, and leave foreign members out.
"""

from __future__ import annotations

import json
import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from ...gdal_access import ogr

encode = json.JSONEncoder(ensure_ascii=False, check_circular=False).encode
_STANDARD_MEMBERS = {"type", "id", "geometry", "properties", "bbox", "crs"}
#: A position of four or more numbers, of which GDAL reads three.
_LONG_POSITION = re.compile(r'"coordinates":[^"]*?\[(?:[^\[\],"]+,){3}')


def fill_collection(path: Path, members: dict[str, Any], batches: Iterable[str]) -> None:
    """Put features into the empty collection that OGR has written, with its foreign members.

    Each of the ``batches`` is the JSON of some features, with commas between them.
    """
    head = json.loads(path.read_bytes()) | members
    del head["features"]
    # JSON allows half of a surrogate pair, which UTF-8 does not, so that stays an escape.
    with open(path, "w", encoding="utf-8", errors="backslashreplace", newline="") as stream:
        stream.write(encode(head)[:-1] + ', "features": [')
        for number, batch in enumerate(batches):
            stream.write((",\n" if number else "\n") + batch)
        stream.write("\n]}\n")


def forget_place(member: dict[str, Any]) -> None:
    """Remove what a feature or a geometry says of where it was."""
    member.pop("bbox", None)
    member.pop("crs", None)


def moved_feature(original: str, wkb: bytes) -> str:
    """The JSON of a feature, with a new geometry."""
    feature = json.loads(original)
    forget_place(feature)
    if wkb:
        moved = json.loads(ogr.CreateGeometryFromWkb(wkb).ExportToJson() or "null")
        feature["geometry"] = moved and (feature["geometry"] | moved)
    if isinstance(feature.get("geometry"), dict):
        forget_place(feature["geometry"])
    return encode(feature)


def has_long_positions(original: str) -> bool:
    """Whether a feature's JSON has coordinates after x, y and z."""
    return bool(_LONG_POSITION.search(original))


def beyond_fields(original: str, place: int, keeps_ids: bool) -> list[str]:
    """What a feature's JSON holds that GDAL does not read as a field. ``place`` is its row."""
    feature = json.loads(original)
    lost = [f"the member {key} of its features" for key in feature if key not in _STANDARD_MEMBERS]
    own = feature.get("id")
    if isinstance(own, int) and own != place and not keeps_ids:
        lost.append("its feature ids")
    return lost
