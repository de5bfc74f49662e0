"""Run by ``panel.py``."""

from __future__ import annotations

import sys
import time
from dataclasses import replace
from typing import Any, Callable

import numpy as np
from osgeo import gdal
from qgis.PyQt.QtCore import QEvent

from support.desk import LEFT, NO_BUTTON
from support.simulate import TRUTHS, measure, scatter
from tieline import ControlSet, Feature
from tieline.core.sample import town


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
    desk.panel.details.show_page(desk.panel.details.table)
    rng = np.random.default_rng(1)
    control = measure(TRUTHS["poly2"], scatter(rng, 250, 250), rng)
    desk.session.change(control=control, model="poly2")
    desk.settle()
    took = median_ms(
        lambda turn: (nudge(desk, turn), desk.panel.details.table.viewport().repaint())
    )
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
    desk.wait(lambda: desk.session.shown_layer.dataProvider().hasPyramids(), 200)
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


def dragging(desk: Any) -> None:
    """A frame is one mouse move and the repaint of both views, with the preview showing."""
    desk.begin(desk.sample.scan, desk.sample.survey, crs="EPSG:4326")
    rng = np.random.default_rng(1)
    shapes = [shape * (0.6, 0.45) + (1000, -750) for shape in scatter(rng, 250, 250)]
    control = replace(measure(town.to_ground, shapes, rng, 1, 0.05), crs=town.CRS)
    main, views = desk.panel.main, (desk.panel.main, desk.panel.source)
    for model in ("poly2", "collocation"):
        desk.session.change(control=control, model=model)
        desk.settle()
        main.show_control()
        desk.press("move")
        desk.settle()
        start = main.to_screen(control.features[0].target[0])

        def frame(turn: int, start: Any = start) -> None:
            desk.mouse(main, QEvent.Type.MouseMove, start + 6 + turn / 3, NO_BUTTON, LEFT)
            for view in views:
                view.canvas.viewport().repaint()

        desk.mouse(main, QEvent.Type.MouseButtonPress, start, LEFT, LEFT)
        first, took = median_ms(frame, 1), median_ms(frame, 60)
        vectors = len(desk.panel.maps.dragged.vectors)
        desk.panel.toolbar.cancel()
        print(
            f"* dragging among 500 features, {model}: {vectors} vectors in {took:.1f} ms a frame, "
            f"after {first:.0f} ms for the first",
            file=sys.__stderr__,
        )
