"""Time, memory and accuracy of collocation on large simulated control, as whole processes."""

from __future__ import annotations

import os
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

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
        command = [
            sys.executable,
            "-m",
            "tieline",
            "fit",
            control,
            "--model",
            "collocation",
            "-o",
            saved,
        ]
        quiet = [(os.POSIX_SPAWN_OPEN, 1, os.devnull, os.O_WRONLY, 0)]
        start = time.perf_counter()
        usage = os.wait4(
            os.posix_spawn(sys.executable, command, os.environ, file_actions=quiet), 0
        )[2]
        seconds, mapping = time.perf_counter() - start, tieline.load_fit(saved).mapping
    # A seam would show as a jump between places 2 m apart on a line through many patches.
    line = np.linspace((5000, 9000), (145_000, 140_000), 100_000)
    error = mapping(line) - line - field(line)
    print(
        f"{count} points: {seconds:.0f} s, {usage.ru_maxrss / 1024:.0f} MB, "
        f"RMS error {np.sqrt((error**2).sum(axis=1).mean()):.3f} m, "
        f"largest jump {np.abs(np.diff(error, 2, axis=0)).max() * 1000:.4f} mm"
    )
