"""``tieline batch``"""

from __future__ import annotations

import json
import sys
from typing import Any

from ..core.errors import Notice, TielineError, listed
from ..core.options import MODELS
from .common import Options, add_command, print_table, warn


def register(commands: Any) -> None:
    command = add_command(commands, "batch", run, "fit and warp every sheet of a table of jobs")
    add = command.add_argument
    add("jobs", metavar="JOBS.csv", help="columns input, output, control or fit, and options")
    add("--model", choices=MODELS, help="for rows that name none; default: affine")
    add("--summary", metavar="OUT.csv", help="write the ranking, with every figure and warning")
    add("--json", action="store_true", help="print it as JSON")
    where = command.add_mutually_exclusive_group().add_argument
    where("--workers", type=int, metavar="N", help="jobs at once; default: one for each core")
    where("--scheduler", metavar="ADDRESS", help="of a Dask cluster with shared storage")
    add("--encoding", help="of a table that is not Unicode, such as big5 or cp1250")
    add("--redo", action="store_true", help="run the sheets that are current too")
    add("--overwrite", action="store_true", help="replace files that the batch did not leave")


def _tell(notice: Notice) -> None:
    if notice.code == "finished":
        print(notice.message, file=sys.stderr, flush=True)
    else:
        warn([notice])


def run(options: Options) -> None:
    from ..core.batch.run import run_batch
    from ..core.formats.figures import outcome_rows

    names = ("model", "summary", "workers", "scheduler", "redo", "encoding", "overwrite")
    keywords = {name: getattr(options, name) for name in names}
    batch = run_batch(options.jobs, processes=True, tell=_tell, **keywords)
    if options.json:
        print(json.dumps([vars(outcome) for outcome in batch.outcomes], indent=1))
    else:
        print_table(outcome_rows(batch.outcomes), left=3, last_left=True)
        print(batch.summary)
    if batch.failed:
        raise TielineError(
            f"{listed(outcome.id for outcome in batch.failed)} failed. Mend them and run the batch "
            "again: it skips what is finished."
        )
