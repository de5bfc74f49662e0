"""How long the panel takes to follow an edit, measured inside the QGIS desktop."""

from __future__ import annotations

import os
import sys
import tempfile
from pathlib import Path

HERE = Path(__file__).resolve().parent
sys.path.insert(0, str(HERE.parent / "scripts"))
import desktop  # noqa: E402

with tempfile.TemporaryDirectory() as folder:
    home = Path(folder)
    desktop.make_profile(home)
    tests = HERE.parent / "tests"
    _, log = desktop.run(
        home,
        tests / "support" / "inside_qgis.py",
        TIELINE_TESTS=str(tests),
        TIELINE_SCENARIOS=str(HERE / "panel_scenarios.py"),
        TIELINE_NAMES="edits huge_scan dragging",
    )
    print(*(line for line in log.splitlines() if line.startswith("* ")), sep=os.linesep)
    print((home / "results.json").read_text())
