import os
import signal

from qgis.PyQt.QtWidgets import QPushButton

from tieline.core.sample import town


def test_digitise_and_get_killed(desk):
    desk.begin(desk.sample.scan, desk.sample.survey)
    desk.press("point")
    for corner in town.parcels()[[0, 35, 120], 0]:
        desk.click(desk.panel.source, corner)
        desk.click(desk.panel.main, town.to_ground(corner))
    os.kill(os.getpid(), signal.SIGKILL)


def test_recover(desk):
    bar = desk.iface.messageBar()
    desk.wait(lambda: bar.findChild(QPushButton, "recover"))
    desk.press(bar.findChild(QPushButton, "recover"))
    desk.settle()
    assert len(desk.session.control) == 3 and desk.session.fit.crs == town.CRS
    assert (desk.session.source_layer.name(), desk.session.reference_layer.name()) == (
        "old_sheet",
        "survey",
    )
