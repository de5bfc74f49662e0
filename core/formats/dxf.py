"""A DXF drawing as its group codes and values, so that whatever is not edited stays as it is."""

from __future__ import annotations

import codecs
from collections.abc import Iterable
from dataclasses import dataclass

from ..archives import member_name
from ..errors import InputError
from ..gdal_access import read_file
from ..types import XY, PathLike
from .text import read_bytes

#: A group code, and its value as the bytes that were in the file.
Tag = tuple[int, bytes]
#: The entities that belong to the one before them.
_FOLLOWERS = ("VERTEX", "ATTRIB", "SEQEND")


@dataclass
class Record:
    """An entity, a table's entry or a mark of structure: the tags from one code 0 to the next."""

    tags: list[Tag]
    section: str = ""
    #: The name of the block that it is in, and the entity that it belongs to.
    block: bytes = b""
    parent: Record | None = None
    #: For a polyline, whose own tags hold no position.
    first_vertex: XY | None = None

    @property
    def kind(self) -> str:
        return self.tags[0][1].strip().decode("ascii", "replace").upper()

    def text(self, code: int) -> bytes:
        """The first value under a code; empty if there is none."""
        return next((value.strip() for own, value in self.tags if own == code), b"")

    def number(self, code: int, default: float = 0.0) -> float:
        return float(self.text(code) or default)

    @property
    def is_on_paper(self) -> bool:
        """Whether it is part of a layout for printing, and not of the model."""
        return bool((self.parent or self).number(67))


def read_drawing(path: PathLike) -> list[Record]:
    """Every record of a text DXF file, in order."""
    member = member_name(path)
    content = read_file(member) if member else read_bytes(path, 2 * 10**9)
    lines = content.removeprefix(codecs.BOM_UTF8).splitlines()
    records, section, block = list[Record](), "", b""
    try:
        for code, value in zip(lines[::2], lines[1::2]):
            if not int(code):
                records.append(Record([]))
            if records:  # Only comments can come before the first record.
                records[-1].tags.append((int(code), value))
            if not int(code) and value.strip() == b"EOF":
                break
    except ValueError:
        raise InputError(f"{path} is damaged. Save the drawing again as a text DXF.") from None
    for before, record in zip([None, *records], records):
        if record.kind == "SECTION":
            section, block = record.text(2).decode("ascii", "replace"), b""
        elif record.kind == "BLOCK":
            block = record.text(2).upper()
        elif record.kind in _FOLLOWERS and before is not None:
            record.parent = before.parent or before
            if record.kind == "VERTEX" and before.kind == "POLYLINE":
                before.first_vertex = record.number(10), record.number(20)
        record.section, record.block = section, block
    return records


def drawing_bytes(records: Iterable[Record]) -> bytes:
    """The content of the file that holds these records."""
    return b"".join(b"%3d\r\n%s\r\n" % tag for record in records for tag in record.tags)


def written(number: float) -> bytes:
    """A number as a value that reads back exactly."""
    return repr(float(number) + 0.0).encode()
