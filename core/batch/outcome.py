"""How each job ended, and the ranking of the sheets."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Generator, Iterable
from dataclasses import dataclass, fields
from typing import Any, Optional

from ..errors import Notice
from ..fitting.appraisal import leave_one_out_error
from ..fitting.result import Fit
from ..formats.figures import figure
from ..formats.tables.table import format_csv
from ..quality.on_ground import root_mean_square
from ..quality.units import Units


@dataclass(frozen=True)
class Outcome:
    id: str
    #: ``done``, ``skipped`` because it is current, or ``failed``.
    status: str
    #: The larger of ``check_rmse`` and ``leave_one_out``; ``None`` if nothing tests the fit.
    error: float | None = None
    #: Of every distance here: ``m``, or empty for target units without a CRS.
    unit: str = ""
    rmse: float | None = None
    check_rmse: float | None = None
    leave_one_out: float | None = None
    sigma0: float | None = None
    suspects: int | None = None
    features: int | None = None
    model: str = ""
    output: str = ""
    #: The cause of a failure, or the warnings.
    message: str = ""
    #: The error again, in pixels of the scan.
    error_pixels: float | None = None


@dataclass(frozen=True)
class Batch:
    #: Failures, then sheets that nothing tests, then the largest errors.
    outcomes: tuple[Outcome, ...]
    warnings: tuple[Notice, ...] = ()

    @property
    def failed(self) -> list[Outcome]:
        return [outcome for outcome in self.outcomes if outcome.status == "failed"]

    @property
    def counts(self) -> dict[str, int]:
        statuses = [outcome.status for outcome in self.outcomes]
        return {status: statuses.count(status) for status in ("done", "skipped", "failed")}

    @property
    def summary(self) -> str:
        return ", ".join(f"{count} {status}" for status, count in self.counts.items())

    def to_csv(self) -> str:
        header = [field.name for field in fields(Outcome)]
        return format_csv([header, *(list(vars(outcome).values()) for outcome in self.outcomes)])


#: Jobs as they end, by their places in the list; and ``None`` now and then, to allow a cancel.
Endings = Generator[Optional[tuple[int, Outcome]], None, None]


def worst_first(outcomes: list[Outcome]) -> tuple[Outcome, ...]:
    """Failures, then sheets that nothing tests, then the largest errors."""

    def badness(outcome: Outcome) -> tuple[bool, float]:
        return outcome.status == "failed", math.inf if outcome.error is None else outcome.error

    return tuple(sorted(outcomes, key=badness, reverse=True))


def figures_of(fit: Fit) -> dict[str, Any]:
    """In metres where the CRS allows, so that sheets in feet or degrees rank with the rest."""
    misses, checks = fit.ground.residuals.distance, fit.having("check")
    check_rmse, leave_one_out = root_mean_square(misses[checks]), leave_one_out_error(fit)
    error = max((value for value in (check_rmse, leave_one_out) if value is not None), default=None)
    pixels = fit.units.pixels
    return {
        "error": error,
        "unit": "m" if fit.units.are_metres else "",
        "rmse": root_mean_square(misses[fit.used]),
        "check_rmse": check_rmse,
        "leave_one_out": leave_one_out,
        "sigma0": fit.sigma0,
        "suspects": int(fit.flagged.sum()),
        "features": int(fit.used.sum()),
        "model": fit.model,
        "error_pixels": error * pixels if error is not None and pixels else None,
    }


def outcome_rows(outcomes: Iterable[Outcome]) -> list[list[str]]:
    """A header, and each sheet's cells for the terminal."""
    rows = [["sheet", "status", "model", "features", "error", "suspects", ""]]
    for outcome in outcomes:
        cells, note = [""] * 4, outcome.message
        if outcome.status != "failed":
            units, error = Units(outcome.unit == "m", pixels=outcome.error_pixels), outcome.error
            shown = "untested" if error is None else units.show(error, outcome.error_pixels)
            cells = [outcome.model, figure(outcome.features), shown, figure(outcome.suspects)]
            note = textwrap.shorten(note, 70, placeholder=" …")
        rows.append([" ".join(outcome.id.split()), outcome.status, *cells, note])
    return rows
