"""Time, memory and accuracy of collocation on large simulated control, as whole processes."""

from __future__ import annotations

import sys
import tempfile
from pathlib import Path

import numpy as np
from timing import TIELINE, run

import tieline

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))
from support.fields import random_field

for count in map(int, sys.argv[1:] or (8000, 30000)):
    rng = np.random.default_rng(count)
    field, source = random_field(rng, 6000, 2, 200), rng.uniform(0, 150_000, (count, 2))
    target = source + field(source) + rng.normal(0, 0.1, source.shape)
    with tempfile.TemporaryDirectory() as folder:
        control, saved = f"{folder}/control.csv", f"{folder}/fit.json"
        tieline.write_control(tieline.ControlSet.from_points(source, target), control)
        cost = run(*TIELINE, "fit", control, "--model", "collocation", "-o", saved)
        mapping = tieline.load_fit(saved).mapping
    # A seam would show as a jump between places 2 m apart on a line through many patches.
    line = np.linspace((5000, 9000), (145_000, 140_000), 100_000)
    error = mapping(line) - line - field(line)
    print(
        f"{count} points: {cost.seconds:.0f} s, {cost.megabytes:.0f} MB, "
        f"RMS error {np.sqrt((error**2).sum(axis=1).mean()):.3f} m, "
        f"largest jump {np.abs(np.diff(error, 2, axis=0)).max() * 1000:.4f} mm"
    )
