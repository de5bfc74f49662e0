"""Break a seeded sample of lines, one at a time, and print the breaks that no test notices."""

from __future__ import annotations

import argparse
import difflib
import os
import queue
import shutil
import sys
import tempfile
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

from .breaks import Break, sample
from .covering import CACHE, TESTS, Covering, measure, records_of
from .scratch import Scratch

ROOT = Path(__file__).resolve().parents[2]


def arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser("scripts/mutate", description=__doc__)
    add = parser.add_argument
    add("paths", nargs="*", default=["core"], help="files or folders of core or cli")
    add("--since", metavar="REVISION", help="break only lines that have changed since this")
    add("--count", type=int, default=60, help="how many lines to break (default: 60)")
    add("--seed", type=int, default=0, help="another seed draws other lines")
    add("--seconds", type=float, default=24 * 3600, help="limit the tests' time for each break")
    add("--tests", nargs="+", default=TESTS, help="use only these files or folders of tests")
    add("--jobs", type=int, default=os.cpu_count(), help="how many breaks to try at once")
    add("--measure", action="store_true", help="record anew which tests run which lines")
    return parser.parse_args()


def survival(scratch: Scratch, broken: Break, covering: Covering, seconds: float) -> str | None:
    """Try one break. Returns its description if the tests pass, and None if they catch it."""
    source = (scratch.root / broken.path).read_text()
    changed = broken.applied_to(source)
    covering_tests = covering.tests_of(broken)
    tests = covering.within(covering_tests, seconds)
    # A run that takes several times its recorded time is in an endless loop.
    timeout = 30 + 4 * sum(covering.seconds[test] for test in tests)
    with scratch.changed(broken.path, changed):
        failed = scratch.first_failure(tests, timeout) if tests else []
    if failed and (unsound := scratch.first_failure(failed, timeout)):
        raise SystemExit(f"{unsound[0]} fails with nothing broken. Mend that first.")
    if failed:
        return None
    difference = difflib.ndiff(source.splitlines(), changed.splitlines())
    lines = [f"    {line[0]} {line[2:].strip()}" for line in difference if line[0] in "-+"]
    heading = f"{broken.path}:{broken.line} survives {len(tests)} of {len(covering_tests)} tests"
    return "\n".join([heading, *lines])


def share(copies: list[Scratch], work: Callable[..., Any], tasks: Iterable[tuple]) -> Iterator[Any]:
    """Yield `work(copy, *task)` for each task, with one task in each copy at a time."""
    idle: queue.Queue[Scratch] = queue.Queue()
    for copy in copies:
        idle.put(copy)

    def run(task: tuple) -> Any:
        copy = idle.get()
        try:
            return work(copy, *task)
        finally:
            idle.put(copy)

    with ThreadPoolExecutor(len(copies)) as threads:
        yield from threads.map(run, tasks)


def main() -> None:
    options = arguments()
    if options.measure:
        shutil.rmtree(ROOT / CACHE, ignore_errors=True)
    with tempfile.TemporaryDirectory() as folder:
        copies = [Scratch(ROOT, Path(folder, str(job))) for job in range(options.jobs)]
        records = records_of(ROOT, options.tests)
        breaks = sample(ROOT, options.paths, options.since, options.count, options.seed)
        if not breaks:
            raise SystemExit("There is no line to break there.")
        missing = [(path, record) for path, record in records.items() if not record.exists()]
        print(f"Recording the lines that {len(missing)} test files run.", file=sys.stderr)
        list(share(copies, measure, missing))

        trial = partial(survival, covering=Covering([*records.values()]), seconds=options.seconds)
        caught = 0
        for survivor in share(copies, trial, ((broken,) for broken in breaks)):
            if survivor:
                print(survivor, flush=True)
            else:
                caught += 1
    print(f"{caught} of {len(breaks)} breaks were caught ({caught / len(breaks):.0%}).")


if __name__ == "__main__":
    main()
