"""How well and how quickly the frames of the real sheets are found, also on changed copies."""

from __future__ import annotations

import os
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

import tieline

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))
from support.sheets import BOUNDS, Sheet

CHANGES: dict[str, dict[str, float]] = {
    "as it is": {},
    "half": {"zoom": 0.5},
    "double": {"zoom": 2},
    "turned": {"turn": 2},
}
GRIDS = 6


def miss_and_time(sheet: Sheet) -> tuple[float, float]:
    """The miss is NaN for a refusal, or if a labelled crossing was not found."""
    start = time.perf_counter()
    try:
        miss = sheet.misses(tieline.find_frame(sheet.scan, sheet.bounds, "EPSG:4326").control).max()
    except tieline.UnsolvableError:
        miss = np.nan
    return round(float(miss), 1), round(time.perf_counter() - start, 1)


with tempfile.TemporaryDirectory() as scratch:
    data, rng = Path(os.environ["TIELINE_TEST_DATA"]), np.random.default_rng(11)
    for name in sys.argv[1:] or BOUNDS:
        for title, change in CHANGES.items():
            sheet = Sheet(data, name)
            print(
                name,
                title,
                *miss_and_time(sheet.vary(Path(scratch), **change) if change else sheet),
            )
        for title, most in (("parallel grids", 0), ("tilted grids", 3)):
            grids = [
                (
                    rng.uniform(150, 500),
                    rng.uniform(-most, most),
                    rng.uniform(0, 500),
                    int(rng.integers(2, 5)),
                )
                for _ in range(GRIDS)
            ]
            print(
                name,
                title,
                *(
                    miss_and_time(Sheet(data, name).vary(Path(scratch), grid=grid))
                    for grid in grids
                ),
                flush=True,
            )
