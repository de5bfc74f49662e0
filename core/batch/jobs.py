"""The table of jobs: one row a sheet."""

from __future__ import annotations

import os
import re
import shlex
from collections import Counter, defaultdict
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from ..errors import InputError, Notice, listed
from ..formats.tables.columns import simplified, without_units
from ..formats.tables.numbers import parse_number
from ..formats.tables.table import read_table, unprotect
from ..jobs.options import (
    AREA,
    BOUNDS,
    COLUMNS,
    CORNERS,
    DECIMAL,
    FITTING,
    GRATICULE,
    MODEL,
    PART,
    RASTER_WARPING,
    TARGET_CRS,
    TO_CRS,
    VECTOR_WARPING,
    CrsText,
    FileName,
    Words,
    flag,
    without,
)
from ..options import named_values
from ..types import PathLike

READ, WRITTEN = (
    ("input", "control", "fit", "reference", "mask"),
    ("output", "report", "save_fit", "save_control"),
)
#: A row's ``encoding`` is that of its shapefile, so its control is read without one.
ROW_READING = (TARGET_CRS, PART, COLUMNS, DECIMAL)
WARPING = (TO_CRS, *RASTER_WARPING, *VECTOR_WARPING)
FRAMING = (BOUNDS, GRATICULE, CORNERS)
#: The bounds may also have a column each.
_SIDES = ("west", "south", "east", "north")
_KINDS = {option.name: option.kind for option in (*ROW_READING, *FITTING, *WARPING, *FRAMING, AREA)}
_NAMES = {simplified(name): name for name in ("id", "options", *READ, *WRITTEN, *_KINDS, *_SIDES)}
_NAMES["layer"] = "layers"
_SWITCHES = dict.fromkeys(("1", "true", "yes", "y", "x"), True) | dict.fromkeys(
    ("0", "false", "no", "n"), False
)


@dataclass(frozen=True)
class Job:
    id: str
    #: Absolute paths, by their column.
    files: dict[str, str]
    options: dict[str, Any] = field(default_factory=dict)
    #: Why its row cannot be run.
    fault: str = ""

    def paths(self, columns: tuple[str, ...]) -> list[str]:
        return [self.files[name] for name in columns if name in self.files]


def read_jobs(
    path: PathLike, model: str | None = None, encoding: str | None = None
) -> tuple[list[Job], list[Notice]]:
    """``model`` is for rows with control that name none. A bad row is a job with a ``fault``."""
    table = read_table(path, encoding, is_header=lambda cell: simplified(cell) in _NAMES)
    rows = [[_NAMES.get(simplified(cell), "") for cell in cells] for _, cells in table.rows[:20]]
    at = next((i for i, names in enumerate(rows) if {"input", "output"} <= set(names)), None)
    if at is None or not {"control", "fit", "bounds", "west", "reference"} & set(rows[at]):
        raise InputError(
            f"{table.name} is no table of jobs. Give it the columns input, output, and one of "
            "control, fit, bounds and reference."
        )
    names, header, notices = rows[at], table.rows[at][1], list(table.notices)
    spare = [at for at, cell in enumerate(header) if simplified(cell) in ("name", "sheet")]
    if spare and "id" not in names:
        names[spare[0]] = "id"
    if repeated := [name for name, n in Counter(names).items() if name and n > 1]:
        raise InputError(f"{table.name} has the column {listed(repeated)} twice. Remove one.")
    if unknown := [cell for cell, name in zip(header, names) if cell and not name]:
        message = (
            f"In {table.name}, the columns {listed(unknown)} were not used. If one is an option, "
            "name it as 'tieline fit' or 'tieline warp' does."
        )
        notices.append(Notice("unused-columns", message))

    jobs, folder = [], Path(path).absolute().parent
    for number, cells in without_units(table.rows[at:])[1:]:
        if cells[0].startswith("#") and not any(cells[1:]):
            continue
        row = {name: unprotect(cell) for name, cell in zip(names, cells) if name and cell}
        if any(side in row for side in _SIDES):
            row["bounds"] = ";".join(row.pop(side, "") for side in _SIDES)
        files = {name: _located(row.pop(name), folder) for name in READ + WRITTEN if name in row}
        job = Job(row.pop("id", "") or Path(files.get("output", f"row {number}")).name, files)
        try:
            if any(cells[len(names) :]):
                raise InputError("it has more cells than headers. Put a cell with commas in quotes")
            if foreign := [
                f for f in files.values() if os.name != "nt" and re.search(r"/[A-Z]:/", f)
            ]:
                drive = re.sub(r".*/([A-Z]:)/.*", r"\1", foreign[0])
                raise InputError(
                    f"there is no drive {drive} here. Give paths from the table's folder"
                )
            options = _options(row, files, model, table.delimiter == ";")
            if "mask" in options:  # It was typed among the options, but is a file all the same.
                files["mask"] = _located(options.pop("mask"), folder)
            job = replace(job, options=options)
        except InputError as error:
            job = replace(job, fault=f"{table.name}, row {number}: {str(error).rstrip('.')}.")
        jobs.append(job)
    if not jobs:
        raise InputError(f"{table.name} has no jobs under its header. Add a row for each sheet.")
    return _without_clashes(jobs, path), notices + _shared_control(jobs)


