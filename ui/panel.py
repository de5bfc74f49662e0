"""The dock that holds the workbench, and its ties to QGIS."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProject
from qgis.gui import QgsDockWidget, QgsMapCanvas
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import (
    QLabel,
    QScrollArea,
    QSplitter,
    QStackedWidget,
    QTabWidget,
    QTextBrowser,
    QVBoxLayout,
    QWidget,
)

from .canvas.digitiser import Digitiser
from .canvas.preview import Preview
from .canvas.views import MainView, SourceView
from .common import Connections, Messenger, tr
from .layers.results import ResultLayers
from .state.session import Session
from .state.store import Store
from .widgets import summary
from .widgets.files import FileCommands
from .widgets.keys import Keys
from .widgets.layer_bar import LayerBar
from .widgets.models_page import ModelsPage
from .widgets.proposals import ProposalsPage
from .widgets.settings import ModelBar, OptionsPage
from .widgets.table import FeatureTable
from .widgets.toolbar import Toolbar
from .widgets.warp_bar import WarpBar
from .widgets.welcome import Welcome


class Panel(QgsDockWidget):
    def __init__(self, iface: Any) -> None:
        super().__init__("Tieline", iface.mainWindow())
        self.setObjectName("TielinePanel")
        self.messenger = messenger = Messenger(iface)
        self.session = session = Session(self, messenger)
        self.source = SourceView(QgsMapCanvas(self), session)
        self.main = MainView(iface.mapCanvas(), session)
        self.digitiser = Digitiser(session, [self.source, self.main])
        self.results = ResultLayers(session)
        self.files = FileCommands(self, session, self.main, messenger)
        self.layer_bar = LayerBar(session, self.files.open_layer)
        self.toolbar = Toolbar(self.digitiser, self.files, self.source.zoom_full)
        self.model_bar = ModelBar(session, messenger)
        self.table = FeatureTable(session, messenger)
        self.models = ModelsPage(session)
        self.options = OptionsPage(session, messenger)
        self.warp_bar = WarpBar(session, messenger)
        self.proposals = ProposalsPage(session, self.main, self.warp_bar.jobs, messenger)
        self.preview = Preview(self.main)
        self.welcome = Welcome(self.files)
        self.keys = Keys(self.toolbar, self.preview)
        self.store = Store(session, messenger)
        self.iface, self.layer_connections = iface, Connections()
        self._lay_out()
        for widget in (self.source.canvas, self.main.canvas, self.table):
            widget.installEventFilter(self.keys)
        self.table.addActions([self.toolbar.named[name] for name in ("type", "delete")])
        self.warp_bar.edited.connect(self._hand_over)
        session.layers_changed.connect(self._follow_source)

        self.table.visited.connect(
            lambda name: self._visit(next(f for f in session.control if f.id == name))
        )
        self.proposals.visited.connect(self._visit)
        self.proposals.arrived.connect(lambda: self.tabs.setCurrentWidget(self.proposals))
        self.digitiser.changed.connect(self._describe)
        session.outcome_changed.connect(self._describe)
        self.tabs.currentChanged.connect(self._describe)
        self.status.linkActivated.connect(lambda _: self.tabs.setCurrentWidget(self.details))
        self.visibilityChanged.connect(self._follow_visibility)
        project, self.connections = QgsProject.instance(), Connections()
        self.connections.add(project.layersAdded, self.layer_bar.refresh)
        self.connections.add(project.layersWillBeRemoved, self._release_layers)
        self.connections.add(project.layersRemoved, self._layers_removed)
        self.connections.add(project.cleared, self._project_closed)
        self.connections.add(project.crsChanged, self.options.follow)
        self.connections.add(self.main.canvas.destinationCrsChanged, self.digitiser.redraw)
        self.connections.add(self.main.canvas.destinationCrsChanged, self.preview.updatePosition)
        self.connections.add(iface.projectRead, self.store.load)
        self.connections.add(project.projectSaved, self.store.project_saved)
        self.store.load()

    def _lay_out(self) -> None:
        self.hint = QLabel(wordWrap=True)
        self.status = QLabel(wordWrap=True, textFormat=Qt.TextFormat.RichText)
        self.details = QTextBrowser(openLinks=False)
        options = QScrollArea(widgetResizable=True)
        options.setWidget(self.options)
        self.tabs = QTabWidget(documentMode=True)
        self.tabs.addTab(self.table, tr("Control"))
        self.tabs.addTab(self.details, tr("Fit"))
        self.tabs.addTab(self.models, tr("Models"))
        self.tabs.addTab(self.proposals, tr("Match"))
        self.tabs.addTab(options, tr("Options"))
        self.source.canvas.setCanvasColor(self.main.canvas.canvasColor())
        self.stage = QStackedWidget()
        self.stage.addWidget(self.welcome)
        self.stage.addWidget(self.source.canvas)
        self.splitter = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False)
        self.splitter.addWidget(
            _column(self.layer_bar, self.toolbar, self.stage, self.hint, grow=2)
        )
        self.splitter.addWidget(
            _column(self.model_bar, self.tabs, self.status, self.warp_bar, grow=1)
        )
        self.splitter.setSizes([560, 440])
        self.setWidget(self.splitter)

    def resizeEvent(self, event: Any) -> None:
        wide = self.width() > 1.5 * self.height()
        self.splitter.setOrientation(Qt.Orientation.Horizontal if wide else Qt.Orientation.Vertical)
        super().resizeEvent(event)

    def _describe(self, *_: object) -> None:
        self.hint.setText(self.digitiser.hint())
        self.status.setText(summary.headline(self.session.outcome))
        if self.tabs.currentWidget() is self.details:
            self.details.setHtml(summary.details(self.session.fit))

    def _follow_source(self) -> None:
        layer = self.session.source_layer
        self.stage.setCurrentIndex(layer is not None)
        self.layer_connections.cut()
        if layer is not None:
            self.layer_connections.add(layer.repaintRequested, self._source_restyled)

    def _source_restyled(self, *_: object) -> None:
        self.preview.forget()

    def _hand_over(self, layer: Any) -> None:
        """After an edit in place, Ctrl+Z has to undo that edit and not the control."""
        self.main.canvas.unsetMapTool(self.toolbar.tools["target"])
        self.iface.setActiveLayer(layer)
        self.main.canvas.setFocus()

    def _visit(self, feature: Any) -> None:
        for view in (self.source, self.main):
            ends = getattr(feature, view.side)
            view.centre_on([(a + b) / 2 for a, b in zip(ends[0], ends[-1])])

    def _follow_visibility(self, visible: bool) -> None:
        self.digitiser.markers["target"].setVisible(visible)
        self.preview.setVisible(visible)
        if not visible:
            self.main.canvas.unsetMapTool(self.toolbar.tools["target"])

    def _release_layers(self, *_: object) -> None:
        self.layer_connections.cut()
        self.preview.forget()
        for snapper in self.digitiser.snappers.values():
            snapper.release()

    def _layers_removed(self, *_: object) -> None:
        self.session.layers_changed.emit()

    def _project_closed(self) -> None:
        self.warp_bar.jobs.abandon()
        self.store.load()

    def shut_down(self) -> None:
        self.connections.cut()
        self.visibilityChanged.disconnect(self._follow_visibility)
        self.warp_bar.jobs.abandon(wait=True)
        self.session.displayed_source.jobs.abandon(wait=True)
        self.main.canvas.removeEventFilter(self.keys)
        self.store.autosave.discard()
        self.preview.remove()
        self.session.solver.shut_down()
        self.models.background.shut_down()
        self._release_layers()
        for side, view in self.digitiser.views.items():
            view.canvas.unsetMapTool(self.toolbar.tools[side])
            self.toolbar.tools[side].deleteLater()
            self.digitiser.markers[side].remove()
        self.source.canvas.setLayers([])


def _column(*widgets: QWidget, grow: int) -> QWidget:
    column = QWidget()
    layout = QVBoxLayout(column)
    layout.setContentsMargins(3, 2, 3, 2)
    layout.setSpacing(3)
    for place, widget in enumerate(widgets):
        layout.addWidget(widget, place == grow)
    return column
