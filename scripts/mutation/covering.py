"""Which tests run a line.

Each test file is measured once, and again when it changes. Lines are known by their text, so
the record outlives most edits to the source. A stale record can only make a break survive.
"""

from __future__ import annotations

import hashlib
import json
import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from pathlib import Path, PurePosixPath

from .breaks import Break, listed_files
from .scratch import Scratch

CACHE = ".mutation_cache"
#: The tests that run the source in their own process. The desktop's and the manual's do not.
TESTS = ("tests/core", "tests/cli", "tests/test_promises.py")


def records_of(root: Path, tests: Sequence[str]) -> dict[str, Path]:
    """For each test file, where the record of its present text is kept."""
    records = {}
    for path in listed_files(root, *tests):
        if re.fullmatch(r"test_\w+\.py", Path(path).name):
            digest = hashlib.sha256(path.encode() + (root / path).read_bytes()).hexdigest()
            records[path] = root / CACHE / f"{digest[:16]}.json"
    return records


def measure(scratch: Scratch, test_file: str, record: Path) -> None:
    record.parent.mkdir(exist_ok=True)
    status, printed = scratch.pytest(f"--record-lines={record}", test_file)
    if status != 0:
        record.unlink(missing_ok=True)
        raise SystemExit(f"{test_file} fails with nothing broken. Mend that first.\n{printed}")


class Covering:
    def __init__(self, records: list[Path]) -> None:
        self.seconds: dict[str, float] = {}
        self.tests: dict[str, dict[str, set[str]]] = defaultdict(lambda: defaultdict(set))
        for path in records:
            record = json.loads(path.read_text())
            self.seconds.update(record["seconds"])
            names = list(record["seconds"])
            for source, lines in record["lines"].items():
                for text, numbers in lines.items():
                    self.tests[source][text].update(names[number] for number in numbers)

    def tests_of(self, broken: Break) -> list[str]:
        """The tests that run a broken line, with the likeliest to fail first.

        A constant or a new line gets the tests of its file, and a new file those of its folder.
        """
        folder = PurePosixPath(broken.path).parent
        files = [broken.path]
        if broken.path not in self.tests:
            files = [path for path in self.tests if PurePosixPath(path).parent == folder]
        tests = set().union(*(self.tests[path].get(broken.statement, ()) for path in files))
        if not tests:
            tests = set().union(*(found for path in files for found in self.tests[path].values()))
        return self._ordered(tests, broken.path)

    def _ordered(self, tests: set[str], path: str) -> list[str]:
        """Tests that mirror the file come first, and one case of each test before a second."""
        cases: Counter[str] = Counter()
        rank = {}
        for test in sorted(tests, key=lambda test: (self.seconds[test], test)):
            function = test.partition("[")[0]
            mirrors = PurePosixPath(test.partition("::")[0]).parts[1:3] == Path(path).parts[:2]
            cases[function] += 1
            rank[test] = (not mirrors, cases[function] * self.seconds[test])
        return sorted(rank, key=rank.__getitem__)

    def within(self, tests: list[str], seconds: float) -> list[str]:
        """The first of the tests, and as many of the others as fit in the time."""
        chosen = []
        for test in tests:
            if not chosen or self.seconds[test] <= seconds:
                chosen.append(test)
                seconds -= self.seconds[test]
        return chosen
