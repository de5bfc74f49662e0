"""Control with its options checked and its weights settled: what every fit starts from."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..adjustment.solvability import require_lengths
from ..adjustment.weights import fill_sigmas
from ..control import ControlSet, Pairs, check_sigma
from ..errors import InputError, Notice, listed, text
from ..geometry import bounds_of, check_extent, has_area, intersection
from ..options import VARIANCES
from ..types import Array, Bounds
from .longitudes import without_jump


@dataclass(frozen=True, eq=False)
class Problem:
    control: ControlSet
    #: Every feature, with its sigmas filled in.
    pairs: Pairs
    #: The features whose role is control.
    active: Array
    #: Whether the sigmas are real, or only equal weights.
    stated: bool
    variance: str | None
    source_extent: Bounds | None
    options: dict[str, object]
    notices: tuple[Notice, ...]

    def area(self, used: Array) -> Bounds:
        """The sheet, in the source frame. Failing that, the control and the checks."""
        if self.source_extent:
            return self.source_extent
        return bounds_of(self.pairs.source[used | (self.control.roles == "check")])


def build_problem(
    control: ControlSet,
    model: str,
    sigma_source: float | None,
    sigma_target: float | None,
    variance: str | None,
    robust: bool,
    crs: str | None,
    source_extent: Bounds | None,
) -> Problem:
    """Check the options of ``fit``, and give every feature its two sigmas."""
    check_sigma(sigma_source, "the source")
    check_sigma(sigma_target, "the target")
    if variance not in (None, *VARIANCES):
        raise InputError(f"The variance must be prior or posterior, not '{variance}'.")
    if source_extent is not None:
        x0, y0, x1, y1 = map(float, source_extent)
        check_extent(source_extent := (x0, y0, x1, y1), "source extent")
    if control.mask:
        shared = intersection(control.mask.bounds, source_extent or control.mask.bounds)
        source_extent = shared if has_area(shared) else control.mask.bounds
    control = replace(control, crs=crs) if crs else control
    control = without_jump(control)
    is_tie = np.array([bool(f.target_sheet) for f in control], bool)
    if len(sheets := {f.source_sheet for f in control if f.role != "off"} - {""}) > 1:
        raise InputError(
            f"The control is on the sheets {listed(sorted(sheets))}. Adjust them with 'tieline "
            "block'."
        )
    if is_tie.any():  # A tie says nothing of the ground until its other sheet is placed.
        ties = Notice("ties", text("Ties to other sheets count only in a block adjustment."))
        features = [replace(f, role="off") if f.target_sheet else f for f in control]
        control = replace(control, features=features, notices=(*control.notices, ties))
    active = control.roles == "control"
    pairs, stated, notices = fill_sigmas(control.pairs, active, sigma_source, sigma_target)
    if variance == "prior" and not stated:
        message = text(
            "No sigmas are stated, so the prior variance takes every target to be good to "
            "1 unit. State the sigmas, or use the posterior variance."
        )
        notices.append(Notice("no-sigmas", message))
    require_lengths(pairs[control.roles != "off"])
    options: dict[str, object] = {
        "model": model,
        "sigma_source": sigma_source,
        "sigma_target": sigma_target,
        "variance": variance,
        "robust": robust,
    }
    every_notice = (*control.notices, *notices)
    return Problem(control, pairs, active, stated, variance, source_extent, options, every_notice)
