"""Control in a table: our CSV, QGIS points, link tables and people's own spreadsheets."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import product

import numpy as np

from ...control import LARGEST_COORDINATE, ORIGINS, ROLES, ControlSet, Pairs
from ...errors import InputError, Notice, listed
from ...options import SOURCE_UNITS
from ...types import Array
from ..tables.columns import Columns, simplified
from ..tables.point_list import AXES, ID_HEADERS
from ..tables.rows import Table
from .ids import unique_ids
from .masks import with_masks
from .pixels import image_size_of, usable_projection

REQUIRED = ("source_x", "source_y", "target_x", "target_y")
SECOND_ENDS = tuple(name + "2" for name in REQUIRED)
OPTIONAL = ("id", "role", "sigma_source", "sigma_target", "source_sheet", "target_sheet", "height")
#: What holds for all the features, and is said once.
OF_THE_SET = ("crs", "source_units", "image_size", "sheet_projection")
#: What is known of how a feature was made.
PROVENANCE = ("origin", "chance_wrong", "suggested_model")
_MEANINGS = (*REQUIRED, *SECOND_ENDS, *OPTIONAL, *PROVENANCE)
_SIDES = {
    "source": "source src from old pixel image img local 來源 原",
    "target": "target tgt to new map dst dest destination ref reference ground world 目標 新",
}


def _synonyms() -> dict[str, str]:
    synonyms = {
        "id": ID_HEADERS,
        "role": "role use usage",
        "enable": "enable enabled",
        "height": AXES["z"],
        "mask": "mask",
        **{key: simplified(key) for key in (*PROVENANCE, *OF_THE_SET)},
        "column": "col column pixel sample",
        "row": "row line",
        # Which side these belong to depends on the other columns.
        "plain_x": "x",
        "plain_y": "y",
        **{f"ground_{axis}": " ".join(AXES[axis].split()[1:]) for axis in "xy"},
    }
    for side, words in _SIDES.items():
        for axis in "xy":
            pairs = list(product(words.split(), AXES[axis].split()))
            names = [a + b for a, b in pairs] + [b + a for a, b in pairs]
            synonyms[f"{side}_{axis}"] = " ".join(names + [name + "1" for name in names])
            synonyms[f"{side}_{axis}2"] = " ".join(name + "2" for name in names)
        sigmas = list(product(words.split(), ("sigma", "sd", "std")))
        synonyms[f"sigma_{side}"] = " ".join(f"{a}{b} {b}{a}" for a, b in sigmas)
        synonyms[f"{side}_sheet"] = f"{side}sheet"
    return synonyms


def control_from_table(
    table: Table,
    chosen: Mapping[str, str | int] | None = None,
    decimal: str | None = None,
    given_crs: str | None = None,
) -> ControlSet:
    """Control from a table. ``chosen`` gives meanings their columns, by header or number.

    The targets' angles are read in the unit of ``given_crs``, or else of the table's own.
    """
    if unknown := set(chosen or ()) - set(_MEANINGS):
        raise InputError(f"A column cannot be {listed(unknown)}. Use {listed(_MEANINGS, 20)}.")
    columns = Columns(table, _synonyms(), decimal)
    columns.recognise(chosen)
    if not columns.has_header and not chosen:
        _assume_order(columns)
    downwards, crs = _settle_sides(columns)
    if missing := [key for key in REQUIRED if key not in columns.index]:
        raise columns.unclear(f"no column is recognised as {listed(missing)}")
    # People's own tables may have a column of this name that means something else.
    if not {word.casefold() for word in columns.texts("origin")} <= {"", *ORIGINS}:
        del columns.index["origin"]
    _mention_unused(columns)

    stated = [line.partition(":")[2].strip() for line in table.comments] + columns.texts("crs")
    crs = next(filter(None, stated), crs)
    columns.target_crs = given_crs or crs
    ends, is_line = _ends(columns)
    units = _first(columns, "source_units")
    if downwards and len(ends) and np.median(ends[:, 0, 1]) > 0:
        ends[..., 1] *= -1
        units = "pixel"
        message = f"The sources in {table.name} were read as image pixels, with rows counting down."
        columns.notices.append(Notice("rows-down", message))

    others = _attributes(columns) | _provenance(columns)
    sigmas = (np.array(others[key], float) for key in ("sigma_source", "sigma_target"))
    ids = np.array(others["id"], dtype=object)
    pairs = Pairs(ids, is_line, ends[..., :2].copy(), ends[..., 2:].copy(), *sigmas)
    control = ControlSet._from_columns(
        pairs,
        others,
        crs=crs,
        source_units=units if units in SOURCE_UNITS else None,
        image_size=image_size_of(*_first(columns, "image_size").partition("x")[::2]),
        projection=usable_projection(
            _first(columns, "sheet_projection"), table.name, columns.notices
        ),
        notices=tuple(columns.notices),
    )
    return with_masks(control, columns.texts("mask"))


def _ends(columns: Columns) -> tuple[Array, Array]:
    """Each feature's two ends (n, 2, 4), which for a point are the same, and which are lines."""
    first = np.column_stack([columns.numbers(key) for key in REQUIRED])
    second = np.column_stack([columns.numbers(key, required=False) for key in SECOND_ENDS])
    is_line = ~np.isnan(second).all(axis=1)
    for row, at in np.argwhere(is_line[:, None] & np.isnan(second)):
        raise columns.bad_cell(row, SECOND_ENDS[at], "leaves a line unfinished. Fill in all four")
    return np.stack([first, np.where(is_line[:, None], second, first)], axis=1), is_line


