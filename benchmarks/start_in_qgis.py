"""Run by QGIS for ``speed.py``: write down how long the plugin took to load and start."""

import os
from pathlib import Path

from qgis.core import QgsApplication

if seconds := QgsApplication.profiler().profileTime("Load plugins/tieline"):
    Path("seconds.txt").write_text(str(seconds))
os._exit(0)
