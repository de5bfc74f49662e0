"""An alignment of the project's layers: what it is made from, and how it is run and saved."""

from __future__ import annotations

import shutil
from collections.abc import Mapping
from pathlib import Path
from tempfile import mkdtemp
from typing import Any, Callable, NamedTuple

from qgis.core import QgsProcessingUtils, QgsVectorLayer

from ...core.errors import InputError
from ...core.fitting.result import Fit
from ...core.formats.destination import check_output
from ...core.formats.output import staged
from ...core.jobs.align import Aligned, align
from ...core.jobs.common import checks_beside
from ...core.types import Progress
from ..common import tr, translated
from ..state.session import Session
from ..state.settings import ALIGNING
from ..state.solving import solve
from ..state.work import Work
from .moves import move_in_force, refuse_second_move
from .parcels import Snapshot
from .project import has_boundaries
from .sheets import sheets_with
from .vectors import as_file_name, prepare_file
from .warping import suggest_output


class Plan(NamedTuple):
    """The layers of an alignment. Two plans are equal if they would give the same result."""

    sheets: list[QgsVectorLayer]
    reference: QgsVectorLayer | None
    #: The work on those sheets that have control, by their layers' ids.
    works: dict[str, Work]

    @classmethod
    def of(cls, session: Session) -> Plan:
        reference = session.reference_layer if has_boundaries(session.reference_layer) else None
        sheets = [layer for layer in sheets_with(session.source_layer) if layer is not reference]
        ids = [layer.id() for layer in sheets]
        works = {
            sheet.layer_id: sheet.work
            for sheet in session.sheets
            if sheet.layer_id in ids and len(sheet.work.control) and not sheet.inset
        }
        return cls(sheets, reference, works)

    @property
    def is_possible(self) -> bool:
        return len(self.sheets) > (self.reference is None)

    @property
    def switches(self) -> dict[str, str]:
        """``off`` or ``on``, by the job's id of each side that the user has switched."""
        return {
            self._prefix(layer) + side: switch
            for layer in self.sheets
            for side, switch in ALIGNING.of(layer).get("switches", {}).items()
        }

    def switch(self, side: str, switch: str | None) -> None:
        """Each layer keeps its own switches, so they hold whatever other sheets join it."""
        layer = next(layer for layer in self.sheets if side.startswith(self._prefix(layer)))
        own = ALIGNING.of(layer).get("switches", {}) | {side[len(self._prefix(layer)) :]: switch}
        ALIGNING.keep(layer, switches={side: value for side, value in own.items() if value})

    def _prefix(self, layer: QgsVectorLayer) -> str:
        return as_file_name(layer.name()) + "/" if len(self.sheets) > 1 else ""

    def free_output(self) -> Path:
        """A name beside the first sheet that is free for the result and its checks."""
        return suggest_output(
            self.sheets[0],
            name="sheets" if len(self.sheets) > 1 else "",
            suffix="_aligned",
            companions=lambda path: [checks_beside(path)],
        )


class Draft(NamedTuple):
    """A result that waits in a temporary folder, with what it was made from."""

    plan: Plan
    switches: dict[str, str]
    snapshots: list[Snapshot]
    result: Aligned
    file: Path

    def save(self, output: Path, _progress: Progress) -> None:
        with staged(check_output(output, False)) as scratch:
            shutil.copyfile(self.file, scratch)
            shutil.copyfile(self.result.checks, checks_beside(scratch))

    def delete(self) -> None:
        shutil.rmtree(self.file.parent, ignore_errors=True)


def prepare_alignment(
    session: Session, plan: Plan, known: Mapping[str, Fit] | None
) -> Callable[[Progress], Draft]:
    """A job on the layers as they are now. With the ``known`` fits, no place is searched again."""
    folder = Path(mkdtemp(dir=QgsProcessingUtils.tempFolder()))
    file, settings = folder / plan.free_output().name, ALIGNING.of(plan.sheets[0])
    layers = [layer for layer in (*plan.sheets, plan.reference) if layer is not None]
    snapshots, switches = list(map(Snapshot, layers)), plan.switches
    as_files = [prepare_file(layer, folder, file, layer.name()) for layer in layers]
    names = {layer.id(): as_file_name(layer.name()) for layer in plan.sheets}
    works = {names[id]: work for id, work in _still_to_apply(session, plan).items()}
    options: dict[str, Any] = {
        "reach": settings.get("reach"),
        "id_field": settings.get("id_field"),
        "better": [name for id, name in names.items() if id == settings.get("better")],
        "off": [side for side, switch in switches.items() if switch == "off"],
        "on": [side for side, switch in switches.items() if switch == "on"],
        "place": known is None and plan.reference is not None,
    }
    count = len(plan.sheets)

    def work(progress: Progress) -> Draft:
        for snapshot in snapshots:
            snapshot.read([])
        files = [as_file(lambda: progress(0)) for as_file in as_files]
        fits = {name: _fit_of(name, own) for name, own in works.items()} if known is None else known
        onto = files[count] if len(files) > count else None
        result = align(files[:count], file, onto=onto, fits=fits, progress=progress, **options)
        return Draft(plan, switches, snapshots, result, file)

    return work


def _still_to_apply(session: Session, plan: Plan) -> dict[str, Work]:
    """The plan's works, but for those by which a layer has been moved in place already."""
    works = dict(plan.works)
    for layer in (layer for layer in plan.sheets if layer.id() in works):
        sheet = next(s for s in session.sheets if s.layer_id == layer.id() and not s.inset)
        move = move_in_force(sheet, layer)
        if move and move.part is None:
            del works[layer.id()]
        else:
            refuse_second_move(sheet, layer, None)
    return works


def _fit_of(name: str, work: Work) -> Fit:
    outcome = solve(work, None, "", True)
    if outcome.fit is None:
        cause = translated(outcome.problem or "")
        raise InputError(tr("The control of {name} gives no fit. {cause}", name=name, cause=cause))
    return outcome.fit
