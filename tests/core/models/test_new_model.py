"""The architecture page's new model, added to a copy of the package as that page says."""

import json
import os
import re
import shutil
import subprocess
import sys

import numpy as np

import tieline
from support import ROOT


def test_one_module_and_one_line_give_a_model_its_choices_its_rank_and_its_tests(tmp_path, random):
    package = shutil.copytree(
        ROOT, tmp_path / "tieline", ignore=shutil.ignore_patterns(".*", "__pycache__", "docs")
    )
    page = (ROOT / "docs/architecture.md").read_text("utf-8")
    module, line = re.findall(r"^```py\n(.*?)^```", page, re.DOTALL | re.MULTILINE)
    (package / "core/models/stretch.py").write_text(module, "utf-8")
    listing = package / "core/models/__init__.py"
    listing.write_text(listing.read_text("utf-8").replace("\n}\n", f"\n{line}}}\n"), "utf-8")

    def run(*arguments):
        environment = os.environ | {"PYTHONPATH": str(tmp_path)}
        command = [sys.executable, "-m", *map(str, arguments)]
        done = subprocess.run(command, cwd=package, env=environment, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    xy = random.uniform(0, 1000, (30, 2))
    target = xy * (2, 3) + random.normal((500, 700), 0.1, xy.shape)
    tieline.write_control(tieline.ControlSet.from_points(xy, target), file := tmp_path / "c.csv")
    fit = json.loads(run("tieline", "fit", file, "--model", "stretch", "--json"))
    assert np.allclose([fit["parameters"][n]["value"] for n in ("Sx", "Sy")], (2, 3), atol=1e-3)
    assert json.loads(run("tieline", "compare", file, "--json"))["choice"] == "stretch"
    assert "tin,stretch}" in run("tieline", "match", "--help")
    tests = ["tests/core/models/test_models.py", "tests/core/warp/raster/test_warp.py"]
    assert re.search(r"\b[4-9] passed", run("pytest", "-q", *tests, "-k", "stretch"))
