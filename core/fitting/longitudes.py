"""Control astride the meridian at which longitudes jump by a whole turn."""

from __future__ import annotations

import numpy as np

from ..control import ControlSet
from ..geometry import wrapped
from ..quality.on_ground import ruler_for
from ..types import Array


def without_jump(control: ControlSet) -> ControlSet:
    """The control with its targets' x running on across the sheet, such as from 160° to 190°."""
    pairs, counted = control.pairs, control.roles != "off"
    x = pairs.target[counted, :, 0]
    # Only degrees or a map of the whole world can span a jump. Other control need not load GDAL.
    may_jump = x.size and ((np.ptp(x) > 180 and np.abs(x).max() <= 400) or np.ptp(x) > 1e7)
    if not (may_jump and control.crs and ruler_for(control.crs)):
        return control
    from ..ground import period_of

    period = period_of(control.crs)
    middle = period and sheet_middle(pairs.source[counted], x, period)
    if middle is None or np.array_equal(
        ends := wrapped(pairs.target, middle, period), pairs.target
    ):
        return control
    return control.with_targets(ends, control.crs)


def sheet_middle(source: Array, x: Array, period: float) -> float:
    """The middle of a sheet whose sources (n, end, xy) have targets at ``x`` (n, end).

    A world map and a sheet astride 180° both span most of a turn. Only the sources tell which.
    """
    x, design = x.ravel(), np.column_stack([source.reshape(-1, 2), np.ones(x.size)])
    design[:, :2] -= design[:, :2].mean(axis=0)

    def misfit(values: Array) -> float:
        return float(np.std(values - design @ np.linalg.lstsq(design, values, rcond=None)[0]))

    best, ordered = x, np.unique(x % period)
    if np.ptp(x) > period / 2:
        gaps = np.diff(ordered, prepend=ordered[-1] - period)
        wests = (ordered[np.argsort(-gaps)[:40]] + period / 2) % period - period / 2
        cuts = [west + (x - west + 1e-9 * period) % period - 1e-9 * period for west in wests]
        if len(np.unique(design, axis=0)) <= 3:  # So few points fit any reading exactly.
            best = cuts[0] if np.ptp(cuts[0]) < period / 3 else x
        elif misfit(cut := min(cuts, key=misfit)) < misfit(x) / 2:
            best = cut
    is_world = np.ptp(best) > period / 2 and np.abs(best).max() <= period / 2
    return 0.0 if is_world else float(best.min() + best.max()) / 2
