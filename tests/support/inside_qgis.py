"""Started by QGIS. Runs the scenarios of one file, and records how each ended."""

import faulthandler
import json
import os
import runpy
import sys
import traceback
from pathlib import Path

import qgis.utils
from qgis.core import QgsApplication
from qgis.gui import QgsMessageBarItem
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QCoreApplication, Qt, QTimer

sys.path.insert(0, os.environ["TIELINE_TESTS"])
from support import choose_gdal_exceptions
from support.desk import Desk, Skipped


def main():
    faulthandler.enable(sys.__stderr__)
    # QGIS is stopped after ten minutes, and the log should then say where it stood.
    faulthandler.dump_traceback_later(590, file=sys.__stderr__)
    choose_gdal_exceptions()
    home, iface = Path(os.environ["HOME"]), qgis.utils.iface
    QCoreApplication.setAttribute(Qt.ApplicationAttribute.AA_DontUseNativeDialogs)
    window = iface.mainWindow()
    window.setGeometry(window.screen().geometry())
    window.activateWindow()
    desk, results = Desk(home), {}
    # An error in a slot or in a paint method would otherwise only open a dialog.
    sys.excepthook = lambda *error: desk.failures.append(
        "".join(traceback.format_exception(*error))
    )
    iface.messageBar().widgetAdded.connect(
        lambda item: desk.messages.append(sip.cast(item, QgsMessageBarItem).text())
    )
    QgsApplication.instance().setQuitOnLastWindowClosed(False)
    watchdog = QTimer(window, interval=1000, timeout=desk.dismiss_stray_dialog)
    watchdog.start()
    scenarios = runpy.run_path(os.environ["TIELINE_SCENARIOS"])
    for name in os.environ["TIELINE_NAMES"].split():
        if results:  # the first scenario sees QGIS as it started
            desk.project.setDirty(False)
            iface.newProject()
            iface.messageBar().clearWidgets()
            desk.messages.clear()
        try:
            scenarios[name](desk)
            desk.pause(0.05)
        except Skipped as reason:
            results[name] = f"skipped: {reason}"
        except Exception:
            desk.failures.append(traceback.format_exc() + f"Messages: {desk.messages}")
            desk.photograph(f"failed_{name}", window)
        results.setdefault(name, "\n".join(desk.failures))
        desk.failures.clear()
        (home / "results.json").write_text(json.dumps(results))
    desk.project.setDirty(False)
    iface.newProject()
    iface.actionExit().trigger()
    QTimer.singleShot(20_000, lambda: os._exit(4))  # something keeps QGIS from quitting


def guarded():
    try:
        main()
    except BaseException:
        traceback.print_exc(file=sys.__stderr__)
        os._exit(3)


QTimer.singleShot(0, guarded)
