"""A folder of small scans, each with its control, and their table of jobs."""

import time
from contextlib import suppress

import numpy as np
import psutil

import tieline

from .files import write_raster


class Archive:
    def __init__(self, folder, noises, options=""):
        self.folder, self.table = folder, folder / "jobs.csv"
        self.random = np.random.default_rng(9)
        folder.mkdir(exist_ok=True)
        self.table.write_text("input,control,output,options\n")
        for n, noise in enumerate(noises):
            write_raster(folder / f"{n}.tif", self.random.integers(0, 255, (3, 120, 160), "u1"))
            self.write_control(n, noise)
            self.add(f"{n}.tif,{n}.csv,out/{n}.tif,{options}")

    def write_control(self, n, noise):
        xy = self.random.uniform(0, 1, (40, 2)) * (160, -120)
        target = xy + self.random.normal((512000, 5403000), noise, xy.shape)
        control = tieline.ControlSet.from_points(xy, target, "EPSG:32633")
        tieline.write_control(control, self.folder / f"{n}.csv", overwrite=True)

    def add(self, *rows):
        self.table.write_text(self.table.read_text() + "".join(f"{row}\n" for row in rows))

    def output(self, n):
        return self.folder / "out" / f"{n}.tif"

    def writers(self, processes):
        """Those that are in the middle of a sheet."""
        found = []
        for process in processes:
            with suppress(psutil.Error):
                paths = [file.path for file in process.open_files()]
                found += [process] * any(".partial-" in p and p.endswith(".tif") for p in paths)
        return found


def wait_until(condition, seconds=120):
    end = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < end, "it never happened"
        time.sleep(0.02)
    return result
