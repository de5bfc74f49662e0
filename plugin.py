"""The plugin as QGIS sees it. The workbench loads on first use, to keep QGIS's start quick."""

from __future__ import annotations

from importlib.util import find_spec
from typing import Any

from qgis.core import Qgis, QgsApplication
from qgis.PyQt.QtCore import Qt

from .ui.common import icon, tr
from .ui.compat import QAction
from .ui.processing import Provider


class TielinePlugin:
    def __init__(self, iface: Any) -> None:
        self.iface = iface
        self.panel: Any = None
        self.provider: Provider | None = None
        self.action: Any = None

    def initProcessing(self) -> None:
        if self.provider is None:
            self.provider = Provider()
            QgsApplication.processingRegistry().addProvider(self.provider)

    def initGui(self) -> None:
        self.initProcessing()
        self.action = QAction(icon("tieline"), "Tieline", self.iface.mainWindow())
        self.action.setObjectName("TielineAction")
        self.action.setToolTip(tr("Tieline: georeference with points and lines"))
        self.action.triggered.connect(self.show_panel)
        self.iface.addToolBarIcon(self.action)
        self.iface.addPluginToRasterMenu("&Tieline", self.action)
        self.iface.addPluginToVectorMenu("&Tieline", self.action)

    def unload(self) -> None:
        if self.provider is not None:
            QgsApplication.processingRegistry().removeProvider("tieline")
        if self.action is None:  # qgis_process has no window
            return
        self.iface.removeToolBarIcon(self.action)
        self.iface.removePluginRasterMenu("&Tieline", self.action)
        self.iface.removePluginVectorMenu("&Tieline", self.action)
        self.action.deleteLater()
        if self.panel is not None:
            self.panel.shut_down()
            self.iface.removeDockWidget(self.panel)
            self.panel.deleteLater()
            self.panel = None

    def show_panel(self) -> None:
        if self.panel is None:
            if find_spec("scipy") is None:
                message = tr(
                    "Tieline needs SciPy. Install python3-scipy with your package manager or "
                    "the OSGeo4W setup, then restart QGIS."
                )
                self.iface.messageBar().pushMessage(
                    "Tieline", message, Qgis.MessageLevel.Critical, 0
                )
                return
            from .ui.panel import Panel

            self.panel = Panel(self.iface)
            self.iface.addDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, self.panel)
            window = self.iface.mainWindow()
            window.resizeDocks(
                [self.panel], [int(0.38 * window.width())], Qt.Orientation.Horizontal
            )
        self.panel.setUserVisible(True)
