"""Whole-process times of ``block``, and of ``match`` on the files in TIELINE_TEST_DATA."""

from __future__ import annotations

import os
import sys
import tempfile
from pathlib import Path

import numpy as np
from timing import TIELINE, run

import tieline

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))
from support.blocks import simulate_block
from support.simulate import similarity


def timed(title: str, *arguments: object) -> None:
    cost = run(*TIELINE, *arguments)
    print(f"{title}: {cost.seconds:.1f} s; {cost.printed.splitlines()[0].split(': ')[-1]}")


with tempfile.TemporaryDirectory() as folder:
    control, _ = simulate_block(np.random.default_rng(1), 40, 25, lambda i, j: i % 2 == j % 2 == 0)
    tieline.write_control(control, f"{folder}/block.csv")
    timed("1,000 sheets", "block", f"{folder}/block.csv", "-o", f"{folder}/block")
    if data := os.environ.get("TIELINE_TEST_DATA"):
        timed(
            "Zurich",
            "match",
            f"{data}/zurich/symbols.csv",
            f"{data}/zurich/points.csv",
            "-o",
            f"{folder}/z.csv",
        )
        corners = np.array([(6e5, 6.8e6), (7e5, 6.9e6)])
        away = tieline.fit(
            tieline.ControlSet.from_points(corners, similarity(2.1, 0.37, 5000, -8e4)(corners)),
            "similarity",
        )
        tieline.warp_vector(away, f"{data}/buildings/bati_95430.shp", f"{folder}/moved.gpkg")
        timed(
            "Buildings",
            "match",
            f"{folder}/moved.gpkg",
            f"{data}/buildings/cadastre_bati_95430.shp",
            "-o",
            f"{folder}/b.csv",
        )
