"""What was last chosen for a job on a layer. It is kept with the layer in the project."""

from __future__ import annotations

import json
from contextlib import suppress
from typing import Any, NamedTuple

from qgis.core import QgsMapLayer, QgsProject


class LayerSettings(NamedTuple):
    #: The name of the layer's custom property.
    key: str

    def of(self, layer: QgsMapLayer) -> dict[str, Any]:
        with suppress(ValueError, TypeError):
            return dict(json.loads(layer.customProperty(self.key)))
        return {}

    def keep(self, layer: QgsMapLayer, **changes: Any) -> None:
        layer.setCustomProperty(self.key, json.dumps(self.of(layer) | changes))
        QgsProject.instance().setDirty(True)


CONFLATING, ALIGNING = LayerSettings("tieline/conflating"), LayerSettings("tieline/aligning")
