"""The panel's commands that open and save files."""

from __future__ import annotations

import os
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, Callable

from qgis.core import (
    QgsFillSymbol,
    QgsProcessingUtils,
    QgsProject,
    QgsRasterLayer,
    QgsSettings,
    QgsSingleSymbolRenderer,
)
from qgis.PyQt.QtCore import QTimer
from qgis.PyQt.QtWidgets import QFileDialog, QInputDialog, QWidget

from ...core.control import ControlSet
from ...core.errors import InputError
from ...core.formats.control.files import read_control
from ...core.formats.destination import check_output
from ...core.formats.parts import PartError
from ...core.formats.tables.columns import ColumnsError
from ...core.jobs.common import Done
from ...core.jobs.fit import run_save
from ...core.jobs.quality import run_quality, run_report
from ...core.jobs.tables import run_convert
from ...core.models import GLOBAL_MODEL_NAMES
from ...core.sample import write_sample
from ...core.types import Array
from ...core.warp.raster.frames import in_own_frame
from ...core.warp.raster.source import Source
from ...core.warp.raster.viewing import count_pages, render_page
from .. import crs
from ..canvas.views import MainView
from ..common import Messenger, profile_folder, tr
from ..dialogs.columns import ColumnsDialog
from ..layers.project import add_source, can_move, file_of, project_files
from ..layers.styles import shade_errors
from ..state.session import Session

_LAST_FOLDER = "tieline/last_folder"


