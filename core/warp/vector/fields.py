"""A layer's fields, under names and types that another format can hold."""

from __future__ import annotations

import re
from typing import Any

from ...errors import InputError
from ...formats.tables.table import protect
from ...gdal_access import gdal, ogr
from .drivers import DATABASES, MAPINFO, SHAPEFILE

#: The formats in which two names that differ only in case are one.
_IGNORING_CASE = (*DATABASES, SHAPEFILE, MAPINFO)
#: The bytes that a shapefile's table has for a name.
_DBF_NAME_BYTES = 10


def _stored_name(field: Any) -> bytes:
    """A name that is no UTF-8 comes as bytes or with surrogates, by the release of GDAL."""
    name = field.GetName()
    return name if isinstance(name, bytes) else name.encode("utf-8", "surrogateescape")


def name_of(field: Any) -> str:
    """The field's name, without any part of a letter that another program has cut through."""
    return _stored_name(field).decode("utf-8", "ignore") or "field"


def is_readable(field: Any) -> bool:
    """Whether the field's whole name is text."""
    return name_of(field).encode() == _stored_name(field)


def free_name(name: str, taken: set[str]) -> str:
    """The name, lengthened until it is none of those ``taken``, which are in lower case."""
    while name.lower() in taken:
        name += "_"
    return name


def text_fields(layer: Any) -> list[int]:
    """The places of a layer's fields of text."""
    return [at for at, field in enumerate(layer.schema) if field.GetType() == ogr.OFTString]


def text_of_unknown_code_page(layer: Any) -> list[int]:
    """The fields whose values must be checked. A name that cannot be read is refused."""
    if layer.TestCapability(ogr.OLCStringsAsUTF8):
        return []
    for number, field in enumerate(layer.schema, 1):
        if not is_readable(field):
            raise _unknown_code_page_error(f"The name of field {number}")
    return text_fields(layer)


def require_utf8(feature: Any, index: int) -> None:
    """Refuse a value of one of those fields that does not turn out to be UTF-8."""
    try:
        bytes(feature.GetFieldAsBinary(index) or b"").decode("utf-8")
    except UnicodeError:
        raise _unknown_code_page_error(f"The text of feature {feature.GetFID()}") from None


def _unknown_code_page_error(what: str) -> InputError:
    return InputError(
        f"{what} is in a code page that the file does not state. Give it with --encoding, such "
        "as BIG5 or CP1253."
    )


def storable_fields(fields: list[Any], driver: Any) -> list[Any]:
    """The fields in a form that the format can hold, where its driver would not see to that."""
    stored, taken = [], set[str]()
    for field in fields:
        name = _allowed_name(name_of(field), driver.ShortName)
        if driver.ShortName == SHAPEFILE:
            name = _short_name(name, taken)
        elif driver.ShortName in _IGNORING_CASE:
            name = free_name(name, taken)
        taken.add(name.lower())
        kind = _allowed_type(field.GetType(), driver)
        is_unchanged = (name, kind) == (field.GetName(), field.GetType())
        stored.append(field if is_unchanged else _changed(field, name, kind))
    return stored


def _allowed_name(name: str, driver: str) -> str:
    if driver == "GML":  # Signs such as ² and º cannot be in the name of an XML element.
        return re.sub(r"[\x80-\xbf]|[^\w.-]", "_", name)
    if driver == MAPINFO:  # GDAL garbles other letters there.
        return re.sub(r"\W", "_", name, flags=re.ASCII)
    return protect(name) if driver == "CSV" else name


def _short_name(name: str, taken: set[str]) -> str:
    """GDAL would cut a long name through the middle of a letter."""
    short, number = _cut(name, _DBF_NAME_BYTES), 0
    while short.lower() in taken:
        number += 1
        short = _cut(name, _DBF_NAME_BYTES - len(f"_{number}")) + f"_{number}"
    return short


def _cut(name: str, size: int) -> str:
    return name.encode()[:size].decode("utf-8", "ignore")


def _allowed_type(kind: int, driver: Any) -> int:
    if driver.ShortName != MAPINFO:
        return kind
    if (
        ogr.GetFieldTypeName(kind)
        in driver.GetMetadataItem(gdal.DMD_CREATIONFIELDDATATYPES).split()
    ):
        return kind
    return int(ogr.OFTReal if kind == ogr.OFTInteger64 else ogr.OFTString)


def _changed(field: Any, name: str, kind: int) -> Any:
    changed = ogr.FieldDefn(name, kind)
    if kind == field.GetType():
        changed.SetSubType(field.GetSubType())
        changed.SetWidth(field.GetWidth())
        changed.SetPrecision(field.GetPrecision())
    return changed


def own_code_page(layer: Any) -> str | None:
    """A shapefile's code page in its own words, which are empty if it is unknown.

    Only in that code page are its names and texts sure to fit. Other formats give ``None``.
    """
    known = layer.GetMetadata("SHAPEFILE") or {}
    if (used := known.get("SOURCE_ENCODING")) is None:
        return None
    if "CPG_VALUE" in known and used in ("", known.get("ENCODING_FROM_CPG")):
        return str(known["CPG_VALUE"])
    if "LDID_VALUE" in known and used in ("", known.get("ENCODING_FROM_LDID")):
        return f"LDID/{known['LDID_VALUE']}"
    return str(used)
