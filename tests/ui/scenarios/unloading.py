import time

import qgis.utils
from qgis.PyQt.QtCore import QCoreApplication, QEvent


def test_unload_while_the_source_view_is_drawn(desk):
    desk.begin(desk.sample.scan, desk.sample.survey, control=desk.sample.control)
    canvas, started = desk.panel.source.canvas, []
    canvas.renderStarting.connect(lambda: started.append(True))
    canvas.zoomByFactor(0.5)
    while not started:
        QCoreApplication.processEvents()
    # No events are handled during the sleep, so the picture is done but not yet delivered.
    time.sleep(1)
    canvas.stopRendering()
    assert qgis.utils.unloadPlugin("tieline")
    QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    desk.pause(1)
    assert qgis.utils.loadPlugin("tieline") and qgis.utils.startPlugin("tieline")
    assert desk.panel.isVisible()