class FileCommands:
    def __init__(
        self, parent: QWidget, session: Session, main: MainView, messenger: Messenger
    ) -> None:
        self.parent, self.session, self.main, self.messenger = parent, session, main, messenger
        # QGIS zooms to everything a moment after a project gets its first layer.
        self._zoom_again = QTimer(parent, singleShot=True, interval=30)
        self._zoom_again.timeout.connect(lambda: main.zoom_to(session.control.pairs.target))

    def ask(self, title: str, patterns: str, save_as: str = "") -> Path | None:
        """A file to open, or to save under a name like ``save_as``."""
        dialog = QFileDialog(self.parent, title, QgsSettings().value(_LAST_FOLDER, ""), patterns)
        if save_as:
            dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
            # With the ending added here, the dialog asks before replacing the right file.
            dialog.setDefaultSuffix(Path(save_as).suffix)
            dialog.filterSelected.connect(lambda f: dialog.setDefaultSuffix(f.split("*")[-1][:-1]))
            dialog.selectFile(Path(save_as).stem)
        else:
            dialog.setFileMode(QFileDialog.FileMode.ExistingFile)
        chosen = Path(dialog.selectedFiles()[0]) if dialog.exec() else None
        dialog.deleteLater()
        if chosen:
            QgsSettings().setValue(_LAST_FOLDER, str(chosen.parent))
        return chosen

    def open_layer(self) -> None:
        if path := self.ask(tr("Open the layer to move"), tr("All files") + " (*)"):
            with self.messenger.refusals():
                if source := self._choose_page(path):
                    self.session.set_source(add_source(source, visible=False))

    def open_control(self) -> None:
        if path := self.ask(tr("Open control"), tr("All files") + " (*)"):
            with self.messenger.refusals():
                self.load_control(path)

    def load_control(self, path: Path, exif: str | None = None, **options: Any) -> None:
        """Replace the control, as one step that can be undone."""
        try:
            control = self._in_layer_units(read_control(path, **options), exif)
        except ColumnsError as problem:
            dialog = ColumnsDialog(self.parent, problem)
            if "columns" in options:
                raise
            return (
                self.load_control(path, columns=dialog.columns(), **options)
                if dialog.exec()
                else None
            )
        except PartError as problem:
            names = [f"{number}: {name}" for number, name in enumerate(problem.names, 1)]
            name, chosen = QInputDialog.getItem(
                self.parent, "Tieline", tr("Which control?"), names, 0, False
            )
            return self.load_control(path, part=name.split(":")[0]) if chosen else None
        self.messenger.warn_of(notice for notice in control.notices if notice.code != "exif")
        assumed = (
            self.session.target_crs if len(self.session.control) else self.session.default_crs()
        )
        fits = not (assumed.isGeographic() and (abs(control.pairs.target) > 400).any())
        if not control.crs:
            control = replace(control, crs=crs.to_text(assumed) if fits else None)
            self.messenger.warning(
                tr(
                    "{file} names no CRS, so its targets are taken as {crs}. "
                    "If that is wrong, set the target CRS under Options.",
                    file=path.name,
                    crs=assumed.authid() if control.crs else tr("having none"),
                )
            )
        self.session.change(control=replace(control, notices=()))
        self.show_control()
        if exif is None and self._is_turned_by_exif():
            question = tr(
                "Was the control measured in a picture viewer? Those turn this image by its EXIF "
                "orientation, and QGIS does not."
            )
            self.messenger.offer(
                question, tr("Yes, turn it"), partial(self.load_control, path, "apply", **options)
            )

    def _is_turned_by_exif(self) -> bool:
        layer = self.session.source_layer
        return (
            can_move(layer)
            and isinstance(layer, QgsRasterLayer)
            and bool(Source(layer.source()).orientation)
        )

    def _in_layer_units(self, control: ControlSet, exif: str | None) -> ControlSet:
        layer = self.session.source_layer
        if not (isinstance(layer, QgsRasterLayer) and len(control)):
            return control
        try:
            return in_own_frame(Source(layer.source(), exif=exif), control)
        except InputError as miss:
            # The control is loaded all the same, so that the user can see what is wrong.
            self.messenger.warning(miss)
            return control

    def _choose_page(self, path: Path) -> Path | None:
        """The file itself, or a GeoTIFF of the page that the user chooses; ``None`` on a cancel."""
        pages, page, dpi, ask = (
            count_pages(path),
            None,
            None,
            partial(QInputDialog.getInt, self.parent, "Tieline"),
        )
        if pages > 1:
            question = tr("{name} has {count} pages. Which one?", name=path.name, count=pages)
            page, chosen = ask(question, 1, 1, pages)
            if not chosen:
                return None
        if path.suffix.lower() == ".pdf":  # A PDF has no pixels until a resolution is chosen.
            dpi, chosen = ask(tr("Render the PDF at (dpi)"), 300, 10, 4800)
            if not chosen:
                return None
        folder = path.parent if os.access(path.parent, os.W_OK) else Path.home()
        return render_page(path, dpi, page, folder) if page or dpi else path

    def show_control(self) -> None:
        self.main.zoom_to(self.session.control.pairs.target)
        self._zoom_again.start()

    def take_sheet(
        self, make_control: Callable[[list[Array]], Done[ControlSet]], corners: list[Array]
    ) -> None:
        with self.messenger.refusals():
            result = make_control(corners)
            self.messenger.warn_of(result.warnings)
            self.session.change(control=result.value, model="affine")
            if not QgsProject.instance().crs().isValid():
                QgsProject.instance().setCrs(self.session.target_crs)
            self.show_control()

    def open_block(self) -> None:
        with self.messenger.refusals():
            path, work = (
                QgsProcessingUtils.generateTempFilename("panel_block.csv"),
                self.session.work,
            )
            run_convert(self.session.block_control(), path)
            layers = [
                s.layer_id
                for s in self.session.sheets
                if len(s.work.control) and QgsProject.instance().mapLayer(s.layer_id) is not None
            ]
            sigmas = {"SIGMA_SOURCE": work.sigma_source, "SIGMA_TARGET": work.sigma_target}
            self.open_algorithm(
                "block",
                CONTROL=path,
                SHEETS=layers,
                MODEL=work.model if work.model in GLOBAL_MODEL_NAMES else "affine",
                **sigmas,
            )

    def open_algorithm(self, key: str, **values: Any) -> None:
        """Processing's own dialog, with the panel's fit filled in."""
        try:
            from processing import createAlgorithmDialog
        except ImportError:
            return self.messenger.error(
                tr("This needs the Processing plugin. Enable it in the plugin manager.")
            )
        if self.session.fit is not None and not values:
            path = QgsProcessingUtils.generateTempFilename("panel_fit.json")
            values = {"FIT": path, "START": path}
            with self.messenger.refusals():
                run_save(self.session.fit, path)
        self.algorithm_dialog = createAlgorithmDialog(f"tieline:{key}", values)
        self.algorithm_dialog.show()

    def open_sample(self) -> None:
        with self.messenger.refusals():
            sample = write_sample(profile_folder("sample"), keep=True)
            survey = add_source(sample.survey)
            looks = {"style": "no", "outline_color": "#c2185b", "outline_width": "0.3"}
            survey.setRenderer(QgsSingleSymbolRenderer(QgsFillSymbol.createSimple(looks)))
            if (
                not QgsProject.instance().crs().isValid()
                or len(QgsProject.instance().mapLayers()) == 1
            ):
                QgsProject.instance().setCrs(survey.crs())
            add_source(sample.old_parcels, visible=False)
            self.session.set_source(add_source(sample.scan, visible=False))
            self.session.set_reference(survey)
            self.session.change(model="poly2")
            self.load_control(sample.control)

    def save_control(self) -> None:
        if path := self.ask(
            tr("Save control"), "CSV (*.csv);;QGIS (*.points);;GeoPackage (*.gpkg)", "control.csv"
        ):
            self._write(path, partial(run_convert, self.session.control, path))

    def save_fit(self) -> None:
        fit = self.session.fit
        if fit and (path := self.ask(tr("Save the fit"), "JSON (*.json)", "fit.json")):
            self._write(path, partial(run_save, fit, path))

    def write_report(self) -> None:
        fit = self.session.fit
        if fit and (path := self.ask(tr("Write a report"), "HTML (*.html)", "report.html")):
            layers = {
                "Source": self.session.source_layer,
                "Reference": self.session.reference_layer,
            }
            inputs = {what: layer.name() for what, layer in layers.items() if layer is not None}
            source = None if layers["Source"] is None else file_of(layers["Source"])
            self._write(
                path, partial(run_report, fit, path, source=source, names=inputs, exif="ignore")
            )

    def write_error_raster(self) -> None:
        fit, title = self.session.fit, tr("Write a raster of predicted error")
        path = fit and self.ask(title, "GeoTIFF (*.tif)", "predicted_error.tif")
        if fit and path and self._write(path, partial(run_quality, fit, error_raster=path)):
            shade_errors(add_source(path), fit.units)

    def _write(self, path: Path, job: Callable[..., Done[Any]]) -> bool:
        """Run a job whose output the user has agreed to replace. Tells whether it succeeded."""
        with self.messenger.refusals():
            check_output(path, True, project_files())
            self.messenger.warn_of(job(overwrite=True).warnings)
            self.messenger.saved(path)
            return True
        return False
