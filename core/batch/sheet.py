"""One job, wherever it runs. It may be run twice, and whatever goes wrong is its outcome."""

from __future__ import annotations

import os
from pathlib import Path
from typing import Any

from ..errors import Cancelled, TielineError
from ..fit import Fit
from ..formats.control_files import read_control
from ..formats.gdal_access import files_of, gdal, open_dataset, try_open
from ..formats.output import check_outputs
from ..formats.saved_fit import load_fit, save_fit
from ..formats.sheet import extent_of
from ..options import CONTROL_OPTIONS, FIT_OPTIONS, RASTER_OPTIONS, VECTOR_OPTIONS, version
from ..threads import using_cores
from ..types import Progress
from ..warp.any_file import warp_file
from .jobs import READ, WRITTEN, Job
from .outcome import Outcome, figures_of
from .record import Record


def failure(job: Job, message: object) -> Outcome:
    cause = " ".join(str(message).split())
    return Outcome(job.id, "failed", output=job.files.get("output", ""), message=cause)


def settled(job: Job, redo: bool) -> Outcome | None:
    """The outcome of a job that need not or cannot be run."""
    if job.fault:
        return failure(job, job.fault)
    record = Record(job.files["output"])
    try:
        if (
            not redo
            and record.finished
            and record.is_current(_recipe(job, record), _files_read(job))
        ):
            figures = record.finished["figures"]
            return Outcome(job.id, "skipped", output=job.files["output"], **figures)
    except (LookupError, TypeError, AttributeError):  # a damaged record
        pass
    return None


def run_job(job: Job, overwrite: bool, cores: int, progress: Progress | None = None) -> Outcome:
    try:
        with using_cores(cores):
            figures = _run(job, overwrite, progress)
    except Cancelled:
        raise
    except TielineError as error:
        return failure(job, error)
    except OSError as error:
        return failure(job, f"{error}. Check the name, the free space and the permissions.")
    except MemoryError:
        return failure(job, "Out of memory. Use fewer workers, or a coarser resolution.")
    except Exception as error:  # even a fault of ours must not stop the other sheets
        return failure(job, f"Unexpected error: {error!r}. Run this sheet alone to see where.")
    return Outcome(job.id, "done", output=job.files["output"], **figures)


def _recipe(job: Job, record: Record) -> dict[str, Any]:
    names = {column: record.name(path) for column, path in job.files.items() if os.path.isabs(path)}
    if job.files["output"].lower().endswith(".vrt"):  # it may name its image by the whole path
        names["input"] = job.files["input"]
    return {"version": version(), "options": job.options, "files": names}


def _files_read(job: Job) -> list[str]:
    """With their companions, such as a shapefile's table or a world file."""
    files = job.paths(READ)
    for path in (job.files["input"], job.files.get("control")):
        if path and (dataset := try_open(path, gdal.OF_RASTER | gdal.OF_VECTOR)) is not None:
            files += [file for file in files_of(dataset) if not file.endswith(".ovr")]
    # The latest edits of an open GeoPackage are in its log.
    logs = [f"{file}-wal" for file in files if os.path.isfile(f"{file}-wal")]
    return [f for f in dict.fromkeys(files + logs) if os.path.isfile(f) and os.path.getsize(f)]


def _run(job: Job, overwrite: bool, progress: Progress | None) -> dict[str, Any]:
    files, record = job.files, Record(job.files["output"])
    open_dataset(files["input"], gdal.OF_RASTER | gdal.OF_VECTOR)
    for path in job.paths(WRITTEN):
        Path(path).parent.mkdir(parents=True, exist_ok=True)
        if not overwrite:
            record.require_own(path)
    inputs = _files_read(job)
    check_outputs(job.paths(WRITTEN), True, list(inputs))
    read = record.stamps(inputs)  # first, so that an edit during the run is noticed by the next
    fit = _fit(job) if "control" in files else load_fit(files["fit"])
    options = _among(job, RASTER_OPTIONS | VECTOR_OPTIONS)
    with record.keeping(overwrite):
        warped = warp_file(
            fit, files["input"], files["output"], overwrite=True, progress=progress, **options
        )
        if "save_fit" in files:
            save_fit(fit, files["save_fit"], overwrite=True)
        if "report" in files:
            from ..formats.report import write_report

            names = {key.title(): Path(files[key]).name for key in READ if key in files}
            write_report(fit, files["report"], inputs=names, overwrite=True)
    warnings = dict.fromkeys(notice.message for notice in (*fit.warnings, *warped.warnings))
    figures = figures_of(fit) | {"message": " ".join(" ".join(warnings).split())}
    record.finish(_recipe(job, record), read, figures)
    return figures


def _among(job: Job, names: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in job.options.items() if name in names}


def _fit(job: Job) -> Fit:
    from ..fitting import fit

    control = read_control(job.files["control"], **_among(job, CONTROL_OPTIONS))
    options = _among(job, FIT_OPTIONS)
    # ``auto`` must not choose a model that folds within the sheet.
    if options["model"] == "auto" and not {"source_extent", "dpi"} & set(job.options):
        in_pixels = job.options.get("source_units", control.source_units) == "pixel"
        options["source_extent"] = extent_of(job.files["input"], in_pixels)
    return fit(control, **options)
