"""The fields for the sigmas, the target CRS and the display of results."""

from __future__ import annotations

from qgis.gui import QgsProjectionSelectionWidget
from qgis.PyQt.QtWidgets import QCheckBox, QFormLayout, QMessageBox, QWidget

from ...core.models import GLOBAL_MODEL_NAMES
from ...core.models.titles import model_title
from ...core.options import COVARIANCES, LOCAL_OPTIONS
from .. import crs
from ..common import Messenger, tr, translated
from ..fields import Choice, NumberField
from ..state.session import Session
from .projection_field import ProjectionField
from .scene_fields import SceneFields


class OptionsPage(QWidget):
    def __init__(self, session: Session, messenger: Messenger) -> None:
        super().__init__()
        self.session, self.messenger = session, messenger
        self.crs = QgsProjectionSelectionWidget(toolTip=tr("The CRS of the fit and of its results"))
        self.crs.setOptionVisible(QgsProjectionSelectionWidget.CrsOption.CrsNotSet, True)
        self.crs.crsChanged.connect(self._change_crs)
        self.variance = Choice(
            {
                None: tr("automatic"),
                "prior": tr("prior: from the stated sigmas"),
                "posterior": tr("posterior: from the residuals"),
            },
            tr("What sets the size of standard deviations and ellipses"),
            lambda variance: session.change(variance=variance),
        )
        self.exaggeration = NumberField(
            tr("automatic"),
            tr("How many times larger than life vectors and ellipses are drawn"),
            messenger,
            lambda factor: session.show(exaggeration=factor or None),
        )
        self.confidence = Choice(
            {None: "1σ", 0.95: "95 %"},
            tr("A 1σ ellipse holds the true position about 39 % of the time"),
            lambda level: session.show(confidence=level),
        )
        self.prediction = Choice(
            {True: tr("prediction: where a feature is"), False: tr("the mapping's own")},
            tr("Prediction adds the error of one more point to that of the mapping"),
            lambda on: session.show(prediction=on),
        )
        self.projection = ProjectionField(session)
        self.planning = QCheckBox(tr("Show where the fit is weak, and what to add next"))
        self.planning.clicked.connect(lambda on: session.show(planning=on))
        form = QFormLayout(self)
        self.scene = SceneFields(session)
        form.addRow(self.scene)
        self._add_weights(form)
        form.addRow(tr("Target CRS"), self.crs)
        form.addRow(tr("Projection"), self.projection)
        form.addRow(tr("Variance"), self.variance)
        form.addRow(tr("Exaggeration"), self.exaggeration)
        form.addRow(tr("Ellipses"), self.prediction)
        form.addRow(tr("Confidence"), self.confidence)
        form.addRow(self.planning)
        self._add_local_options(form)
        for signal in (session.work_changed, session.layers_changed, session.display_changed):
            signal.connect(self.follow)
        self.follow()

    def _add_weights(self, form: QFormLayout) -> None:
        change = self.session.change
        self.sigma_source = NumberField(
            tr("exact"),
            tr("How precisely the source is measured, in its own units (pixels for a scan)"),
            self.messenger,
            lambda sigma: change(sigma_source=sigma),
        )
        self.sigma_target = NumberField(
            tr("equal"),
            tr("How precisely the target is measured, in its own units"),
            self.messenger,
            lambda sigma: change(sigma_target=sigma),
        )
        self.robust = QCheckBox(tr("Leave out gross errors, and flag them"))
        self.robust.clicked.connect(lambda on: change(robust=on))
        form.addRow(tr("σ source"), self.sigma_source)
        form.addRow(tr("σ target"), self.sigma_target)
        form.addRow(tr("Robust"), self.robust)

    def _add_local_options(self, form: QFormLayout) -> None:
        estimated, change, messenger = tr("automatic"), self.session.change, self.messenger
        self.local: dict[str, Choice | NumberField] = {
            "trend": Choice(
                {None: estimated} | {n: translated(model_title(n)) for n in GLOBAL_MODEL_NAMES},
                tr("What the signal is added to"),
                lambda v: change(trend=v),
            ),
            "covariance": Choice(
                {None: estimated} | {n: n for n in COVARIANCES},
                tr("How the signal fades with distance"),
                lambda v: change(covariance=v),
            ),
            "range": NumberField(
                estimated,
                tr("How far the signal reaches, in source units"),
                messenger,
                lambda v: change(range=v or None),
            ),
            "noise": NumberField(
                estimated,
                tr("The error that neighbours do not share, in target units"),
                messenger,
                lambda v: change(noise=v),
            ),
        }
        for title, widget in zip(
            (tr("Trend"), tr("Covariance"), tr("Range"), tr("Noise")), self.local.values()
        ):
            form.addRow(title, widget)
        self.smooth = QCheckBox(tr("Smooth the spline"), clicked=lambda on: change(smooth=on))
        form.addRow(self.smooth)

    def follow(self) -> None:
        self.crs.blockSignals(True)
        if self.crs.crs() != self.session.target_crs:
            self.crs.setCrs(self.session.target_crs)
        self.crs.blockSignals(False)
        self.robust.setChecked(self.session.work.robust)
        self.sigma_source.set_value(self.session.work.sigma_source)
        self.sigma_target.set_value(self.session.work.sigma_target)
        self.variance.set_value(self.session.work.variance)
        self.exaggeration.set_value(self.session.display.exaggeration)
        self.planning.setChecked(self.session.display.planning)
        own = LOCAL_OPTIONS.get(self.session.work.model, ())
        for name, widget in self.local.items():
            widget.set_value(getattr(self.session.work, name))
            widget.setEnabled(name in own)
        self.smooth.setChecked(self.session.work.smooth)
        self.smooth.setEnabled("smooth" in own)
        self.prediction.set_value(self.session.display.prediction)
        self.confidence.set_value(self.session.display.confidence)

    def _change_crs(self, new: crs.Crs) -> None:
        old, buttons = self.session.target_crs, QMessageBox.StandardButton
        answer = buttons.No
        if len(self.session.control) and old.isValid() and new.isValid() and new != old:
            question = tr(
                "Convert the targets, so that they stay where they are on the ground?\n\n"
                "Choose No if their numbers are already in the new CRS."
            )
            answer = QMessageBox.question(
                self, "Tieline", question, buttons.Yes | buttons.No | buttons.Cancel
            )
        if answer != buttons.Cancel:
            with self.messenger.refusals():
                self.session.set_target_crs(new, answer == buttons.Yes)
        self.follow()
