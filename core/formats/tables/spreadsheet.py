"""The rows of an .xlsx or .ods workbook, read through GDAL."""

from __future__ import annotations

import io
import uuid
import zipfile

from ...errors import InputError
from ...gdal_access import checked, gdal, gdal_options, layers_of, try_open
from ..parts import choose_part
from ..text import LARGEST_TABLE
from .rows import Table, too_many_rows_error


def read_spreadsheet(content: bytes, name: str, part: str | None) -> Table:
    """An .xlsx or .ods workbook, whatever the file is called."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            unpacked = sum(item.file_size for item in archive.infolist())
    except (zipfile.BadZipFile, NotImplementedError, ValueError):
        raise InputError(f"{name} is damaged. Save the workbook again.") from None
    if unpacked > 3 * LARGEST_TABLE:
        raise too_many_rows_error(name)
    kind = "ODS" if b"opendocument.spreadsheet" in content[:200] else "XLSX"
    copy = f"/vsimem/tieline-{uuid.uuid4().hex}.{kind.lower()}"
    gdal.FileFromMemBuffer(copy, content)
    try:
        as_text = {f"OGR_{kind}_HEADERS": "DISABLE", f"OGR_{kind}_FIELD_TYPES": "STRING"}
        with gdal_options(**as_text), checked(InputError, f"{name} is damaged", "Save it again."):
            workbook = try_open(copy, gdal.OF_VECTOR)
            if workbook is None:
                raise InputError(f"{name} is a zip file but no workbook. Unpack it first.")
            sheets = [(x.GetName(), x) for x in layers_of(workbook) if x.GetFeatureCount()]
            rows = []
            for row in choose_part(sheets, part, name, "sheets"):
                cells = [row.GetFieldAsString(at).strip() for at in range(row.GetFieldCount())]
                rows.append((row.GetFID(), cells))
    finally:
        gdal.Unlink(copy)
    return Table(name, [row for row in rows if any(row[1])])
