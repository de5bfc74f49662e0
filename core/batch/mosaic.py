"""Join the finished sheets of a batch into one mosaic, anew only when one of them has changed."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from ..errors import Notice, listed
from ..formats.saved_fit import load_fit
from ..jobs.options import COMPRESS, RESAMPLING, RESOLUTION, among
from ..options import version
from ..types import PathLike, Progress
from ..warp.mosaic import warp_mosaic
from ..warp.raster.mosaic import Scan
from ..warp.target import aimed_at
from .jobs import Job
from .outcome import Outcome
from .record import Record
from .sheet import hidden_fit


def keeping_fit(job: Job) -> Job:
    """The job, saving its fit for the mosaic: in a hidden file, unless it names one."""
    if job.fault or "save_fit" in job.files:
        return job
    return replace(job, files=job.files | {"save_fit": hidden_fit(job)})


def join_sheets(
    jobs: Sequence[Job],
    outcomes: Sequence[Outcome],
    output: PathLike,
    overwrite: bool,
    progress: Progress,
) -> list[Notice]:
    """The sheets are warped from their scans, so that the mosaic too is resampled only once."""
    finished = [job for job, outcome in zip(jobs, outcomes) if outcome.status != "failed"]
    notices, record = [], Record(output)
    if failed := [outcome.id for outcome in outcomes if outcome.status == "failed"]:
        message = (
            f"The mosaic lacks {listed(failed)}."
            if finished
            else "No sheet is finished, so there is no mosaic."
        )
        notices.append(Notice("mosaic", message))
    read = [job.files[column] for job in finished for column in ("input", "save_fit")]
    recipe = {"version": version(), "options": [job.options for job in finished]}
    if not finished or (record.finished and record.is_current(recipe, read)):
        return notices
    if not overwrite:
        record.require_own(output)
    stamps, first = record.stamps(read), finished[0].options
    fits = [load_fit(job.files["save_fit"]) for job in finished]
    fits[0] = aimed_at(fits[0], first.get("to_crs"))[0]
    scans = [Scan(fit, job.files["input"], job.options) for fit, job in zip(fits, finished)]
    with record.keeping(overwrite):
        joined = warp_mosaic(
            scans,
            output,
            sheet_encoding=first.get("encoding"),
            overwrite=True,
            progress=progress,
            **among(first, (RESAMPLING, RESOLUTION, COMPRESS)),
        )
    record.finish(recipe, stamps, {})
    return [*notices, *(n for n in joined.warnings if n.code in ("datum", "pole", "resolution"))]
