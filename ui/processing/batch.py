"""Run a table of jobs."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProcessingOutputNumber

from ...core.errors import Notice
from ...core.options import MODELS
from ..common import tr
from .base import Algorithm
from .run import Run


class RunBatch(Algorithm):
    key = "batch"

    def displayName(self) -> str:
        return tr("Run a table of jobs")

    def shortHelpString(self) -> str:
        return tr(
            "Fits and warps each row of a table with the columns input, output, and control or "
            "fit. A bad sheet stops no other, and a rerun skips what is still current. The "
            "summary lists the worst sheets first."
        )

    def initAlgorithm(self, _config: object = None) -> None:
        self.add_file("JOBS", tr("Table of jobs"))
        self.add_choice("MODEL", tr("Model, for rows that name none"), MODELS)
        self.add_switch("REDO", tr("Redo the sheets that are current"))
        self.add_switch("OVERWRITE", tr("Overwrite files that the batch did not leave"))
        with self.advanced():
            self.add_number("WORKERS", tr("Workers: jobs at once"))
            self.add_text("SCHEDULER", tr("Address of a Dask scheduler"))
            self.add_text("ENCODING", tr("Encoding, if it is not Unicode"))
        self.add_destination("SUMMARY", tr("Summary"), "CSV (*.csv)")
        for name in ("DONE", "SKIPPED", "FAILED"):
            self.addOutput(QgsProcessingOutputNumber(name, name.lower()))

    def execute(self, run: Run) -> dict[str, Any]:
        from ...core.batch.run import run_batch

        def tell(notice: Notice) -> None:
            if notice.code == "finished":
                run.feedback.pushInfo(notice.message)
            else:
                run.warn([notice])

        summary = run.get("FileOutput", "SUMMARY")
        batch = run_batch(
            run.get("File", "JOBS"),
            model=run.choice("MODEL"),
            summary=summary,
            workers=int(run.number("WORKERS") or 0) or None,
            scheduler=run.choice("SCHEDULER"),
            encoding=run.choice("ENCODING"),
            redo=run.get("Boolean", "REDO"),
            overwrite=run.get("Boolean", "OVERWRITE"),
            progress=run.progress,
            tell=tell,
        )
        for outcome in batch.failed:
            run.feedback.reportError(f"{outcome.id}: {outcome.message}")
        run.feedback.pushInfo(batch.summary)
        run.load(summary, tr("Summary"))
        counts = {status.upper(): count for status, count in batch.counts.items()}
        return {"SUMMARY": summary, **counts}
