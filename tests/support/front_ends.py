"""Run a job from the command, from Processing or from the panel, and keep what it said."""

import io
import json
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from pathlib import Path

import numpy as np
import processing
from osgeo import gdal
from qgis.core import Qgis, QgsProcessingFeedback
from qgis.gui import QgsMessageBarItem
from qgis.PyQt import sip

from support.files import read_raster, read_vector, vertices
from tieline.cli import main


class Log(QgsProcessingFeedback):
    def __init__(self):
        super().__init__()
        self.warnings = []

    def pushWarning(self, message):
        self.warnings.append(message)


def command(*arguments):
    """What the command printed, and its warnings."""
    with redirect_stdout(io.StringIO()) as printed, redirect_stderr(io.StringIO()) as errors:
        status = main([str(argument) for argument in arguments])
    assert status == 0, errors.getvalue()
    lines = errors.getvalue().splitlines()
    return printed.getvalue(), [x[len("warning: ") :] for x in lines if x.startswith("warning: ")]


def algorithm(name, log=None, **values):
    """An algorithm's outputs, and its warnings."""
    log = log or Log()
    values = {key: str(v) if isinstance(v, Path) else v for key, v in values.items()}
    return processing.run(f"tieline:{name}", values, feedback=log), log.warnings


@contextmanager
def panel_warnings(desk):
    """A list that fills with the warnings that the panel shows within the block."""

    def note(widget):
        item = sip.cast(widget, QgsMessageBarItem)
        if item.level() in (Qgis.MessageLevel.Warning, Qgis.MessageLevel.Critical):
            shown.append(item.text())

    shown, bar = [], desk.iface.messageBar()
    bar.clearWidgets()
    bar.widgetAdded.connect(note)
    try:
        yield shown
        desk.settle()
    finally:
        bar.widgetAdded.disconnect(note)


def content(path, layer=0):
    """What a file holds, in a form that is equal for equal results."""
    path = Path(str(path).split("|")[0])
    if path.suffix == ".json":
        return json.loads(path.read_text("utf-8"))
    if path.suffix == ".tif":
        values, valid, centres = read_raster(path)
        crs = gdal.Open(str(path)).GetProjection()
        return values.tobytes(), valid.tobytes(), centres[0, 0].tolist(), crs
    if path.suffix == ".gpkg":
        return [
            (np.round(vertices(shape), 6).tolist(), {k: v for k, v in row.items() if k != "fid"})
            for _, shape, row in read_vector(path, layer)
        ]
    return path.read_text("utf-8")
