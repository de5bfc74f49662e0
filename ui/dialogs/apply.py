"""Apply one fit to several layers: to new files, or in place."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import QgsMapLayer, QgsProject, QgsVectorLayer
from qgis.gui import QgsFileWidget, QgsProjectionSelectionWidget
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import (
    QCheckBox,
    QDialog,
    QFormLayout,
    QListWidget,
    QListWidgetItem,
    QWidget,
)

from ...core.options import COMPRESSIONS, RESAMPLINGS
from ..common import Messenger, tr
from ..crs import to_qgis, to_text
from ..fields import Choice, NumberField, ok_cancel
from ..layers.project import can_move, project_layers


class ApplyDialog(QDialog):
    def __init__(self, parent: QWidget, source: QgsMapLayer | None, messenger: Messenger) -> None:
        super().__init__(parent, windowTitle=tr("Save as"))
        self.layers = QListWidget(toolTip=tr("Layers in the same coordinates as the source"))
        for layer in filter(can_move, project_layers()):
            item = QListWidgetItem(layer.name(), self.layers)
            item.setData(Qt.ItemDataRole.UserRole, layer.id())
            item.setCheckState(
                Qt.CheckState.Checked if layer is source else Qt.CheckState.Unchecked
            )
        self.folder = QgsFileWidget()
        self.folder.setStorageMode(QgsFileWidget.StorageMode.GetDirectory)
        self.folder.lineEdit().setPlaceholderText(tr("beside each layer"))
        self.raster_output = Choice(
            {"tif": "GeoTIFF", "cog": "COG", "vrt": tr("VRT, without resampling")}
        )
        self.resampling = Choice({None: tr("automatic")} | {name: name for name in RESAMPLINGS})
        self.resolution = NumberField(tr("automatic"), tr("Pixel size, in target units"), messenger)
        self.compress = Choice(
            {"auto": tr("as compact as the input")}
            | {name: name for name in COMPRESSIONS if name != "auto"}
        )
        self.vector_output = Choice(
            {
                ".gpkg": "GeoPackage",
                ".shp": "Shapefile",
                ".geojson": "GeoJSON",
                ".dxf": "DXF",
                None: tr("in place, as one undo step"),
            }
        )
        self.densify = NumberField(
            tr("off"), tr("How far a bent edge may stray, in target units"), messenger
        )
        self.selected = QCheckBox(tr("Selected features only"))
        self.crs = QgsProjectionSelectionWidget(
            toolTip=tr("Of new files. A raster is still resampled only once")
        )
        self.crs.setOptionVisible(QgsProjectionSelectionWidget.CrsOption.CrsNotSet, True)
        self.crs.setNotSetText(tr("that of the fit"))
        self.crs.setCrs(to_qgis(None))
        buttons = ok_cancel(self)
        form = QFormLayout(self)
        form.addRow(self.layers)
        form.addRow(tr("Folder"), self.folder)
        form.addRow(tr("CRS"), self.crs)
        form.addRow(tr("Rasters"), self.raster_output)
        form.addRow(tr("Resampling"), self.resampling)
        form.addRow(tr("Resolution"), self.resolution)
        form.addRow(tr("Compression"), self.compress)
        form.addRow(tr("Vectors"), self.vector_output)
        form.addRow(tr("Densify"), self.densify)
        form.addRow("", self.selected)
        form.addRow(buttons)

    def chosen(self) -> list[QgsMapLayer]:
        items = map(self.layers.item, range(self.layers.count()))
        ids = [
            i.data(Qt.ItemDataRole.UserRole)
            for i in items
            if i.checkState() == Qt.CheckState.Checked
        ]
        return [layer for layer in map(QgsProject.instance().mapLayer, ids) if layer is not None]

    def output_folder(self) -> Path | None:
        return Path(self.folder.filePath()) if self.folder.filePath() else None

    def plan(self, layer: QgsMapLayer) -> tuple[str | None, dict[str, Any]]:
        """The output's ending, or ``None`` for in place, and the options."""
        aim = {"to_crs": chosen} if (chosen := to_text(self.crs.crs())) else {}
        if isinstance(layer, QgsVectorLayer):
            ending = self.vector_output.value()
            return ending, {
                **(aim if ending else {}),
                "selected": self.selected.isChecked(),
                "densify": self.densify.value or None,
            }
        if self.raster_output.value() == "vrt":
            return ".vrt", aim
        options = {
            "resampling": self.resampling.value(),
            "resolution": self.resolution.value or None,
            "cog": self.raster_output.value() == "cog",
            "compress": self.compress.value(),
        }
        return ".tif", options | aim
