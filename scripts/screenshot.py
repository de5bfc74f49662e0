"""Take the README's picture: the sample, open in the real QGIS desktop."""

from __future__ import annotations

import shutil
import sys
import tempfile
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[1]


def pose(desk: Any) -> None:
    """Runs inside QGIS."""
    from qgis.PyQt.QtWidgets import QDockWidget

    desk.iface.mainWindow().findChild(QDockWidget, "Browser").hide()
    desk.press(desk.panel.welcome.sample)
    desk.settle()
    desk.session.select(["5"])
    desk.session.show(opacity=0.55, exaggeration=100)
    desk.press("line")
    desk.photograph("workbench")


if __name__ == "__main__":
    import desktop

    with tempfile.TemporaryDirectory() as folder:
        desktop.make_profile(Path(folder))
        status, log = desktop.run(
            Path(folder),
            ROOT / "tests" / "support" / "inside_qgis.py",
            TIELINE_TESTS=str(ROOT / "tests"),
            TIELINE_SCENARIOS=str(Path(__file__).resolve()),
            TIELINE_NAMES="pose",
            TIELINE_SCREENSHOTS=folder,
        )
        if not Path(folder, "workbench.png").exists():
            sys.exit(log)
        print(shutil.copyfile(Path(folder, "workbench.png"), ROOT / "docs" / "workbench.png"))
