"""A copy of the checkout in which tests run, so that the checkout itself is never broken."""

from __future__ import annotations

import json
import os
import re
import shutil
import signal
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from .breaks import listed_files

#: A broken size or step can ask for any amount of memory, so the tests get this many KiB.
MEMORY_LIMIT = 10 * 2**20


class Scratch:
    def __init__(self, root: Path, folder: Path) -> None:
        self.root = folder / "tieline"
        for path in listed_files(root):
            (self.root / path).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy2(root / path, self.root / path)

    def pytest(self, *arguments: str, timeout: float | None = None) -> tuple[int | None, str]:
        """Run pytest. Returns its status, which is None if time ran out, and what it printed."""
        search_path = os.pathsep.join([str(self.root.parent), str(self.root / "scripts")])
        limited = ["bash", "-c", f'ulimit -v {MEMORY_LIMIT}; exec "$@"', "bash"]
        pytest = [sys.executable, "-m", "pytest", "-q", "--tb=no", "-p", "mutation.plugin"]
        process = subprocess.Popen(
            [*limited, *pytest, f"--basetemp={self.root.parent / 'tmp'}", *arguments],
            cwd=self.root,
            env={**os.environ, "PYTHONPATH": search_path},
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            start_new_session=True,
        )
        try:
            printed = process.communicate(timeout=timeout)[0]
            return process.returncode, printed
        except subprocess.TimeoutExpired:
            return None, ""
        finally:
            # A test may have started workers of its own.
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)

    def first_failure(self, tests: list[str], timeout: float) -> list[str]:
        """Run tests in order until one fails, and list it. A hang or a crash lists them all."""
        listing = self.root.parent / "tests.json"
        listing.write_text(json.dumps(tests))
        files = sorted({test.partition("::")[0] for test in tests})
        status, printed = self.pytest("-x", f"--listed-tests={listing}", *files, timeout=timeout)
        if status == 0:
            return []
        named = [
            t for t in tests if re.search(rf"(?m)^(FAILED|ERROR) {re.escape(t)}( |$)", printed)
        ]
        return named or tests

    @contextmanager
    def changed(self, path: str, source: str) -> Iterator[None]:
        original = (self.root / path).read_text()
        self._write(path, source)
        try:
            yield
        finally:
            self._write(path, original)

    def _write(self, path: str, source: str) -> None:
        file = self.root / path
        file.write_text(source)
        # Python would take the old bytecode for a file of the same size and the same second.
        for compiled in file.parent.glob(f"__pycache__/{file.stem}.*.pyc"):
            compiled.unlink()