def _shared_control(jobs: list[Job]) -> list[Notice]:
    """A cell that was filled down by mistake puts two scans in one place."""
    users: dict[object, dict[str, str]] = defaultdict(dict)
    for job in jobs:
        if (
            "control" in job.files
            and not job.fault
            and job.files["output"].lower().endswith(".tif")
        ):
            users[job.files["control"], job.options.get("part")][job.files["input"]] = job.id
    shared = [name for scans in users.values() if len(scans) > 1 for name in scans.values()]
    message = f"The sheets {listed(shared)} are different scans with the same control. Check that."
    return [Notice("shared-control", message)] * bool(shared)


def _located(cell: str, folder: Path) -> str:
    """Relative to the table, which may have been written on Windows."""
    if cell in ("taiwan-ken", "none") and not (folder / cell).exists():
        return cell
    return os.path.normpath(folder / os.path.expanduser(cell.strip('"').replace("\\", os.sep)))


def _options(
    row: dict[str, str], files: dict[str, str], model: str | None, commas: bool
) -> dict[str, Any]:
    if missing := [name for name in ("input", "output") if name not in files]:
        raise InputError(f"it has no {listed(missing)}. Fill that in")
    if not Path(files["output"]).suffix:
        raise InputError("its output has no ending. Give it one, such as .tif")
    typed = _typed(row.pop("options", ""))
    if twice := set(typed) & set(row):
        raise InputError(f"it gives {listed(map(flag, twice))} twice. Remove one")
    options = {name: _value(name, cell, commas) for name, cell in (row | typed).items()}
    options = {name: value for name, value in options.items() if value is not False}
    if (
        len(
            ways := [
                name for name in ("control", "fit", "bounds") if name in files or name in options
            ]
        )
        > 1
    ):
        raise InputError(
            f"it needs just one of control, a fit and bounds, and has {listed(ways)}. Clear the "
            "others"
        )
    if not (ways or "reference" in files):
        raise InputError(
            "it needs either control or a fit, or else bounds or a reference. Fill in one"
        )
    if "reference" in files:
        return {"model": model or "auto"} | options
    # A spline meets every crossing, so neighbouring sheets meet at their common frame.
    if ways != ["fit"]:
        return {"model": model or ("tps" if "bounds" in options else MODEL.default)} | options
    if foreign := [flag(name) for name in without(options, WARPING)]:
        raise InputError(f"its fit is made already, so {listed(foreign)} does not apply. Clear it")
    return options


def _typed(cell: str) -> dict[str, str]:
    """Options as on the command line, or as ``name=value``."""
    try:
        words = shlex.split(cell.replace("\\", "\\\\"))
    except ValueError:
        raise InputError("its options have an open quote. Close it") from None
    found: list[tuple[str, list[str]]] = []
    for word in words:
        key, equals, value = word.partition("=")
        name = _NAMES.get(simplified(key), "")
        is_awaited = bool(found) and not found[-1][1] and _KINDS[found[-1][0]] is not bool
        if word.startswith("--") or not found or (equals and not is_awaited):
            if name not in _KINDS:
                raise InputError(
                    f"there is no option {key}. Use those of 'fit' and 'warp', but name the "
                    "files to write in columns of their own"
                )
            found.append((name, [value] if equals else []))
        else:
            found[-1][1].append(word)
    typed: dict[str, str] = {}
    for name, values in found:
        if not values and _KINDS[name] is not bool:
            raise InputError(f"{flag(name)} has no value. Give it one")
        earlier = f"{typed[name]}|" if name == "layers" and name in typed else ""
        typed[name] = earlier + (" ".join(values) or "yes")
    return typed


def _value(name: str, cell: str, commas: bool) -> Any:
    kind = _KINDS[name]

    def number(word: str) -> float:
        readings = [parse_number(word, mark) for mark in (",." if commas else ".,")]
        if commas and "," not in word:
            readings.reverse()
        if (value := next((v for v in readings if v is not None), None)) is None:
            raise InputError(f"its {flag(name)} '{word}' is not a number. Correct it")
        return value

    if kind in (float, int):
        return kind(number(cell))
    if kind is tuple:
        if len(words := re.split(r"[,;]?\s+" if " " in cell else "[,;]", cell)) != 4:
            raise InputError(f"its {flag(name)} is not four numbers. Give xmin ymin xmax ymax")
        return list(map(number, words))
    if kind is list:
        return cell.split("|")
    if kind is dict:
        return named_values(cell)
    if kind in (str, CrsText, Words, FileName):
        return cell
    choices: dict[str, Any] = _SWITCHES if kind is bool else {choice: choice for choice in kind}
    if cell.lower() not in choices:
        allowed = "yes or no" if kind is bool else listed(kind, 20)
        raise InputError(f"its {flag(name)} cannot be '{cell}'. Use {allowed}")
    return choices[cell.lower()]


def same_file(path: PathLike) -> str:
    """Equal for two names of one file."""
    return os.path.normcase(os.path.realpath(path))


def _without_clashes(jobs: list[Job], table: PathLike) -> list[Job]:
    """Jobs run at once, so none may write what another writes or reads."""
    read = {same_file(table), *(same_file(path) for job in jobs for path in job.paths(READ))}
    written = Counter(same_file(path) for job in jobs for path in job.paths(WRITTEN))

    def fault(job: Job) -> str:
        for path in job.paths(WRITTEN):
            if same_file(path) in read:
                return f"{path} is also an input of this batch. Choose another name for the output."
            if written[same_file(path)] > 1:
                return f"{path} is named as an output more than once. Give each its own name."
        return ""

    return [replace(job, fault=job.fault or fault(job)) for job in jobs]
