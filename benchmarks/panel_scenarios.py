"""Run by ``panel.py``."""

from __future__ import annotations

import sys
import time
from typing import Any, Callable

import numpy as np
from osgeo import gdal

from support.simulate import TRUTHS, measure, scatter
from tieline import ControlSet, Feature


def median_ms(action: Callable[[int], object], repeats: int = 15) -> float:
    times = []
    for turn in range(repeats):
        start = time.perf_counter()
        action(turn)
        times.append(time.perf_counter() - start)
    return 1000 * float(np.median(times))


def nudge(desk: Any, turn: int) -> None:
    feature = desk.session.control.features[turn]
    desk.session.edit([feature.id], target=np.add(feature.target, 0.1))
    desk.wait(lambda: not desk.session.outcome.pending)


def edits(desk: Any) -> None:
    desk.begin(desk.sample.scan)
    rng = np.random.default_rng(1)
    control = measure(TRUTHS["poly2"], scatter(rng, 250, 250), rng)
    desk.session.change(control=control, model="poly2")
    desk.settle()
    took = median_ms(lambda turn: (nudge(desk, turn), desk.panel.table.viewport().repaint()))
    print(
        f"* 500 features, poly2: refit, table, layers and autosave in {took:.0f} ms",
        file=sys.__stderr__,
    )


def huge_scan(desk: Any) -> None:
    path = desk.folder / "huge.tif"
    gdal.Translate(
        str(path), str(desk.sample.scan), width=20000, height=15000, creationOptions=["TILED=YES"]
    )
    start = time.perf_counter()
    desk.begin(path, control=desk.sample.control)
    desk.wait(lambda: desk.session.displayed_source.stand_in is not None, 200)
    ready = time.perf_counter() - start
    features = [Feature(f.id, np.multiply(f.source, 10), f.target) for f in desk.session.control]
    desk.session.change(control=ControlSet(features, desk.session.control.crs), model="poly2")
    desk.settle()
    took = median_ms(lambda turn: (nudge(desk, turn), desk.panel.main.canvas.viewport().repaint()))
    print(
        f"* 20,000 × 15,000 scan: overviews in {ready:.0f} s, once; edit to new preview in "
        f"{took:.0f} ms",
        file=sys.__stderr__,
    )
