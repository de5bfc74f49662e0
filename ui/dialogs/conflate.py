"""Ask what a conflation is to keep, and where its result goes."""

from __future__ import annotations

import json
from contextlib import suppress
from typing import Any

from qgis.core import QgsProject, QgsVectorLayer
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import (
    QCheckBox,
    QComboBox,
    QDialog,
    QFormLayout,
    QLabel,
    QListWidget,
    QListWidgetItem,
    QWidget,
)

from ...core.cadastre.conflation.register import tolerance_of
from ...core.errors import TielineError
from ...core.options import SHAPES, TOLERANCES
from ..common import Messenger, tr, translated
from ..compat import member
from ..fields import Choice, NumberField, ok_cancel, row_of
from ..layers.parcels import SELECTED, drafts
from ..layers.project import can_move, project_layers

_SETTINGS = "tieline/conflating"


def settings_of(layer: QgsVectorLayer) -> dict[str, Any]:
    """What was last chosen for a layer. It is kept with the project."""
    with suppress(ValueError, TypeError):
        return dict(json.loads(layer.customProperty(_SETTINGS)))
    return {}


def keep_settings(layer: QgsVectorLayer, **changes: Any) -> None:
    """Remember these with the layer."""
    layer.setCustomProperty(_SETTINGS, json.dumps(settings_of(layer) | changes))
    QgsProject.instance().setDirty(True)


class ConflateDialog(QDialog):
    def __init__(
        self, parent: QWidget, layer: QgsVectorLayer, reference: Any, messenger: Messenger
    ) -> None:
        super().__init__(parent, windowTitle=tr("Conflate parcels"))
        self.layer, known = layer, settings_of(layer)
        others = [
            o
            for o in project_layers()
            if isinstance(o, QgsVectorLayer)
            and can_move(o)
            and o not in (layer, *drafts().values())
        ]
        fields = {name: name for name in layer.fields().names()}

        def layers_of(kind: str) -> dict[Any, str]:
            wanted = member(f"GeometryType.{kind}", f"QgsWkbTypes.GeometryType.{kind}Geometry")
            return {o.id(): o.name() for o in others if o.geometryType() == wanted}

        self.shapes = dict(
            zip(
                SHAPES,
                map(QCheckBox, (tr("right angles"), tr("straight fronts"), tr("parallel sides"))),
            )
        )
        for name, box in self.shapes.items():
            box.setChecked(name in known.get("keep", SHAPES))
        self.others = QListWidget(maximumHeight=4 * self.fontMetrics().lineSpacing())
        for other in (other for other in others if other is not reference):
            item = QListWidgetItem(other.name(), self.others)
            item.setData(Qt.ItemDataRole.UserRole, other.id())
            item.setCheckState(
                Qt.CheckState.Checked
                if other.id() in known.get("with", ())
                else Qt.CheckState.Unchecked
            )
        self.choices = {
            "area_field": Choice({None: tr("none")} | fields),
            "area_unit": Choice(
                {
                    "m2": "m²",
                    "ha": tr("hectares"),
                    "ping": tr("ping"),
                    "ft2": tr("square feet"),
                    "acre": tr("acres"),
                }
            ),
            "id_field": Choice({None: tr("their feature ids")} | fields),
            "fixed_field": Choice(
                {None: tr("nothing"), SELECTED: tr("the selected features")}
                | {name: tr("those marked in {field}", field=name) for name in fields}
            ),
            "within": Choice(
                {None: tr("everywhere")} | layers_of("Polygon"),
                tr("Polygons, or the selected ones of them"),
            ),
            "lengths": Choice(
                {None: tr("none")} | layers_of("Line"),
                tr("Lines between vertices, with metres in a field named length"),
            ),
            "in_place": Choice({False: tr("to new files"), True: tr("in place, as one undo step")}),
        }
        for name, choice in self.choices.items():
            choice.set_value(known.get(name))
        self.rule = QComboBox(editable=True, toolTip=tr("Choose a rule, or type its a and b"))
        self.rule.addItems(TOLERANCES)
        self.rule.setCurrentText(known.get("tolerance", next(iter(TOLERANCES))))
        self.rule.currentTextChanged.connect(self._explain)
        self.note = QLabel(wordWrap=True)
        self.sigma = NumberField(
            tr("estimated from the corners"), tr("How well a vertex is drawn, in metres"), messenger
        )
        self.sigma.set_value(known.get("sigma_vertex"))
        self._lay_out()
        self._explain()

    def _lay_out(self) -> None:
        form, choices = QFormLayout(self), self.choices
        form.addRow(tr("Keep"), row_of(*self.shapes.values()))
        form.addRow(tr("Registered areas"), row_of(choices["area_field"], choices["area_unit"]))
        form.addRow(tr("Tolerance"), self.rule)
        form.addRow(self.note)
        form.addRow(tr("Name parcels by"), choices["id_field"])
        form.addRow(tr("Move with them"), self.others)
        form.addRow(tr("Measured lengths"), choices["lengths"])
        form.addRow(tr("Hold fixed"), choices["fixed_field"])
        form.addRow(tr("Work within"), choices["within"])
        form.addRow(tr("Vertex sigma (m)"), self.sigma)
        form.addRow(tr("Save"), choices["in_place"])
        form.addRow(ok_cancel(self))

    def _explain(self, *_: object) -> bool:
        """Show what the rule means, and tell whether it is one."""
        try:
            a, b = tolerance_of(self.rule.currentText())
        except TielineError as error:
            self.note.setText("⚠ " + translated(error))
            return False
        self.note.setText(
            tr(
                "An area F may be off by ({a} + {b} F^¼) √F m². The presets were read "
                "second-hand, so check them against your regulations.",
                a=a,
                b=b,
            )
        )
        return True

    def accept(self) -> None:
        if not self._explain():
            return
        items = map(self.others.item, range(self.others.count()))
        values = {name: choice.value() for name, choice in self.choices.items()}
        values["with"] = [
            i.data(Qt.ItemDataRole.UserRole)
            for i in items
            if i.checkState() == Qt.CheckState.Checked
        ]
        if values["with"] != settings_of(self.layer).get("with", []):
            values["off"] = []  # The conditions are named after their nodes, which are now others.
        keep = [name for name, box in self.shapes.items() if box.isChecked()]
        keep_settings(
            self.layer,
            keep=keep,
            tolerance=self.rule.currentText(),
            sigma_vertex=self.sigma.value or None,
            **values,
        )
        super().accept()