def _first(columns: Columns, key: str) -> str:
    return next(filter(None, columns.texts(key)), "")


def _assume_order(columns: Columns) -> None:
    """Without a header, only the layouts of ArcGIS and of QGIS can be told."""
    width = len(columns.header)
    switches = width in (5, 8) and all(row[4:5] in (["0"], ["1"]) for _, row in columns.rows)
    order: tuple[str, ...]
    if switches or (width == 4 and columns.name.lower().endswith(".points")):
        order = (*REQUIRED[2:], *REQUIRED[:2], "enable")[:width]
    elif width in (4, 5):
        order = ("id", *REQUIRED)[5 - width :]
    else:
        raise columns.unclear(f"there is no header, and {width} columns are no known layout")
    columns.index = {key: i for i, key in enumerate(order)}
    if width == 5 and not switches and any("." in name for name in columns.cells("id")):
        raise columns.unclear("there is no header, and the first of 5 columns is no id")
    message = (
        f"{columns.name} has no header, so its columns were read as {listed(order)}. "
        "If that is wrong, use --columns."
    )
    columns.notices.append(Notice("no-header", message))


def _settle_sides(columns: Columns) -> tuple[bool, str | None]:
    """Assign the pairs that name no side. Tells whether rows count down, and any implied CRS."""
    index, crs = columns.index, None

    def assign(side: str, x: str, y: str) -> bool:
        free = f"{side}_x" not in index and f"{side}_y" not in index and x in index and y in index
        if free:
            index[f"{side}_x"], index[f"{side}_y"] = index.pop(x), index.pop(y)
        return free

    if assign("target", "ground_x", "ground_y"):
        is_longitude = simplified(columns.header[index["target_x"]]).startswith(("lon", "lng"))
        crs = "EPSG:4326" if is_longitude else None
    downwards = assign("source", "column", "row")
    if "target_x" in index and assign("source", "plain_x", "plain_y"):
        downwards = crs is not None  # MapWarper writes x, y, lon, lat, and counts rows downwards.
    elif "source_x" in index:
        assign("target", "plain_x", "plain_y")
    if crs:
        message = (
            f"The longitudes and latitudes in {columns.name} were taken as WGS 84. Use --crs for "
            "another datum."
        )
        columns.notices.append(Notice("assumed-crs", message))
    return downwards, crs


def _mention_unused(columns: Columns) -> None:
    """A misspelt header must not turn lines into points, or check points into control."""
    harmless = ("dx", "dy", "residual", "residualx", "residualy", "")
    used = (*_MEANINGS, *OF_THE_SET, "enable", "mask")
    read = {at for key, at in columns.index.items() if key in used}
    others = (name for at, name in enumerate(columns.header) if at not in read)
    unused = [name for name in others if simplified(name) not in harmless]
    if unused and columns.has_header:
        message = (
            f"In {columns.name}, the columns {listed(unused)} were not used. If one should be, "
            "use --columns."
        )
        columns.notices.append(Notice("unused-columns", message))


def _attributes(columns: Columns) -> dict[str, list]:
    """The ``OPTIONAL`` columns."""
    roles = [role.casefold() or "control" for role in columns.texts("role")]
    for row, (role, switch) in enumerate(zip(roles, columns.texts("enable"))):
        if role not in ROLES:
            raise columns.bad_cell(row, "role", f"is no role. Use {listed(ROLES)}")
        if switch.casefold() in ("0", "0.0", "false", "no"):
            roles[row] = "off"
        elif switch.casefold() not in ("", "1", "1.0", "true", "yes"):
            raise columns.bad_cell(row, "enable", "is no switch. Use 1 or 0")
    sigmas = []
    for key in ("sigma_source", "sigma_target"):
        values = columns.numbers(key, required=False)
        for row in np.flatnonzero(values < 0)[:1]:
            raise columns.bad_cell(row, key, "is negative. A sigma is 0 or more")
        for row in np.flatnonzero((values > 0) & (values <= 1 / LARGEST_COORDINATE))[:1]:
            raise columns.bad_cell(row, key, "is too small. Give 0 for exact")
        sigmas.append([None if value != value else value for value in values.tolist()])
    heights = [None if h != h else h for h in columns.numbers("height", required=False).tolist()]
    ids = unique_ids(list(map(str.strip, columns.texts("id"))), columns.name, columns.notices)
    sheets = [columns.texts(key) for key in ("source_sheet", "target_sheet")]
    return dict(zip(OPTIONAL, (ids, roles, *sigmas, *sheets, heights)))


def _provenance(columns: Columns) -> dict[str, list]:
    """The ``PROVENANCE`` columns."""
    chances = columns.numbers("chance_wrong", required=False)
    for row in np.flatnonzero((chances < 0) | (chances > 1))[:1]:
        raise columns.bad_cell(row, "chance_wrong", "is no chance. Give one from 0 to 1")
    return {
        "origin": [word.casefold() for word in columns.texts("origin")],
        "chance_wrong": [None if chance != chance else chance for chance in chances.tolist()],
        "suggested_model": [word.casefold() for word in columns.texts("suggested_model")],
    }
