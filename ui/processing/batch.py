"""Run a table of jobs."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProcessingOutputNumber, QgsProcessingParameterFileDestination

from ...core.errors import Notice
from ...core.jobs.options import BATCH, SCHEDULER, WORKERS
from ..common import tr
from .base import Algorithm
from .run import Run


class RunBatch(Algorithm):
    key = "batch"

    def displayName(self) -> str:
        return tr("Run a table of sheets")

    def shortHelpString(self) -> str:
        return tr(
            "Fits and warps each row of a table with the columns input, output, and one of "
            "control, fit, bounds and reference. A bad sheet stops no other, and a rerun skips "
            "what is still current. The "
            "summary lists the worst sheets first."
        )

    def initAlgorithm(self, _config: object = None) -> None:
        self.add_file("JOBS", tr("Table of jobs"))
        self.add_options(*BATCH, WORKERS, SCHEDULER)
        self.add_destination("SUMMARY", tr("Summary"), "CSV (*.csv)")
        kinds = "GeoTIFF (*.tif);;MBTiles (*.mbtiles);;KMZ (*.kmz);;GeoPackage (*.gpkg)"
        self.addParameter(
            QgsProcessingParameterFileDestination("MOSAIC", tr("Mosaic"), kinds, None, True, False)
        )
        for name in ("DONE", "SKIPPED", "FAILED"):
            self.addOutput(QgsProcessingOutputNumber(name, name.lower()))

    def execute(self, run: Run) -> dict[str, Any]:
        from ...core.batch.run import run_batch

        def tell(notice: Notice) -> None:
            if notice.code == "finished":
                run.feedback.pushInfo(notice.message)
            else:
                run.warn([notice])

        table, summary = run.get("File", "JOBS"), run.output("SUMMARY")
        mosaic = run.mosaic() or None
        batch = run_batch(
            table, summary=summary, mosaic=mosaic, progress=run.progress, tell=tell, **run.values()
        )
        for outcome in batch.failed:
            run.feedback.reportError(f"{outcome.id}: {outcome.message}")
        for outcome in (o for o in batch.outcomes if o.suspects):
            run.feedback.pushWarning(f"{outcome.id}: {outcome.message}")
        run.feedback.pushInfo(batch.summary)
        run.load(summary, tr("Summary"))
        if mosaic and len(batch.failed) < len(batch.outcomes):
            run.load(mosaic, tr("Mosaic"))
        counts = {status.upper(): count for status, count in batch.counts.items()}
        return {"SUMMARY": summary, **counts} | ({"MOSAIC": mosaic} if mosaic else {})
